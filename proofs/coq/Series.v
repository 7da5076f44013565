(** Sequences that tend to 0, series of nonnegative terms, and Lemma 4 for M = ∞. *)

From Coq Require Import SeqProp.
From Stalemate Require Export Sums.

Lemma cv_ext a b : (forall t, a t = b t) -> forall l, Un_cv a l -> Un_cv b l.
Proof.
  intros E l H eps Heps. destruct (H eps Heps) as [T HT]. exists T. intros. rewrite <- E. auto.
Qed.

Lemma cv_constant c : Un_cv (fun _ => c) c.
Proof. intros eps Heps. exists O. intros. now rewrite R_dist_eq. Qed.

Lemma cv_sum n (a : nat -> nat -> R) l : (forall i, (i < n)%nat -> Un_cv (a i) (l i)) ->
  Un_cv (fun t => sum n (fun i => a i t)) (sum n l).
Proof. induction n; simpl; intros H; [apply cv_constant | apply CV_plus; auto]. Qed.

Lemma cv_le a l bound : Un_cv a l -> (forall t, a t <= bound) -> l <= bound.
Proof.
  intros H Hle. apply le_epsilon. intros eps Heps. destruct (H eps Heps) as [T HT].
  specialize (HT T (le_n T)). specialize (Hle T). unfold R_dist in HT. split_Rabs; lra.
Qed.

Definition eventually (P : nat -> Prop) := exists T, forall t, (T <= t)%nat -> P t.

Lemma eventually_below a eps : Un_cv a 0 -> 0 < eps -> eventually (fun t => a t < eps).
Proof.
  intros H Heps. destruct (H eps Heps) as [T HT]. exists T. intros t Ht.
  specialize (HT t Ht). unfold R_dist in HT. split_Rabs; lra.
Qed.

Lemma vanishes a : (forall t, 0 <= a t) ->
  (forall eps, 0 < eps -> eventually (fun t => a t < eps)) -> Un_cv a 0.
Proof.
  intros Ha H eps Heps. destruct (H eps Heps) as [T HT]. exists T. intros t Ht.
  unfold R_dist. rewrite Rminus_0_r, Rabs_pos_eq; auto.
Qed.

Lemma squeeze a b : Un_cv b 0 -> (forall t, 0 <= a t <= b t) -> Un_cv a 0.
Proof.
  intros Hb H. apply vanishes; [apply H|]. intros eps Heps.
  destruct (eventually_below b eps Hb Heps) as [T HT]. exists T. intros t Ht.
  eapply Rle_lt_trans; [apply H | auto].
Qed.

Lemma vanishing_sum n (a : nat -> nat -> R) : (forall i, (i < n)%nat -> Un_cv (a i) 0) ->
  Un_cv (fun t => sum n (fun i => a i t)) 0.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)) by easy. now apply cv_sum. Qed.

Lemma vanishing_scale c a : Un_cv a 0 -> Un_cv (fun t => c * a t) 0.
Proof. intros. rewrite <- (Rmult_0_r c). apply CV_mult; [apply cv_constant | easy]. Qed.

Lemma bounded_series a bound : (forall t, 0 <= a t) -> (forall m, sum m a <= bound) ->
  {total | sums_to a total}.
Proof.
  intros Ha H. apply growing_cv; [intros m; apply sum_grows; auto|].
  exists bound. now intros s [m ->].
Qed.

Lemma partial_sum_le a total m : (forall t, 0 <= a t) -> sums_to a total -> sum m a <= total.
Proof.
  intros Ha H. apply (growing_ineq (fun m => sum m a)); [|easy]. intros k. apply sum_grows; auto.
Qed.

Lemma square_summable_vanishes a total : (forall t, 0 <= a t) ->
  sums_to (fun t => a t ^ 2) total -> Un_cv a 0.
Proof.
  intros Ha H. apply vanishes; [easy|]. intros eps Heps.
  destruct (H (eps ^ 2 / 2)) as [T HT]; [nra|]. exists T. intros t Ht.
  pose proof (HT t Ht) as Hnow. pose proof (HT (S t) ltac:(lia)) as Hnext.
  apply Rabs_def2 in Hnow, Hnext. cbn [sum] in Hnext.
  assert (Hsquare : a t ^ 2 < eps ^ 2) by lra. clear - Hsquare Heps. nra.
Qed.

(** Half of Lemma 4: the first columns sum to no more than all the rows. *)
Lemma columns_le_rows (a : nat -> nat -> R) rows total m n :
  (forall i j, 0 <= a i j) -> (forall i, sums_to (a i) (rows i)) -> sums_to rows total ->
  sum n (fun j => sum m (fun i => a i j)) <= total.
Proof.
  intros Ha Hrows Htotal. rewrite sum_swap. apply Rle_trans with (sum m rows).
  - apply sum_le. intros i _. now apply (partial_sum_le (a i)).
  - apply partial_sum_le; [|easy]. intros i. now apply (partial_sum_le (a i) _ O).
Qed.

Theorem lemma4_infinite_proved : lemma4_infinite.
Proof.
  intros a rows total Ha Hrows Htotal.
  pose proof (fun m n => columns_le_rows a rows total m n Ha Hrows Htotal) as Hcorner.
  assert (column : forall j, {c | sums_to (fun i => a i j) c}).
  { intros j. apply bounded_series with total; [easy|]. intros m.
    eapply Rle_trans; [|apply (Hcorner m (S j))].
    apply (term_le_sum _ (fun j => sum m (fun i => a i j))); auto using sum_nonneg. }
  set (columns := fun j => proj1_sig (column j)).
  assert (Hcolumns : forall j, sums_to (fun i => a i j) (columns j))
    by (intros j; apply (proj2_sig (column j))).
  assert (Hpartial : forall n, sum n columns <= total).
  { intros n. eapply cv_le; [apply cv_sum; intros j _; apply Hcolumns | intros; apply Hcorner]. }
  destruct (bounded_series columns total) as [total' Htotal']; [|easy|].
  { intros j. now apply (partial_sum_le (fun i => a i j) _ O). }
  exists columns. split; [easy|]. replace total with total'; [easy|].
  apply Rle_antisym; [now apply (cv_le _ _ _ Htotal')|].
  apply (cv_le _ _ _ Htotal). intros m.
  eapply cv_le; [apply cv_sum; intros i _; apply Hrows|].
  intros n. now apply (columns_le_rows (fun j i => a i j) columns).
Qed.

Definition spike (at_index : nat) (k : nat) : R := if Nat.eq_dec k at_index then 1 else 0.

Lemma spike_sums_to i : sums_to (spike i) 1.
Proof.
  intros eps Heps. exists (S i). intros m Hm.
  replace (sum m (spike i)) with 1; [now rewrite R_dist_eq|]. unfold spike.
  induction Hm as [|m Hm IH]; cbn [sum]; destruct Nat.eq_dec; try lia; [|lra].
  rewrite sum_zero; [lra|]. intros. destruct Nat.eq_dec; [lia | easy].
Qed.

(** 1 on the diagonal and −1 just right of it. *)
Theorem lemma4_needs_repair_proved : lemma4_needs_repair.
Proof.
  assert (Hext : forall a b l, sums_to a l -> (forall k, a k = b k) -> sums_to b l).
  { intros a b l H E. eapply cv_ext; [|apply H]. intros. now apply sum_ext. }
  assert (Hpair : forall i j, sums_to (fun k => spike i k - spike j k) 0).
  { intros i j. replace 0 with (1 - 1) by ring.
    eapply cv_ext; [intros; apply sum_sub | apply CV_minus; apply spike_sums_to]. }
  exists (fun i j => spike i j - spike (S i) j), (fun _ => 0), (spike 0).
  split; [easy|]. split; [|split; [|apply spike_sums_to]].
  - intros [|j]; [apply (Hext _ _ _ (spike_sums_to 0)) | apply (Hext _ _ _ (Hpair (S j) j))];
      intros k; unfold spike; repeat destruct Nat.eq_dec; lia || lra.
  - apply (Hext _ _ _ (Hpair O O)). intros. ring.
Qed.
