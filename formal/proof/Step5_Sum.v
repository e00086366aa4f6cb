(** 5. The sum: Φ(x) <= U |x| + K for every x. *)
From Bdc Require Export Step1_CodeBoundsCapacity Step4_Potential.

Section Sum.
  Context {d : R} (d_range : 0 < d < 1) {Q : code} {least : R} (Q_code : is_code Q least).

  Let d_chance : 0 <= d <= 1.
  Proof. lra. Qed.

  Context {f : potential} {M : R} (f_bounded : forall w t, - M <= f w t <= M).
  Context {L : nat} {U : R} (edges : forall u w, length w = L -> edge_holds d Q f U u w).

  Lemma F_bounded w rest : - M <= F d f w rest <= M.
  Proof.
    split; [rewrite <- (mean_const d rest (- M)) | rewrite <- (mean_const d rest M)];
      apply (mean_le d_chance); intros; apply f_bounded.
  Qed.

  Let rate := - log least * (1 - d).

  Lemma telescope rest : forall w, length w = L ->
    Phi d Q (w ++ rest) + F d f w rest <= U * INR (length rest) + rate * INR L + M.
  Proof.
    induction rest as [|b rest IH]; intros w' size.
    - rewrite app_nil_r, <- size. pose proof (Phi_crude Q_code d_chance w').
      pose proof (F_bounded w' []).
      unfold rate. simpl INR. lra.
    - destruct (w' ++ [b]) as [|u w] eqn:edge; [now destruct w'|].
      assert (size' : length w = L)
        by (apply (f_equal (@length _)) in edge; rewrite app_length in edge; simpl in edge; lia).
      pose proof (potential_step d Q f U u w w' b rest d_range (edges u w size') edge).
      specialize (IH w size'). cbn [length]. rewrite S_INR. lra.
  Qed.

  Theorem sum_of_steps : exists K, forall x, Phi d Q x <= U * INR (length x) + K.
  Proof.
    exists (Rabs (rate - U) * INR L + 2 * M). intros x.
    pose proof (Rle_abs (rate - U)). pose proof (Rabs_pos (rate - U)).
    pose proof (F_bounded (firstn L x) (skipn L x)).
    destruct (le_lt_dec L (length x)) as [long | short%lt_INR].
    - pose proof (telescope (skipn L x) _ (firstn_length_le x long)) as total.
      rewrite firstn_skipn, skipn_length, minus_INR in total by assumption.
      pose proof (pos_INR L). nra.
    - pose proof (Phi_crude Q_code d_chance x) as crude. fold rate in crude.
      pose proof (pos_INR (length x)). nra.
  Qed.
End Sum.
