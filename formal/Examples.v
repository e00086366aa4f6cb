(** The definitions of Statement.v mean what they say. *)
From Bdc Require Import Step1_CodeBoundsCapacity.
Import Bdc.Statement.

Example logarithms_are_base_2 : log 8 = 3.
Proof. replace 8 with (2 ^ 3) by ring. rewrite log_pow2. simpl. ring. Qed.

Example words_are_all_strings n x : In x (words n) <-> length x = n.
Proof. apply in_words. Qed.

Example words_count n : INR (length (words n)) = 2 ^ n.
Proof. induction n as [|n IH]; simpl; rewrite ?app_length, ?map_length, ?plus_INR; lra. Qed.

Example channel_is_a_law d x :
  0 <= d <= 1 -> (forall y, 0 <= channel d x y) /\ sum (outputs (length x)) (channel d x) = 1.
Proof. split; [now apply channel_nonneg | now apply channel_total]. Qed.

(** 001 gives 01 if just one of its zeros is deleted, and never gives 10. *)
Example channel_by_hand d :
  channel d [false; false; true] [false; true] = 2 * d * (1 - d) ^ 2
  /\ channel d [false; false; true] [true; false] = 0.
Proof. simpl. split; ring. Qed.

Definition uniform (N : nat) (x : list bool) : R := / 2 ^ N.

Example uniform_is_a_law N : is_law N (uniform N).
Proof.
  pose proof (pow_lt 2 N Rlt_0_2). unfold uniform. split; [auto with real|].
  rewrite sum_const, words_count. field. lra.
Qed.

(** On one bit it is the erasure channel. *)
Example information_of_one_bit d : 0 < d < 1 -> information d 1 (uniform 1) = 1 - d.
Proof.
  intros range. unfold information, output_law, uniform. simpl.
  repeat match goal with
         | |- context [log (?a / ?b)] =>
             (replace (a / b) with 1 by (field; lra); rewrite log_1)
             || (replace (a / b) with (2 ^ 1) by (field; lra); rewrite log_pow2)
         end.
  simpl. lra.
Qed.

Lemma noiseless_mean x : forall g, mean 0 x g = g x.
Proof. induction x as [|u x IH]; intros g; simpl; rewrite ?IH; ring. Qed.

Lemma noiseless_channel x : channel 0 x x = 1.
Proof. induction x as [|u x IH]; simpl; rewrite ?Bool.eqb_reflx, ?IH; ring. Qed.

Lemma noiseless_onto y : sum (words (length y)) (fun x => channel 0 x y) = 1.
Proof.
  induction y as [|v y IH]; [simpl; ring|]. cbn [length]. rewrite sum_words, <- IH.
  apply sum_ext. intros. destruct v; simpl; ring.
Qed.

Example information_without_deletions N : information 0 N (uniform N) = INR N.
Proof.
  pose proof (uniform_is_a_law N) as law. pose proof (pow_lt 2 N Rlt_0_2).
  rewrite (information_entropies (conj (Rle_refl 0) Rle_0_1) law), <- mean_output, <- sum_minus.
  rewrite <- (law_mean law (INR N)). apply sum_ext. intros x <-%in_words.
  unfold output_law, uniform. rewrite !noiseless_mean, sum_scale, noiseless_channel, noiseless_onto.
  rewrite Rmult_1_r, log_1, log_inv, log_pow2 by assumption. ring.
Qed.

Lemma INR_unbounded x : exists n, x < INR n.
Proof.
  exists (Z.to_nat (up x)). rewrite INR_IZR_INZ.
  eapply Rlt_le_trans; [apply archimed | apply IZR_le; lia].
Qed.

Lemma log_is_small K e :
  0 < e -> exists N0, forall N, (N0 <= N)%nat -> log (INR N + 1) + K <= e * INR N.
Proof.
  intros e_pos. pose proof ln_2_pos. set (a := 2 / (e * ln 2)).
  assert (a_pos : 0 < a) by (apply Rdiv_lt_0_compat; nra).
  destruct (INR_unbounded ((log a + e / 2 + K) * 2 / e)) as [N0 large].
  apply (Rmult_lt_compat_r e) in large; [|assumption]. field_simplify in large; [|lra].
  exists N0. intros N later%le_INR. pose proof (pos_INR N).
  assert (tangent : a * (log (INR N + 1) - log a) <= a * (e / 2 * (INR N + 1))).
  { eapply Rle_trans; [apply gibbs_term; lra|].
    replace (a * _) with ((INR N + 1) / ln 2) by (unfold a; field; lra).
    apply Rmult_le_compat_r; [auto with real | lra]. }
  apply Rmult_le_reg_l in tangent; nra.
Qed.

(** The claim bounds the limit of I/N, which is the capacity. *)
Example claim_bounds_the_rate d0 c : capacity_bound d0 c ->
  forall e, 0 < e -> exists N0, forall d N p, d0 <= d <= 1 -> (N0 <= N)%nat -> is_law N p ->
    information d N p <= (c * (1 - d) + e) * INR N.
Proof.
  intros [K bound] e e_pos. destruct (log_is_small K e e_pos) as [N0 small].
  exists N0. intros d N p range late law. specialize (bound d N p range law).
  specialize (small N late). lra.
Qed.

(** And it can be false: C(0) = 1. *)
Example claim_can_fail c : c < 1 -> ~ capacity_bound 0 c.
Proof.
  intros less claim. destruct (claim_bounds_the_rate 0 c claim ((1 - c) / 2)) as [N bound]; [lra|].
  specialize (bound 0 (S N) _ ltac:(lra) ltac:(lia) (uniform_is_a_law _)).
  rewrite information_without_deletions, S_INR in bound. pose proof (pos_INR N). nra.
Qed.

(** A lower bound, too, bounds the limit of the largest I/N. *)
Example lower_claim_bounds_the_rate d c : capacity_at_least d c ->
  forall e, 0 < e -> exists N0, forall N, (N0 <= N)%nat ->
    exists p, is_law N p /\ (c - e) * INR N <= information d N p.
Proof.
  intros [K bound] e e_pos. destruct (log_is_small K e e_pos) as [N0 small].
  exists N0. intros N late%small. destruct (bound N) as (p & law & large). exists p.
  pose proof (pos_INR N). pose proof (log_nonneg (INR N + 1)). split; [assumption | lra].
Qed.

(** The two kinds of claim are consistent: a lower constant cannot exceed an upper one. *)
Example lower_is_below_upper d0 d lower upper :
  d0 <= d <= 1 -> capacity_at_least d lower -> capacity_bound d0 upper -> lower <= upper * (1 - d).
Proof.
  intros range at_least at_most. apply Rnot_lt_le. intros crossed.
  set (e := (lower - upper * (1 - d)) / 3). assert (e_pos : 0 < e) by (unfold e; lra).
  destruct (lower_claim_bounds_the_rate _ _ at_least e e_pos) as [N0 reached].
  destruct (claim_bounds_the_rate _ _ at_most e e_pos) as [N1 limited].
  destruct (reached (S (N0 + N1))) as (p & law & large); [lia|].
  specialize (limited d (S (N0 + N1)) p range ltac:(lia) law).
  pose proof (lt_0_INR (S (N0 + N1)) ltac:(lia)). unfold e in *. nra.
Qed.

(** C(0) >= 1. *)
Example lower_claim_without_deletions : capacity_at_least 0 1.
Proof.
  exists 0. intros N. exists (uniform N). rewrite information_without_deletions.
  split; [apply uniform_is_a_law | lra].
Qed.

(** C(d) <= 1 - d, by the code that spends one bit on each bit of the output. *)
Example erasure_bound : capacity_bound 0 1.
Proof.
  assert (code : is_code (fun _ _ => / 2) (/ 2)) by (repeat split; intros; lra).
  exists 0. intros d N p range law. rewrite Rplus_0_r.
  apply (code_bounds_capacity code range law). intros x <-.
  eapply Rle_trans; [apply (Phi_crude code range)|].
  rewrite log_inv by lra. replace 2 with (2 ^ 1) by ring. rewrite log_pow2. simpl. lra.
Qed.

(** So a lower bound can be false, at every d. *)
Example lower_claim_can_fail d c : 0 <= d <= 1 -> 1 - d < c -> ~ capacity_at_least d c.
Proof.
  intros range large claim.
  pose proof (lower_is_below_upper 0 d c 1 range claim erasure_bound). lra.
Qed.
