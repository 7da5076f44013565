(** The one fact of calculus that the descent lemma needs. The standard library's mean
    value theorem asks about the function outside [0, 1], where we know nothing. *)

From Coq Require Import Classical_Prop.
From Stalemate Require Export Sums.

Lemma Rabs_le_both a b : Rabs a <= b -> - b <= a <= b.
Proof. split_Rabs; lra. Qed.

Lemma derivative_ext g g' s s' : (forall h, g h = g' h) -> (forall h, s h = s' h) ->
  derivative_on_unit g s -> derivative_on_unit g' s'.
Proof.
  intros Hg Hs H a eps Ha Heps. destruct (H a eps Ha Heps) as (delta & Hdelta & Hnear).
  exists delta. split; [easy|]. intros b. rewrite <- !Hg, <- Hs. apply Hnear.
Qed.

Lemma derivative_of_constant c : derivative_on_unit (fun _ => c) (fun _ => 0).
Proof. intros a eps _ Heps. exists 1. split; [lra|]. intros b _ _. split_Rabs; nra. Qed.

Lemma derivative_plus_parabola g s c d : derivative_on_unit g s ->
  derivative_on_unit (fun h => g h + c * h + d * h * h / 2) (fun h => s h + c + d * h).
Proof.
  intros H a eps Ha Heps. destruct (H a (eps / 2) Ha) as (delta & Hdelta & Hnear); [lra|].
  pose proof (Rabs_pos d) as Hd. set (small := eps / (Rabs d + 1)).
  assert (Hsmall : small * (Rabs d + 1) = eps) by (unfold small; field; lra).
  exists (Rmin delta small). split; [apply Rmin_pos; nra|].
  intros b Hb Hba. apply Rmin_Rgt_l in Hba as [Hba Hba']. specialize (Hnear b Hb Hba).
  replace (_ - _ - _) with (g b - g a - s a * (b - a) + d * (b - a) * (b - a) * / 2) by field.
  eapply Rle_trans; [apply Rabs_triang|]. rewrite !Rabs_mult, (Rabs_pos_eq (/ 2)) by lra.
  pose proof (Rabs_pos (b - a)). assert (Rabs d * Rabs (b - a) <= eps) by nra. nra.
Qed.

(** A property that holds at 0, and passes from left to right near each point, holds at 1. *)
Lemma real_induction (P : R -> Prop) : P 0 ->
  (forall m, 0 <= m <= 1 -> exists delta, 0 < delta /\
     forall a b, 0 <= a <= m -> m <= b <= 1 -> m - a < delta -> b - m < delta -> P a -> P b) ->
  P 1.
Proof.
  intros H0 Hstep. set (good := fun a => 0 <= a <= 1 /\ P a).
  assert (Hgood : good 0) by (split; [lra | easy]).
  assert (Hbound : is_upper_bound good 1) by (intros a [Ha _]; lra).
  destruct (completeness good) as (m & Hupper & Hleast); [now exists 1 | now exists 0|].
  assert (Hm : 0 <= m <= 1) by auto. destruct (Hstep m Hm) as (delta & Hdelta & Hpass).
  assert (exists a, good a /\ m - delta < a) as (a & Ha & Hnear).
  { apply NNPP. intros Hnone. enough (m <= m - delta) by lra.
    apply Hleast. intros a Ha. apply Rnot_lt_le. eauto. }
  pose proof (Hupper a Ha). destruct Ha as [Ha HPa]. destruct (Rlt_le_dec (1 - m) delta).
  - apply (Hpass a); [lra.. | easy].
  - enough (m + delta / 2 <= m) by lra.
    apply Hupper. split; [lra|]. apply (Hpass a); [lra.. | easy].
Qed.

Lemma falls_where_slope_nonpositive g s : derivative_on_unit g s ->
  (forall h, 0 <= h <= 1 -> s h <= 0) -> g 1 <= g 0.
Proof.
  intros H Hs. apply le_epsilon. intros eps Heps. rewrite <- (Rmult_1_r eps).
  apply (real_induction (fun h => g h <= g 0 + eps * h)); [lra|].
  intros m Hm. destruct (H m eps Hm Heps) as (delta & Hdelta & Hnear).
  exists delta. split; [easy|]. intros a b Ha Hb Hma Hbm Hga.
  pose proof (Hnear a ltac:(lra)) as Hleft. rewrite (Rabs_left1 (a - m)) in Hleft by lra.
  pose proof (Hnear b ltac:(lra)) as Hright. rewrite (Rabs_pos_eq (b - m)) in Hright by lra.
  apply Rabs_le_both in Hleft, Hright; [|lra..].
  assert (s m * (b - a) <= 0) by (specialize (Hs m Hm); clear - Hs Ha Hb; nra). lra.
Qed.

Lemma rise_bound g s c d : derivative_on_unit g s ->
  (forall h, 0 <= h <= 1 -> s h <= c + d * h) -> g 1 - g 0 <= c + d / 2.
Proof.
  intros H Hs. apply (derivative_plus_parabola _ _ (- c) (- d)) in H.
  apply falls_where_slope_nonpositive in H; [lra|]. intros h Hh. specialize (Hs h Hh). lra.
Qed.
