(** Lemma 1, and from it the descent lemma for a gradient taken at a stale point. *)

From Coq Require Import FunctionalExtensionality.
From Stalemate Require Export Vectors Calculus.

Theorem lemma1_proved : lemma1.
Proof.
  intros p A3 i x y Hi Hx.
  (* By induction on the number m of leading blocks in which y may differ from x. *)
  enough (H : forall m, (m <= N p)%nat -> forall y, feasible p y ->
    (forall k, (m <= k < N p)%nat -> x k = y k) ->
    dist (dim p i) (grad p x i) (grad p y i)
    <= sum m (fun j => L p i j * dist (dim p j) (x j) (y j)))
    by (intros Hy; apply H; [easy | easy | lia]).
  clear y. induction m as [|m IH]; intros Hm y Hy Hsame; cbn [sum].
  - eapply Rle_trans; [apply (A3 i i Hi Hi); auto; intros; apply Hsame; now split; [lia|]|].
    rewrite Hsame, dist_same by (split; [lia | easy]). lra.
  - set (z := fun k => if Nat.eq_dec k m then x k else y k).
    assert (Hz : feasible p z) by (intros k Hk; unfold z; destruct Nat.eq_dec; auto).
    assert (Hzm : z m = x m) by (unfold z; now destruct Nat.eq_dec).
    assert (Hzy : forall k, k <> m -> z k = y k) by (intros; unfold z; now destruct Nat.eq_dec).
    eapply Rle_trans; [apply dist_triangle with (v := grad p z i)|]. apply Rplus_le_compat.
    + erewrite sum_ext; [apply IH; [lia | easy|] | intros; cbn; now rewrite Hzy by lia].
      intros k Hk. unfold z. destruct Nat.eq_dec; [easy | apply Hsame; lia].
    + rewrite <- Hzm. apply A3; auto.
Qed.

Section Smoothness.
  Variable p : problem.
  Hypothesis A1 : assumption1 p.

  Lemma between_feasible x y h :
    feasible p x -> feasible p y -> 0 <= h <= 1 -> feasible p (between x y h).
  Proof. intros Hx Hy Hh i Hi. destruct (A1 i Hi) as (_ & Hconvex & _). apply Hconvex; auto. Qed.

  Lemma between_ends x y : between x y 0 = x /\ between x y 1 = y.
  Proof. split; extensionality i; extensionality k; unfold between, mix; ring. Qed.

  Lemma between_distance x y a b :
    distance p (between x y b) (between x y a) = Rabs (b - a) * distance p y x.
  Proof.
    unfold distance. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr.
    f_equal. gather. apply sum_ext. intros. rewrite !dist_squared.
    unfold between, Rsqr. by_coordinates.
  Qed.

  Lemma between_slope z x y a b :
    slope p z (between x y a) (between x y b) = (b - a) * slope p z x y.
  Proof. unfold slope, between. gather. apply sum_ext. intros. by_coordinates. Qed.

  Hypotheses (Hgradient : has_gradient p) (A3 : assumption3 p).

  (** [seen i] is the point at which block i of the gradient is taken. *)
  Lemma descent_lemma x y (seen : nat -> point) :
    feasible p x -> feasible p y -> (forall i, feasible p (seen i)) ->
    let s i := dist (dim p i) (y i) (x i) in
    f p y - f p x <= sum (N p) (fun i =>
      dot (dim p i) (sub (y i) (x i)) (grad p (seen i) i)
      + sum (N p) (fun j => L p i j * s i * (dist (dim p j) (x j) (seen i j) + s j / 2))).
  Proof.
    intros Hx Hy Hseen s.
    set (c := sum (N p) (fun i => dot (dim p i) (sub (y i) (x i)) (grad p (seen i) i)
      + sum (N p) (fun j => L p i j * s i * dist (dim p j) (x j) (seen i j)))).
    set (d := sum (N p) (fun i => sum (N p) (fun j => L p i j * s i * s j))).
    replace (sum _ _) with (c + / 2 * d).
    2:{ unfold c, d. gather. apply sum_ext. intros. rewrite Rplus_assoc. f_equal.
        gather. apply sum_ext. intros. lra. }
    pose proof (rise_bound _ _ c d (Hgradient x y Hx Hy)) as H. cbv beta in H.
    destruct (between_ends x y) as [E0 E1]. rewrite E0, E1 in H.
    eapply Rle_trans; [apply H | lra]. clear H E0 E1. intros h Hh.
    rewrite Rmult_comm. unfold slope, c, d. gather. apply sum_le. intros i Hi.
    set (z := between x y h). rewrite Rplus_assoc.
    replace (dot _ (grad p z i) _) with (dot (dim p i) (sub (y i) (x i)) (grad p (seen i) i)
      + dot (dim p i) (sub (y i) (x i)) (sub (grad p z i) (grad p (seen i) i))) by by_coordinates.
    apply Rplus_le_compat_l. eapply Rle_trans; [apply cauchy_schwarz|]. fold (s i).
    eapply Rle_trans.
    { apply Rmult_le_compat_l; [apply dist_nonneg|].
      apply lemma1_proved; auto. now apply between_feasible. }
    gather. apply sum_le. intros j Hj.
    assert (Hweight : 0 <= L p i j * s i) by (apply Rmult_le_pos; [now apply A3 | apply dist_nonneg]).
    pose proof (dist_triangle (dim p j) (z j) (x j) (seen i j)) as H.
    rewrite (dist_scaled _ h (z j) (x j) (y j) (x j)), Rabs_pos_eq in H
      by (intros; unfold z, between, mix; lra).
    apply (Rmult_le_compat_l _ _ _ Hweight) in H. fold (s j) in H. lra.
  Qed.
End Smoothness.

Theorem differentiable_has_gradient_proved : differentiable_has_gradient.
Proof.
  intros p A1 H x y Hx Hy a eps Ha Heps.
  pose proof (distance_nonneg p y x) as Hd. set (d := distance p y x) in *.
  destruct (H (between x y a) (eps / (d + 1))) as (delta & Hdelta & Hnear);
    [now apply between_feasible | apply Rdiv_lt_0_compat; lra|].
  exists (delta / (d + 1)). split; [apply Rdiv_lt_0_compat; lra|]. intros b Hb Hba.
  specialize (Hnear _ (between_feasible p A1 x y b Hx Hy Hb)).
  rewrite between_distance, between_slope, (Rmult_comm (b - a)) in Hnear. fold d in Hnear.
  pose proof (Rabs_pos (b - a)). eapply Rle_trans; [apply Hnear|].
  - replace delta with (delta / (d + 1) * (d + 1)) by (field; lra). nra.
  - replace eps with (eps / (d + 1) * (d + 1)) at 2 by (field; lra).
    assert (0 < eps / (d + 1)) by (apply Rdiv_lt_0_compat; lra). nra.
Qed.
