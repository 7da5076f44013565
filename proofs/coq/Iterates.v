(** What holds of a run at any stepsizes: it exists, stays in X, moves no further than
    its steps add up to, and meets Lemma 3. *)

From Coq Require Import FunctionalExtensionality.
From Stalemate Require Export Proximal.

Definition no_momentum : nat -> R := fun _ => 0.

Lemma plain_run p w gamma h x :
  proximal_run p w gamma h x <-> momentum_run p w gamma no_momentum h x.
Proof.
  assert (E : forall i t, target p w gamma no_momentum x i t
    = sub (x t i) (scale (gamma i) (grad p (copy w x i t) i))).
  { intros. extensionality k. unfold target, no_momentum, sub, scale. ring. }
  split; intros (Hcausal & Hgamma & Hstart & Hnext); repeat split; auto.
  - apply Rle_refl.
  - intros t i. rewrite E. apply Hnext.
  - apply Hgamma.
  - intros t i Hi. now rewrite Hnext, E.
Qed.

(** * Runs exist *)

Section Existence.
  Variables (p : problem) (w : network) (gamma beta : nat -> R) (h : convex_term) (start : point).

  (** [history m t] is x(t) for t ≤ m. *)
  Fixpoint history (m t : nat) : point :=
    match m with
    | O => start
    | S m => let x := history m in
        if le_dec t m then x t else fun i =>
          if updates w i m then prox h i (gamma i) (target p w gamma beta x i m) else x m i
    end.

  Lemma history_settled m t : (t <= m)%nat -> history m t = history t t.
  Proof. induction 1 as [|m]; [easy|]. cbn [history]. now destruct le_dec. Qed.

  Lemma target_needs_only_past x y i t : causal w -> (forall u, (u <= t)%nat -> x u = y u) ->
    target p w gamma beta x i t = target p w gamma beta y i t.
  Proof.
    intros Hcausal H. unfold target. rewrite H by easy.
    replace (copy w x i t) with (copy w y i t) by (extensionality j; unfold copy; now rewrite H).
    replace (last_step w x i t) with (last_step w y i t); [easy|].
    induction t as [|t IH]; [easy|]. cbn [last_step]. now rewrite IH, !H by auto.
  Qed.
End Existence.

Theorem momentum_runs_exist_proved : momentum_runs_exist.
Proof.
  intros p w gamma beta h start Hcausal Hsigns Hstart.
  exists (fun t => history p w gamma beta h start t t). do 4 (split; [easy|]).
  intros t i _. cbn [history]. destruct le_dec; [lia|]. destruct updates; [|easy].
  f_equal. apply target_needs_only_past; [easy | apply history_settled].
Qed.

Theorem proximal_runs_exist_proved : proximal_runs_exist.
Proof.
  intros p w gamma h start Hcausal Hgamma Hstart.
  destruct (momentum_runs_exist_proved p w gamma no_momentum h start) as (x & Hx & Hrun%plain_run);
    eauto using Rle_refl.
Qed.

Theorem runs_exist_proved : runs_exist.
Proof. intros p w gamma. apply (proximal_runs_exist_proved p w gamma (no_term p)). Qed.

(** * Recent steps *)

Section Path.
  Variables (p : problem) (x : nat -> point).

  (** The length of the step that j took k + 1 steps before t. *)
  Definition earlier (j k t : nat) := only (k <? t) (step p x j (t - S k)).
  (** How far block j has travelled in the B steps before t. *)
  Definition path (j B t : nat) := sum B (fun k => earlier j k t).

  Lemma earlier_nonneg j k t : 0 <= earlier j k t.
  Proof. unfold earlier. destruct Nat.ltb; [apply dist_nonneg | apply Rle_refl]. Qed.

  Lemma path_nonneg j B t : 0 <= path j B t.
  Proof. apply sum_nonneg. intros. apply earlier_nonneg. Qed.

  Lemma within_path j B t u : (t - B <= u <= t)%nat -> dist (dim p j) (x t j) (x u j) <= path j B t.
  Proof.
    assert (H : forall age, (age <= t)%nat -> dist (dim p j) (x t j) (x (t - age)%nat j) <= path j age t).
    { induction age as [|age IH]; intros Hage; [rewrite Nat.sub_0_r, dist_same; apply Rle_refl|].
      eapply Rle_trans; [apply dist_triangle with (v := x (t - age)%nat j)|].
      apply Rplus_le_compat; [apply IH; lia|]. unfold earlier, step.
      rewrite (proj2 (Nat.ltb_lt age t) Hage). replace (S (t - S age)) with (t - age)%nat by lia.
      apply Rle_refl. }
    intros Hu. replace u with (t - (t - u))%nat by lia. eapply Rle_trans; [apply H; lia|].
    apply sum_grows; [intros; apply earlier_nonneg | lia].
  Qed.
End Path.

(** * One update *)

(** β_i ‖s_i'‖² / 2γ_i, which is the most that momentum can still add to the cost. *)
Definition carried p w (gamma beta : nat -> R) x (i t : nat) :=
  beta i / (2 * gamma i) * dot (dim p i) (last_step w x i t) (last_step w x i t).

Lemma carried_at_start p w gamma beta x i : carried p w gamma beta x i O = 0.
Proof. unfold carried, dot. rewrite sum_zero; [ring | intros; apply Rmult_0_l]. Qed.

Section Run.
  Context {p : problem} {w : network} {gamma beta : nat -> R} {h : convex_term} {x : nat -> point}.
  Hypotheses (A1 : assumption1 p) (Hh : proximal p h) (Hrun : momentum_run p w gamma beta h x).
  Local Notation carried := (carried p w gamma beta x).

  Lemma stepsize_positive i : agent p i -> 0 < gamma i.
  Proof. apply Hrun. Qed.

  Lemma momentum_weight_nonneg i : agent p i -> 0 <= beta i / (2 * gamma i).
  Proof.
    intros Hi. pose proof (stepsize_positive i Hi).
    apply Rmult_le_pos; [now apply Hrun | apply Rlt_le, Rinv_0_lt_compat; lra].
  Qed.

  Lemma carried_nonneg i t : agent p i -> 0 <= carried i t.
  Proof. intros Hi. apply Rmult_le_pos; [now apply momentum_weight_nonneg | apply dot_nonneg]. Qed.

  Lemma run_feasible t : feasible p (x t).
  Proof.
    pose proof Hrun as (_ & _ & Hstart & Hnext). induction t; [easy|]. intros i Hi.
    rewrite Hnext by easy. destruct updates; [apply prox_inside|]; auto using stepsize_positive.
  Qed.

  Lemma copy_feasible i t : feasible p (copy w x i t).
  Proof. intros j Hj. now apply run_feasible. Qed.

  Lemma resting_step i t : agent p i -> updates w i t = false -> step p x i t = 0.
  Proof.
    intros Hi Hrest. destruct Hrun as (_ & _ & _ & Hnext).
    unfold step. rewrite Hnext, Hrest by easy. apply dist_same.
  Qed.

  (** Momentum adds β⟨s, s'⟩/γ to Lemma 3, and 2⟨s, s'⟩ ≤ ‖s‖² + ‖s'‖². *)
  Lemma momentum_lemma3 i t : agent p i ->
    dot (dim p i) (sub (x (S t) i) (x t i)) (grad p (copy w x i t) i)
    + (penalty h i (x (S t) i) - penalty h i (x t i))
    <= carried i t - carried i (S t) - (1 - beta i) / gamma i * step p x i t ^ 2.
  Proof.
    intros Hi. pose proof Hrun as (_ & _ & _ & Hnext). specialize (Hnext t i Hi).
    unfold Iterates.carried, step. cbn [last_step]. destruct updates.
    2:{ rewrite Hnext, dist_same. unfold dot at 1, sub. rewrite sum_zero; [lra | intros; ring]. }
    pose proof (stepsize_positive i Hi) as Hgamma. assert (Hbeta : 0 <= beta i) by now apply Hrun.
    pose proof (variational_inequality p h i A1 Hh Hi _ (target p w gamma beta x i t) _
      Hgamma (run_feasible t i Hi)) as H. rewrite <- Hnext in H. rewrite dist_squared.
    set (s := sub (x (S t) i) (x t i)). set (s' := last_step w x i t).
    set (g := grad p (copy w x i t) i). set (n := dim p i) in *.
    replace (dot n _ _) with (gamma i * dot n s g + dot n s s - beta i * dot n s s') in H
      by (unfold s, s', g, target; by_coordinates).
    assert (Hcross : 0 <= dot n s s + dot n s' s' - 2 * dot n s s').
    { eapply Rle_trans; [apply (dot_nonneg n (sub s s'))|]. right. clearbody s. by_coordinates. }
    apply (Rmult_le_pos _ _ Hbeta) in Hcross. apply Rmult_le_reg_l with (gamma i); [easy|].
    replace (gamma i * (_ - _ - _))
      with (beta i / 2 * (dot n s' s' + dot n s s) - dot n s s) by (field; lra).
    lra.
  Qed.
End Run.

Theorem lemma3_proved : lemma3.
Proof.
  intros p w gamma x A1 Hrun%(plain_run p w gamma (no_term p)) i t Hi.
  pose proof (momentum_lemma3 A1 (projection_is_proximal_proved p A1) Hrun i t Hi) as H.
  unfold carried, no_momentum in H. cbn [penalty no_term] in H. lra.
Qed.
