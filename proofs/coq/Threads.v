(** The sum of the P greatest terms, and what it bounds when few agents move at once. *)

From Stalemate Require Export Vectors.

Lemma only_nonneg b y : 0 <= y -> 0 <= only b y.
Proof. destruct b; simpl; lra. Qed.

Lemma count_le n chosen : (count n chosen <= n)%nat.
Proof. induction n; simpl; [|destruct chosen]; lia. Qed.

Lemma count_without n chosen i : (i < n)%nat -> chosen i = true ->
  count n chosen = S (count n (fun j => negb (j =? i) && chosen j)%bool).
Proof.
  intros Hi Hchosen.
  enough (H : forall m, count m chosen
    = (count m (fun j => negb (j =? i) && chosen j)%bool + if le_dec m i then 0 else 1)%nat)
    by (rewrite H; destruct le_dec; lia).
  induction m as [|m IH]; cbn [count]; [destruct le_dec; lia|]. rewrite IH.
  destruct (Nat.eqb_spec m i) as [->|]; [rewrite Hchosen | destruct (chosen m)];
    cbn [negb andb]; repeat destruct le_dec; lia.
Qed.

Lemma le_greatest n a i : (i < n)%nat -> (a i <= greatest n a)%nat.
Proof. induction 1; simpl; lia. Qed.

Lemma delay_le_longest p w i j : agent p i -> agent p j -> (D w i j <= longest_delay p w)%nat.
Proof.
  intros Hi Hj. eapply Nat.le_trans; [apply (le_greatest _ _ _ Hj)|].
  apply (le_greatest _ (fun i => greatest (N p) (D w i)) _ Hi).
Qed.

Lemma sum_without n a i : (i < n)%nat -> sum n a = a i + sum n (fun j => only (negb (j =? i)) (a j)).
Proof.
  induction 1 as [|n Hi IH]; cbn [sum].
  - rewrite Nat.eqb_refl, (sum_ext i (fun j => only _ _) a); [simpl; ring|].
    intros k Hk. destruct (Nat.eqb_spec k i); [lia | easy].
  - rewrite IH. destruct (Nat.eqb_spec n i); [lia | simpl; ring].
Qed.

Lemma sum_only_first n d a : (d <= n)%nat -> sum n (fun k => only (k <? d) (a k)) = sum d a.
Proof.
  induction 1 as [|n Hd IH].
  - apply sum_ext. now intros k ->%Nat.ltb_lt.
  - cbn [sum]. apply Nat.ltb_ge in Hd. rewrite IH, Hd. apply Rplus_0_r.
Qed.

Lemma top_zero n a : top 0 n a = 0.
Proof. now destruct n. Qed.

Lemma chosen_le_top n a chosen : forall P, (count n chosen <= P)%nat ->
  sum n (fun j => only (chosen j) (a j)) <= top P n a.
Proof.
  induction n as [|n IH]; intros P; cbn [count sum top]; [lra|].
  destruct (chosen n), P as [|P]; cbn [only]; intros H; [lia|..].
  - eapply Rle_trans; [|apply Rmax_r]. apply Rplus_le_compat_r, IH. lia.
  - apply IH in H. rewrite top_zero in H. lra.
  - rewrite Rplus_0_r. eapply Rle_trans; [apply IH, H | apply Rmax_l].
Qed.

Lemma top_attained n a : forall P, exists chosen,
  (count n chosen <= P)%nat /\ sum n (fun j => only (chosen j) (a j)) = top P n a.
Proof.
  induction n as [|n IH]; intros P; [exists (fun _ => false); simpl; split; [lia | easy]|].
  assert (Hextend : forall P (last : bool), exists chosen,
    (count (S n) chosen <= if last then S P else P)%nat /\
    sum (S n) (fun j => only (chosen j) (a j)) = top P n a + only last (a n)).
  { clear P. intros P last. destruct (IH P) as (chosen & Hcount & <-).
    set (extended := fun j => if j =? n then last else chosen j).
    assert (Hlast : extended n = last) by (unfold extended; now rewrite Nat.eqb_refl).
    assert (Hsame : forall j, (j < n)%nat -> extended j = chosen j)
      by (intros j Hj; unfold extended; destruct (Nat.eqb_spec j n); [lia | easy]).
    assert (Hcounts : forall m, (m <= n)%nat -> count m extended = count m chosen)
      by (induction m; intros; simpl; [|rewrite Hsame, IHm by lia]; easy).
    exists extended. cbn [count sum]. rewrite Hlast, Hcounts by easy.
    split; [destruct last; lia|]. f_equal. apply sum_ext. intros. now rewrite Hsame. }
  destruct P as [|P]; cbn [top]; [|apply Rmax_case; [|apply (Hextend P true)]].
  - specialize (Hextend O false). now rewrite top_zero, Rplus_0_l in Hextend.
  - specialize (Hextend (S P) false). cbn [only] in Hextend. now rewrite Rplus_0_r in Hextend.
Qed.

Theorem top_is_greatest_sum_proved : top_is_greatest_sum.
Proof. intros P n a. split; [intros; now apply chosen_le_top | apply top_attained]. Qed.

(** The terms outside [support] are 0, and there is room for all the others. *)
Lemma top_is_sum P n a support : (forall j, (j < n)%nat -> 0 <= a j) -> (count n support <= P)%nat ->
  top P n (fun j => only (support j) (a j)) = sum n (fun j => only (support j) (a j)).
Proof.
  intros Ha Hroom. apply Rle_antisym.
  - destruct (top_attained n (fun j => only (support j) (a j)) P) as (chosen & _ & <-).
    apply sum_le. intros j Hj. destruct chosen; [apply Rle_refl | now apply only_nonneg, Ha].
  - eapply Rle_trans; [|apply (chosen_le_top _ _ support _ Hroom)].
    apply sum_le. intros j _. destruct support; apply Rle_refl.
Qed.

Theorem enough_threads_give_paper_load_proved : enough_threads_give_paper_load.
Proof.
  intros p w P i A3 HP Hi. assert (HL : forall j, (j < N p)%nat -> 0 <= L p i j) by (intros; now apply A3).
  assert (Hroom : forall support, (count (N p) support <= P)%nat)
    by (intros support; pose proof (count_le (N p) support); lia).
  assert (Hconstant : forall d y, sum d (fun _ => y) = INR d * y)
    by (induction d; intros; [simpl | rewrite S_INR; cbn [sum]; rewrite IHd]; ring).
  unfold thread_load, load. rewrite top_is_sum, <- sum_without; [|easy|easy|].
  - erewrite (sum_ext (longest_delay p w)) by (intros; rewrite !top_is_sum by easy; apply sum_add).
    rewrite sum_swap, sum_add. apply sum_ext. intros j Hj.
    rewrite <- sum_add, !sum_only_first, !Hconstant by now apply delay_le_longest. ring.
  - pose proof (count_without (N p) (fun _ => true) i Hi eq_refl) as H.
    assert (E : forall n, count n (fun j => negb (j =? i) && true)%bool = count n (fun j => negb (j =? i)))
      by (induction n as [|n IH]; cbn [count]; [|rewrite IH, Bool.andb_true_r]; easy).
    specialize (Hroom (fun _ => true)). rewrite H, E in Hroom. lia.
Qed.

(** 2·u_i·v_j ≤ u_i² + v_j², needed only where both agents move. *)
Lemma cross_terms n (a : nat -> nat -> R) (u v : nat -> R) (u_moves v_moves : nat -> bool) :
  (forall i j, (i < n)%nat -> (j < n)%nat -> 0 <= a i j) ->
  (forall i, (i < n)%nat -> u_moves i = false -> u i = 0) ->
  (forall j, (j < n)%nat -> v_moves j = false -> v j = 0) ->
  2 * sum n (fun i => sum n (fun j => a i j * u i * v j))
  <= sum n (fun i => u i ^ 2 * sum n (fun j => only (v_moves j) (a i j)))
   + sum n (fun j => v j ^ 2 * sum n (fun i => only (u_moves i) (a i j))).
Proof.
  intros Ha Hu Hv. rewrite (sum_ext n (fun j => v j ^ 2 * _) _ (fun j _ => sum_scale _ _ _)).
  rewrite (sum_swap n n (fun j i => v j ^ 2 * _)). gather. apply sum_le. intros i Hi.
  gather. apply sum_le. intros j Hj.
  pose proof (Rmult_le_pos _ _ (Ha i j Hi Hj) (square_nonneg (u i - v j))).
  destruct (u_moves i) eqn:Eu, (v_moves j) eqn:Ev; cbn [only];
    rewrite ?(Hu i Hi Eu), ?(Hv j Hj Ev); lra.
Qed.
