(** Remark 2. Let x* be the limit of Theorem 2, f* the value there, V the Lyapunov function of
    Descent.v, and m(t) the motion in the window of W steps that ends at t. Then

      ‖x(t) − x*‖ = O(m(t)),   0 ≤ V(t) − f* = O(m(t)²),   m(t)² = O(V(t − W) − V(t)).

    So V − f* shrinks by a fixed factor in each window, and takes m and ‖x − x*‖ with it. *)

From Stalemate Require Export Limit.

Section Rate.
  Variables (p : problem) (w : network) (gamma : nat -> R) (x : nat -> point) (limit : point).
  Hypotheses (Hconditions : descent_conditions p w) (A5 : assumption5 p w)
    (Hrule : momentum_rule p w gamma no_momentum (N p))
    (Hrun : momentum_run p w gamma no_momentum (no_term p) x) (Hlimit : feasible p limit)
    (Hconverges : Un_cv (fun t => distance p (x t) limit) 0)
    (Herror_bound : big_O (fun t => residual p (x t)) (fun t => distance p (x t) limit)).

  Let A1 : assumption1 p := proj1 Hconditions.
  Let Hh : proximal p (no_term p) := projection_is_proximal_proved p A1.
  Local Notation V := (lyapunov p w gamma no_momentum (no_term p) (N p) x).
  Local Notation C := (momentum_C p w gamma no_momentum (N p)).
  Local Notation W := (window p w).
  Local Notation motion := (motion p w x).
  Local Notation squared_motion := (fun t => motion t ^ 2).
  Let error i t := dist (dim p i) (x t i) (limit i).
  Let fall t := V (t - W) - V t.

  Lemma distance_O : big_O motion (fun t => distance p (x t) limit).
  Proof. apply (O_trans _ _ _ Herror_bound), (residual_O Hconditions A5 Hh Hrun). Qed.

  Lemma error_O b i : agent p i -> big_O b (fun t => distance p (x t) limit) -> big_O b (error i).
  Proof. intros Hi. apply O_le. intros. now apply dist_le_distance. Qed.

  (** * V falls by the square of the motion *)

  Lemma falls_by_each_step j t : agent p j -> C j * step p x j t ^ 2 <= V t - V (S t).
  Proof.
    intros Hj. pose proof (lyapunov_step (paper_conditions Hconditions) Hrun t).
    enough (C j * step p x j t ^ 2 <= sum (N p) (fun i => C i * step p x i t ^ 2)) by lra.
    apply (term_le_sum _ (fun i => C i * step p x i t ^ 2)); [|easy].
    intros. now apply (gain_nonneg Hrule Hrun), square_nonneg.
  Qed.

  Let never_rises := lyapunov_never_rises (paper_conditions Hconditions) Hrule Hrun.

  Lemma motion_O : big_O (fun t => sqrt (fall t)) motion.
  Proof.
    apply O_sum. intros j Hj. apply O_sum. intros k Hk.
    pose proof (C_positive Hrule Hrun j Hj) as HC. pose proof (Rlt_le _ _ (Rinv_0_lt_compat _ HC)).
    exists (sqrt (/ C j)). split; [apply sqrt_pos|]. exists W. intros t Ht.
    rewrite <- sqrt_mult_alt, <- (sqrt_pow2 (earlier p x j k t)) by (easy || apply earlier_nonneg).
    apply sqrt_le_1_alt, Rmult_le_reg_l with (C j); [easy|].
    rewrite <- Rmult_assoc, Rinv_r by lra.
    unfold earlier. rewrite (proj2 (Nat.ltb_lt k t)) by lia. cbn [only].
    pose proof (falls_by_each_step j (t - S k) Hj).
    pose proof (never_rises (t - W) (t - S k) ltac:(lia)).
    pose proof (never_rises (S (t - S k)) t ltac:(lia)).
    unfold fall. lra.
  Qed.

  (** * V is within the square of the motion of its limit *)

  (** x(t) is the projection of the last targets, so the slope towards any other point of X
      is no steeper than their errors allow. *)
  Lemma slope_O i : agent p i ->
    big_O squared_motion (fun t => dot (dim p i) (sub (x t i) (limit i)) (grad p (x t) i)).
  Proof.
    intros Hi. pose proof (stepsize_positive Hrun i Hi) as Hgamma.
    apply (O_le_from (S (G w i))) with
      (fun t => / gamma i * (target_error p w gamma no_momentum x i t * error i t)).
    - intros t Ht. apply Rmult_le_reg_l with (gamma i); [easy|]. rewrite <- Rmult_assoc, Rinv_r by lra.
      set (y := last_target p w gamma no_momentum x i t).
      pose proof (variational_inequality p _ i A1 Hh Hi _ y _ Hgamma (Hlimit i Hi)) as H.
      unfold y in H. rewrite <- (block_is_last_prox A5 Hrun) in H by easy.
      fold y in H. cbn [penalty no_term] in H.
      set (fresh := sub (x t i) (scale (gamma i) (grad p (x t) i))).
      replace (gamma i * _) with (dot (dim p i) (sub y (x t i)) (sub (limit i) (x t i))
        + dot (dim p i) (sub fresh y) (sub (limit i) (x t i))) by (unfold fresh; by_coordinates).
      pose proof (cauchy_schwarz (dim p i) fresh y (limit i) (x t i)) as Hcs.
      rewrite (dist_sym _ (limit i)) in Hcs. unfold target_error, error. fold fresh y. lra.
    - apply O_scale; [now apply Rlt_le, Rinv_0_lt_compat|].
      apply O_product; [intros; apply dist_nonneg.. | | now apply error_O, distance_O].
      now apply (target_error_O Hconditions A5 Hh Hrun).
  Qed.

  (** The second-order terms of the descent lemma, between x(t) and the limit. *)
  Lemma curvature_O b i j : agent p i -> agent p j -> big_O b (fun t => distance p (x t) limit) ->
    big_O (fun t => b t ^ 2) (fun t => L p i j * error i t * (error j t + error j t / 2)).
  Proof.
    intros Hi Hj H. apply O_le with (fun t => 3 / 2 * (L p i j * (error i t * error j t))); [intros; lra|].
    apply O_scale; [lra|]. apply O_scale; [now apply Hconditions|].
    apply O_product; [intros; apply dist_nonneg.. | |]; now apply error_O.
  Qed.

  Lemma value_O : big_O squared_motion (fun t => f p (x t) - f p limit).
  Proof.
    pose proof Hconditions as (_ & Hgradient & A3 & _). pose proof (run_feasible Hh Hrun) as Hx.
    eapply O_le.
    { intros t. apply (descent_lemma p A1 Hgradient A3 _ _ (fun _ => x t) Hlimit (Hx t) (fun _ => Hx t)). }
    apply O_sum. intros i Hi. apply O_add; [now apply slope_O|]. apply O_sum. intros j Hj.
    eapply O_le; [|apply (curvature_O _ i j Hi Hj distance_O)].
    intros t. rewrite (dist_sym _ (limit j)). apply Rle_refl.
  Qed.

  Lemma pending_O i : agent p i -> big_O squared_motion (pending p w gamma no_momentum (N p) x i).
  Proof.
    intros Hi. apply O_add.
    - apply O_le with (fun t => 0 * motion t ^ 2); [|apply O_scale; [lra | apply O_refl]].
      intros t. unfold carried, no_momentum. lra.
    - apply O_scale; [lra|]. apply O_sum. intros k Hk.
      apply O_scale; [now apply (read_by_nonneg (paper_conditions Hconditions))|].
      apply O_sum. intros l Hl. apply O_square; [intros; apply earlier_nonneg|].
      eapply O_le; [|apply O_refl]. intros t. apply earlier_le_motion; [easy | unfold window; lia].
  Qed.

  Lemma excess_O : big_O squared_motion (fun t => V t - f p limit).
  Proof.
    eapply O_le; [|apply O_add; [apply value_O | apply (O_sum (N p)), pending_O]].
    intros t. unfold lyapunov. rewrite paper_cost. lra.
  Qed.

  (** The descent lemma, with the gradient taken at the limit. *)
  Lemma shortfall_O : big_O (fun t => distance p (x t) limit) (fun t => f p limit - f p (x t)).
  Proof.
    pose proof Hconditions as (_ & Hgradient & A3 & _).
    eapply O_le; [intros t; apply (descent_lemma p A1 Hgradient A3 _ _ (fun _ => limit)
      (run_feasible Hh Hrun t) Hlimit (fun _ => Hlimit))|].
    apply O_sum. intros i Hi. apply O_add.
    - set (g := grad p limit i). apply O_le with (fun t => dist (dim p i) g (fun _ => 0) * error i t).
      + intros t. unfold error. rewrite (dist_sym _ (x t i)).
        eapply Rle_trans; [|apply cauchy_schwarz]. right. by_coordinates.
      + apply O_scale; [apply dist_nonneg | now apply error_O, O_refl].
    - apply O_sum. intros j Hj.
      eapply O_trans; [|apply square_of_vanishing_O; [intros; apply distance_nonneg | easy]].
      eapply O_le; [|apply (curvature_O _ i j Hi Hj (O_refl _))].
      intros t. rewrite !(dist_sym _ (limit _)). apply Rle_refl.
  Qed.

  (** V never rises, it is at least f, and f(x(t)) ends no lower than f at the limit. *)
  Lemma excess_nonneg u : f p limit <= V u.
  Proof.
    apply le_epsilon. intros eps Heps.
    destruct (O_eventually_below _ _ eps shortfall_O Hconverges Heps) as [T HT].
    specialize (HT (u + T)%nat ltac:(lia)). pose proof (never_rises u (u + T) ltac:(lia)).
    pose proof (cost_le_lyapunov (paper_conditions Hconditions) Hrun (u + T)) as Hcost.
    rewrite paper_cost in Hcost. lra.
  Qed.

  (** * The rate *)

  Lemma excess_geometric : geometric (fun t => V t - f p limit).
  Proof.
    apply geometric_of_falls with W; [unfold window; lia|].
    apply (O_trans _ _ _ excess_O), (O_trans _ _ _ (O_square _ _ (motion_nonneg p w x) motion_O)).
    eapply O_le; [|apply O_refl]. intros t. pose proof (never_rises (t - W) t ltac:(lia)).
    cbv beta. rewrite pow2_sqrt; unfold fall; lra.
  Qed.

  Lemma distance_geometric : geometric (fun t => distance p (x t) limit).
  Proof.
    apply (geometric_O _ _ distance_O), (geometric_O _ _ motion_O), geometric_sqrt.
    eapply geometric_O; [|apply (geometric_delayed _ W excess_geometric)].
    eapply O_le; [|apply O_refl]. intros t. pose proof (excess_nonneg t). unfold fall. lra.
  Qed.
End Rate.

Theorem remark2_proved : remark2.
Proof.
  intros p w gamma x Hconditions A6 A7 Hrun.
  destruct (has_limit p w gamma x Hconditions A6 A7 Hrun) as (limit & Hlimit & Hconverges & Herror_bound).
  destruct Hconditions as (Hdescent & _ & A5 & Hrule%(paper_rule Hdescent)%plain_rule).
  apply (plain_run p w gamma (no_term p)) in Hrun.
  exists limit. split; [easy|]. apply (distance_geometric p w gamma); try assumption. apply Hlimit.
Qed.
