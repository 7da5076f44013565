(** The problems ½x'Qx + r'x on a box, with rational data. They meet Assumption 1, and
    their [grad] is the gradient of their [f]. *)

From Coq Require Export List QArith Qreals.
From Stalemate Require Export Smoothness.
Export ListNotations.
Open Scope R_scope.

(** A table has one entry for each coordinate k of each block i. *)
Definition table (A : Type) := list (list A).
Definition entry {A} (default : A) (v : table A) (i k : nat) := nth k (nth i v []) default.

Record quadratic := {
  blocks : list nat;
  hessian : table (table Q);
  linear : table Q;
  lower : table (option Q);  (* [None] is no bound *)
  upper : table (option Q)
}.

Definition to_real (v : table Q) : point := fun i k => Q2R (entry 0%Q v i k).

Definition above (low : option Q) (y : R) := match low with Some a => Q2R a <= y | None => True end.
Definition below (high : option Q) (y : R) := match high with Some b => y <= Q2R b | None => True end.
Definition clamp (low high : option Q) (y : R) :=
  let capped := match high with Some b => Rmin y (Q2R b) | None => y end in
  match low with Some a => Rmax (Q2R a) capped | None => capped end.

Lemma clamp_nearest low high y z : above low z -> below high z ->
  above low (clamp low high y) /\ below high (clamp low high y) /\
  (y - clamp low high y) * (y - clamp low high y) <= (y - z) * (y - z).
Proof.
  pose proof (square_nonneg (y - z)).
  destruct low, high; unfold clamp, above, below, Rmax, Rmin;
    repeat destruct Rle_dec; intros; repeat split; lra || nra.
Qed.

Section Quadratic.
  Variable q : quadratic.

  Definition size (i : nat) := nth i (blocks q) O.
  Definition total (a : nat -> nat -> R) := sum (length (blocks q)) (fun i => sum (size i) (a i)).
  Definition row (i k : nat) : point := to_real (entry [] (hessian q) i k).
  Definition inner (x y : point) := total (fun i k => x i k * y i k).
  Definition times_hessian (x : point) : point := fun i k => inner (row i k) x.
  Definition in_bounds (i k : nat) (y : R) :=
    above (entry None (lower q) i k) y /\ below (entry None (upper q) i k) y.

  Definition real_problem (lipschitz : nat -> nat -> R) : problem := {|
    N := length (blocks q);
    dim := size;
    X i u := forall k, (k < size i)%nat -> in_bounds i k (u k);
    project i u k := clamp (entry None (lower q) i k) (entry None (upper q) i k) (u k);
    f x := inner x (times_hessian x) / 2 + inner x (to_real (linear q));
    grad x i k := times_hessian x i k + to_real (linear q) i k;
    L := lipschitz
  |}.

  Variable lipschitz : nat -> nat -> R.
  Local Notation p := (real_problem lipschitz).

  Lemma box_closed i : closed (size i) (X p i).
  Proof.
    intros u H k Hk.
    assert (Hnear : forall eps, 0 < eps -> exists y, in_bounds i k y /\ - eps <= u k - y <= eps).
    { intros eps Heps. destruct (H eps Heps) as (v & Hv & Hd). exists (v k). split; [now apply Hv|].
      apply Rabs_le_both. pose proof (coordinate_le_dist _ u v k Hk). lra. }
    unfold in_bounds in *. destruct (entry None (lower q) i k), (entry None (upper q) i k);
      split; try exact I; apply le_epsilon; intros eps Heps;
      destruct (Hnear eps Heps) as (y & Hy & Hd); simpl in Hy; lra.
  Qed.

  Lemma box_convex i : convex (X p i).
  Proof.
    intros u v h Hu Hv Hh k Hk. destruct (Hu k Hk) as [Hlu Huu], (Hv k Hk) as [Hlv Huv]. split.
    - destruct (entry None (lower q) i k); unfold above, mix in *; [nra | easy].
    - destruct (entry None (upper q) i k); unfold below, mix in *; [nra | easy].
  Qed.

  Lemma box_assumption1 inside : feasible p inside -> assumption1 p.
  Proof.
    intros Hinside i Hi. split; [apply box_closed|]. split; [apply box_convex|]. intros y. split.
    - intros k Hk. destruct (Hinside i Hi k Hk) as [Hlow Hhigh].
      split; now apply (clamp_nearest _ _ (y k) (inside i k)).
    - intros z Hz. apply sqrt_le_1_alt, sum_le. intros k Hk. apply clamp_nearest; now apply Hz.
  Qed.

  Lemma inner_between x y h z : inner (between x y h) z = inner x z + h * (inner y z - inner x z).
  Proof.
    unfold inner, total. gather. apply sum_ext. intros. gather. apply sum_ext. intros.
    unfold between, mix. ring.
  Qed.

  Lemma quadratic_slope z x y : slope p z x y =
    inner y (times_hessian z) - inner x (times_hessian z)
    + (inner y (to_real (linear q)) - inner x (to_real (linear q))).
  Proof.
    unfold slope, dot, inner, total. cbn [N dim grad real_problem]. gather. apply sum_ext. intros.
    gather. apply sum_ext. intros. unfold sub. ring.
  Qed.

  Lemma quadratic_has_gradient :
    (forall x y, inner x (times_hessian y) = inner y (times_hessian x)) -> has_gradient p.
  Proof.
    intros Hsymmetric x y _ _.
    set (d := slope p y x y - slope p x x y).
    eapply derivative_ext;
      [| |apply (derivative_plus_parabola _ _ (slope p x x y) d (derivative_of_constant (f p x)))];
      intros h; unfold d; cbn [f real_problem]; rewrite !quadratic_slope, ?inner_between;
      rewrite (Hsymmetric x (between x y h)), (Hsymmetric y (between x y h)), !inner_between;
      rewrite (Hsymmetric y x); field.
  Qed.
End Quadratic.
