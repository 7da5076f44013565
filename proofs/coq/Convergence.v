(** Square summability and the vanishing residual, with the extensions. Then Theorem 1,
    which is their plainest case. *)

From Stalemate Require Export Descent Motion.

Section Summability.
  Context {p : problem} {w : network} {gamma beta : nat -> R} {h : convex_term} {P : nat} {x : nat -> point}.
  Hypotheses (Hconditions : extended_conditions p w h P) (Hrule : momentum_rule p w gamma beta P)
    (Hrun : momentum_run p w gamma beta h x).
  Local Notation C := (momentum_C p w gamma beta P).
  Local Notation V := (lyapunov p w gamma beta h P x).

  Lemma C_positive i : agent p i -> 0 < C i.
  Proof.
    intros Hi. pose proof (stepsize_positive Hrun i Hi). specialize (Hrule i Hi).
    replace (C i) with ((2 * (1 - beta i) - gamma i * thread_load p w P i) / (2 * gamma i))
      by (unfold momentum_C; field; lra).
    apply Rdiv_lt_0_compat; lra.
  Qed.

  Lemma gain_nonneg i a : agent p i -> 0 <= a -> 0 <= C i * a.
  Proof. intros Hi. now apply Rmult_le_pos, Rlt_le, C_positive. Qed.

  Lemma lyapunov_never_rises u t : (u <= t)%nat -> V t <= V u.
  Proof.
    induction 1 as [|t _ IH]; [apply Rle_refl|]. pose proof (lyapunov_step Hconditions Hrun t).
    enough (0 <= sum (N p) (fun i => C i * step p x i t ^ 2)) by lra.
    apply sum_nonneg. intros. now apply gain_nonneg, square_nonneg.
  Qed.

  Lemma never_above_start m : cost p h (x m) <= cost p h (x O).
  Proof.
    rewrite <- (lyapunov_at_start p w gamma beta h P x).
    eapply Rle_trans; [apply (cost_le_lyapunov Hconditions Hrun) | apply lyapunov_never_rises, Nat.le_0_l].
  Qed.
End Summability.

Theorem momentum_summability_proved : momentum_summability.
Proof.
  intros p w gamma beta h P x Hconditions Hrule Hrun low Hlow i Hi.
  set (C := momentum_C p w gamma beta P). set (energy := fun i m => sum m (fun t => step p x i t ^ 2)).
  assert (H : forall m, energy i m <= (cost p h (x O) - low) / C i).
  { intros m. assert (0 < C i) by now apply (C_positive Hrule Hrun).
    apply Rmult_le_reg_l with (C i); [easy|].
    replace (_ * (_ / _)) with (cost p h (x O) - low) by (field; lra).
    apply Rle_trans with (sum (N p) (fun i => C i * energy i m)).
    - apply (term_le_sum _ (fun i => C i * energy i m)); [|easy]. intros j Hj.
      apply (gain_nonneg Hrule Hrun _ _ Hj), sum_nonneg. intros. apply square_nonneg.
    - pose proof (momentum_descent_proved p w gamma beta h P x Hconditions Hrun m).
      pose proof (Hlow _ (run_feasible (proj1 (proj2 Hconditions)) Hrun m)). unfold C, energy. lra. }
  destruct (bounded_series _ _ (fun t => square_nonneg (step p x i t)) H) as [total Htotal].
  exists total. split; [easy | now apply (cv_le _ _ _ Htotal)].
Qed.

Lemma plain_rule {p w gamma P} : thread_rule p w gamma P -> momentum_rule p w gamma no_momentum P.
Proof. intros H i Hi%H. unfold no_momentum. lra. Qed.

Theorem extended_summability_proved : extended_summability.
Proof.
  intros p w gamma h P x Hconditions Hrule%plain_rule Hrun%plain_run low Hlow i Hi.
  rewrite <- plain_C. now apply momentum_summability_proved.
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
  Variables (p : problem) (w : network) (gamma beta : nat -> R) (h : convex_term) (P : nat)
    (x : nat -> point) (low : R).
  Hypotheses (Hconditions : extended_conditions p w h P) (Hrule : momentum_rule p w gamma beta P)
    (Hrun : momentum_run p w gamma beta h x) (Hlow : cost_at_least p h low) (A5 : assumption5 p w).

  Lemma step_vanishes j : agent p j -> Un_cv (step p x j) 0.
  Proof.
    intros Hj.
    destruct (momentum_summability_proved p w gamma beta h P x Hconditions Hrule Hrun low Hlow j Hj)
      as (total & H & _).
    apply square_summable_vanishes with total; [intros; apply dist_nonneg | easy].
  Qed.

  Lemma path_vanishes j B : agent p j -> Un_cv (path p x j B) 0.
  Proof.
    intros Hj. apply (vanishing_sum _ (earlier p x j)). intros k _ eps Heps.
    destruct (step_vanishes j Hj eps Heps) as [T HT]. exists (T + S k)%nat. intros t Ht.
    unfold earlier. rewrite (proj2 (Nat.ltb_lt k t)) by lia. apply HT. lia.
  Qed.

  (** A point whose blocks all come from shortly before t is in the end close to x(t). *)
  Lemma nearby_vanishes (B : nat -> nat) (time : nat -> nat -> nat) :
    (forall j t, agent p j -> (t - B j <= time j t <= t)%nat) ->
    Un_cv (fun t => distance p (x t) (fun j => x (time j t) j)) 0.
  Proof.
    intros H. apply squeeze with (fun t => sum (N p) (fun j => path p x j (B j) t)).
    - apply (vanishing_sum _ (fun j => path p x j (B j))). intros. now apply path_vanishes.
    - intros t. split; [apply distance_nonneg|]. eapply Rle_trans; [apply distance_le_sum|].
      apply sum_le. intros j Hj. now apply within_path, H.
  Qed.

  Lemma first_limit : Un_cv (fun t => distance p (x (S t)) (x t)) 0.
  Proof.
    apply (squeeze _ _ (vanishing_sum _ _ step_vanishes)).
    intros t. split; [apply distance_nonneg | apply distance_le_sum].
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

  Lemma residual_vanishes : Un_cv (fun t => prox_residual p h (x t)) 0.
  Proof.
    apply O_vanishes with (motion p w x); [intros; apply distance_nonneg | |].
    - apply (residual_O (proj1 Hconditions) A5 (proj1 (proj2 Hconditions)) Hrun).
    - apply (vanishing_sum _ (fun j => path p x j (window p w))). intros. now apply path_vanishes.
  Qed.
End Convergence.

Theorem momentum_residual_proved : momentum_residual.
Proof. split; [eapply first_limit | eapply residual_vanishes]; eassumption. Qed.

Theorem extended_residual_proved : extended_residual.
Proof.
  intros p w gamma h P x low Hconditions Hrule%plain_rule Hrun%plain_run.
  now apply (momentum_residual_proved p w gamma no_momentum h P).
Qed.

Theorem theorem1_proved : theorem1.
Proof.
  intros p w gamma x (Hdescent & [low Hlow%paper_floor] & A5 & Hrule%(paper_rule Hdescent)%plain_rule) Hrun.
  apply paper_conditions in Hdescent. apply (plain_run p w gamma (no_term p)) in Hrun.
  split; [eapply first_limit; eassumption|]. intros i Hi.
  split; [eapply second_limit_at_updates | eapply second_limit]; eassumption.
Qed.
