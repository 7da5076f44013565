(** Finite sums, and Lemma 4 for finite M. *)

From Coq Require Export Rbase Rfunctions Rseries R_sqrt Lra Lia.
From Stalemate Require Export Paper Extensions.

Lemma sum_ext n a b : (forall k, (k < n)%nat -> a k = b k) -> sum n a = sum n b.
Proof. induction n; simpl; intros H; [easy | rewrite IHn, H; auto]. Qed.

Lemma sum_le n a b : (forall k, (k < n)%nat -> a k <= b k) -> sum n a <= sum n b.
Proof. induction n; simpl; intros H; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_zero n a : (forall k, (k < n)%nat -> a k = 0) -> sum n a = 0.
Proof. induction n; simpl; intros H; [easy | rewrite IHn, H; auto; ring]. Qed.

Lemma sum_nonneg n a : (forall k, (k < n)%nat -> 0 <= a k) -> 0 <= sum n a.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)) by easy. now apply sum_le. Qed.

Lemma sum_add n a b : sum n a + sum n b = sum n (fun k => a k + b k).
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma sum_sub n a b : sum n a - sum n b = sum n (fun k => a k - b k).
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma sum_opp n a : - sum n a = sum n (fun k => - a k).
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma sum_scale n c a : c * sum n a = sum n (fun k => c * a k).
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

(** Gathers a linear combination of sums of one length into a single sum. *)
Ltac gather := repeat first
  [rewrite sum_scale | rewrite sum_opp | rewrite sum_add | rewrite sum_sub].

Lemma sum_swap n m (a : nat -> nat -> R) :
  sum n (fun i => sum m (fun j => a i j)) = sum m (fun j => sum n (fun i => a i j)).
Proof. induction n; simpl; [now rewrite sum_zero | now rewrite IHn, sum_add]. Qed.

Theorem lemma4_proved : lemma4.
Proof. intros M a. apply sum_swap. Qed.

Lemma sum_telescope n (a : nat -> R) : sum n (fun k => a (S k) - a k) = a n - a O.
Proof. induction n; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_grows a m n : (forall k, 0 <= a k) -> (m <= n)%nat -> sum m a <= sum n a.
Proof. intros H. induction 1 as [|n]; simpl; [|specialize (H n)]; lra. Qed.

Lemma term_le_sum n a i : (forall k, (k < n)%nat -> 0 <= a k) -> (i < n)%nat -> a i <= sum n a.
Proof.
  intros H Hi. induction Hi as [|n Hi IH]; simpl.
  - assert (0 <= sum i a) by (apply sum_nonneg; auto). lra.
  - assert (0 <= a n) by auto. assert (a i <= sum n a) by auto. lra.
Qed.
