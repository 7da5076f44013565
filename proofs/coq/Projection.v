(** What follows from "a nearest point of a convex set": the variational inequality,
    non-expansiveness and Lemma 2. *)

From Stalemate Require Export Vectors.

Lemma nonpositive_of_small a b : (forall h, 0 < h <= 1 -> a <= h * b) -> a <= 0.
Proof.
  intros H. apply Rnot_lt_le. intros Ha. pose proof (H 1 ltac:(lra)).
  assert (E : a / (2 * b) * b = a / 2) by (field; lra).
  assert (a <= a / (2 * b) * b) by (apply H; nra). lra.
Qed.

Section Projection.
  Variables (p : problem) (i : nat).
  Hypotheses (A1 : assumption1 p) (Hi : agent p i).
  Local Notation n := (dim p i).
  Local Notation P := (project p i).

  Lemma project_inside y : X p i (P y).
  Proof. now apply A1. Qed.

  Lemma variational_inequality y z : X p i z -> dot n (sub y (P y)) (sub z (P y)) <= 0.
  Proof.
    intros Hz. destruct (A1 i Hi) as (_ & Hconvex & Hnearest).
    apply nonpositive_of_small with (dist n z (P y) ^ 2 / 2). intros h Hh.
    assert (Hnear : dist n y (P y) ^ 2 <= dist n y (mix h (P y) z) ^ 2).
    { apply pow_incr. split; [apply dist_nonneg|].
      apply Hnearest, Hconvex; [apply project_inside | easy | lra]. }
    assert (dist n y (mix h (P y) z) ^ 2 = dist n y (P y) ^ 2
      - 2 * h * dot n (sub y (P y)) (sub z (P y)) + h * h * dist n z (P y) ^ 2)
      by (rewrite !dist_squared; by_coordinates).
    apply Rmult_le_reg_l with h; lra.
  Qed.

  Lemma project_nonexpansive y z : dist n (P y) (P z) <= dist n y z.
  Proof.
    pose proof (variational_inequality y _ (project_inside z)).
    pose proof (variational_inequality z _ (project_inside y)).
    assert (dist n (P y) (P z) ^ 2 = dot n (sub y z) (sub (P y) (P z))
      + dot n (sub y (P y)) (sub (P z) (P y)) + dot n (sub z (P z)) (sub (P y) (P z)))
      by (rewrite dist_squared; by_coordinates).
    pose proof (cauchy_schwarz n y z (P y) (P z)). pose proof (dist_nonneg n y z). nra.
  Qed.

  Lemma descend_lipschitz c u g u' g' : 0 <= c ->
    dist n (descend p i c u g) (descend p i c u' g') <= dist n u u' + c * dist n g g'.
  Proof.
    intros Hc. eapply Rle_trans; [apply project_nonexpansive|].
    replace (c * dist n g g') with (dist n (scale c g') (scale c g)).
    - apply dist_of_sum. intros. unfold sub. ring.
    - rewrite dist_sym, (dist_scaled n c _ _ g g'), Rabs_pos_eq; auto.
      intros. unfold scale. ring.
  Qed.

  Lemma descend_descends c u g : X p i u ->
    c * dot n (sub (descend p i c u g) u) g <= - dist n (descend p i c u g) u ^ 2.
  Proof.
    intros Hu. pose proof (variational_inequality (sub u (scale c g)) u Hu) as H.
    fold (descend p i c u g) in H. set (v := descend p i c u g) in *.
    replace (dot n _ (sub u v)) with (c * dot n (sub v u) g + dist n v u ^ 2) in H; [lra|].
    rewrite dist_squared. by_coordinates.
  Qed.

  (** With a and b the lengths of the steps at stepsizes 1 and c, (c·a − b)(a − b) ≤ 0. *)
  Lemma unit_step_bound c u g : 0 < c ->
    dist n u (descend p i 1 u g) <= Rmax 1 (1 / c) * dist n u (descend p i c u g).
  Proof.
    intros Hc. unfold descend. set (y := sub u (scale 1 g)). set (z := sub u (scale c g)).
    pose proof (variational_inequality y _ (project_inside z)) as Hy.
    pose proof (variational_inequality z _ (project_inside y)) as Hz.
    assert (E : c * dist n u (P y) ^ 2 + dist n u (P z) ^ 2
      = (1 + c) * dot n (sub u (P y)) (sub u (P z))
        + c * dot n (sub y (P y)) (sub (P z) (P y)) + dot n (sub z (P z)) (sub (P y) (P z))).
    { rewrite !dist_squared. generalize (P y) (P z). intros. unfold y, z. by_coordinates. }
    pose proof (cauchy_schwarz n u (P y) u (P z)) as Hcs.
    pose proof (dist_nonneg n u (P z)) as Hb.
    set (a := dist n u (P y)) in *. set (b := dist n u (P z)) in *.
    assert (H : (c * a - b) * (a - b) <= 0) by nra. clear E Hcs Hy Hz.
    destruct (Rle_lt_dec a b).
    - pose proof (Rmax_l 1 (1 / c)). nra.
    - apply Rle_trans with (1 / c * b); [|apply Rmult_le_compat_r; [easy | apply Rmax_r]].
      apply Rmult_le_reg_l with c; [easy|]. replace (c * (1 / c * b)) with b by (field; lra). nra.
  Qed.
End Projection.

Theorem lemma2_proved : lemma2.
Proof. intros p A1 i x c Hi Hc. now apply unit_step_bound. Qed.

Theorem blockwise_projection_proved : blockwise_projection.
Proof.
  intros p y A1. split; [intros i Hi; now apply project_inside|].
  intros z Hz. apply sqrt_le_1_alt, sum_le. intros i Hi.
  apply pow_incr. split; [apply dist_nonneg | apply A1; auto].
Qed.
