(** A problem that meets every hypothesis:

      f(a, b, c) = ½(a² + b² − c²) + c(3a + 4b)/8   on [−1, 1]³.

    It is not convex, and has two minima and a saddle. Agent 0 owns (a, b) and reads c
    two steps late. Agent 1 owns c, reads (a, b) one step late, and rests at odd times.
    The last part adds an l1 term, own delays, a limit of one thread and momentum. *)

From Stalemate Require Import Limit Quadratic.

Definition saddle : quadratic := {|
  blocks := [2; 1]%nat;
  hessian := [[ [[1; 0]; [3#8]]; [[0; 1]; [1#2]] ]; [ [[3#8; 1#2]; [-1]] ]]%Q;
  linear := [[0; 0]; [0]]%Q;
  lower := [[Some (-1); Some (-1)]; [Some (-1)]]%Q;
  upper := [[Some 1; Some 1]; [Some 1]]%Q
|}.
Definition p := real_problem saddle (fun i j => if Nat.eqb i j then 1 else 5 / 8).
Definition gamma (i : nat) := match i with O => 1 / 2 | _ => 1 / 4 end.
Definition at_point (a b c : R) : point :=
  fun i k => match i, k with O, O => a | O, _ => b | _, _ => c end.

Definition delay (i j : nat) : nat := match i, j with 0, 1 => 2 | 1, 0 => 1 | _, _ => 0 end%nat.
Definition works (i t : nat) := match i with O => true | _ => Nat.even t end.
Definition reading tau := {| D := delay; G i := i; updates := works; tau := tau |}.
Definition stalest := reading (fun i j t => t - delay i j)%nat.
(** While it rests, agent 1 is handed agent 0's first block again. *)
Definition forgetful :=
  reading (fun i j t => if (Nat.eqb i j || works i t)%bool then t - delay i j else 0)%nat.

Local Notation a x := (x 0%nat 0%nat).
Local Notation b x := (x 0%nat 1%nat).
Local Notation c x := (x 1%nat 0%nat).

Ltac compute_problem := cbv -[Rplus Rminus Rmult Ropp Rdiv Rinv Rle Rlt IZR Q2R sqrt Rmax Rmin].
Ltac each_agent i H := destruct i as [|[|i]]; [| |exfalso; revert H; cbv [agent]; simpl; lia].

Lemma feasible_iff x : feasible p x <-> -1 <= a x <= 1 /\ -1 <= b x <= 1 /\ -1 <= c x <= 1.
Proof.
  split.
  - intros H. generalize (H 0 (le_S _ _ (le_n 1)) 0 (le_S _ _ (le_n 1)))%nat,
      (H 0 (le_S _ _ (le_n 1)) 1 (le_n 2))%nat, (H 1 (le_n 2) 0 (le_n 1))%nat.
    compute_problem. lra.
  - intros H i Hi k Hk. each_agent i Hi; destruct k as [|[|k]]; cbn in Hk; try lia;
      compute_problem; lra.
Qed.

Lemma example_assumption1 : assumption1 p.
Proof. apply box_assumption1 with (at_point 0 0 0), feasible_iff. simpl. lra. Qed.

Lemma example_assumption2 : assumption2 p.
Proof.
  exists (-1). intros x (_ & _ & Hc)%feasible_iff. assert (c x * c x <= 1) by nra.
  pose proof (square_nonneg (a x + 3 / 8 * c x)). pose proof (square_nonneg (b x + c x / 2)).
  compute_problem. lra.
Qed.

Lemma example_assumption3 : assumption3 p.
Proof.
  intros i j Hi Hj. assert (HL : 0 <= L p i j) by (simpl; destruct Nat.eqb; lra).
  split; [easy|]. intros x y _ _ Hsame.
  apply le_of_squares; [apply Rmult_le_pos; [easy | apply dist_nonneg]|].
  rewrite Rpow_mult_distr, !dist_squared.
  pose proof (square_nonneg (4 * (a x - a y) - 3 * (b x - b y))) as Hsquare.
  each_agent i Hi; each_agent j Hj; compute_problem;
    first [rewrite (Hsame 0%nat) by (cbv; lia) | rewrite (Hsame 1%nat) by (cbv; lia)]; lra.
Qed.

Lemma example_conditions tau :
  (forall i j t, works i t = true -> (t - tau i j t <= delay i j)%nat) ->
  theorem1_conditions p (reading tau) gamma.
Proof.
  intros Hages. split; [split; [|split; [|split; [|split]]] | split; [|split]].
  - apply example_assumption1.
  - apply quadratic_has_gradient. intros x y. compute_problem. ring.
  - apply example_assumption3.
  - intros i j _ _. simpl. now rewrite Nat.eqb_sym.
  - intros i j t _ _. apply Hages.
  - apply example_assumption2.
  - intros [|i] t _; [exists t; simpl; split; [lia | easy]|]. cbn [G updates reading works].
    destruct (Nat.even t) eqn:E; [exists t | exists (S t)]; (split; [lia|]); [easy|].
    now rewrite Nat.even_succ, <- Nat.negb_even, E.
  - intros i Hi. each_agent i Hi; compute_problem; lra.
Qed.

(** * Assumptions 6 and 7 *)

Lemma distance_bounds x y : let d := distance p x y in
  - d <= a x - a y <= d /\ - d <= b x - b y <= d /\ - d <= c x - c y <= d.
Proof.
  assert (H : forall i k, agent p i -> (k < dim p i)%nat -> Rabs (x i k - y i k) <= distance p x y).
  { intros i k Hi Hk.
    eapply Rle_trans; [now apply (coordinate_le_dist (dim p i)) | now apply dist_le_distance]. }
  split; [|split]; apply Rabs_le_both, H; cbv; lia.
Qed.

Lemma distance_at_most x y d :
  - d <= a x - a y <= d -> - d <= b x - b y <= d -> - d <= c x - c y <= d -> distance p x y <= 2 * d.
Proof.
  intros Ha Hb Hc. apply le_of_squares; [lra|]. rewrite distance_squared.
  erewrite sum_ext by (intros; apply dist_squared).
  assert (H : forall u, - d <= u <= d -> u * u <= d * d) by (clear; intros; nra).
  apply H in Ha, Hb, Hc. pose proof (square_nonneg d). compute_problem. lra.
Qed.

Definition unit_step (x : point) : point := fun i => descend p i 1 (x i) (grad p x i).

Lemma unit_step_is x : feasible p x ->
  let z := 2 * c x - 3 / 8 * a x - b x / 2 in
  a (unit_step x) = - 3 / 8 * c x /\ b (unit_step x) = - c x / 2 /\
  (z <= -1 /\ c (unit_step x) = -1 \/ -1 <= z <= 1 /\ c (unit_step x) = z \/
   1 <= z /\ c (unit_step x) = 1).
Proof.
  intros (_ & _ & Hc)%feasible_iff.
  split; [|split]; compute_problem; unfold Rmin; destruct Rle_dec; unfold Rmax; destruct Rle_dec; lra.
Qed.

Definition critical (s : R) := at_point (- 3 / 8 * s) (- s / 2) s.
Definition is_sign (s : R) := s = -1 \/ s = 0 \/ s = 1.

Lemma critical_stationary s : is_sign s -> stationary p (critical s).
Proof.
  unfold is_sign. intros Hs. assert (Hx : feasible p (critical s)) by (apply feasible_iff; simpl; lra).
  split; [easy|]. apply Rle_antisym; [|apply distance_nonneg]. rewrite <- (Rmult_0_r 2).
  destruct (unit_step_is _ Hx) as (Ha & Hb & Hc).
  apply (distance_at_most _ (unit_step (critical s))); cbn [critical at_point] in *; lra.
Qed.

Lemma error_bound x : feasible p x ->
  exists s, is_sign s /\ distance p x (critical s) <= 8 * residual p x.
Proof.
  intros Hx. destruct (unit_step_is x Hx) as (Ha & Hb & Hc).
  pose proof (distance_bounds x (unit_step x)) as H. change (distance p x _) with (residual p x) in H.
  cbv zeta in H. replace (8 * _) with (2 * (4 * residual p x)) by ring. unfold is_sign.
  destruct Hc as [Hc | [Hc | Hc]]; [exists (-1) | exists 0 | exists 1];
    (split; [auto|]); apply distance_at_most; cbn [critical at_point]; lra.
Qed.

Lemma example_assumption6 : assumption6 p.
Proof.
  intros alpha _. exists 1, 8. split; [lra|]. split; [lra|]. intros x Hx _ _.
  destruct (error_bound x Hx) as (s & Hs & H). exists (critical s). auto using critical_stationary.
Qed.

Lemma stationary_is_critical x : stationary p x ->
  is_sign (c x) /\ a x = - 3 / 8 * c x /\ b x = - c x / 2.
Proof.
  intros [Hx Hzero]. destruct (error_bound x Hx) as (s & Hs & H).
  pose proof (distance_bounds x (critical s)) as Hd. cbn [critical at_point] in Hd.
  replace (c x) with s by lra. split; [easy | lra].
Qed.

Lemma example_assumption7 : assumption7 p.
Proof.
  exists 1. split; [lra|].
  intros x y [Hsx Hx]%stationary_is_critical [Hsy Hy]%stationary_is_critical Hdistinct.
  destruct (Req_dec (c x) (c y)).
  - contradict Hdistinct. apply Rle_antisym; [|apply distance_nonneg].
    rewrite <- (Rmult_0_r 2). apply distance_at_most; lra.
  - destruct (distance_bounds x y) as (_ & _ & Hd). unfold is_sign in *. lra.
Qed.

(** * Runs from (1, 1, ½) *)

Lemma example_run w : causal w -> exists x, x O = at_point 1 1 (1 / 2) /\ algorithm1 p w gamma x.
Proof.
  intros H. apply runs_exist_proved; [easy | intros [|i] _; simpl; lra|].
  apply feasible_iff. simpl. lra.
Qed.

Theorem hypotheses_can_be_met_proved : hypotheses_can_be_met.
Proof.
  destruct (example_run stalest) as (x & Hstart & Hrun); [intros i j t; simpl; lia|].
  exists p, stalest, gamma, x. split; [apply example_conditions; lia|].
  split; [apply example_assumption6|]. split; [apply example_assumption7|]. split; [easy|].
  split; [intros i _ j t _ _; cbn [tau stalest reading]; lia|]. split; [|split].
  - rewrite Hstart. intros (_ & H & _)%stationary_is_critical. simpl in H. lra.
  - exists 0%nat, 1%nat, 2%nat. unfold agent. simpl. repeat split; lia || lra.
  - exists 1%nat, 1%nat. unfold agent. simpl. auto.
Qed.

(** The run tends to a point with |a| ≤ 3/8, but at odd times agent 1's copy has a = 1. *)
Theorem second_limit_needs_repair_proved : second_limit_needs_repair.
Proof.
  destruct (example_run forgetful) as (x & Hstart & Hrun); [intros i j t; simpl; destruct orb; lia|].
  assert (Hconditions : theorem1_conditions p forgetful gamma).
  { apply example_conditions. intros i j t ->. rewrite Bool.orb_true_r. lia. }
  exists p, forgetful, gamma, x, 1%nat. split; [easy|]. split; [easy|].
  split; [intros [|[|j]] t; simpl; rewrite ?Nat.eqb_refl; simpl; lia|].
  split; [cbv; lia|]. intros Hcopies.
  destruct (theorem2_proved _ _ _ x Hconditions example_assumption6 example_assumption7 Hrun)
    as (limit & (Hsign & Hlimit & _)%stationary_is_critical & Hconverges).
  destruct (eventually_below _ (1 / 4) Hcopies) as [T HT]; [lra|].
  destruct (eventually_below _ (1 / 4) Hconverges) as [U HU]; [lra|].
  set (t := (1 + 2 * (T + U))%nat). specialize (HT t ltac:(lia)). specialize (HU t ltac:(lia)).
  assert (Hcopy : a (copy forgetful x 1 t) = 1).
  { unfold copy, t. cbn [tau forgetful reading works]. rewrite Nat.even_add_mul_2.
    simpl. now rewrite Hstart. }
  destruct (distance_bounds (x t) limit) as [H1 _].
  destruct (distance_bounds (x t) (copy forgetful x 1 t)) as [H2 _]. unfold is_sign in Hsign. lra.
Qed.

(** * The extensions: ‖x‖₁/8 is added, the agents take turns, and every read is one step late *)

Definition turns := {|
  D _ _ := 1%nat; G _ := 1%nat; updates i t := Nat.even (i + t); tau _ _ t := (t - 1)%nat
|}.
Definition lasso := l1_in_box p (fun _ _ => 1 / 8) (fun _ _ => Some (-1)) (fun _ _ => Some 1).

Lemma lasso_conditions : extended_conditions p turns lasso 1.
Proof.
  destruct (example_conditions (fun _ _ t => t)) as ((A1 & Hgradient & A3 & Hsymmetric & _) & _); [lia|].
  split; [|split].
  - repeat (split; [assumption|]). intros i j t _ _ _. simpl. lia.
  - apply soft_threshold_is_proximal_proved; [| |intros; lra].
    + intros i u Hi. each_agent i Hi; split; intros H k Hk; generalize (H k Hk);
        destruct k as [|[|k]]; cbn in Hk; try lia; compute_problem; lra.
    + exists (at_point 0 0 0). apply feasible_iff. simpl. lra.
  - intros t. cbn [N p real_problem length blocks saddle count updates turns Nat.add].
    rewrite Nat.even_succ, <- Nat.negb_even. now destruct (Nat.even t).
Qed.

Lemma lasso_floor : exists low, cost_at_least p lasso low.
Proof.
  destruct example_assumption2 as [low Hlow]. exists low. intros z Hz%Hlow.
  enough (0 <= sum (N p) (fun i => penalty lasso i (z i))) by (unfold cost; lra).
  do 2 (apply sum_nonneg; intros). apply Rmult_le_pos; [lra | apply Rabs_pos].
Qed.

Lemma turns_assumption5 : assumption5 p turns.
Proof.
  intros i t _. cbn [G updates turns].
  destruct (Nat.even (i + t)) eqn:E; [exists t | exists (S t)]; (split; [lia|]); [easy|].
  now rewrite Nat.add_succ_r, Nat.even_succ, <- Nat.negb_even, E.
Qed.

Lemma turns_load i : agent p i -> thread_load p turns 1 i = 3.
Proof. intros Hi. each_agent i Hi; compute_problem; unfold Rmax; repeat destruct Rle_dec; lra. Qed.

Theorem extensions_can_be_met_proved : extensions_can_be_met.
Proof.
  destruct lasso_floor as [low Hlow].
  destruct (proximal_runs_exist_proved p turns (fun _ => 1 / 2) lasso (at_point 1 1 (1 / 2)))
    as (x & _ & Hrun); [intros i j t; simpl; lia | intros; lra | apply feasible_iff; simpl; lra|].
  exists p, turns, (fun _ => 1 / 2), lasso, 1%nat, x, low.
  split; [apply lasso_conditions|]. split; [intros i ->%turns_load; lra|].
  do 2 (split; [easy|]). split; [apply turns_assumption5|]. split; [|split].
  - intros H. generalize (H 1%nat (le_n 2)). compute_problem. lra.
  - assert (H : forall y, -1 <= y <= 1 -> X p 1 (fun _ => y))
      by (intros y Hy; apply (proj2 (feasible_iff (fun _ _ => y))); [lra | apply le_n]).
    exists 1%nat, (fun _ => 0), (fun _ => 1). split; [apply le_n|].
    do 2 (split; [apply H; lra|]). simpl. rewrite Rabs_R0, Rabs_R1. lra.
  - exists 1%nat, 1%nat. unfold agent. simpl. auto.
Qed.

(** With γ = ¼ and β = ½. Agent 0 moves a at step 0, rests, and adds half of that move at step 2. *)
Theorem momentum_can_be_met_proved : momentum_can_be_met.
Proof.
  destruct lasso_floor as [low Hlow].
  destruct (momentum_runs_exist_proved p turns (fun _ => 1 / 4) (fun _ => 1 / 2) lasso (at_point 1 1 (1 / 2)))
    as (x & Hstart & Hrun); [intros i j t; simpl; lia | intros; lra | apply feasible_iff; simpl; lra|].
  exists p, turns, (fun _ => 1 / 4), (fun _ => 1 / 2), lasso, 1%nat, x, low.
  split; [apply lasso_conditions|]. split; [intros i ->%turns_load; lra|].
  do 2 (split; [easy|]). split; [apply turns_assumption5|].
  assert (Hagent : agent p 0) by (cbv; lia).
  exists 0%nat, 2%nat, 0%nat. do 5 (split; [cbv; lia || easy|]).
  change (last_step turns x 0 2 0%nat) with (a (x 1%nat) - a (x O)).
  destruct Hrun as (_ & _ & _ & Hnext). rewrite (Hnext O O Hagent).
  compute_problem. rewrite Hstart. compute_problem.
  rewrite (Rmin_right _ (1 / 4 * (1 / 8))), (Rmax_right (- _)), Rmin_left, Rmax_right; lra.
Qed.
