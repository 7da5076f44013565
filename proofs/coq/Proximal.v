(** What follows from "the minimiser of c·h(z) + ½‖y − z‖² on a convex set": the variational
    inequality, non-expansiveness and Lemma 2. A projection is the case h = 0. *)

From Stalemate Require Export Vectors.

Lemma nonpositive_of_small a b : (forall h, 0 < h <= 1 -> a <= h * b) -> a <= 0.
Proof.
  intros H. apply Rnot_lt_le. intros Ha. pose proof (H 1 ltac:(lra)).
  assert (E : a / (2 * b) * b = a / 2) by (field; lra).
  assert (a <= a / (2 * b) * b) by (apply H; nra). lra.
Qed.

Section Proximal.
  Variables (p : problem) (h : convex_term) (i : nat).
  Hypotheses (A1 : assumption1 p) (Hh : proximal p h) (Hi : agent p i).
  Local Notation n := (dim p i).
  Local Notation P := (prox h i).

  Lemma prox_inside c y : 0 < c -> X p i (P c y).
  Proof. intros. now apply Hh. Qed.

  Lemma variational_inequality c y z : 0 < c -> X p i z ->
    dot n (sub y (P c y)) (sub z (P c y)) <= c * (penalty h i z - penalty h i (P c y)).
  Proof.
    intros Hc Hz. destruct (A1 i Hi) as (_ & Hset & _), (Hh i Hi) as (Hconvex & Hprox).
    destruct (Hprox c y Hc) as [Hv Hleast]. set (v := P c y) in *.
    apply Rminus_le, nonpositive_of_small with (dist n z v ^ 2 / 2). intros a Ha.
    specialize (Hleast _ (Hset v z a Hv Hz ltac:(lra))).
    pose proof (Rmult_le_compat_l c _ _ ltac:(lra) (Hconvex v z a Hv Hz ltac:(lra))).
    assert (dist n y (mix a v z) ^ 2
      = dist n y v ^ 2 - 2 * a * dot n (sub y v) (sub z v) + a * a * dist n z v ^ 2)
      by (rewrite !dist_squared; by_coordinates).
    apply Rmult_le_reg_l with a; lra.
  Qed.

  Lemma prox_nonexpansive c y z : 0 < c -> dist n (P c y) (P c z) <= dist n y z.
  Proof.
    intros Hc. pose proof (variational_inequality c y _ Hc (prox_inside c z Hc)).
    pose proof (variational_inequality c z _ Hc (prox_inside c y Hc)).
    set (u := P c y) in *. set (v := P c z) in *.
    assert (dist n u v ^ 2 = dot n (sub y z) (sub u v)
      + dot n (sub y u) (sub v u) + dot n (sub z v) (sub u v))
      by (rewrite dist_squared; by_coordinates).
    pose proof (cauchy_schwarz n y z u v).
    assert (Hsquare : dist n u v ^ 2 <= dist n y z * dist n u v) by lra.
    clear - Hsquare. pose proof (dist_nonneg n y z). nra.
  Qed.

  (** With a and b the lengths of the steps at stepsizes 1 and c, (c·a − b)(a − b) ≤ 0. *)
  Lemma unit_step_bound c u g : 0 < c ->
    dist n u (prox_descend h i 1 u g) <= Rmax 1 (1 / c) * dist n u (prox_descend h i c u g).
  Proof.
    intros Hc. unfold prox_descend. set (y := sub u (scale 1 g)). set (z := sub u (scale c g)).
    pose proof (variational_inequality 1 y _ Rlt_0_1 (prox_inside c z Hc)) as Hy.
    pose proof (variational_inequality c z _ Hc (prox_inside 1 y Rlt_0_1)) as Hz.
    apply (Rmult_le_compat_l c) in Hy; [|lra]. set (v := P 1 y) in *. set (v' := P c z) in *.
    assert (E : c * dist n u v ^ 2 + dist n u v' ^ 2 = (1 + c) * dot n (sub u v) (sub u v')
      + c * dot n (sub y v) (sub v' v) + dot n (sub z v') (sub v v')).
    { rewrite !dist_squared. clearbody v v'. unfold y, z. by_coordinates. }
    pose proof (Rmult_le_compat_l (1 + c) _ _ ltac:(lra) (cauchy_schwarz n u v u v')) as Hcs.
    pose proof (dist_nonneg n u v') as Hb.
    set (a := dist n u v) in *. set (b := dist n u v') in *.
    assert (H : (c * a - b) * (a - b) <= 0) by lra. clear E Hcs Hy Hz.
    destruct (Rle_lt_dec a b).
    - pose proof (Rmax_l 1 (1 / c)). nra.
    - apply Rle_trans with (1 / c * b); [|apply Rmult_le_compat_r; [easy | apply Rmax_r]].
      apply Rmult_le_reg_l with c; [easy|]. replace (c * (1 / c * b)) with b by (field; lra). nra.
  Qed.
End Proximal.

Theorem projection_is_proximal_proved : projection_is_proximal.
Proof.
  intros p A1 i Hi. cbn [penalty prox no_term]. split; [intros; lra|]. intros c y _.
  split; [now apply A1|]. intros z Hz.
  enough (dist (dim p i) y (project p i y) ^ 2 <= dist (dim p i) y z ^ 2) by lra.
  apply pow_incr. split; [apply dist_nonneg | now apply A1].
Qed.

Theorem lemma2_proved : lemma2.
Proof.
  intros p A1 i x c Hi. apply (unit_step_bound p _ i A1 (projection_is_proximal_proved p A1) Hi).
Qed.

Theorem blockwise_projection_proved : blockwise_projection.
Proof.
  intros p y A1. split; [intros i Hi; now apply A1|].
  intros z Hz. apply sqrt_le_1_alt, sum_le. intros i Hi.
  apply pow_incr. split; [apply dist_nonneg | apply A1; auto].
Qed.

(** * The soft threshold in a box *)

Lemma clip_variational low high y z : within low high z ->
  within low high (clip low high y) /\ (y - clip low high y) * (z - clip low high y) <= 0.
Proof.
  destruct low, high; unfold within, clip, Rmax, Rmin;
    repeat destruct Rle_dec; intros; repeat split; lra || nra.
Qed.

(** What the threshold takes off is a subgradient of width·|z| at what it leaves. *)
Lemma soft_threshold_cases width y : 0 <= width -> let s := soft_threshold width y in
  0 <= s /\ y = s + width \/ s <= 0 /\ y = s - width \/ s = 0 /\ - width <= y <= width.
Proof. unfold soft_threshold, clip, Rmax, Rmin. repeat destruct Rle_dec; lra. Qed.

Lemma soft_threshold_least low high width y z : 0 <= width -> within low high z ->
  let v := clip low high (soft_threshold width y) in
  width * Rabs v + (y - v) * (y - v) / 2 <= width * Rabs z + (y - z) * (y - z) / 2.
Proof.
  intros Hwidth Hz v. pose proof (soft_threshold_cases width y Hwidth) as Hs.
  destruct (clip_variational low high (soft_threshold width y) z Hz) as [_ Hv]. fold v in Hv.
  set (s := soft_threshold width y) in *. cbv zeta in Hs. clearbody v s. clear Hz.
  (* v lies between s and z, and the cost only rises on the way from s. *)
  assert (Hbetween : s <= v <= z \/ z <= v <= s) by (clear Hs; destruct (Rtotal_order s v) as [|[|]];
    [left; nra | lra | right; nra]).
  clear Hv. destruct Hs as [[Hs ->] | [[Hs ->] | [-> Hy]]], Hbetween; split_Rabs; nra.
Qed.

Theorem soft_threshold_is_proximal_proved : soft_threshold_is_proximal.
Proof.
  intros p lambda low high Hbox [x Hx] Hlambda i Hi. cbn [penalty prox l1_in_box]. split.
  - intros u v a _ _ Ha. gather. apply sum_le. intros k _.
    enough (H : Rabs (mix a u v k) <= Rabs (u k) + a * (Rabs (v k) - Rabs (u k)))
      by (apply (Rmult_le_compat_l _ _ _ (Hlambda i k)) in H; lra).
    replace (mix a u v k) with ((1 - a) * u k + a * v k) by (unfold mix; ring).
    eapply Rle_trans; [apply Rabs_triang|].
    rewrite !Rabs_mult, (Rabs_pos_eq a), (Rabs_pos_eq (1 - a)); lra.
  - intros c y Hc. split.
    + apply Hbox; [easy|]. intros k Hk. apply clip_variational with (z := x i k).
      now apply Hbox; auto.
    + intros z Hz. rewrite !dist_squared. unfold Rdiv, dot. rewrite !(Rmult_comm _ (/ 2)). gather.
      apply sum_le. intros k Hk. unfold sub.
      pose proof (soft_threshold_least (low i k) (high i k) (c * lambda i k) (y k) (z k)
        (Rmult_le_pos _ _ (Rlt_le _ _ Hc) (Hlambda i k)) (proj1 (Hbox i z Hi) Hz k Hk)) as H.
      cbv zeta in H. lra.
Qed.
