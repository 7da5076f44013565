(** The definitions and statements of Ubl and Hale, "Faster Asynchronous Nonconvex
    Block Coordinate Descent with Locally Chosen Stepsizes". This file is all that a
    reader has to compare with the paper: the other files prove each statement [s] of
    its last part as [s_proved]. Agents and coordinates are numbered from 0. *)

From Coq Require Import Rbase Rfunctions Rseries R_sqrt.
Open Scope R_scope.

(** * Vectors *)

(** [sum n a] is a(0) + … + a(n−1). *)
Fixpoint sum (n : nat) (a : nat -> R) : R :=
  match n with O => 0 | S m => sum m a + a m end.

Definition sums_to (a : nat -> R) (total : R) := Un_cv (fun m => sum m a) total.

(** A vector of R^n is a sequence of which only the first n entries count, so two
    vectors are the same when their distance is 0. [x i] is the block x^[i]. *)
Definition block := nat -> R.
Definition point := nat -> block.

Definition sub (u v : block) : block := fun k => u k - v k.
Definition scale (c : R) (u : block) : block := fun k => c * u k.
Definition mix (h : R) (u v : block) : block := fun k => u k + h * (v k - u k).
Definition dot (n : nat) (u v : block) := sum n (fun k => u k * v k).
Definition dist (n : nat) (u v : block) := sqrt (dot n (sub u v) (sub u v)).

Definition convex (S : block -> Prop) :=
  forall u v h, S u -> S v -> 0 <= h <= 1 -> S (mix h u v).
Definition closed (n : nat) (S : block -> Prop) :=
  forall u, (forall eps, 0 < eps -> exists v, S v /\ dist n u v < eps) -> S u.
Definition nearest {V : Type} (d : V -> V -> R) (S : V -> Prop) (y z : V) :=
  S z /\ forall other, S other -> d y z <= d y other.

(** [slope] is the derivative of [g] within [0, 1], so one-sided at the ends. *)
Definition derivative_on_unit (g slope : R -> R) :=
  forall a eps, 0 <= a <= 1 -> 0 < eps -> exists delta, 0 < delta /\
  forall b, 0 <= b <= 1 -> Rabs (b - a) < delta ->
    Rabs (g b - g a - slope a * (b - a)) <= eps * Rabs (b - a).

(** * Problem 1, Assumptions 1 to 7 and Algorithm 1 *)

Record problem := {
  N : nat;                          (* the number of agents *)
  dim : nat -> nat;                 (* n_i *)
  X : nat -> block -> Prop;         (* X_i *)
  project : nat -> block -> block;  (* Π_{X_i} *)
  f : point -> R;
  grad : point -> point;            (* ∇f *)
  L : nat -> nat -> R               (* L^i_j *)
}.

(** In [D i j] and [tau i j], agent i reads agent j. *)
Record network := {
  D : nat -> nat -> nat;            (* D^j_i *)
  G : nat -> nat;                   (* G_i *)
  updates : nat -> nat -> bool;     (* t ∈ T^i *)
  tau : nat -> nat -> nat -> nat    (* τ^j_i(t) *)
}.

Section Definitions.
  Variables (p : problem) (w : network) (gamma : nat -> R).

  Definition agent (i : nat) := (i < N p)%nat.
  Definition feasible (x : point) := forall i, agent i -> X p i (x i).
  Definition distance (x y : point) :=
    sqrt (sum (N p) (fun i => dist (dim p i) (x i) (y i) ^ 2)).

  (** ⟨∇f(z), y − x⟩ *)
  Definition slope (z x y : point) :=
    sum (N p) (fun i => dot (dim p i) (grad p z i) (sub (y i) (x i))).
  Definition between (x y : point) (h : R) : point := fun i => mix h (x i) (y i).

  (** [grad] gives the derivative of [f] along every segment of X. This is weaker
      than [differentiable]. *)
  Definition has_gradient := forall x y, feasible x -> feasible y ->
    derivative_on_unit (fun h => f p (between x y h)) (fun h => slope (between x y h) x y).
  Definition differentiable := forall x eps, feasible x -> 0 < eps ->
    exists delta, 0 < delta /\ forall y, feasible y -> distance y x < delta ->
      Rabs (f p y - f p x - slope x x y) <= eps * distance y x.

  (** Π_{X_i}[u − c·g] *)
  Definition descend (i : nat) (c : R) (u g : block) := project p i (sub u (scale c g)).
  (** ‖x − Π_X[x − ∇f(x)]‖, and the set X* where it is 0. *)
  Definition residual (x : point) := distance x (fun i => descend i 1 (x i) (grad p x i)).
  Definition stationary (x : point) := feasible x /\ residual x = 0.

  (** X_i is nonempty because it holds the projections. *)
  Definition assumption1 := forall i, agent i ->
    closed (dim p i) (X p i) /\ convex (X p i) /\
    forall y, nearest (dist (dim p i)) (X p i) y (project p i y).

  Definition assumption2 := exists low, forall x, feasible x -> low <= f p x.

  Definition assumption3 := forall i j, agent i -> agent j ->
    0 <= L p i j /\
    forall x y, feasible x -> feasible y -> (forall k, agent k -> k <> j -> x k = y k) ->
      dist (dim p i) (grad p x i) (grad p y i) <= L p i j * dist (dim p j) (x j) (y j).

  (** Repair: the paper deduces this from Assumption 3, which does not imply it. *)
  Definition symmetric := forall i j, agent i -> agent j -> L p i j = L p j i.

  Definition assumption4 := forall i j t, agent i -> agent j ->
    updates w i t = true -> (t - tau w i j t <= D w i j)%nat.

  Definition assumption5 := forall i t, agent i ->
    exists u, (t <= u <= t + G w i)%nat /\ updates w i u = true.

  (** "min ≤ …" says that some point of X* is this near. *)
  Definition assumption6 := forall alpha, 0 < alpha ->
    exists delta kappa, 0 < delta /\ 0 < kappa /\
    forall x, feasible x -> f p x <= alpha -> residual x <= delta ->
      exists z, stationary z /\ distance x z <= kappa * residual x.

  Definition assumption7 := exists eps, 0 < eps /\
    forall x y, stationary x -> stationary y -> distance x y <> 0 -> eps <= distance x y.

  (** x_i(t), agent i's copy of the true state x(t). Repair: all copies start at x(0). *)
  Definition copy (x : nat -> point) (i t : nat) : point := fun j => x (tau w i j t) j.
  Definition causal := forall i j t, (tau w i j t <= t)%nat.

  (** Repair: x(0) is feasible. *)
  Definition algorithm1 (x : nat -> point) :=
    causal /\ (forall i, agent i -> 0 < gamma i) /\ feasible (x O) /\
    forall t i, agent i ->
      x (S t) i = if updates w i t then descend i (gamma i) (x t i) (grad p (copy x i t) i)
                  else x t i.

  (** ‖s^[i](t)‖ *)
  Definition step (x : nat -> point) (i t : nat) := dist (dim p i) (x (S t) i) (x t i).

  Definition load (i : nat) := sum (N p) (fun j => L p i j * (1 + INR (D w i j) + INR (D w j i))).
  Definition C (i : nat) := 1 / gamma i - load i / 2.
  (** γ_i < 2 / load i, written so that a load of 0 allows every stepsize. *)
  Definition local_rule := forall i, agent i -> gamma i * load i < 2.

  Definition descent_conditions :=
    assumption1 /\ has_gradient /\ assumption3 /\ symmetric /\ assumption4.
  Definition theorem1_conditions :=
    descent_conditions /\ assumption2 /\ assumption5 /\ local_rule.

  (** Assumption 4 says nothing of the copies that an agent holds while it rests. Either
      of these does. In-order delivery gives the first, and so does never resting. *)
  Definition keeps_newer_copies (i : nat) := forall j t, agent j ->
    updates w i (S t) = false -> (tau w i j t <= tau w i j (S t))%nat.
  Definition ages_bounded (i : nat) := exists B, forall j t, agent j -> (t - tau w i j t <= B)%nat.
End Definitions.

(** * Statements *)

Definition lemma1 := forall p, assumption3 p ->
  forall i x y, agent p i -> feasible p x -> feasible p y ->
    dist (dim p i) (grad p x i) (grad p y i)
    <= sum (N p) (fun j => L p i j * dist (dim p j) (x j) (y j)).

Definition lemma2 := forall p, assumption1 p ->
  forall i x c, agent p i -> 0 < c ->
    dist (dim p i) (x i) (descend p i 1 (x i) (grad p x i))
    <= Rmax 1 (1 / c) * dist (dim p i) (x i) (descend p i c (x i) (grad p x i)).

Definition lemma3 := forall p w gamma x, assumption1 p -> algorithm1 p w gamma x ->
  forall i t, agent p i ->
    dot (dim p i) (sub (x (S t) i) (x t i)) (grad p (copy w x i t) i)
    <= - (1 / gamma i) * step p x i t ^ 2.

Definition lemma4 := forall M (a : nat -> nat -> R),
  sum M (fun i => sum M (fun j => a i j)) = sum M (fun i => sum M (fun j => a j i)).

(** Repair: for M = ∞, the terms are nonnegative. *)
Definition lemma4_infinite := forall (a : nat -> nat -> R) rows total,
  (forall i j, 0 <= a i j) -> (forall i, sums_to (a i) (rows i)) -> sums_to rows total ->
  exists columns, (forall j, sums_to (fun i => a i j) (columns j)) /\ sums_to columns total.

(** This holds for all positive stepsizes, whatever the sign of C_i. *)
Definition descent_inequality := forall p w gamma x,
  descent_conditions p w -> algorithm1 p w gamma x -> forall m,
    f p (x m) - f p (x O)
    <= - sum (N p) (fun i => C p w gamma i * sum m (fun t => step p x i t ^ 2)).

Definition square_summability := forall p w gamma x,
  descent_conditions p w -> local_rule p w gamma -> algorithm1 p w gamma x ->
  forall low, (forall z, feasible p z -> low <= f p z) ->
  forall i, agent p i -> exists total,
    sums_to (fun t => step p x i t ^ 2) total /\ total <= (f p (x O) - low) / C p w gamma i.

(** Repair: the second limit holds along T^i. Over all t, it needs one more condition. *)
Definition theorem1 := forall p w gamma x,
  theorem1_conditions p w gamma -> algorithm1 p w gamma x ->
  Un_cv (fun t => distance p (x (S t)) (x t)) 0 /\
  forall i, agent p i ->
    Un_cv (fun t => if updates w i t then distance p (x t) (copy w x i t) else 0) 0 /\
    (keeps_newer_copies p w i \/ ages_bounded p w i ->
     Un_cv (fun t => distance p (x t) (copy w x i t)) 0).

Definition theorem2 := forall p w gamma x,
  theorem1_conditions p w gamma -> assumption6 p -> assumption7 p -> algorithm1 p w gamma x ->
  exists limit, stationary p limit /\ Un_cv (fun t => distance p (x t) limit) 0.

(** The hypotheses are those of Theorem 2. Like the limit, c and ρ may depend on the run. *)
Definition remark2 := forall p w gamma x,
  theorem1_conditions p w gamma -> assumption6 p -> assumption7 p -> algorithm1 p w gamma x ->
  exists limit, stationary p limit /\
  exists c rho, 0 < rho < 1 /\ forall t, distance p (x t) limit <= c * rho ^ t.

(** ** The definitions mean what they should *)

Definition differentiable_has_gradient := forall p,
  assumption1 p -> differentiable p -> has_gradient p.

Definition blockwise_projection := forall p (y : point), assumption1 p ->
  nearest (distance p) (feasible p) y (fun i => project p i (y i)).

Definition runs_exist := forall p w gamma start,
  causal w -> (forall i, agent p i -> 0 < gamma i) -> feasible p start ->
  exists x, x O = start /\ algorithm1 p w gamma x.

(** All hypotheses hold at once, on a run with a stale read and a rest. *)
Definition hypotheses_can_be_met := exists p w gamma x,
  theorem1_conditions p w gamma /\ assumption6 p /\ assumption7 p /\ algorithm1 p w gamma x /\
  (forall i, agent p i -> keeps_newer_copies p w i) /\ ~ stationary p (x O) /\
  (exists i j t, agent p i /\ agent p j /\ 0 < L p i j /\
     updates w i t = true /\ (tau w i j t < t)%nat) /\
  (exists i t, agent p i /\ updates w i t = false).

(** ** Two statements are false without their repairs *)

Definition second_limit_needs_repair := exists p w gamma x i,
  theorem1_conditions p w gamma /\ algorithm1 p w gamma x /\ (forall j t, tau w j j t = t) /\
  agent p i /\ ~ Un_cv (fun t => distance p (x t) (copy w x i t)) 0.

Definition lemma4_needs_repair := exists (a : nat -> nat -> R) rows columns,
  (forall i, sums_to (a i) (rows i)) /\ (forall j, sums_to (fun i => a i j) (columns j)) /\
  sums_to rows 0 /\ sums_to columns 1.
