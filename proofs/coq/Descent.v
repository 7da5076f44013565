(** The appendix, with the extensions: a Lyapunov function, and from it the descent inequality.
    The paper's is the case with no momentum, no convex term and a thread for every agent. *)

From Stalemate Require Export Iterates Threads Smoothness.

Section Descent.
  Variables (p : problem) (w : network) (gamma beta : nat -> R) (h : convex_term) (P : nat)
    (x : nat -> point).
  Hypotheses (Hconditions : extended_conditions p w h P) (Hrun : momentum_run p w gamma beta h x).

  Let A1 : assumption1 p. Proof. apply Hconditions. Qed.
  Let Hgradient : has_gradient p. Proof. apply Hconditions. Qed.
  Let A3 : assumption3 p. Proof. apply Hconditions. Qed.
  Let Hsymmetric : symmetric p. Proof. apply Hconditions. Qed.
  Let A4 : assumption4 p w. Proof. apply Hconditions. Qed.
  Let Hh : proximal p h. Proof. apply Hconditions. Qed.
  Let Hthreads : thread_limit p w P. Proof. apply Hconditions. Qed.

  Local Notation s := (step p x).
  Local Notation over_agents := (sum (N p)).
  Local Notation over_ages := (sum (longest_delay p w)).
  Local Notation earlier := (earlier p x).
  Local Notation carried := (carried p w gamma beta x).
  (** How much it can cost i to miss the step that j took k + 1 steps ago. *)
  Let weight k i j := only (k <? D w i j) (L p i j).
  (** The three parts of [thread_load]. *)
  Let beside i := L p i i + top (P - 1) (N p) (fun j => only (negb (j =? i)) (L p i j)).
  Let reads k i := top P (N p) (weight k i).
  Let read_by k i := top P (N p) (fun j => only (k <? D w j i) (L p i j)).

  (** Assumption 4 is needed only at update times, since a resting agent's step is 0. *)
  Lemma staleness_bound i j t : agent p i -> agent p j ->
    L p i j * s i t * dist (dim p j) (x t j) (copy w x i t j)
    <= over_ages (fun k => weight k i j * s i t * earlier j k t).
  Proof.
    intros Hi Hj. rewrite (sum_ext _ _ (fun k => L p i j * s i t * only (k <? D w i j) (earlier j k t)))
      by (intros; unfold weight; destruct Nat.ltb; simpl; ring).
    rewrite <- sum_scale, sum_only_first by now apply delay_le_longest.
    destruct (updates w i t) eqn:Hupdates; [|rewrite (resting_step Hrun) by easy; lra].
    apply Rmult_le_compat_l; [apply Rmult_le_pos; [now apply A3 | apply dist_nonneg]|].
    unfold copy. apply within_path. pose proof (proj1 Hrun i j t). specialize (A4 i j t Hi Hj Hupdates). lia.
  Qed.

  (** An update meets at most P − 1 others in its own step. *)
  Lemma same_step t : over_agents (fun i => over_agents (fun j => L p i j * s i t * s j t))
    <= over_agents (fun i => beside i * s i t ^ 2).
  Proof.
    apply Rmult_le_reg_l with 2; [lra|]. eapply Rle_trans.
    { apply (cross_terms _ (L p) (fun i => s i t) (fun i => s i t) (fun i => updates w i t) (fun i => updates w i t));
        intros; first [now apply A3 | now apply (resting_step Hrun)]. }
    gather. apply sum_le. intros i Hi.
    rewrite (sum_ext _ (fun j => only _ (L p j i)) (fun j => only (updates w j t) (L p i j)))
      by (intros; now rewrite Hsymmetric).
    destruct (updates w i t) eqn:Hupdates; [|rewrite (resting_step Hrun) by easy; lra].
    enough (H : over_agents (fun j => only (updates w j t) (L p i j)) <= beside i)
      by (apply (Rmult_le_compat_l _ _ _ (square_nonneg (s i t))) in H; lra).
    rewrite (sum_without _ _ i Hi), Hupdates. apply Rplus_le_compat_l.
    eapply Rle_trans; [|apply (chosen_le_top _ _ (fun j => negb (j =? i) && updates w j t)%bool)].
    - apply sum_le. intros j _. destruct Nat.eqb; apply Rle_refl.
    - specialize (Hthreads t). rewrite (count_without _ _ i Hi Hupdates) in Hthreads. lia.
  Qed.

  (** It meets at most P in each earlier step, and at most P meet it in each later one. *)
  Lemma earlier_step k t :
    2 * over_agents (fun i => over_agents (fun j => weight k i j * s i t * earlier j k t))
    <= over_agents (fun i => reads k i * s i t ^ 2 + read_by k i * earlier i k t ^ 2).
  Proof.
    eapply Rle_trans.
    { apply (cross_terms _ (weight k) (fun i => s i t) (fun j => earlier j k t)
        (fun i => updates w i t) (fun j => updates w j (t - S k))); intros.
      - now apply only_nonneg, A3.
      - now apply (resting_step Hrun).
      - unfold Iterates.earlier. rewrite (resting_step Hrun) by easy. now destruct Nat.ltb. }
    rewrite sum_add. apply sum_le. intros i Hi.
    apply Rplus_le_compat; rewrite Rmult_comm; (apply Rmult_le_compat_r; [apply square_nonneg|]).
    - apply chosen_le_top, Hthreads.
    - eapply Rle_trans; [|apply chosen_le_top, (Hthreads t)]. apply sum_le. intros j Hj.
      unfold weight. rewrite (Hsymmetric j i) by easy. apply Rle_refl.
  Qed.

  Lemma one_step t : 2 * (cost p h (x (S t)) - cost p h (x t)) <= over_agents (fun i =>
    2 * (carried i t - carried i (S t)) + (beside i - 2 * (1 - beta i) / gamma i) * s i t ^ 2
    + over_ages (fun k => reads k i * s i t ^ 2 + read_by k i * earlier i k t ^ 2)).
  Proof.
    assert (Hcost : 2 * (cost p h (x (S t)) - cost p h (x t))
      <= over_agents (fun i => 2 * (carried i t - carried i (S t) - (1 - beta i) / gamma i * s i t ^ 2))
       + over_agents (fun i => over_agents (fun j => L p i j * s i t * s j t))
       + 2 * over_agents (fun i => over_agents (fun j =>
           over_ages (fun k => weight k i j * s i t * earlier j k t)))).
    { pose proof (descent_lemma p A1 Hgradient A3 _ _ (fun i => copy w x i t) (run_feasible Hh Hrun t)
        (run_feasible Hh Hrun (S t)) (fun i => copy_feasible Hh Hrun i t)) as H. cbv zeta beta in H.
      replace (cost p h _ - _) with (f p (x (S t)) - f p (x t)
        + over_agents (fun i => penalty h i (x (S t) i) - penalty h i (x t i)))
        by (rewrite <- sum_sub; unfold cost; ring).
      eapply Rle_trans; [apply Rmult_le_compat_l, Rplus_le_compat_r, H; lra|]. clear H.
      gather. apply sum_le. intros i Hi. pose proof (momentum_lemma3 A1 Hh Hrun i t Hi).
      match goal with |- 2 * (_ + ?errors + _) <= _ + ?now + 2 * ?late =>
        enough (2 * errors <= now + 2 * late) by lra end.
      gather. apply sum_le. intros j Hj. pose proof (staleness_bound i j t Hi Hj) as Hstale.
      fold (s i t) (s j t). lra. }
    eapply Rle_trans; [apply Hcost|]. rewrite <- sum_add. apply Rplus_le_compat.
    - eapply Rle_trans; [apply Rplus_le_compat_l, same_step|]. gather. apply sum_le. intros. lra.
    - erewrite sum_ext by (intros; apply sum_swap). rewrite !(sum_swap _ (longest_delay p w)), sum_scale.
      apply sum_le. intros k _. apply earlier_step.
  Qed.

  (** What agent i's steps before t can still add to the cost: through its momentum, and
      through the readers that have yet to see them. *)
  Definition pending (i t : nat) :=
    carried i t + / 2 * over_ages (fun k => read_by k i * sum (S k) (fun l => earlier i l t ^ 2)).
  (** V(t) *)
  Definition lyapunov (t : nat) := cost p h (x t) + over_agents (fun i => pending i t).

  Lemma read_by_nonneg k i : agent p i -> 0 <= read_by k i.
  Proof.
    intros Hi. eapply Rle_trans; [|apply chosen_le_top, (Hthreads O)].
    apply sum_nonneg. intros j Hj. now apply only_nonneg, only_nonneg, A3.
  Qed.

  Lemma cost_le_lyapunov t : cost p h (x t) <= lyapunov t.
  Proof.
    enough (0 <= over_agents (fun i => pending i t)) by (unfold lyapunov; lra).
    apply sum_nonneg. intros i Hi. apply Rplus_le_le_0_compat; [now apply (carried_nonneg Hrun)|].
    apply Rmult_le_pos; [lra|]. apply sum_nonneg. intros k _.
    apply Rmult_le_pos; [now apply read_by_nonneg|]. apply sum_nonneg. intros. apply square_nonneg.
  Qed.

  Lemma lyapunov_at_start : lyapunov O = cost p h (x O).
  Proof.
    unfold lyapunov. rewrite sum_zero; [ring|]. intros i _. unfold pending.
    rewrite carried_at_start, sum_zero; [ring|]. intros k _. rewrite sum_zero; [ring|].
    intros. cbn. ring.
  Qed.

  (** The repair of the appendix's false step. A step enters each window of k + 1 steps
      once, and is paid for then, whether or not it has left by the end of the run. *)
  Lemma window_slides i k t : sum (S k) (fun l => earlier i l (S t) ^ 2)
    = sum (S k) (fun l => earlier i l t ^ 2) + s i t ^ 2 - earlier i k t ^ 2.
  Proof.
    induction k as [|k IH]; cbn [sum] in *.
    - replace (earlier i 0 (S t)) with (s i t) by (cbn; now rewrite Nat.sub_0_r). ring.
    - rewrite IH. change (earlier i (S k) (S t)) with (earlier i k t). ring.
  Qed.

  Lemma lyapunov_step t : lyapunov (S t) - lyapunov t
    <= - over_agents (fun i => momentum_C p w gamma beta P i * s i t ^ 2).
  Proof.
    pose proof (one_step t) as H. unfold lyapunov.
    match type of H with _ <= ?rise => enough (rise
      + 2 * (over_agents (fun i => pending i (S t)) - over_agents (fun i => pending i t))
      = 2 * - over_agents (fun i => momentum_C p w gamma beta P i * s i t ^ 2)) by lra end.
    clear H. gather. apply sum_ext. intros i _. unfold pending.
    change (momentum_C p w gamma beta P i)
      with ((1 - beta i) / gamma i - (beside i + over_ages (fun k => reads k i + read_by k i)) / 2).
    match goal with |- _ + ?late + 2 * (_ + _ * ?after - (_ + _ * ?before)) = _ =>
      enough (late + after - before = s i t ^ 2 * over_ages (fun k => reads k i + read_by k i)) by lra end.
    gather. apply sum_ext. intros k _. rewrite window_slides. ring.
  Qed.
End Descent.

Arguments read_by_nonneg {p w h P}.
Arguments cost_le_lyapunov {p w gamma beta h P x}.
Arguments lyapunov_step {p w gamma beta h P x}.

Theorem momentum_descent_proved : momentum_descent.
Proof.
  intros p w gamma beta h P x Hconditions Hrun m. rewrite <- (lyapunov_at_start p w gamma beta h P x).
  eapply Rle_trans; [apply Rplus_le_compat_r, (cost_le_lyapunov Hconditions Hrun)|].
  change (?a + - ?b) with (a - b). rewrite <- sum_telescope.
  eapply Rle_trans; [apply sum_le; intros t _; apply (lyapunov_step Hconditions Hrun)|].
  rewrite <- sum_opp, sum_swap. right. f_equal. apply sum_ext. intros. now rewrite sum_scale.
Qed.

(** * Without momentum *)

Lemma plain_C p w gamma P i : momentum_C p w gamma no_momentum P i = thread_C p w gamma P i.
Proof. unfold momentum_C, no_momentum. now rewrite Rminus_0_r. Qed.

Theorem extended_descent_proved : extended_descent.
Proof.
  intros p w gamma h P x Hconditions Hrun%plain_run m.
  eapply Rle_trans; [apply (momentum_descent_proved _ _ _ _ _ _ _ Hconditions Hrun)|].
  right. f_equal. apply sum_ext. intros. now rewrite plain_C.
Qed.

(** * The paper's case *)

Lemma paper_conditions {p w} : descent_conditions p w -> extended_conditions p w (no_term p) (N p).
Proof.
  intros H. split; [easy|]. split; [apply projection_is_proximal_proved, H | intros t; apply count_le].
Qed.

Lemma paper_cost p x : cost p (no_term p) x = f p x.
Proof. unfold cost. rewrite sum_zero by easy. ring. Qed.

Lemma paper_C {p w} : descent_conditions p w ->
  forall gamma i, agent p i -> thread_C p w gamma (N p) i = C p w gamma i.
Proof.
  intros H gamma i Hi. unfold thread_C. rewrite enough_threads_give_paper_load_proved; auto. apply H.
Qed.

Theorem descent_inequality_proved : descent_inequality.
Proof.
  intros p w gamma x H Hrun m. rewrite <- !paper_cost.
  eapply Rle_trans; [apply (extended_descent_proved p w gamma _ _ x (paper_conditions H) Hrun)|].
  right. f_equal. apply sum_ext. intros. now rewrite paper_C.
Qed.
