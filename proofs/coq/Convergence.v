(** Square summability and the vanishing residual, with the extensions. Then Theorem 1,
    which is their plainest case, and Theorem 2. *)

From Stalemate Require Export Descent Series.

Section Summability.
  Context {p : problem} {w : network} {gamma : nat -> R} {h : convex_term} {P : nat} {x : nat -> point}.
  Hypotheses (Hconditions : extended_conditions p w h P) (Hrule : thread_rule p w gamma P)
    (Hrun : proximal_run p w gamma h x).
  Local Notation C := (thread_C p w gamma P).

  Lemma C_positive i : agent p i -> 0 < C i.
  Proof.
    intros Hi. assert (0 < gamma i) by now apply Hrun. specialize (Hrule i Hi).
    replace (C i) with ((2 - gamma i * thread_load p w P i) / (2 * gamma i))
      by (unfold thread_C; field; lra).
    apply Rdiv_lt_0_compat; lra.
  Qed.

  Lemma gain_nonneg m i : agent p i -> 0 <= C i * sum m (fun t => step p x i t ^ 2).
  Proof.
    intros Hi. apply Rmult_le_pos; [now apply Rlt_le, C_positive|].
    apply sum_nonneg. intros. apply square_nonneg.
  Qed.

  Lemma never_above_start m : cost p h (x m) <= cost p h (x O).
  Proof.
    pose proof (extended_descent_proved p w gamma h P x Hconditions Hrun m).
    pose proof (sum_nonneg (N p) _ (gain_nonneg m)). lra.
  Qed.
End Summability.

Theorem extended_summability_proved : extended_summability.
Proof.
  intros p w gamma h P x Hconditions Hrule Hrun low Hlow i Hi.
  assert (H : forall m,
    sum m (fun t => step p x i t ^ 2) <= (cost p h (x O) - low) / thread_C p w gamma P i).
  { intros m. pose proof (C_positive Hrule Hrun i Hi).
    apply Rmult_le_reg_l with (thread_C p w gamma P i); [easy|].
    replace (_ * (_ / _)) with (cost p h (x O) - low) by (field; lra).
    pose proof (extended_descent_proved p w gamma h P x Hconditions Hrun m).
    pose proof (term_le_sum (N p) _ i (gain_nonneg Hrule Hrun m) Hi) as Hterm. cbv beta in Hterm.
    pose proof (Hlow _ (run_feasible (proj1 (proj2 Hconditions)) Hrun m)). lra. }
  destruct (bounded_series _ _ (fun t => square_nonneg (step p x i t)) H) as [total Htotal].
  exists total. split; [easy | now apply (cv_le _ _ _ Htotal)].
Qed.

Lemma paper_rule {p w gamma} :
  descent_conditions p w -> local_rule p w gamma -> thread_rule p w gamma (N p).
Proof. intros H Hrule i Hi. rewrite enough_threads_give_paper_load_proved; auto. apply H. Qed.

Lemma paper_floor {p low} : (forall z, feasible p z -> low <= f p z) -> cost_at_least p (no_term p) low.
Proof. intros H z. rewrite paper_cost. apply H. Qed.

Theorem square_summability_proved : square_summability.
Proof.
  intros p w gamma x Hdescent Hrule Hrun low Hlow i Hi.
  rewrite <- paper_cost, <- (paper_C Hdescent) by easy.
  now apply (extended_summability_proved p w gamma _ _ x (paper_conditions Hdescent)
    (paper_rule Hdescent Hrule) Hrun low (paper_floor Hlow)).
Qed.

(** An agent that keeps its newer copies holds none older than D + G. *)
Lemma newer_copies_are_recent p w i : assumption4 p w -> assumption5 p w -> agent p i ->
  keeps_newer_copies p w i -> forall j t, agent p j -> (t - tau w i j t <= D w i j + G w i)%nat.
Proof.
  intros A4 A5 Hi Hkeeps j t Hj. destruct (le_lt_dec t (G w i)); [lia|].
  destruct (A5 i (t - G w i)%nat Hi) as (u & Hu & Hupdates).
  assert (H : forall v, (u <= v -> u - D w i j <= tau w i j v)%nat); [|specialize (H t); lia].
  induction 1 as [|v Hv IH]; [specialize (A4 i j u Hi Hj Hupdates); lia|].
  destruct (updates w i (S v)) eqn:E;
    [specialize (A4 i j _ Hi Hj E) | specialize (Hkeeps j v Hj E)]; lia.
Qed.

Section Convergence.
  Variables (p : problem) (w : network) (gamma : nat -> R) (h : convex_term) (P : nat)
    (x : nat -> point) (low : R).
  Hypotheses (Hconditions : extended_conditions p w h P) (Hrule : thread_rule p w gamma P)
    (Hrun : proximal_run p w gamma h x) (Hlow : cost_at_least p h low) (A5 : assumption5 p w).

  Lemma step_vanishes j : agent p j -> Un_cv (step p x j) 0.
  Proof.
    intros Hj.
    destruct (extended_summability_proved p w gamma h P x Hconditions Hrule Hrun low Hlow j Hj)
      as (total & H & _).
    apply square_summable_vanishes with total; [intros; apply dist_nonneg | easy].
  Qed.

  (** How far block j moves from B steps before t to B steps after. *)
  Definition path (j B t : nat) := sum (2 * B) (fun k => step p x j (t - B + k)).

  Lemma path_nonneg j B t : 0 <= path j B t.
  Proof. apply sum_nonneg. intros. apply dist_nonneg. Qed.

  Lemma path_vanishes j B : agent p j -> Un_cv (path j B) 0.
  Proof.
    intros Hj. apply (vanishing_sum _ (fun k t => step p x j (t - B + k))). intros k _ eps Heps.
    destruct (step_vanishes j Hj eps Heps) as [T HT]. exists (T + B)%nat. intros. apply HT. lia.
  Qed.

  Lemma within_path j B t u : (t - B <= u <= t + B)%nat ->
    dist (dim p j) (x t j) (x u j) <= path j B t.
  Proof.
    set (o := (t - B)%nat). set (length := fun m => sum m (fun k => step p x j (o + k))).
    assert (Hwalk : forall a b, (a <= b)%nat ->
      dist (dim p j) (x (o + b)%nat j) (x (o + a)%nat j) <= length b).
    { induction 1 as [|b Hb IH].
      - rewrite dist_same. apply sum_nonneg. intros. apply dist_nonneg.
      - rewrite Nat.add_succ_r. eapply Rle_trans; [apply dist_triangle with (v := x (o + b)%nat j)|].
        rewrite Rplus_comm. now apply Rplus_le_compat_r. }
    assert (H : forall a b, (o <= a <= b)%nat -> (b <= o + 2 * B)%nat ->
      dist (dim p j) (x b j) (x a j) <= path j B t).
    { intros a b Ha Hb. replace a with (o + (a - o))%nat by lia.
      replace b with (o + (b - o))%nat by lia.
      eapply Rle_trans; [apply Hwalk; lia|]. apply sum_grows; [intros; apply dist_nonneg | lia]. }
    intros Hu. destruct (le_lt_dec u t); [|rewrite dist_sym]; apply H; lia.
  Qed.

  (** A point whose blocks all come from times near t is in the end close to x(t). *)
  Lemma nearby_vanishes (B : nat -> nat) (time : nat -> nat -> nat) :
    (forall j t, agent p j -> (t - B j <= time j t <= t + B j)%nat) ->
    Un_cv (fun t => distance p (x t) (fun j => x (time j t) j)) 0.
  Proof.
    intros H. apply squeeze with (fun t => sum (N p) (fun j => path j (B j) t)).
    - apply (vanishing_sum _ (fun j => path j (B j))). intros. now apply path_vanishes.
    - intros t. split; [apply distance_nonneg|]. eapply Rle_trans; [apply distance_le_sum|].
      apply sum_le. intros j Hj. now apply within_path, H.
  Qed.

  Lemma first_limit : Un_cv (fun t => distance p (x (S t)) (x t)) 0.
  Proof.
    eapply cv_ext; [intros; apply distance_sym|].
    apply (nearby_vanishes (fun _ => 1%nat) (fun _ t => S t)). lia.
  Qed.

  Lemma second_limit_at_updates i : agent p i ->
    Un_cv (fun t => if updates w i t then distance p (x t) (copy w x i t) else 0) 0.
  Proof.
    intros Hi. assert (A4 : assumption4 p w) by apply Hconditions. eapply squeeze.
    - apply (nearby_vanishes (D w i) (fun j t => if updates w i t then tau w i j t else t)).
      intros j t Hj. specialize (A4 i j t Hi Hj). pose proof (proj1 Hrun i j t).
      destruct updates; [specialize (A4 eq_refl)|]; lia.
    - intros t. cbv beta. destruct updates; split; apply distance_nonneg || apply Rle_refl.
  Qed.

  Lemma second_limit i : agent p i -> keeps_newer_copies p w i \/ ages_bounded p w i ->
    Un_cv (fun t => distance p (x t) (copy w x i t)) 0.
  Proof.
    intros Hi Hcopies. assert (A4 : assumption4 p w) by apply Hconditions.
    assert (exists B, forall j t, agent p j -> (t - tau w i j t <= B j)%nat) as [B HB].
    { destruct Hcopies as [H | [B H]]; [|now exists (fun _ => B)].
      exists (fun j => D w i j + G w i)%nat. now apply newer_copies_are_recent. }
    apply (nearby_vanishes B (tau w i)). intros j t Hj.
    specialize (HB j t Hj). pose proof (proj1 Hrun i j t). lia.
  Qed.

  (** The paper's r^[i](t), at every t and not only at update times: compare it with the
      step that agent i takes at its next update u. *)
  Lemma fresh_step_vanishes i : agent p i ->
    Un_cv (fun t => dist (dim p i) (x t i) (prox_descend h i (gamma i) (x t i) (grad p (x t) i))) 0.
  Proof.
    intros Hi. pose proof Hconditions as ((A1 & _ & A3 & _ & A4) & Hh & _).
    pose proof Hrun as (Hcausal & Hgamma & _ & Hnext). specialize (Hgamma i Hi).
    apply squeeze with (fun t => path i (S (G w i)) t + (path i (G w i) t
      + gamma i * sum (N p) (fun j => L p i j * path j (D w i j + G w i) t))).
    { do 2 (apply vanishing_add; [now apply path_vanishes|]).
      apply vanishing_scale, (vanishing_sum _ (fun j t => L p i j * path j _ t)).
      intros. now apply vanishing_scale, path_vanishes. }
    intros t. split; [apply dist_nonneg|]. destruct (A5 i t Hi) as (u & Hu & Hupdates).
    eapply Rle_trans; [apply dist_triangle with (v := x (S u) i)|].
    apply Rplus_le_compat; [apply within_path; lia|].
    rewrite Hnext, Hupdates, dist_sym by easy.
    eapply Rle_trans; [now apply descend_lipschitz|].
    apply Rplus_le_compat; [apply within_path; lia|]. apply Rmult_le_compat_l; [lra|].
    eapply Rle_trans.
    { apply lemma1_proved;
        [easy | easy | apply (run_feasible Hh Hrun) | apply (copy_feasible Hh Hrun)]. }
    apply sum_le. intros j Hj. apply Rmult_le_compat_l; [now apply A3|].
    apply within_path. specialize (A4 i j u Hi Hj Hupdates). specialize (Hcausal i j u). lia.
  Qed.

  Lemma residual_vanishes : Un_cv (fun t => prox_residual p h (x t)) 0.
  Proof.
    eapply squeeze.
    - apply (vanishing_sum (N p)). intros i Hi.
      apply (vanishing_scale (Rmax 1 (1 / gamma i))), (fresh_step_vanishes i Hi).
    - intros t. split; [apply distance_nonneg|]. eapply Rle_trans; [apply distance_le_sum|].
      apply sum_le. intros i Hi. apply unit_step_bound; [apply Hconditions.. | easy | now apply Hrun].
  Qed.
End Convergence.

Theorem extended_residual_proved : extended_residual.
Proof. split; [eapply first_limit | eapply residual_vanishes]; eassumption. Qed.

Theorem theorem1_proved : theorem1.
Proof.
  intros p w gamma x (Hdescent & [low Hlow%paper_floor] & A5 & Hrule%(paper_rule Hdescent)) Hrun.
  apply paper_conditions in Hdescent. change (proximal_run p w gamma (no_term p) x) in Hrun.
  split; [eapply first_limit; eassumption|]. intros i Hi.
  split; [eapply second_limit_at_updates | eapply second_limit]; eassumption.
Qed.

Section Limit.
  Variables (p : problem) (x : nat -> point).
  Hypotheses (A6 : assumption6 p) (A7 : assumption7 p) (Hfeasible : forall t, feasible p (x t))
    (Hbelow : forall t, f p (x t) <= f p (x O))
    (Hsteps : Un_cv (fun t => distance p (x (S t)) (x t)) 0)
    (Hresidual : Un_cv (fun t => residual p (x t)) 0).

  Lemma approaches_stationary eps : 0 < eps ->
    eventually (fun t => exists z, stationary p z /\ distance p (x t) z < eps).
  Proof.
    intros Heps. destruct (A6 (Rmax 1 (f p (x O)))) as (delta & kappa & Hdelta & Hkappa & H).
    { pose proof (Rmax_l 1 (f p (x O))). lra. }
    destruct (eventually_below _ _ Hresidual Hdelta) as [T HT].
    destruct (eventually_below _ _ (vanishing_scale kappa _ Hresidual) Heps) as [U HU].
    exists (T + U)%nat. intros t Ht. destruct (H (x t)) as (z & Hz & Hnear).
    - apply Hfeasible.
    - eapply Rle_trans; [apply Hbelow | apply Rmax_r].
    - apply Rlt_le, HT. lia.
    - exists z. split; [easy|]. eapply Rle_lt_trans; [apply Hnear | apply HU; lia].
  Qed.

  Lemma converges : exists limit, stationary p limit /\ Un_cv (fun t => distance p (x t) limit) 0.
  Proof.
    destruct A7 as (gap & Hgap & Hapart). assert (Hthird : 0 < gap / 3) by lra.
    destruct (approaches_stationary _ Hthird) as [T HT].
    destruct (eventually_below _ _ Hsteps Hthird) as [U HU].
    destruct (HT (T + U)%nat) as (limit & Hlimit & Hstart); [lia|].
    (* Two stationary points this near to y are the same. *)
    assert (Hsame : forall y z, stationary p z -> distance p y z < gap / 3 ->
      distance p y limit < 2 * gap / 3 -> distance p y limit <= distance p y z).
    { intros y z Hz Hyz Hy. pose proof (distance_triangle p y z limit).
      pose proof (distance_triangle p z y limit). rewrite (distance_sym p z y) in *.
      destruct (Req_dec (distance p z limit) 0) as [|Hdistinct]; [lra|].
      specialize (Hapart z limit Hz Hlimit Hdistinct). lra. }
    assert (Hstays : forall t, (T + U <= t)%nat -> distance p (x t) limit < gap / 3).
    { induction 1 as [|t Ht IH]; [easy|]. destruct (HT (S t)) as (z & Hz & Hnear); [lia|].
      eapply Rle_lt_trans; [apply (Hsame _ z Hz Hnear) | easy].
      pose proof (distance_triangle p (x (S t)) (x t) limit). specialize (HU t ltac:(lia)). lra. }
    exists limit. split; [easy|]. apply vanishes; [intros; apply distance_nonneg|]. intros eps Heps.
    destruct (approaches_stationary _ (Rmin_pos _ _ Heps Hthird)) as [V HV].
    exists (T + U + V)%nat. intros t Ht. destruct (HV t) as (z & Hz & Hnear); [lia|].
    apply Rmin_Rgt_l in Hnear as [Hnear Hnear'].
    eapply Rle_lt_trans; [apply (Hsame _ z Hz Hnear') | easy].
    specialize (Hstays t ltac:(lia)). lra.
  Qed.
End Limit.

Theorem theorem2_proved : theorem2.
Proof.
  intros p w gamma x (Hdescent & [low Hlow%paper_floor] & A5 & Hrule%(paper_rule Hdescent)) A6 A7 Hrun.
  apply paper_conditions in Hdescent.
  destruct (extended_residual_proved p w gamma _ _ x low Hdescent Hrule Hrun Hlow A5).
  apply converges; auto; intros t.
  - apply (run_feasible (proj1 (proj2 Hdescent)) Hrun).
  - rewrite <- !paper_cost. apply (never_above_start Hdescent Hrule Hrun).
Qed.
