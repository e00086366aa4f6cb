(** 2. One step: Φ(u x) - Φ(x) <= E c(Z) - h(d). *)
From Bdc Require Export Definitions.

Section OneStep.
  Context {d : R} (d_range : 0 < d < 1) {u : bool} {V : guess} (V_guess : is_guess u V).
  Variable x : list bool.

  Let d_chance : 0 <= d <= 1.
  Proof. lra. Qed.

  (** Gibbs' inequality on one of the two events, that u is lost and that it is kept. The event
      has the chance e. In it, if x gives y, then u x gives an output that has the chance [P y],
      and on which the guess gives the event the chance [v y]. *)
  Lemma event_bound e P v :
    0 < e -> (forall y, e * channel d x y <= P y /\ 0 < v y) ->
    e * (mean d x (fun y => log (P y)) + mean d x (fun y => log (v y))
         - mean d x (fun y => log (channel d x y)) - log e)
    <= (sum (outputs (length x)) (fun y => P y * v y) - e) / ln 2.
  Proof.
    intros e_pos bounds.
    rewrite <- (mean_const d x (log e)), <- mean_plus, <- !mean_minus.
    rewrite (mean_as_sum d x (length x)), <- sum_scale by lia.
    replace e with (sum (outputs (length x)) (fun y => e * channel d x y)) at 1
      by (rewrite sum_scale, channel_total by lia; ring).
    unfold Rdiv. rewrite <- sum_minus, <- sum_scale_r. apply sum_le. intros y _.
    destruct (bounds y). pose proof (channel_nonneg d_chance x y) as nonneg.
    assert (0 <= e * channel d x y) by nra.
    eapply Rle_trans; [|apply gibbs_term; nra]. right.
    destruct nonneg as [positive | <-]; [rewrite !log_mult by nra|]; ring.
  Qed.

  (** V(0|z) + V(1|z) = 1, so the two events together have a mass of at most 1. *)
  Lemma guess_total :
    sum (outputs (length x)) (fun y => channel d (u :: x) y * V (pad y))
    + sum (outputs (length x)) (fun y => channel d (u :: x) (u :: y) * (1 - V (pad (u :: y)))) <= 1.
  Proof.
    set (lost y := channel d (u :: x) y * V (pad y)).
    set (kept y := channel d (u :: x) y * (1 - V (pad y))).
    assert (nonneg : forall y, 0 <= lost y /\ 0 <= kept y).
    { intros y. pose proof (channel_nonneg d_chance (u :: x) y). pose proof (V_guess (pad y)).
      unfold lost, kept. nra. }
    apply Rle_trans with (sum (outputs (S (length x))) (fun y => lost y + kept y)).
    - rewrite (sum_plus _ lost). apply Rplus_le_compat.
      + unfold outputs. rewrite (seq_S (S _)), flat_map_app, sum_app.
        rewrite <- Rplus_0_r at 1. apply Rplus_le_compat_l, sum_nonneg. intros. apply nonneg.
      + rewrite sum_outputs, <- Rplus_0_l at 1. apply Rplus_le_compat; [apply nonneg|].
        apply sum_le. intros y _. fold (kept (u :: y)).
        destruct (nonneg (false :: y)), (nonneg (true :: y)). case u; lra.
    - rewrite <- (channel_total d (u :: x) (S (length x))) by reflexivity.
      apply sum_le. intros. unfold lost, kept. lra.
  Qed.

  Theorem one_step Q :
    Phi d Q (u :: x) - Phi d Q x <= mean d x (fun y => cost d Q V u (pad y)) - h d.
  Proof.
    pose proof (event_bound d (channel d (u :: x)) (fun y => V (pad y))) as lost.
    pose proof (event_bound (1 - d) (fun y => channel d (u :: x) (u :: y))
                            (fun y => 1 - V (pad (u :: y)))) as kept.
    lapply lost; [clear lost; intros lost | lra]. lapply kept; [clear kept; intros kept | lra].
    lapply lost; [clear lost; intros lost|].
    2: { intros y. split; [now apply channel_lost | apply V_guess]. }
    lapply kept; [clear kept; intros kept|].
    2: { intros y. split; [now apply channel_kept | apply Rlt_Rminus, (V_guess (pad y))]. }
    pose proof guess_total as total.
    apply (Rmult_le_compat_r (/ ln 2)) in total; [|left; apply Rinv_0_lt_compat, ln_2_pos].
    unfold Phi, cost, h. cbn [mean len]. rewrite !mean_plus, !mean_minus, !mean_scale.
    rewrite (mean_ext d x (fun y => - _) (fun y => -1 * log (Q u (pad y)))), mean_scale
      by (intros; ring).
    change (push u (pad ?y)) with (pad (u :: y)). lra.
  Qed.
End OneStep.
