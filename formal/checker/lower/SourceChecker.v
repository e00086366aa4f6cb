(** The checker of the lower bound, and its soundness. It bounds the reward of every state, takes
    its mean some steps later, and tests that this is at least c + h(d) from every state. *)
From Bdc Require Export Blocks Birch.

(** All that the checker is told. It is sound for every witness, so none of this is trusted. *)
Record source_witness := {
  chain : machine;
  context : nat; (* the output bits on which Birch's bound conditions *)
  terms : nat; (* of each series *)
  shape : blocks unit;
  mixing : nat; (* the steps over which the source forgets its state *)
  chord_at : int -> int -> chord }.

(** At least - p log p, if p >= 2^-20. *)
Definition ent_above (p : Q) : Q := p * (20 - log_below (1048576 * p)).

Section Checker.
  Variables (d c : Q) (W : source_witness).
  Notation M := (chain W).

  Fixpoint block_mean (values : blocks int) (s : int) : int :=
    match values with
    | Block x => x
    | Longer stay flip =>
        weigh M s (block_mean stay (successor M s false)) (block_mean flip (successor M s true))
    end.

  Definition rewards : table int :=
    let lose := fixed 26 d in
    let keep := fixed 26 (1 - d) in
    let values := equivocations lose keep (chord_at W) (shape W) false (first_bit lose keep) in
    let T := all_beginnings lose keep M (terms W) (S (context W)) in
    for_states M (fun s =>
      blend keep (level_below (chord_at W) (context W) (at_state _ T s))
            certain (block_mean values s)).

  Definition one_step_later (r : table int) : table int :=
    for_states M (fun s => weigh M s (look_up 0%uint63 r (successor M s false))
                                     (look_up 0%uint63 r (successor M s true))).

  Definition source_check : bool :=
    let needed := (c + ent_above d + ent_above (1 - d))%Q in
    let r := Nat.iter (mixing W) one_step_later rewards in
    Qle_bool 1 (1048576 * d) && Qle_bool 1 (1048576 * (1 - d)) && is_closed M
    && forallb (fun s => Qle_bool needed (to_Z (look_up 0%uint63 r s) # 2 ^ 36)) (states M).

  (** * Soundness *)

  Notation D := (Q2R d).
  Notation X := (source_of M).

  Lemma ent_above_sound p : 1 <= 1048576 * Q2R p -> ent (Q2R p) <= Q2R (ent_above p).
  Proof.
    intros large. pose proof (log_below_sound (1048576 * p)) as below.
    unfold ent_above, ent. autorewrite with Q2R in below |- *. specialize (below large).
    rewrite log_mult, (log_power_of_2 20 : _ -> log 1048576 = 20) in below by (lia || lra). nra.
  Qed.

  Lemma block_mean_sound lose keep : 0 <= D <= 1 -> factors_under lose keep D ->
    forall B last t v, outputs_of (d := D) v t ->
    for_large (fun n => forall s,
      under (block_mean (equivocations lose keep (chord_at W) B last t) s)
            (draw X n s (fun x => equivocation D (v ++ turn last x)))).
  Proof.
    intros d_range factors. induction B as [|stay IH_stay flip IH_flip]; intros last t v below.
    - exists O. intros n _ s. apply (under_le _ _ _ (trie_doubt_sound _ d_range v t below)).
      rewrite <- (draw_const X n (equivocation D v) s). apply draw_le. intros.
      now apply equivocation_grows.
    - pose proof (fun b => append_sound lose keep d_range factors b v t below) as longer.
      apply for_large_next.
      apply (for_large_both _ _ _ (IH_stay last _ _ (longer last))
                             (IH_flip (negb last) _ _ (longer (negb last)))).
      intros n stay_under flip_under s.
      apply weigh_sound;
        [eapply under_le; [apply stay_under|] | eapply under_le; [apply flip_under|]];
        apply draw_le; intros x; rewrite turn_emit, <- app_assoc; destruct last; apply Rle_refl.
  Qed.

  Definition real (r : table int) (s : int) : R := val (look_up 0%uint63 r s) / IZR (2 ^ 36).

  Lemma real_le f s a : under (f s) a -> real (for_states M f) s <= a.
  Proof.
    intros below.
    enough (under (look_up 0%uint63 (for_states M f) s) a) by (unfold real, under in *; lra).
    apply (look_up_sound M (fun x => under x a)); [|assumption].
    pose proof (val_nonneg (f s)). unfold under in *. rewrite val_0. lra.
  Qed.

  Lemma rewards_sound : 0 <= D <= 1 ->
    for_large (fun n => forall s, real rewards s <= source_reward D X (context W) n s).
  Proof.
    intros d_range. assert (factors : factors_under (fixed 26 d) (fixed 26 (1 - d)) D)
      by (split; apply val_fixed; autorewrite with Q2R; lra).
    apply (for_large_both _ _ _
      (all_beginnings_sound _ _ M (terms W) d_range factors (S (context W)))
      (block_mean_sound _ _ d_range factors (shape W) false _ [] (first_bit_sound _ _ factors))).
    intros n birch equivocal s. apply real_le. unfold source_reward.
    rewrite <- (Rmult_1_l (draw _ _ _ _)).
    apply blend_sound; [apply factors | apply level_below_sound, birch | | apply equivocal].
    unfold factor_under. rewrite Rmult_1_l. apply Rle_refl.
  Qed.

  Lemma mixing_sound r goal k :
    averages X (states M) (real (Nat.iter k one_step_later r)) goal ->
    averages X (states M) (real r) goal.
  Proof.
    induction k as [|k IH]; [auto|]. intros later. apply IH. revert later. apply averages_later.
    intros s. apply real_le, (weigh_sound M s _ _ (fun _ => real _)); apply under_itself.
  Qed.

  Theorem source_check_sound : source_check = true -> capacity_at_least D (Q2R c).
  Proof.
    intros [[[low high]%andb_prop [first closed]%is_closed_sound]%andb_prop passed]%andb_prop.
    apply Qle_bool_sound in low, high. autorewrite with Q2R in low, high.
    assert (d_range : 0 <= D <= 1) by lra.
    apply (source_bound d_range X _ closed _ _ _ first (rewards_sound d_range)).
    apply (mixing_sound _ _ (mixing W)), (averages_least X closed). intros s inside.
    rewrite forallb_forall in passed. apply passed, Qle_bool_sound in inside.
    eapply Rle_trans; [|exact inside].
    pose proof (ent_above_sound d) as lose. pose proof (ent_above_sound (1 - d)) as keep.
    autorewrite with Q2R in keep |- *. unfold h, ent in *. lra.
  Qed.
End Checker.
