(** 3. The tail: the output is that of the window, followed by an independent tail. *)
From Bdc Require Export Step2_OneStep.

Theorem tail_step d Q V u w rest :
  0 < d < 1 -> is_guess u V ->
  Phi d Q (u :: w ++ rest) - Phi d Q (w ++ rest) <= mean d rest (fun t => reward d Q V u w (pad t)).
Proof.
  intros d_range V_guess. eapply Rle_trans; [apply (one_step d_range V_guess)|].
  unfold reward. rewrite mean_app, mean_minus, mean_const. right. f_equal.
  apply mean_ext. intros t. apply mean_ext. intros s.
  unfold pad, prefix. now rewrite fold_right_app.
Qed.
