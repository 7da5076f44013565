(** Orders of magnitude: sequences that are O(b), and sequences that fall geometrically. *)

From Stalemate Require Export Series.

(** a(t) = O(b(t)), as an upper bound only: a(t) may be as negative as it likes. *)
Definition big_O (b a : nat -> R) := exists K, 0 <= K /\ eventually (fun t => a t <= K * b t).

Lemma O_refl b : big_O b b.
Proof. exists 1. split; [lra|]. exists O. intros. lra. Qed.

Lemma O_trans a b c : big_O b a -> big_O c b -> big_O c a.
Proof.
  intros (K & HK & T & Ha) (M & HM & U & Hb). exists (K * M). split; [now apply Rmult_le_pos|].
  exists (T + U)%nat. intros t Ht. eapply Rle_trans; [apply Ha; lia|].
  rewrite Rmult_assoc. apply Rmult_le_compat_l; [easy | apply Hb; lia].
Qed.

Lemma O_le_from T a a' b : (forall t, (T <= t)%nat -> a t <= a' t) -> big_O b a' -> big_O b a.
Proof. intros H. apply O_trans. exists 1. split; [lra|]. exists T. intros. rewrite Rmult_1_l. auto. Qed.

Lemma O_le a a' b : (forall t, a t <= a' t) -> big_O b a' -> big_O b a.
Proof. intros H. now apply (O_le_from O). Qed.

Lemma O_scale c a b : 0 <= c -> big_O b a -> big_O b (fun t => c * a t).
Proof. intros Hc. apply O_trans. exists c. split; [easy|]. exists O. intros. apply Rle_refl. Qed.

Lemma O_add a a' b : big_O b a -> big_O b a' -> big_O b (fun t => a t + a' t).
Proof.
  intros (K & HK & T & Ha) (M & HM & U & Ha'). exists (K + M). split; [lra|].
  exists (T + U)%nat. intros t Ht. rewrite Rmult_plus_distr_r.
  apply Rplus_le_compat; [apply Ha | apply Ha']; lia.
Qed.

Lemma O_sum n (a : nat -> nat -> R) b : (forall i, (i < n)%nat -> big_O b (a i)) ->
  big_O b (fun t => sum n (fun i => a i t)).
Proof.
  induction n; intros H; cbn [sum]; [|apply O_add; auto].
  exists 0. split; [lra|]. exists O. intros. lra.
Qed.

Lemma O_product a a' b : (forall t, 0 <= a t) -> (forall t, 0 <= a' t) ->
  big_O b a -> big_O b a' -> big_O (fun t => b t ^ 2) (fun t => a t * a' t).
Proof.
  intros Hsign Hsign' (K & HK & T & Ha) (M & HM & U & Ha').
  exists (K * M). split; [now apply Rmult_le_pos|]. exists (T + U)%nat. intros t Ht.
  replace (K * M * _) with (K * b t * (M * b t)) by ring.
  apply Rmult_le_compat; [easy | easy | apply Ha | apply Ha']; lia.
Qed.

Lemma O_square a b : (forall t, 0 <= a t) -> big_O b a -> big_O (fun t => b t ^ 2) (fun t => a t ^ 2).
Proof. intros. apply O_le with (fun t => a t * a t); [intros; lra | now apply O_product]. Qed.

Lemma O_eventually_below a b eps : big_O b a -> Un_cv b 0 -> 0 < eps -> eventually (fun t => a t < eps).
Proof.
  intros (K & _ & T & HT) Hb Heps. destruct (eventually_below _ _ (vanishing_scale K b Hb) Heps) as [U HU].
  exists (T + U)%nat. intros t Ht. eapply Rle_lt_trans; [apply HT | apply HU]; lia.
Qed.

Lemma O_vanishes a b : (forall t, 0 <= a t) -> big_O b a -> Un_cv b 0 -> Un_cv a 0.
Proof. intros Ha H Hb. apply vanishes; [easy|]. intros eps. now apply O_eventually_below with b. Qed.

Lemma square_of_vanishing_O a : (forall t, 0 <= a t) -> Un_cv a 0 -> big_O a (fun t => a t ^ 2).
Proof.
  intros Ha H. destruct (eventually_below a 1 H Rlt_0_1) as [T HT].
  apply (O_le_from T) with a; [|apply O_refl]. intros t Ht%HT. specialize (Ha t). nra.
Qed.

(** * Geometric sequences *)

Definition geometric (a : nat -> R) := exists c rho, 0 < rho < 1 /\ forall t, a t <= c * rho ^ t.

(** A large enough constant covers the first T terms. *)
Lemma first_terms_covered a rho least T : 0 < rho ->
  exists c, least <= c /\ forall t, (t < T)%nat -> a t <= c * rho ^ t.
Proof.
  intros Hrho. pose proof (fun t => pow_lt rho t Hrho) as Hpower.
  induction T as [|T (c & Hc & IH)]; [exists least; split; [lra | easy]|].
  exists (Rmax c (a T / rho ^ T)). split; [eapply Rle_trans; [apply Hc | apply Rmax_l]|].
  intros t Ht. specialize (Hpower t). destruct (Nat.eq_dec t T) as [->|].
  - replace (a T) with (a T / rho ^ T * rho ^ T) at 1 by (field; lra).
    apply Rmult_le_compat_r; [lra | apply Rmax_r].
  - eapply Rle_trans; [apply IH; lia|]. apply Rmult_le_compat_r; [lra | apply Rmax_l].
Qed.

Lemma geometric_O a b : big_O b a -> geometric b -> geometric a.
Proof.
  intros (K & HK & T & Ha) (c & rho & Hrho & Hb).
  destruct (first_terms_covered a rho (K * c) T) as (c' & Hc' & Hfirst); [easy|].
  exists c', rho. split; [easy|]. intros t. destruct (le_lt_dec T t); [|auto].
  eapply Rle_trans; [now apply Ha|]. eapply Rle_trans; [now apply Rmult_le_compat_l, Hb|].
  rewrite <- Rmult_assoc. apply Rmult_le_compat_r; [apply pow_le; lra | easy].
Qed.

Lemma geometric_delayed a W : geometric a -> geometric (fun t => a (t - W)%nat).
Proof.
  intros (c & rho & Hrho & Ha). assert (0 < rho ^ W) by now apply pow_lt.
  apply geometric_O with (fun t => c / rho ^ W * rho ^ t).
  - eapply (O_le_from W); [|apply O_refl]. intros t Ht. eapply Rle_trans; [apply Ha|].
    replace t with (t - W + W)%nat at 2 by lia. rewrite pow_add. right. field. lra.
  - exists (c / rho ^ W), rho. split; [easy | intros; apply Rle_refl].
Qed.

Lemma geometric_sqrt a : geometric a -> geometric (fun t => sqrt (a t)).
Proof.
  intros (c & rho & Hrho & Ha). exists (sqrt c), (sqrt rho). split.
  - split; [now apply sqrt_lt_R0|]. rewrite <- sqrt_1. apply sqrt_lt_1_alt. lra.
  - intros t. eapply Rle_trans; [apply sqrt_le_1_alt, Ha|]. right. clear Ha.
    induction t as [|t IH]; cbn [pow]; [now rewrite !Rmult_1_r|].
    replace (c * _) with (rho * (c * rho ^ t)) by ring. rewrite sqrt_mult_alt, IH by lra. ring.
Qed.

(** Some ρ < 1 is at least the W-th root of q. *)
Lemma root_below_one q W : 0 <= q < 1 -> exists rho, 0 < rho < 1 /\ q <= rho ^ W.
Proof.
  intros Hq. pose proof (pos_INR W). set (d := (1 - q) / (INR W + 2)).
  assert (Hshare : d * (INR W + 2) = 1 - q) by (unfold d; field; lra).
  assert (Hd : 0 < d < 1) by (clearbody d; nra).
  assert (Hbernoulli : forall n, 1 - INR n * d <= (1 - d) ^ n).
  { clear - Hd. induction n as [|n IH]; [simpl; lra|]. rewrite S_INR. cbn [pow].
    pose proof (pos_INR n). assert (0 <= INR n * d) by nra. nra. }
  exists (1 - d). specialize (Hbernoulli W). lra.
Qed.

(** If a(t) is at most K times its fall in the last W steps, it shrinks by K/(K + 1) in each W. *)
Lemma geometric_of_falls a W : (0 < W)%nat ->
  big_O (fun t => a (t - W)%nat - a t) a -> geometric a.
Proof.
  intros HW (K & HK & T & Hfall). set (q := K / (K + 1)).
  assert (Hratio : q * (K + 1) = K) by (unfold q; field; lra). clearbody q.
  assert (Hq : 0 <= q < 1) by nra. destruct (root_below_one q W Hq) as (rho & Hrho & Hroot).
  destruct (first_terms_covered a rho 0 (T + W)) as (c & Hc & Hfirst); [easy|].
  exists c, rho. split; [easy|]. intros t. induction t as [t IH] using Wf_nat.lt_wf_ind.
  destruct (le_lt_dec (T + W) t); [|auto].
  apply Rle_trans with (q * a (t - W)%nat).
  { apply Rmult_le_reg_l with (K + 1); [lra|]. specialize (Hfall t ltac:(lia)).
    rewrite <- Rmult_assoc, (Rmult_comm _ q), Hratio. lra. }
  eapply Rle_trans; [apply Rmult_le_compat_l, IH; [easy | lia]|].
  replace t with (t - W + W)%nat at 2 by lia. rewrite pow_add, <- (Rmult_assoc c), Rmult_comm.
  apply Rmult_le_compat_l; [|easy]. apply Rmult_le_pos; [easy | apply pow_le; lra].
Qed.
