(** Theorem 2: under Assumptions 6 and 7 the run has a limit, and its residual bounds
    its distance from that limit. *)

From Stalemate Require Export Convergence.

Section Limit.
  Variables (p : problem) (x : nat -> point).
  Hypotheses (A6 : assumption6 p) (A7 : assumption7 p) (Hfeasible : forall t, feasible p (x t))
    (Hbelow : forall t, f p (x t) <= f p (x O))
    (Hsteps : Un_cv (fun t => distance p (x (S t)) (x t)) 0)
    (Hresidual : Un_cv (fun t => residual p (x t)) 0).

  Lemma error_bound_applies : exists kappa, 0 < kappa /\
    eventually (fun t => exists z, stationary p z /\ distance p (x t) z <= kappa * residual p (x t)).
  Proof.
    destruct (A6 (Rmax 1 (f p (x O)))) as (delta & kappa & Hdelta & Hkappa & H).
    { pose proof (Rmax_l 1 (f p (x O))). lra. }
    destruct (eventually_below _ _ Hresidual Hdelta) as [T HT].
    exists kappa. split; [easy|]. exists T. intros t Ht. apply H.
    - apply Hfeasible.
    - eapply Rle_trans; [apply Hbelow | apply Rmax_r].
    - now apply Rlt_le, HT.
  Qed.

  Lemma residual_bounds_distance : exists limit, stationary p limit /\
    big_O (fun t => residual p (x t)) (fun t => distance p (x t) limit).
  Proof.
    destruct A7 as (gap & Hgap & Hapart). assert (Hthird : 0 < gap / 3) by lra.
    destruct error_bound_applies as (kappa & Hkappa & T & HT).
    destruct (eventually_below _ _ Hsteps Hthird) as [U HU].
    destruct (eventually_below _ _ (vanishing_scale kappa _ Hresidual) Hthird) as [V HV].
    destruct (HT (T + U + V)%nat) as (limit & Hlimit & Hstart); [lia|].
    (* Two stationary points this near to y are the same. *)
    assert (Hsame : forall y z, stationary p z -> distance p y z < gap / 3 ->
      distance p y limit < 2 * gap / 3 -> distance p y limit <= distance p y z).
    { intros y z Hz Hyz Hy. pose proof (distance_triangle p y z limit).
      pose proof (distance_triangle p z y limit). rewrite (distance_sym p z y) in *.
      destruct (Req_dec (distance p z limit) 0) as [|Hdistinct]; [lra|].
      specialize (Hapart z limit Hz Hlimit Hdistinct). lra. }
    exists limit. split; [easy|]. exists kappa. split; [lra|]. exists (T + U + V)%nat.
    induction 1 as [|t Ht IH]; [easy|]. destruct (HT (S t)) as (z & Hz & Hnear); [lia|].
    pose proof (HV t ltac:(lia)). pose proof (HV (S t) ltac:(lia)). specialize (HU t ltac:(lia)).
    pose proof (distance_triangle p (x (S t)) (x t) limit).
    eapply Rle_trans; [apply (Hsame _ z Hz); lra | easy].
  Qed.
End Limit.

Lemma has_limit p w gamma x :
  theorem1_conditions p w gamma -> assumption6 p -> assumption7 p -> algorithm1 p w gamma x ->
  exists limit, stationary p limit /\ Un_cv (fun t => distance p (x t) limit) 0 /\
    big_O (fun t => residual p (x t)) (fun t => distance p (x t) limit).
Proof.
  intros (Hdescent & [low Hlow%paper_floor] & A5 & Hrule%(paper_rule Hdescent)%plain_rule) A6 A7 Hrun.
  apply paper_conditions in Hdescent. apply (plain_run p w gamma (no_term p)) in Hrun.
  destruct (momentum_residual_proved _ _ _ _ _ _ x low Hdescent Hrule Hrun Hlow A5) as [Hsteps Hresidual].
  destruct (residual_bounds_distance p x) as (limit & Hlimit & Hbound); auto.
  - apply (run_feasible (proj1 (proj2 Hdescent)) Hrun).
  - intros t. rewrite <- !paper_cost. apply (never_above_start Hdescent Hrule Hrun).
  - exists limit. split; [easy|]. split; [|easy].
    apply (O_vanishes _ _ (fun t => distance_nonneg p _ _) Hbound Hresidual).
Qed.

Theorem theorem2_proved : theorem2.
Proof.
  intros p w gamma x Hconditions A6 A7 Hrun.
  destruct (has_limit p w gamma x Hconditions A6 A7 Hrun) as (limit & Hlimit & Hconverges & _). eauto.
Qed.
