(** Euclidean geometry of blocks and points. *)

From Stalemate Require Export Sums.

(** Proves a linear identity between inner products, coordinate by coordinate. *)
Ltac by_coordinates :=
  unfold dot; gather; apply sum_ext; intros; unfold sub, scale, mix; ring.

Lemma le_of_squares a b : 0 <= b -> a ^ 2 <= b ^ 2 -> a <= b.
Proof. nra. Qed.

Lemma square_nonneg a : 0 <= a ^ 2.
Proof. nra. Qed.

Lemma dot_nonneg n u : 0 <= dot n u u.
Proof. apply sum_nonneg. intros. nra. Qed.

Lemma dist_nonneg n u v : 0 <= dist n u v.
Proof. apply sqrt_pos. Qed.

Lemma dist_squared n u v : dist n u v ^ 2 = dot n (sub u v) (sub u v).
Proof. apply pow2_sqrt, dot_nonneg. Qed.

Lemma dist_sym n u v : dist n u v = dist n v u.
Proof. unfold dist. f_equal. by_coordinates. Qed.

Lemma dist_same n u : dist n u u = 0.
Proof. unfold dist, dot. rewrite sum_zero; [apply sqrt_0|]. intros. unfold sub. ring. Qed.

Lemma dist_scaled n c u v u' v' : (forall k, u k - v k = c * (u' k - v' k)) ->
  dist n u v = Rabs c * dist n u' v'.
Proof.
  intros H. unfold dist. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr.
  f_equal. unfold dot, sub, Rsqr. gather. apply sum_ext. intros. rewrite H. ring.
Qed.

Lemma cauchy_schwarz_squared n u v : dot n u v ^ 2 <= dot n u u * dot n v v.
Proof.
  assert (H : forall a b, 0 <= a * a * dot n u u - 2 * a * b * dot n u v + b * b * dot n v v).
  { intros a b. eapply Rle_trans; [apply (dot_nonneg n (sub (scale a u) (scale b v)))|].
    right. by_coordinates. }
  destruct (dot_nonneg n u) as [Hu|Hu].
  - specialize (H (dot n u v) (dot n u u)). apply Rmult_le_reg_l with (dot n u u); lra.
  - specialize (H (dot n v v + 1) (dot n u v)). pose proof (dot_nonneg n v).
    rewrite <- Hu in *. nra.
Qed.

Lemma cauchy_schwarz n u v u' v' : dot n (sub u v) (sub u' v') <= dist n u v * dist n u' v'.
Proof.
  apply le_of_squares; [apply Rmult_le_pos; apply dist_nonneg|].
  rewrite Rpow_mult_distr, !dist_squared. apply cauchy_schwarz_squared.
Qed.

Lemma dist_of_sum n u v a b c d : (forall k, u k - v k = (a k - b k) + (c k - d k)) ->
  dist n u v <= dist n a b + dist n c d.
Proof.
  intros H. apply le_of_squares; [apply Rplus_le_le_0_compat; apply dist_nonneg|].
  assert (dist n u v ^ 2 = dist n a b ^ 2 + 2 * dot n (sub a b) (sub c d) + dist n c d ^ 2).
  { rewrite !dist_squared. unfold dot, sub. gather. apply sum_ext. intros. rewrite H. ring. }
  pose proof (cauchy_schwarz n a b c d). lra.
Qed.

Lemma dist_of_combination n c u v a b a' b' : 0 <= c ->
  (forall k, u k - v k = (a k - b k) + c * (a' k - b' k)) -> dist n u v <= dist n a b + c * dist n a' b'.
Proof.
  intros Hc H. rewrite <- (Rabs_pos_eq c Hc), <- (dist_scaled n c (scale c a') (scale c b'));
    [apply dist_of_sum|]; intros; unfold scale; [rewrite H|]; ring.
Qed.

Lemma dist_triangle n u v z : dist n u z <= dist n u v + dist n v z.
Proof. apply dist_of_sum. intros. ring. Qed.

Lemma coordinate_le_dist n u v k : (k < n)%nat -> Rabs (u k - v k) <= dist n u v.
Proof.
  intros H. apply le_of_squares; [apply dist_nonneg|]. rewrite dist_squared, <- Rsqr_pow2, <- Rsqr_abs.
  eapply Rle_trans; [|apply term_le_sum with (i := k); [intros; nra | easy]].
  unfold sub, Rsqr. lra.
Qed.

Section Points.
  Variable p : problem.

  Lemma distance_nonneg x y : 0 <= distance p x y.
  Proof. apply sqrt_pos. Qed.

  Lemma distance_squared x y :
    distance p x y ^ 2 = sum (N p) (fun i => dist (dim p i) (x i) (y i) ^ 2).
  Proof. apply pow2_sqrt, sum_nonneg. intros. apply square_nonneg. Qed.

  Lemma distance_sym x y : distance p x y = distance p y x.
  Proof. unfold distance. f_equal. apply sum_ext. intros. now rewrite dist_sym. Qed.

  Lemma dist_le_distance x y i : agent p i -> dist (dim p i) (x i) (y i) <= distance p x y.
  Proof.
    intros H. apply le_of_squares; [apply distance_nonneg|]. rewrite distance_squared.
    apply (term_le_sum _ (fun i => dist (dim p i) (x i) (y i) ^ 2)); [|easy].
    intros. apply square_nonneg.
  Qed.

  Lemma distance_le_sum x y : distance p x y <= sum (N p) (fun i => dist (dim p i) (x i) (y i)).
  Proof.
    assert (H : forall n, 0 <= sum n (fun i => dist (dim p i) (x i) (y i)))
      by (intros; apply sum_nonneg; intros; apply dist_nonneg).
    apply le_of_squares; [easy|]. rewrite distance_squared.
    induction (N p) as [|n IH]; cbn [sum]; [lra|].
    specialize (H n). pose proof (dist_nonneg (dim p n) (x n) (y n)). nra.
  Qed.

  (** The distance of two points is the length of the vector of their blocks' distances. *)
  Lemma distance_triangle x y z : distance p x z <= distance p x y + distance p y z.
  Proof.
    set (a := fun i => dist (dim p i) (x i) (y i)).
    set (b := fun i => - dist (dim p i) (y i) (z i)).
    apply Rle_trans with (dist (N p) a b).
    - apply sqrt_le_1_alt, sum_le. intros i _. unfold sub, a, b.
      pose proof (dist_triangle (dim p i) (x i) (y i) (z i)).
      pose proof (dist_nonneg (dim p i) (x i) (z i)). nra.
    - eapply Rle_trans; [apply dist_triangle with (v := fun _ => 0)|]. right.
      unfold distance, dist at 1 2. f_equal; f_equal; apply sum_ext; intros; unfold sub, a, b; ring.
  Qed.
End Points.
