(** Our additions to the paper's model: a convex term, own delays, a limit on threads and
    momentum. With Paper.v, this file is all that a reader has to check: the other files
    prove each statement [s] of its last part as [s_proved].

    Own delays need no new definition. Nothing in Paper.v asks that [D i i] be 0 or that
    [tau i i t] be t, and the step is added to the current block whatever the gradient saw. *)

From Coq Require Import Rbase Rfunctions Rseries.
From Stalemate Require Import Paper.
Open Scope R_scope.

(** * A convex term *)

Record convex_term := {
  penalty : nat -> block -> R;          (* h_i *)
  prox : nat -> R -> block -> block     (* the proximal map of c·h_i on X_i, for each c *)
}.

Definition no_term (p : problem) := {| penalty _ _ := 0; prox i _ := project p i |}.

(** [None] is no bound. *)
Definition within (low high : option R) (y : R) :=
  match low with Some a => a <= y | None => True end /\
  match high with Some b => y <= b | None => True end.
Definition clip (low high : option R) (y : R) :=
  let capped := match high with Some b => Rmin y b | None => y end in
  match low with Some a => Rmax a capped | None => capped end.
Definition soft_threshold (width y : R) := y - clip (Some (- width)) (Some width) y.

(** Σ_k λ_k |x_k|, with the soft threshold followed by the box. *)
Definition l1_in_box (p : problem) (lambda : point) (low high : nat -> nat -> option R) := {|
  penalty i u := sum (dim p i) (fun k => lambda i k * Rabs (u k));
  prox i c y k := clip (low i k) (high i k) (soft_threshold (c * lambda i k) (y k))
|}.

(** * Counting *)

Fixpoint count (n : nat) (chosen : nat -> bool) : nat :=
  match n with O => O | S m => if chosen m then S (count m chosen) else count m chosen end.

Fixpoint greatest (n : nat) (a : nat -> nat) : nat :=
  match n with O => O | S m => Nat.max (greatest m a) (a m) end.

Definition only (b : bool) (y : R) := if b then y else 0.

(** top_P: the sum of the P greatest of a(0), …, a(n−1), when none is negative. *)
Fixpoint top (P n : nat) (a : nat -> R) : R :=
  match n, P with
  | S m, S fewer => Rmax (top P m a) (top fewer m a + a m)
  | _, _ => 0
  end.

(** * The extended algorithm *)

Section Definitions.
  Variables (p : problem) (w : network) (gamma : nat -> R) (h : convex_term) (P : nat).

  (** Each h_i is convex on X_i, and [prox] minimises c·h_i(z) + ½‖y − z‖² there. *)
  Definition proximal := forall i, agent p i ->
    (forall u v a, X p i u -> X p i v -> 0 <= a <= 1 ->
       penalty h i (mix a u v) <= penalty h i u + a * (penalty h i v - penalty h i u)) /\
    forall c y, 0 < c -> X p i (prox h i c y) /\ forall z, X p i z ->
      c * penalty h i (prox h i c y) + dist (dim p i) y (prox h i c y) ^ 2 / 2
      <= c * penalty h i z + dist (dim p i) y z ^ 2 / 2.

  Definition cost (x : point) := f p x + sum (N p) (fun i => penalty h i (x i)).

  Definition prox_descend (i : nat) (c : R) (u g : block) := prox h i c (sub u (scale c g)).
  Definition prox_residual (x : point) :=
    distance p x (fun i => prox_descend i 1 (x i) (grad p x i)).

  (** [algorithm1], with the proximal map in place of the projection. *)
  Definition proximal_run (x : nat -> point) :=
    causal w /\ (forall i, agent p i -> 0 < gamma i) /\ feasible p (x O) /\
    forall t i, agent p i ->
      x (S t) i = if updates w i t then prox_descend i (gamma i) (x t i) (grad p (copy w x i t) i)
                  else x t i.

  Definition thread_limit := forall t, (count (N p) (fun i => updates w i t) <= P)%nat.

  Definition longest_delay := greatest (N p) (fun i => greatest (N p) (D w i)).

  (** L_ii + top_{P−1}{L_ij : j ≠ i} + Σ_{k≥0} (top_P{L_ij : D_ij > k} + top_P{L_ij : D_ji > k}) *)
  Definition thread_load (i : nat) :=
    L p i i + top (P - 1) (N p) (fun j => only (negb (j =? i)) (L p i j))
    + sum longest_delay (fun k => top P (N p) (fun j => only (k <? D w i j) (L p i j))
                                + top P (N p) (fun j => only (k <? D w j i) (L p i j))).
  Definition thread_C (i : nat) := 1 / gamma i - thread_load i / 2.
  Definition thread_rule := forall i, agent p i -> gamma i * thread_load i < 2.

  Definition extended_conditions := descent_conditions p w /\ proximal /\ thread_limit.
  Definition cost_at_least (low : R) := forall z, feasible p z -> low <= cost z.
End Definitions.

(** * Momentum, on top of the other additions *)

Section Momentum.
  Variables (p : problem) (w : network) (gamma beta : nat -> R) (h : convex_term) (P : nat).

  (** s_i', the step of agent i's last update before t, or 0 before its first. *)
  Fixpoint last_step (x : nat -> point) (i t : nat) : block :=
    match t with
    | O => fun _ => 0
    | S u => if updates w i u then sub (x (S u) i) (x u i) else last_step x i u
    end.

  (** x_i − γ_i g_i + β_i s_i', which an update at t projects. *)
  Definition target (x : nat -> point) (i t : nat) : block :=
    fun k => x t i k - gamma i * grad p (copy w x i t) i k + beta i * last_step x i t k.

  Definition momentum_run (x : nat -> point) :=
    causal w /\ (forall i, agent p i -> 0 < gamma i /\ 0 <= beta i) /\ feasible p (x O) /\
    forall t i, agent p i ->
      x (S t) i = if updates w i t then prox h i (gamma i) (target x i t) else x t i.

  Definition momentum_C (i : nat) := (1 - beta i) / gamma i - thread_load p w P i / 2.
  Definition momentum_rule := forall i, agent p i ->
    gamma i * thread_load p w P i < 2 * (1 - beta i).
End Momentum.

(** * Statements *)

(** This holds for all positive stepsizes, whatever the sign of C_i. *)
Definition extended_descent := forall p w gamma h P x,
  extended_conditions p w h P -> proximal_run p w gamma h x -> forall m,
    cost p h (x m) - cost p h (x O)
    <= - sum (N p) (fun i => thread_C p w gamma P i * sum m (fun t => step p x i t ^ 2)).

Definition extended_summability := forall p w gamma h P x,
  extended_conditions p w h P -> thread_rule p w gamma P -> proximal_run p w gamma h x ->
  forall low, cost_at_least p h low ->
  forall i, agent p i -> exists total,
    sums_to (fun t => step p x i t ^ 2) total /\
    total <= (cost p h (x O) - low) / thread_C p w gamma P i.

(** The gaps G_i of Assumption 5 may be any finite numbers: the rule does not use them. *)
Definition extended_residual := forall p w gamma h P x low,
  extended_conditions p w h P -> thread_rule p w gamma P -> proximal_run p w gamma h x ->
  cost_at_least p h low -> assumption5 p w ->
  Un_cv (fun t => distance p (x (S t)) (x t)) 0 /\ Un_cv (fun t => prox_residual p h (x t)) 0.

(** ** The same three, with momentum *)

Definition momentum_descent := forall p w gamma beta h P x,
  extended_conditions p w h P -> momentum_run p w gamma beta h x -> forall m,
    cost p h (x m) - cost p h (x O)
    <= - sum (N p) (fun i => momentum_C p w gamma beta P i * sum m (fun t => step p x i t ^ 2)).

Definition momentum_summability := forall p w gamma beta h P x,
  extended_conditions p w h P -> momentum_rule p w gamma beta P -> momentum_run p w gamma beta h x ->
  forall low, cost_at_least p h low ->
  forall i, agent p i -> exists total,
    sums_to (fun t => step p x i t ^ 2) total /\
    total <= (cost p h (x O) - low) / momentum_C p w gamma beta P i.

Definition momentum_residual := forall p w gamma beta h P x low,
  extended_conditions p w h P -> momentum_rule p w gamma beta P -> momentum_run p w gamma beta h x ->
  cost_at_least p h low -> assumption5 p w ->
  Un_cv (fun t => distance p (x (S t)) (x t)) 0 /\ Un_cv (fun t => prox_residual p h (x t)) 0.

(** ** The definitions mean what they should *)

Definition projection_is_proximal := forall p, assumption1 p -> proximal p (no_term p).

Definition soft_threshold_is_proximal := forall p lambda low high,
  (forall i u, agent p i ->
     X p i u <-> forall k, (k < dim p i)%nat -> within (low i k) (high i k) (u k)) ->
  (exists x, feasible p x) -> (forall i k, 0 <= lambda i k) ->
  proximal p (l1_in_box p lambda low high).

Definition top_is_greatest_sum := forall P n a,
  (forall chosen, (count n chosen <= P)%nat -> sum n (fun j => only (chosen j) (a j)) <= top P n a) /\
  exists chosen, (count n chosen <= P)%nat /\ sum n (fun j => only (chosen j) (a j)) = top P n a.

Definition enough_threads_give_paper_load := forall p w P i,
  assumption3 p -> (N p <= P)%nat -> agent p i -> thread_load p w P i = load p w i.

Definition proximal_runs_exist := forall p w gamma h start,
  causal w -> (forall i, agent p i -> 0 < gamma i) -> feasible p start ->
  exists x, x O = start /\ proximal_run p w gamma h x.

Definition momentum_runs_exist := forall p w gamma beta h start,
  causal w -> (forall i, agent p i -> 0 < gamma i /\ 0 <= beta i) -> feasible p start ->
  exists x, x O = start /\ momentum_run p w gamma beta h x.

(** All hypotheses hold at once, with a convex term that is not constant, a stale read of
    an agent's own block, and stepsizes that the paper's rule forbids. *)
Definition extensions_can_be_met := exists p w gamma h P x low,
  extended_conditions p w h P /\ thread_rule p w gamma P /\ proximal_run p w gamma h x /\
  cost_at_least p h low /\ assumption5 p w /\ ~ local_rule p w gamma /\
  (exists i u v, agent p i /\ X p i u /\ X p i v /\ penalty h i u < penalty h i v) /\
  (exists i t, agent p i /\ updates w i t = true /\ (tau w i i t < t)%nat).

(** They hold with momentum too, on a run in which an update that follows a rest
    has a stale read, and adds a term β_i s_i' that is not 0. *)
Definition momentum_can_be_met := exists p w gamma beta h P x low,
  extended_conditions p w h P /\ momentum_rule p w gamma beta P /\ momentum_run p w gamma beta h x /\
  cost_at_least p h low /\ assumption5 p w /\
  exists i t k, agent p i /\ (k < dim p i)%nat /\ updates w i (t - 1) = false /\ updates w i t = true /\
    (tau w i i t < t)%nat /\ beta i * last_step w x i t k <> 0.
