(** A run that has hardly moved of late is nearly stationary: at any stepsizes, its residual
    is at most a constant times the length of its recent steps. *)

From Stalemate Require Export Iterates Threads Smoothness Order.

(** The time of agent i's last update before t, or 0 before its first. *)
Fixpoint last_update (w : network) (i t : nat) : nat :=
  match t with O => O | S u => if updates w i u then u else last_update w i u end.

Lemma last_update_le w i t : (last_update w i t <= t)%nat.
Proof. induction t; cbn [last_update]; [|destruct updates]; lia. Qed.

Lemma last_update_is_latest w i u t : updates w i u = true -> (u < t)%nat ->
  (u <= last_update w i t)%nat /\ updates w i (last_update w i t) = true.
Proof.
  intros Hu. induction 1 as [|t Ht IH]; cbn [last_update]; [now rewrite Hu|].
  destruct (updates w i t) eqn:E; [split; [lia|]|]; easy.
Qed.

(** The window holds each agent's last two updates, and all that they read. *)
Definition window p w := (longest_delay p w + 2 * S (greatest (N p) (G w)))%nat.
(** How far the blocks have travelled in the window that ends at t. *)
Definition motion p w x (t : nat) := sum (N p) (fun j => path p x j (window p w) t).

Lemma motion_nonneg p w x t : 0 <= motion p w x t.
Proof. apply sum_nonneg. intros. apply path_nonneg. Qed.

Lemma path_le_motion p w x j t : agent p j -> path p x j (window p w) t <= motion p w x t.
Proof. apply (term_le_sum _ (fun j => path p x j (window p w) t)). intros. apply path_nonneg. Qed.

Lemma earlier_le_motion p w x j k t : agent p j -> (k < window p w)%nat ->
  earlier p x j k t <= motion p w x t.
Proof.
  intros Hj Hk. eapply Rle_trans; [|apply path_le_motion, Hj].
  apply (term_le_sum _ (fun k => earlier p x j k t)); [intros; apply earlier_nonneg | easy].
Qed.

Lemma within_motion p w x j t u : agent p j -> (t - window p w <= u <= t)%nat ->
  dist (dim p j) (x t j) (x u j) <= motion p w x t.
Proof. intros Hj Hu. eapply Rle_trans; [apply within_path, Hu | now apply path_le_motion]. Qed.

Section Motion.
  Context {p : problem} {w : network} {gamma beta : nat -> R} {h : convex_term} {x : nat -> point}.
  Hypotheses (Hconditions : descent_conditions p w) (A5 : assumption5 p w) (Hh : proximal p h)
    (Hrun : momentum_run p w gamma beta h x).
  Local Notation last := (last_update w).
  Local Notation motion := (motion p w x).

  Lemma last_update_recent i t : agent p i ->
    (t - S (G w i) <= last i t <= t)%nat /\ ((G w i < t)%nat -> updates w i (last i t) = true).
  Proof.
    intros Hi. pose proof (last_update_le w i t). destruct (le_lt_dec t (G w i)); [split; lia|].
    destruct (A5 i (t - S (G w i))%nat Hi) as (u & Hu & Hupdates).
    destruct (last_update_is_latest w i u t Hupdates); [lia|]. split; [lia | easy].
  Qed.

  Lemma last_step_is i t k : agent p i -> last_step w x i t k = x t i k - x (last i t) i k.
  Proof.
    intros Hi. destruct Hrun as (_ & _ & _ & Hnext).
    induction t as [|t IH]; cbn [last_step last_update]; [ring|].
    specialize (Hnext t i Hi). destruct updates; [easy | now rewrite Hnext].
  Qed.

  Definition last_target (i t : nat) := target p w gamma beta x i (last i t).

  Lemma block_is_last_prox i t : agent p i -> (G w i < t)%nat ->
    x t i = prox h i (gamma i) (last_target i t).
  Proof.
    intros Hi Ht. generalize (proj2 (last_update_recent i t Hi) Ht). unfold last_target.
    assert (Hpositive : (0 < t)%nat) by lia. clear Ht. destruct Hrun as (_ & _ & _ & Hnext).
    induction Hpositive as [|t _ IH]; cbn [last_update]; rewrite Hnext by easy.
    - destruct (updates w i 0) eqn:E; [easy | congruence].
    - now destruct (updates w i t).
  Qed.

  (** How far agent i's last target is from the one that it would take at t,
      with a current copy and no momentum. *)
  Definition target_error (i t : nat) :=
    dist (dim p i) (sub (x t i) (scale (gamma i) (grad p (x t) i))) (last_target i t).

  Lemma target_error_O i : agent p i -> big_O motion (target_error i).
  Proof.
    intros Hi. pose proof Hconditions as (_ & _ & A3 & _ & A4).
    pose proof Hrun as (Hcausal & Hsigns & _). destruct (Hsigns i Hi) as [Hgamma%Rlt_le Hbeta].
    apply (O_le_from (S (G w i))) with (fun t =>
      motion t + gamma i * sum (N p) (fun j => L p i j * motion t) + beta i * (motion t + motion t)).
    2:{ apply O_add; [apply O_add|]; [apply O_refl | |]; (apply O_scale; [easy|]).
        - apply O_sum. intros j Hj. apply O_scale; [now apply A3 | apply O_refl].
        - apply O_add; apply O_refl. }
    intros t Ht. destruct (last_update_recent i t Hi) as [Hu Hupdates]. set (u := last i t) in *.
    destruct (last_update_recent i u Hi) as [Hbefore _].
    assert (Hwindow : forall j, agent p j -> (D w i j + 2 * S (G w i) <= window p w)%nat).
    { intros j Hj. pose proof (delay_le_longest p w i j Hi Hj). pose proof (le_greatest _ (G w) i Hi).
      unfold window. lia. }
    pose proof (Hwindow i Hi).
    (* The two targets differ in the block, in the gradient and in the momentum. *)
    eapply Rle_trans; [apply (dist_of_combination _ (beta i) _ _
      (sub (x t i) (scale (gamma i) (grad p (x t) i)))
      (sub (x u i) (scale (gamma i) (grad p (copy w x i u) i))) (x (last i u) i) (x u i) Hbeta)|].
    { intros k. unfold last_target, target, sub, scale. fold u. rewrite last_step_is by easy. ring. }
    apply Rplus_le_compat.
    - eapply Rle_trans; [apply (dist_of_combination _ (gamma i) _ _
        (x t i) (x u i) (grad p (copy w x i u) i) (grad p (x t) i) Hgamma); intros; unfold sub, scale; ring|].
      apply Rplus_le_compat; [apply within_motion; [easy | lia]|].
      apply Rmult_le_compat_l; [easy|]. rewrite dist_sym.
      eapply Rle_trans.
      { apply (lemma1_proved p A3 i _ _ Hi (run_feasible Hh Hrun t) (copy_feasible Hh Hrun i u)). }
      apply sum_le. intros j Hj. apply Rmult_le_compat_l; [now apply A3|].
      unfold copy. apply within_motion; [easy|].
      specialize (A4 i j u Hi Hj (Hupdates Ht)). specialize (Hcausal i j u). specialize (Hwindow j Hj). lia.
    - apply Rmult_le_compat_l; [easy|]. eapply Rle_trans; [apply dist_triangle with (v := x t i)|].
      rewrite dist_sym. apply Rplus_le_compat; (apply within_motion; [easy | lia]).
  Qed.

  (** The paper's r^[i](t) is at most the target's error, at every t and not only at update times. *)
  Lemma residual_O : big_O motion (fun t => prox_residual p h (x t)).
  Proof.
    assert (A1 : assumption1 p) by apply Hconditions.
    eapply O_le; [intros; apply distance_le_sum|]. apply O_sum. intros i Hi.
    pose proof (stepsize_positive Hrun i Hi) as Hgamma.
    eapply O_le; [intros; apply (unit_step_bound p h i A1 Hh Hi _ _ _ Hgamma)|].
    apply O_scale; [apply Rle_trans with 1; [lra | apply Rmax_l]|].
    apply (O_le_from (S (G w i))) with (target_error i); [|now apply target_error_O].
    intros t Ht. rewrite dist_sym. rewrite (block_is_last_prox i t) at 2 by easy. now apply prox_nonexpansive.
  Qed.
End Motion.

Arguments last_target : clear implicits.
Arguments target_error : clear implicits.
