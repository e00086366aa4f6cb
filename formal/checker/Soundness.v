(** If every part passes the checker, the claim holds. *)
From Bdc Require Export Checker.

Lemma Q2R_power x k : Q2R (power x k) = Q2R x ^ k.
Proof. induction k; cbn [power pow]; autorewrite with Q2R; congruence. Qed.

Section Soundness.
  Variables (d c : Q) (W : witness d).
  Hypothesis accepted : in_range d c W = true.

  Notation D := (Q2R d).
  Notation m := (S (S (n W))).
  Let T := make_tables d c W.
  Let U := Q2R c * (1 - D).
  Let Q := code_of (S (n W)) (repeat W).
  Let f : potential := fun w t => - values (r W) (heights_at d W w) t / IZR (2 ^ 21).

  Lemma ranges :
    0 < D < 1 /\ (r W <= m)%nat /\ Q2R (deficit d c) * IZR (2 ^ 21) <= val (needed d W T).
  Proof.
    pose proof accepted as tests.
    apply andb_prop in tests as [tests up%Qle_bool_sound].
    apply andb_prop in tests as [[low high]%andb_prop small%Nat.leb_le].
    rewrite Q2R_mult, !Q2R_Z in up. repeat split; try assumption; apply Rnot_le_lt.
    - rewrite <- (Q2R_whole 0). intros wrong%Rle_Qle%Qle_bool_iff. now rewrite wrong in low.
    - rewrite <- (Q2R_whole 1). intros wrong%Rle_Qle%Qle_bool_iff. now rewrite wrong in high.
  Qed.

  Let d_range : 0 < D < 1 := proj1 ranges.

  Lemma needed_sound : (ceiling D - h D - U) * IZR (2 ^ 21) <= val (needed d W T).
  Proof.
    eapply Rle_trans; [|apply ranges].
    pose proof (entropy_term_sound d) as lose.
    pose proof (entropy_term_sound (1 - d)) as keep.
    unfold deficit, ceiling, h, U. autorewrite with Q2R in keep |- *. lra.
  Qed.

  Lemma f_bounded w t : - IZR wB <= f w t <= IZR wB.
  Proof.
    unfold f, values. set (x := get _ _ _).
    pose proof (val_nonneg x). pose proof (val_bounded x). lra.
  Qed.

  Lemma f_even w t : length w = S (near W) -> f (map negb w) t = f w (opposite t).
  Proof.
    intros size. unfold f, values, heights_at. rewrite negb_twice.
    destruct (@exists_last _ w) as (w' & b & ->); [now destruct w|].
    rewrite map_app. cbn [map]. rewrite !last_last.
    destruct b; cbn [negb]; now rewrite get_mirror, ?opposite_twice.
  Qed.

  Lemma reward_sound u G w a t :
    below_law D m a (IZR (2 ^ 37)) w ->
    let C := savings d (sure d W T) u (n W) (code_savings d (S (n W)) (repeat W) u) G in
    values (r W) (least_savings m C (r W) a) t
    <= (ceiling D - h D - reward D Q (guess_of (S (n W)) u G) u w t) * IZR (2 ^ 21) * IZR (2 ^ 37).
  Proof.
    intros below C. eapply Rle_trans; [apply least_savings_sound, ranges|].
    eapply Rle_trans; [apply below|].
    { intros. apply val_nonneg. }
    { intros z z' same. unfold values. f_equal. now apply get_looks_at. }
    rewrite Rmult_comm. apply Rmult_le_compat_r; [lra|]. eapply Rle_trans.
    - apply mean_le; [lra|]. intros s.
      eapply Rle_trans; [apply savings_sound; [assumption|] | right; apply Rmult_comm].
      rewrite <- (Q2R_whole 1). apply saving_below_sound; autorewrite with Q2R; lra.
    - rewrite mean_scale, mean_minus, mean_const. unfold reward, Q. lra.
  Qed.

  Lemma check_edge_sound u w a s :
    below_law D m a (IZR (2 ^ 37)) w -> last (u :: w) false = false ->
    check_edge d W T w a s (heights_at d W w) u = true -> edge_holds D Q f U u w.
  Proof.
    intros below ends passed. exists (guess_of (S (n W)) u (guesses W u s)).
    split; [now apply guess_of_sound|]. intros t. rewrite ends.
    apply get_everywhere with (z := t), sum_at_most_sound in passed.
    rewrite !get_zip, get_after_zero in passed.
    replace (if u then _ else _) with (code_savings d (S (n W)) (repeat W) u) in passed
      by now destruct u.
    set (next := values (r W) (heights_at d W (removelast (u :: w)))).
    assert (lose_below : val (lose d W T) <= D * IZR (2 ^ 30)) by (apply val_fixed; lra).
    assert (keep_below : val (keep d W T) <= (1 - D) * IZR (2 ^ 30))
      by (apply val_fixed; autorewrite with Q2R; lra).
    eassert (total : _ <= _ + (D * next t + (1 - D) * next (push false t))).
    { eapply Rle_trans; [exact passed|]. apply val_add; apply val_shift.
      - exact (reward_sound u (guesses W u s) w a t below).
      - eapply Rle_trans; [apply val_add; apply val_mul; (eassumption || apply Rle_refl)|].
        unfold next, values. change (to_Z 30) with 30%Z. lra. }
    pose proof needed_sound. unfold f. fold next. unfold values. lra.
  Qed.

  Lemma step_sound u a k w :
    below_law D m a (D ^ S k * IZR (2 ^ 37)) w ->
    below_law D m (prepend (odds d W T) u _ a) (D ^ k * IZR (2 ^ 37)) (u :: w).
  Proof.
    intros below. apply prepend_sound; [assumption | apply val_fixed |].
    - unfold Qdiv. rewrite Q2R_mult, Q2R_inverse by lra. autorewrite with Q2R. lra.
    - left. apply Rdiv_lt_0_compat; lra.
    - now replace (_ * D) with (D ^ S k * IZR (2 ^ 37)) by (cbn [pow]; ring).
  Qed.

  Lemma walk_sound u k : forall w a s,
    below_law D m a (D ^ k * IZR (2 ^ 37)) (w ++ [false]) ->
    walk d W T k (w ++ [false]) a s = true ->
    forall front, length front = k -> edge_holds D Q f U u (front ++ w ++ [false]).
  Proof.
    induction k as [|k IH]; intros w a s below passed front size; cbn [walk] in passed;
      apply andb_prop in passed as [zero one].
    - destruct front; [|discriminate]. rewrite Rmult_1_l in below.
      apply (check_edge_sound u _ a s below); [apply (last_last (u :: w)) | now destruct u].
    - destruct (@exists_last _ front) as (front' & b & ->); [now destruct front|].
      rewrite app_length in size. simpl in size. rewrite <- app_assoc.
      apply (IH (b :: w) _ (advance W b s) (step_sound b a k _ below)); [now destruct b | lia].
  Qed.

  Lemma far_sound w : forall k,
    below_law D m (fold_right (fun u => prepend (odds d W T) u _)
                              (empty_window (fixed 37 (power d (length w + k))) m) w)
              (D ^ k * IZR (2 ^ 37)) w.
  Proof.
    induction w as [|u w IH]; intros k; cbn [fold_right length Nat.add].
    - apply empty_window_sound, val_fixed; [rewrite Q2R_power | apply pow_le]; lra.
    - rewrite plus_n_Sm. apply step_sound, IH.
  Qed.

  Lemma check_part_sound far front u :
    check_part d c W far = true -> length (front ++ far) = near W ->
    edge_holds D Q f U u ((front ++ far) ++ [false]).
  Proof.
    intros [_ passed]%andb_prop size. rewrite app_length in size. rewrite <- app_assoc.
    eapply walk_sound; [|exact passed | lia].
    replace (S (near W)) with (length (far ++ [false]) + (near W - length far))%nat
      by (rewrite app_length; simpl; lia).
    apply far_sound.
  Qed.

  Lemma parts_suffice k : (k <= near W)%nat ->
    (forall far, length far = k -> check_part d c W far = true) -> capacity_bound D (Q2R c).
  Proof.
    intros small passed.
    apply (output_code_bound D _ Q _ f _ (S (near W)) d_range (code_of_sound _ _) f_bounded).
    apply half_suffices; [apply code_of_even | apply f_even |].
    intros u w size. rewrite <- (firstn_skipn (near W - k) w) in size |- *.
    apply check_part_sound; [apply passed | assumption].
    rewrite firstn_skipn in size. rewrite skipn_length. lia.
  Qed.
End Soundness.

Theorem checker_sound d c W k :
  forallb (check_part d c W) (words k) = true -> capacity_bound (Q2R d) (Q2R c).
Proof.
  rewrite forallb_forall. setoid_rewrite in_words. intros passed.
  pose proof (passed _ (repeat_length false k)) as [tests _]%andb_prop.
  apply andb_prop in tests as [accepted small%Nat.leb_le].
  rewrite repeat_length in small. exact (parts_suffice d c W accepted k small passed).
Qed.
