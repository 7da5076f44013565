(** The appendix, with the extensions: runs exist and stay in X; Lemma 3; the descent
    inequality. The paper's is the case with no convex term and a thread for every agent. *)

From Coq Require Import FunctionalExtensionality.
From Stalemate Require Export Proximal Threads Smoothness.

Section Existence.
  Variables (p : problem) (w : network) (gamma : nat -> R) (h : convex_term) (start : point).

  (** [history m t] is x(t) for t ≤ m. *)
  Fixpoint history (m t : nat) : point :=
    match m with
    | O => start
    | S m => let x := history m in
        if le_dec t m then x t else fun i =>
          if updates w i m then prox_descend h i (gamma i) (x m i) (grad p (copy w x i m) i) else x m i
    end.

  Lemma history_settled m t : (t <= m)%nat -> history m t = history t t.
  Proof. induction 1 as [|m]; [easy|]. cbn [history]. now destruct le_dec. Qed.
End Existence.

Theorem proximal_runs_exist_proved : proximal_runs_exist.
Proof.
  intros p w gamma h start Hcausal Hgamma Hstart.
  exists (fun t => history p w gamma h start t t). repeat split; auto.
  intros t i _. cbn [history]. destruct le_dec; [lia|].
  destruct updates; [|easy]. do 2 f_equal. extensionality j.
  unfold copy. now rewrite history_settled.
Qed.

Theorem runs_exist_proved : runs_exist.
Proof. intros p w gamma. apply (proximal_runs_exist_proved p w gamma (no_term p)). Qed.

Section Run.
  Context {p : problem} {w : network} {gamma : nat -> R} {h : convex_term} {x : nat -> point}.
  Hypotheses (A1 : assumption1 p) (Hh : proximal p h) (Hrun : proximal_run p w gamma h x).

  Lemma run_feasible t : feasible p (x t).
  Proof.
    destruct Hrun as (_ & Hgamma & Hstart & Hnext). induction t; [easy|].
    intros i Hi. rewrite Hnext by easy. destruct updates; [apply prox_inside|]; auto.
  Qed.

  Lemma copy_feasible i t : feasible p (copy w x i t).
  Proof. intros j Hj. now apply run_feasible. Qed.

  Lemma resting_step i t : agent p i -> updates w i t = false -> step p x i t = 0.
  Proof.
    intros Hi Hrest. destruct Hrun as (_ & _ & _ & Hnext).
    unfold step. rewrite Hnext, Hrest by easy. apply dist_same.
  Qed.

  Lemma proximal_lemma3 i t : agent p i ->
    dot (dim p i) (sub (x (S t) i) (x t i)) (grad p (copy w x i t) i)
    + (penalty h i (x (S t) i) - penalty h i (x t i)) <= - (1 / gamma i) * step p x i t ^ 2.
  Proof.
    intros Hi. pose proof (run_feasible t i Hi) as Hx.
    destruct Hrun as (_ & Hgamma & _ & Hnext). specialize (Hgamma i Hi).
    unfold step. rewrite Hnext by easy. destruct updates.
    - apply Rmult_le_reg_l with (gamma i); [easy|].
      eapply Rle_trans; [now apply descend_descends | right; field; lra].
    - rewrite dist_same. unfold dot, sub. rewrite sum_zero; [lra | intros; ring].
  Qed.
End Run.

Theorem lemma3_proved : lemma3.
Proof.
  intros p w gamma x A1 Hrun i t Hi.
  pose proof (proximal_lemma3 A1 (projection_is_proximal_proved p A1) Hrun i t Hi) as H.
  cbn [penalty no_term] in H. lra.
Qed.

Section Descent.
  Variables (p : problem) (w : network) (gamma : nat -> R) (h : convex_term) (P : nat) (x : nat -> point).
  Hypotheses (A1 : assumption1 p) (Hgradient : has_gradient p) (A3 : assumption3 p)
    (Hsymmetric : symmetric p) (A4 : assumption4 p w) (Hh : proximal p h)
    (Hthreads : thread_limit p w P) (Hrun : proximal_run p w gamma h x).

  Local Notation s := (step p x).
  Local Notation over_agents := (sum (N p)).
  Local Notation over_ages := (sum (longest_delay p w)).
  Let energy j m := sum m (fun t => s j t ^ 2).
  (** The step that j took k + 1 steps before t, and how much missing it can cost i. *)
  Let earlier j k t := only (k <? t) (s j (t - S k)).
  Let weight k i j := only (k <? D w i j) (L p i j).
  (** The three parts of [thread_load]. *)
  Let beside i := L p i i + top (P - 1) (N p) (fun j => only (negb (j =? i)) (L p i j)).
  Let reads k i := top P (N p) (weight k i).
  Let read_by k i := top P (N p) (fun j => only (k <? D w j i) (L p i j)).

  Lemma earlier_nonneg j k t : 0 <= earlier j k t.
  Proof. apply only_nonneg, dist_nonneg. Qed.

  Lemma drift_bound j t age : (age <= t)%nat ->
    dist (dim p j) (x t j) (x (t - age)%nat j) <= sum age (fun k => earlier j k t).
  Proof.
    induction age as [|age IH]; intros Hage; cbn [sum]; [rewrite Nat.sub_0_r, dist_same; lra|].
    eapply Rle_trans; [apply dist_triangle with (v := x (t - age)%nat j)|].
    apply Rplus_le_compat; [apply IH; lia|]. unfold earlier, step.
    rewrite (proj2 (Nat.ltb_lt age t) Hage). replace (S (t - S age)) with (t - age)%nat by lia.
    apply Rle_refl.
  Qed.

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
    unfold copy. pose proof (proj1 Hrun i j t). replace (tau w i j t) with (t - (t - tau w i j t))%nat by lia.
    eapply Rle_trans; [apply drift_bound; lia|].
    apply sum_grows; [intros; apply earlier_nonneg | now apply A4].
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
      - unfold earlier. rewrite (resting_step Hrun) by easy. now destruct Nat.ltb. }
    rewrite sum_add. apply sum_le. intros i Hi.
    apply Rplus_le_compat; rewrite Rmult_comm; (apply Rmult_le_compat_r; [apply square_nonneg|]).
    - apply chosen_le_top, Hthreads.
    - eapply Rle_trans; [|apply chosen_le_top, (Hthreads t)]. apply sum_le. intros j Hj.
      unfold weight. rewrite (Hsymmetric j i) by easy. apply Rle_refl.
  Qed.

  Lemma one_step t : 2 * (cost p h (x (S t)) - cost p h (x t)) <= over_agents (fun i =>
    (beside i - 2 / gamma i) * s i t ^ 2
    + over_ages (fun k => reads k i * s i t ^ 2 + read_by k i * earlier i k t ^ 2)).
  Proof.
    assert (Hcost : 2 * (cost p h (x (S t)) - cost p h (x t))
      <= over_agents (fun i => - 2 / gamma i * s i t ^ 2)
       + over_agents (fun i => over_agents (fun j => L p i j * s i t * s j t))
       + 2 * over_agents (fun i => over_agents (fun j =>
           over_ages (fun k => weight k i j * s i t * earlier j k t)))).
    { pose proof (descent_lemma p A1 Hgradient A3 _ _ (fun i => copy w x i t) (run_feasible Hh Hrun t)
        (run_feasible Hh Hrun (S t)) (fun i => copy_feasible Hh Hrun i t)) as H. cbv zeta beta in H.
      replace (cost p h _ - _) with (f p (x (S t)) - f p (x t)
        + over_agents (fun i => penalty h i (x (S t) i) - penalty h i (x t i)))
        by (rewrite <- sum_sub; unfold cost; ring).
      eapply Rle_trans; [apply Rmult_le_compat_l, Rplus_le_compat_r, H; lra|]. clear H.
      gather. apply sum_le. intros i Hi. pose proof (proximal_lemma3 A1 Hh Hrun i t Hi).
      match goal with |- 2 * (_ + ?errors + _) <= _ + ?now + 2 * ?late =>
        enough (2 * errors <= now + 2 * late) by lra end.
      gather. apply sum_le. intros j Hj. pose proof (staleness_bound i j t Hi Hj) as Hstale.
      fold (s i t) (s j t). lra. }
    eapply Rle_trans; [apply Hcost|]. rewrite <- sum_add. apply Rplus_le_compat.
    - eapply Rle_trans; [apply Rplus_le_compat_l, same_step|]. gather. apply sum_le. intros. lra.
    - erewrite sum_ext by (intros; apply sum_swap). rewrite !(sum_swap _ (longest_delay p w)), sum_scale.
      apply sum_le. intros k _. apply earlier_step.
  Qed.

  Lemma descent m : cost p h (x m) - cost p h (x O)
    <= - over_agents (fun i => thread_C p w gamma P i * energy i m).
  Proof.
    apply Rmult_le_reg_l with 2; [lra|].
    rewrite <- (sum_telescope m (fun t => cost p h (x t))), sum_scale.
    eapply Rle_trans; [apply sum_le; intros t _; apply one_step|].
    rewrite sum_swap, sum_opp, sum_scale. apply sum_le. intros i Hi.
    rewrite <- sum_add, <- sum_scale, sum_swap. fold (energy i m).
    change (thread_C p w gamma P i)
      with (1 / gamma i - (beside i + over_ages (fun k => reads k i + read_by k i)) / 2).
    match goal with |- _ + ?late <= _ =>
      enough (late <= energy i m * over_ages (fun k => reads k i + read_by k i)) by lra end.
    rewrite sum_scale. apply sum_le. intros k _. rewrite <- sum_add, <- !sum_scale. fold (energy i m).
    assert (H : sum m (fun t => earlier i k t ^ 2) <= energy i m).
    { eapply Rle_trans; [|apply (sum_of_earlier _ k); intros; apply square_nonneg].
      apply sum_le. intros t _. unfold earlier. destruct Nat.ltb; cbn [only]; lra. }
    apply (Rmult_le_compat_l (read_by k i)) in H; [lra|].
    eapply Rle_trans; [|apply chosen_le_top, (Hthreads O)].
    apply sum_nonneg. intros j Hj. now apply only_nonneg, only_nonneg, A3.
  Qed.
End Descent.

Theorem extended_descent_proved : extended_descent.
Proof.
  intros p w gamma h P x ((A1 & Hgradient & A3 & Hsymmetric & A4) & Hh & Hthreads). now apply descent.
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
