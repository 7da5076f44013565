(** The appendix: runs of Algorithm 1 exist and stay in X; Lemma 3; the descent inequality. *)

From Coq Require Import FunctionalExtensionality.
From Stalemate Require Export Projection Smoothness.

Section Existence.
  Variables (p : problem) (w : network) (gamma : nat -> R) (start : point).

  (** [history m t] is x(t) for t ≤ m. *)
  Fixpoint history (m t : nat) : point :=
    match m with
    | O => start
    | S m => let x := history m in
        if le_dec t m then x t else fun i =>
          if updates w i m then descend p i (gamma i) (x m i) (grad p (copy w x i m) i) else x m i
    end.

  Lemma history_settled m t : (t <= m)%nat -> history m t = history t t.
  Proof. induction 1 as [|m]; [easy|]. cbn [history]. now destruct le_dec. Qed.
End Existence.

Theorem runs_exist_proved : runs_exist.
Proof.
  intros p w gamma start Hcausal Hgamma Hstart.
  exists (fun t => history p w gamma start t t). repeat split; auto.
  intros t i _. cbn [history]. destruct le_dec; [lia|].
  destruct updates; [|easy]. do 2 f_equal. extensionality j.
  unfold copy. now rewrite history_settled.
Qed.

Section Run.
  Context {p : problem} {w : network} {gamma : nat -> R} {x : nat -> point}.
  Hypotheses (A1 : assumption1 p) (Hrun : algorithm1 p w gamma x).

  Lemma run_feasible t : feasible p (x t).
  Proof.
    destruct Hrun as (_ & _ & Hstart & Hnext). induction t; [easy|].
    intros i Hi. rewrite Hnext by easy. destruct updates; [now apply project_inside | auto].
  Qed.

  Lemma copy_feasible i t : feasible p (copy w x i t).
  Proof. intros j Hj. now apply run_feasible. Qed.

  Lemma resting_step i t : agent p i -> updates w i t = false -> step p x i t = 0.
  Proof.
    intros Hi Hrest. destruct Hrun as (_ & _ & _ & Hnext).
    unfold step. rewrite Hnext, Hrest by easy. apply dist_same.
  Qed.
End Run.

Theorem lemma3_proved : lemma3.
Proof.
  intros p w gamma x A1 Hrun i t Hi. pose proof (run_feasible A1 Hrun t i Hi) as Hx.
  destruct Hrun as (_ & Hgamma & _ & Hnext). specialize (Hgamma i Hi).
  unfold step. rewrite Hnext by easy. destruct updates.
  - apply Rmult_le_reg_l with (gamma i); [easy|].
    eapply Rle_trans; [now apply descend_descends | right; field; lra].
  - rewrite dist_same. unfold dot, sub. rewrite sum_zero; [lra | intros; ring].
Qed.

Section Descent.
  Variables (p : problem) (w : network) (gamma : nat -> R) (x : nat -> point).
  Hypotheses (A1 : assumption1 p) (Hgradient : has_gradient p) (A3 : assumption3 p)
    (Hsymmetric : symmetric p) (A4 : assumption4 p w) (Hrun : algorithm1 p w gamma x).

  Local Notation s := (step p x).
  Let energy j m := sum m (fun t => s j t ^ 2).
  Let window i j t := energy j t - energy j (t - D w i j).

  Lemma energy_grows j m n : (m <= n)%nat -> energy j m <= energy j n.
  Proof. apply sum_grows. intros. apply square_nonneg. Qed.

  (** The triangle inequality over the steps from a to t, with 2cs ≤ c² + s² on each. *)
  Lemma drift_bound j c a t : 0 <= c -> (a <= t)%nat ->
    2 * c * dist (dim p j) (x t j) (x a j) <= INR (t - a) * c ^ 2 + (energy j t - energy j a).
  Proof.
    intros Hc. induction 1 as [|t Ht IH].
    - rewrite dist_same, Nat.sub_diag. simpl INR. lra.
    - rewrite Nat.sub_succ_l, S_INR by easy. change (energy j (S t)) with (energy j t + s j t ^ 2).
      pose proof (dist_triangle (dim p j) (x (S t) j) (x t j) (x a j)) as H. fold (s j t) in H.
      apply (Rmult_le_compat_l c) in H; [|easy]. pose proof (square_nonneg (c - s j t)). lra.
  Qed.

  (** Assumption 4 is needed only at update times, since a resting agent's step is 0. *)
  Lemma staleness_bound i j t : agent p i -> agent p j ->
    2 * s i t * dist (dim p j) (x t j) (copy w x i t j) <= INR (D w i j) * s i t ^ 2 + window i j t.
  Proof.
    intros Hi Hj. unfold window. destruct (updates w i t) eqn:Hupdates.
    - pose proof (A4 i j t Hi Hj Hupdates) as Hage.
      eapply Rle_trans; [apply drift_bound; [apply dist_nonneg | apply Hrun]|].
      pose proof (energy_grows j (t - D w i j) (tau w i j t) ltac:(lia)).
      apply le_INR, (Rmult_le_compat_r _ _ _ (square_nonneg (s i t))) in Hage. lra.
    - rewrite (resting_step Hrun) by easy.
      pose proof (energy_grows j (t - D w i j) t ltac:(lia)). lra.
  Qed.

  Lemma one_step t : f p (x (S t)) - f p (x t) <= sum (N p) (fun i =>
    - (1 / gamma i) * s i t ^ 2 + sum (N p) (fun j => L p i j / 2 *
      ((/ 2 + INR (D w i j)) * s i t ^ 2 + / 2 * s j t ^ 2 + window i j t))).
  Proof.
    eapply Rle_trans.
    { apply (descent_lemma p A1 Hgradient A3 _ _ (fun i => copy w x i t));
        intros; first [apply (run_feasible A1 Hrun) | apply (copy_feasible A1 Hrun)]. }
    apply sum_le. intros i Hi. apply Rplus_le_compat; [now apply lemma3_proved|].
    apply sum_le. intros j Hj. fold (s i t) (s j t). destruct (A3 i j Hi Hj) as [HL _].
    pose proof (Rmult_le_compat_l _ _ _ HL (staleness_bound i j t Hi Hj)).
    pose proof (Rmult_le_pos _ _ HL (square_nonneg (s i t - s j t))). lra.
  Qed.

  (** What the link on which i reads j costs, per unit of either agent's energy. *)
  Let cost i j := L p i j / 2 * (/ 2 + INR (D w i j)).

  Lemma many_steps m : f p (x m) - f p (x O) <= sum (N p) (fun i =>
    - (1 / gamma i) * energy i m
    + sum (N p) (fun j => cost i j * energy i m) + sum (N p) (fun j => cost i j * energy j m)).
  Proof.
    rewrite <- (sum_telescope m (fun t => f p (x t))).
    eapply Rle_trans; [apply sum_le; intros t _; apply one_step|].
    rewrite sum_swap. apply sum_le. intros i Hi.
    rewrite <- sum_add, <- sum_scale, Rplus_assoc. apply Rplus_le_compat_l.
    rewrite sum_swap, sum_add. apply sum_le. intros j Hj.
    rewrite <- sum_scale, <- !sum_add, <- !sum_scale. fold (energy i m) (energy j m).
    assert (H : sum m (window i j) <= INR (D w i j) * energy j m)
      by (apply sum_of_windows; intros; apply square_nonneg).
    apply (Rmult_le_compat_l (L p i j)) in H; [unfold cost; lra | now apply A3].
  Qed.

  Lemma descent m : f p (x m) - f p (x O) <= - sum (N p) (fun i => C p w gamma i * energy i m).
  Proof.
    eapply Rle_trans; [apply many_steps|]. right.
    rewrite <- sum_add, lemma4_proved, sum_add, sum_opp. apply sum_ext. intros i Hi.
    rewrite Rplus_assoc. replace (sum _ _ + sum _ _) with (energy i m / 2 * load p w i).
    - unfold C. lra.
    - unfold load. gather. apply sum_ext. intros j Hj.
      unfold cost. rewrite (Hsymmetric j i) by easy. lra.
  Qed.
End Descent.

Theorem descent_inequality_proved : descent_inequality.
Proof. intros p w gamma x (A1 & Hgradient & A3 & Hsymmetric & A4). now apply descent. Qed.
