(** Larger d. Deleting with chance e and then with chance d is deleting with a larger chance, and
    Φ is convex in the output's law. *)
From Bdc Require Export Definitions.

Definition both (e d : R) : R := 1 - (1 - e) * (1 - d).

Lemma mean_both e d x g : mean (both e d) x g = mean e x (fun x' => mean d x' g).
Proof.
  revert g. induction x as [|u x IH]; intros g; simpl; [reflexivity|].
  rewrite mean_plus, !mean_scale, <- !IH. unfold both. ring.
Qed.

Lemma channel_both e d x y : channel (both e d) x y = mean e x (fun x' => channel d x' y).
Proof.
  revert y. induction x as [|u x IH]; intros [|v y]; try reflexivity; cbn [mean channel].
  - rewrite mean_scale, <- !IH. unfold both. ring.
  - rewrite mean_plus, mean_scale.
    destruct (Bool.eqb u v); rewrite ?mean_scale, ?mean_const, <- !IH; unfold both; ring.
Qed.

Lemma in_outputs N y : In y (outputs N) -> (length y <= N)%nat.
Proof. intros (n & range%in_seq & size%in_words)%in_flat_map. lia. Qed.

Theorem Phi_convex e d Q x :
  0 <= e <= 1 -> 0 <= d <= 1 -> Phi (both e d) Q x <= mean e x (Phi d Q).
Proof.
  intros e_range d_range. assert (both_range : 0 <= both e d <= 1) by (unfold both; nra).
  unfold Phi at 1. rewrite mean_both, !(mean_as_sum e x (length x)) by lia.
  apply sum_le. intros x' inside. pose proof (in_outputs _ _ inside) as size.
  destruct (channel_nonneg e_range x x') as [possible | <-]; [|lra].
  apply Rmult_le_compat_l; [lra|]. unfold Phi. rewrite !mean_plus. apply Rplus_le_compat_l.
  rewrite !(mean_as_sum d x' _ _ size). apply gibbs; [|rewrite !channel_total by lia; lra].
  intros y. repeat split; try now apply channel_nonneg. intros positive.
  rewrite channel_both, (mean_as_sum e x (length x)) by lia.
  eapply Rlt_le_trans; [|apply term_le_sum with (2 := inside)].
  - now apply Rmult_lt_0_compat.
  - intros. apply Rmult_le_pos; now apply channel_nonneg.
Qed.

Theorem larger_d d d' Q c K :
  0 <= d < 1 -> d <= d' <= 1 ->
  (forall x, Phi d Q x <= c * (1 - d) * INR (length x) + K) ->
  (forall x, Phi d' Q x <= c * (1 - d') * INR (length x) + K).
Proof.
  intros d_range d'_range bound x. set (e := (d' - d) / (1 - d)).
  assert (share : e * (1 - d) = d' - d) by (unfold e; field; lra).
  assert (e_range : 0 <= e <= 1) by nra.
  replace d' with (both e d) by (unfold both; lra).
  eapply Rle_trans; [apply Phi_convex; lra|].
  eapply Rle_trans; [apply (mean_le e_range), bound|].
  rewrite mean_plus, mean_scale, mean_length, mean_const. unfold both. lra.
Qed.
