(** Runs that Coq can compute: Algorithm 1 in rational arithmetic, with the proof that
    it gives the iterates of [momentum_run], and so of [algorithm1] where there is no
    momentum or l1 term. The Go tests compare them with their replay, and [thread_load]
    with their rule. *)

From Stalemate Require Export Quadratic.

Fixpoint Qsum (n : nat) (a : nat -> Q) : Q :=
  match n with O => 0%Q | S m => Qred (Qsum m a + a m) end.

Definition Qclamp (low high : option Q) (y : Q) :=
  let capped := match high with Some b => if Qlt_le_dec b y then b else y | None => y end in
  match low with Some a => if Qlt_le_dec capped a then a else capped | None => capped end.

Definition Qsoft (width y : Q) := (y - Qclamp (Some (- width)) (Some width) y)%Q.

Definition tabulate {A} (n : nat) (a : nat -> A) := map a (seq 0 n).

Lemma Q2R_Qred a : Q2R (Qred a) = Q2R a.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma Q2R_Qsum n a : Q2R (Qsum n a) = sum n (fun k => Q2R (a k)).
Proof. induction n; cbn [Qsum sum]; [lra | now rewrite Q2R_Qred, Q2R_plus, IHn]. Qed.

Lemma Q2R_Qclamp low high y : Q2R (Qclamp low high y) = clamp low high (Q2R y).
Proof.
  destruct low, high; unfold Qclamp, clamp, Rmax, Rmin;
    repeat match goal with
    | |- context [Qlt_le_dec ?a ?b] => is_var a; is_var b;
        let H := fresh in destruct (Qlt_le_dec a b) as [H|H]; [apply Qlt_Rlt in H | apply Qle_Rle in H]
    end; repeat destruct Rle_dec; lra.
Qed.

Lemma Q2R_Qsoft width y : Q2R (Qsoft width y) = soft_threshold (Q2R width) (Q2R y).
Proof. unfold Qsoft. rewrite Q2R_minus, Q2R_Qclamp. unfold clamp. now rewrite Q2R_opp. Qed.

Definition real_bounds (bounds : table (option Q)) i k := option_map Q2R (entry None bounds i k).
Definition real_l1 (q : quadratic) lipschitz (lambda : table Q) :=
  l1_in_box (real_problem q lipschitz) (to_real lambda) (real_bounds (lower q)) (real_bounds (upper q)).

Lemma clip_is_clamp low high y : clip (option_map Q2R low) (option_map Q2R high) y = clamp low high y.
Proof. now destruct low, high. Qed.

Lemma nth_tabulate {A} n (a : nat -> A) k default : (k < n)%nat -> nth k (tabulate n a) default = a k.
Proof.
  intros H. unfold tabulate. rewrite nth_indep with (d' := a O) by now rewrite map_length, seq_length.
  now rewrite map_nth, seq_nth.
Qed.

Section Runs.
  Variables (q : quadratic) (w : network) (gamma beta : list Q) (lambda start : table Q).
  Local Notation agents := (length (blocks q)).

  Fixpoint Qlast_step (past : list (table Q)) (i t k : nat) : Q :=
    match t with
    | O => 0%Q
    | S u => if updates w i u then (entry 0 (nth t past []) i k - entry 0 (nth u past []) i k)%Q
             else Qlast_step past i u k
    end.

  Definition next (past : list (table Q)) (t : nat) : table Q :=
    let value u := entry 0%Q (nth u past []) in
    tabulate agents (fun i => tabulate (size q i) (fun k =>
      if updates w i t then
        let gradient := (Qsum agents (fun j => Qsum (size q j) (fun l =>
          entry 0 (entry [] (hessian q) i k) j l * value (tau w i j t) j l))
          + entry 0 (linear q) i k)%Q in
        let moved := Qred (value t i k - nth i gamma 0 * gradient + nth i beta 0 * Qlast_step past i t k)%Q in
        Qclamp (entry None (lower q) i k) (entry None (upper q) i k)
          (Qred (Qsoft (nth i gamma 0 * entry 0 lambda i k) moved)%Q)
      else value t i k)).

  (** x(0), …, x(m) *)
  Fixpoint iterates (m : nat) : list (table Q) :=
    match m with O => [start] | S t => let past := iterates t in past ++ [next past t] end.

  Lemma iterates_length m : length (iterates m) = S m.
  Proof. induction m; [easy|]. cbn [iterates]. rewrite app_length, IHm. simpl. lia. Qed.

  Lemma Q2R_Qlast_step past x i t k : (forall u, (u <= t)%nat -> x u i k = to_real (nth u past []) i k) ->
    Q2R (Qlast_step past i t k) = last_step w x i t k.
  Proof.
    induction t as [|t IH]; intros H; cbn [Qlast_step last_step]; [lra|].
    destruct updates; [|auto]. unfold sub. now rewrite Q2R_minus, !H by auto.
  Qed.

  Theorem iterates_are_the_run lipschitz x :
    momentum_run (real_problem q lipschitz) w (fun i => Q2R (nth i gamma 0%Q)) (fun i => Q2R (nth i beta 0%Q))
      (real_l1 q lipschitz lambda) x ->
    x O = to_real start ->
    forall m t i k, (t <= m)%nat -> (i < agents)%nat -> (k < size q i)%nat ->
      x t i k = to_real (nth t (iterates m) []) i k.
  Proof.
    intros (Hcausal & _ & _ & Hnext) Hstart. induction m as [|m IH]; intros t i k Ht Hi Hk.
    { replace t with O by lia. now rewrite Hstart. }
    cbn [iterates]. inversion Ht; subst; [|rewrite app_nth1 by (rewrite iterates_length; lia); auto].
    rewrite app_nth2, iterates_length, Nat.sub_diag by now rewrite iterates_length.
    cbn [nth]. unfold to_real, entry at 1, next. rewrite !nth_tabulate, Hnext by easy.
    destruct updates; [|now apply IH].
    rewrite Q2R_Qclamp, Q2R_Qred, Q2R_Qsoft, Q2R_Qred, Q2R_plus, Q2R_minus, !Q2R_mult.
    rewrite Q2R_plus, Q2R_Qsum, (Q2R_Qlast_step _ x) by auto.
    unfold target. cbn [prox real_l1 l1_in_box grad real_problem].
    unfold real_bounds. rewrite clip_is_clamp, IH by easy. do 6 f_equal.
    apply sum_ext. intros j Hj. rewrite Q2R_Qsum. apply sum_ext. intros l Hl.
    unfold copy. now rewrite Q2R_mult, IH.
  Qed.
End Runs.

(** * The load under a thread limit *)

Fixpoint Qtop (P n : nat) (a : nat -> Q) : Q :=
  match n, P with
  | S m, S fewer => Qclamp (Some (Qtop P m a)) None (Qred (Qtop fewer m a + a m))
  | _, _ => 0%Q
  end.

Definition Qthread_load (q : quadratic) (lipschitz : table Q) (w : network) (P i : nat) : Q :=
  let best P chosen := Qtop P (length (blocks q)) (fun j => if chosen j : bool then entry 0%Q lipschitz i j else 0%Q) in
  Qred (entry 0 lipschitz i i + best (P - 1)%nat (fun j => negb (j =? i))
    + Qsum (longest_delay (real_problem q (to_real lipschitz)) w)
        (fun k => best P (fun j => k <? D w i j) + best P (fun j => k <? D w j i)))%Q.

Lemma Q2R_Qtop n (chosen : nat -> bool) a : forall P,
  Q2R (Qtop P n (fun j => if chosen j then a j else 0%Q)) = top P n (fun j => only (chosen j) (Q2R (a j))).
Proof.
  induction n as [|n IH]; intros [|P]; cbn [Qtop top]; try lra.
  rewrite Q2R_Qclamp, Q2R_Qred, Q2R_plus. unfold clamp. rewrite !IH. do 2 f_equal.
  destruct (chosen n); simpl; lra.
Qed.

Theorem computed_load_is_thread_load q lipschitz w P i :
  Q2R (Qthread_load q lipschitz w P i) = thread_load (real_problem q (to_real lipschitz)) w P i.
Proof.
  unfold Qthread_load, thread_load. cbv zeta. rewrite Q2R_Qred, !Q2R_plus, Q2R_Qsum, Q2R_Qtop.
  f_equal. apply sum_ext. intros. now rewrite Q2R_plus, !Q2R_Qtop.
Qed.

(** A schedule of repeated rows, as in a witness file: [ages] has a matrix for each row and
    [idle] the agents that rest. A run does not depend on G. *)
Definition recorded (delays : table nat) (ages : list (table nat)) (idle : list (list nat)) : network := {|
  D := entry O delays;
  G _ := O;
  updates i t := negb (existsb (Nat.eqb i) (nth (t mod length ages) idle []));
  tau i j t := (t - entry O (nth (t mod length ages) ages []) i j)%nat
|}.
