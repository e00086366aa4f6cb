(** H(Y), by the chain rule: it is at least the sum over j of the entropy of output bit j + 1, given
    the j bits before it. It can only lower a term to reveal the first input bit, whether it is
    kept, and the source's next state. That step, repeated, is Birch's bound. *)
From Bdc Require Export Doubt Source.

(** * The entropy of bit j + 1, if F gives the chance of each beginning of the output *)

Fixpoint level (j : nat) (F : list bool -> R) : R :=
  match j with
  | O => doubt (F [false]) (F [true])
  | S j => level j (fun w => F (emit false w)) + level j (fun w => F (emit true w))
  end.

Definition fork (F : list bool -> R) w : R := doubt (F (w ++ [false])) (F (w ++ [true])).

Lemma level_as_sum j : forall F, level j F = sum (words j) (fork F).
Proof.
  induction j as [|j IH]; intros F; [unfold fork; simpl; ring|].
  cbn [level]. rewrite sum_emit, !IH. f_equal. apply sum_ext. intros w _.
  unfold fork, emit, turn. rewrite !map_app. apply doubt_comm.
Qed.

Lemma level_nonneg j F : (forall w, 0 <= F w) -> 0 <= level j F.
Proof. intros. rewrite level_as_sum. apply sum_nonneg. intros. now apply doubt_nonneg. Qed.

Lemma level_mix j k k' F F' G :
  0 <= k -> 0 <= k' -> (forall w, 0 <= F w) -> (forall w, 0 <= F' w) ->
  (forall w, G w = k * F w + k' * F' w) -> k * level j F + k' * level j F' <= level j G.
Proof.
  intros k_nonneg k'_nonneg F_nonneg F'_nonneg mixed.
  rewrite !level_as_sum, <- !sum_scale, <- sum_plus. apply sum_le. intros w _.
  unfold fork. rewrite !mixed. now apply doubt_mix.
Qed.

(** The chain rule, for a law q on the outputs. It leaves out the entropy of where they end. *)
Lemma chain_rule N (q F : list bool -> R) :
  (forall w, 0 <= q w) -> (forall w, 0 <= F w) -> F [] = 1 ->
  (forall w, F w = q w + (F (w ++ [false]) + F (w ++ [true]))) ->
  (forall w, length w = S N -> F w = 0) ->
  sum (seq 0 (S N)) (fun j => level j F) <= sum (outputs N) (fun y => ent (q y)).
Proof.
  intros q_nonneg F_nonneg whole split too_long.
  erewrite sum_ext, <- sum_flat_map by (intros; apply level_as_sum). fold (outputs N).
  pose proof (sum_outputs_last N (fun w => ent (F w))) as telescope.
  rewrite sum_outputs_longest, (sum_zero (words _)), whole in telescope
    by (intros w ->%in_words%too_long; apply ent_0).
  assert (each : sum (outputs N) (fun w => fork F w + ent (F w)) <= sum (outputs N) (fun w =>
                   ent (q w) + (ent (F (w ++ [false])) + ent (F (w ++ [true]))))).
  { apply sum_le. intros w _. rewrite (split w).
    pose proof (doubt_nonneg _ _ (q_nonneg w)
      (Rplus_le_le_0_compat _ _ (F_nonneg (w ++ [false])) (F_nonneg (w ++ [true])))).
    unfold fork, doubt in *. lra. }
  rewrite (sum_plus _ (fork F)), (sum_plus _ (fun w => ent (q w))) in each.
  replace (ent 1) with 0 in telescope by (unfold ent; rewrite log_1; ring). lra.
Qed.

(** * The beginnings of the output of one input *)

Section Beginnings.
  Context {d : R} (d_range : 0 <= d <= 1).

  (** The chance that the output of x begins with w. *)
  Fixpoint begins (x w : list bool) : R :=
    match x, w with
    | _, [] => 1
    | [], _ :: _ => 0
    | u :: x', v :: w' => d * begins x' w + (if Bool.eqb u v then 1 - d else 0) * begins x' w'
    end.

  Lemma begins_nil x : begins x [] = 1.
  Proof. now destruct x. Qed.

  Lemma begins_nonneg x : forall w, 0 <= begins x w.
  Proof.
    induction x as [|u x IH]; intros [|v w]; simpl; try lra.
    pose proof (IH w). pose proof (IH (v :: w)). destruct (Bool.eqb u v); nra.
  Qed.

  Lemma begins_too_long x : forall w, (length x < length w)%nat -> begins x w = 0.
  Proof.
    induction x as [|u x IH]; intros [|v w] longer; simpl in *; try lia; [reflexivity|].
    rewrite !IH by (simpl; lia). ring.
  Qed.

  Lemma begins_split x : forall w,
    begins x w = channel d x w + (begins x (w ++ [false]) + begins x (w ++ [true])).
  Proof.
    induction x as [|u x IH]; intros [|v w]; simpl; try lra.
    - specialize (IH []). rewrite begins_nil in *. simpl in IH. destruct u; simpl; nra.
    - rewrite (IH w), (IH (v :: w)). simpl. destruct (Bool.eqb u v); ring.
  Qed.

  Lemma begins_turn b x : forall w, begins (turn b x) (turn b w) = begins x w.
  Proof.
    destruct b; [|reflexivity]. unfold turn.
    induction x as [|u x IH]; intros [|v w]; try reflexivity.
    cbn [map begins]. rewrite <- (IH w), <- (IH (v :: w)). now destruct u, v.
  Qed.

  Lemma begins_emit b c x w :
    begins (emit b x) (emit c w)
    = d * begins x (emit (xorb b c) w) + (if Bool.eqb b c then 1 - d else 0) * begins x w.
  Proof. rewrite <- (begins_turn b), !turn_emit. destruct b, c; simpl; ring. Qed.

  (** * The beginnings of the output of a source *)

  Context {state : Type} (X : source state).

  (** The chance that the output of the next n bits begins with w. *)
  Definition beginning n s w : R := draw X n s (fun x => begins x w).

  Lemma beginning_nonneg n s w : 0 <= beginning n s w.
  Proof. apply draw_nonneg. intros. apply begins_nonneg. Qed.

  Lemma beginning_nil n s : beginning n s [] = 1.
  Proof. rewrite <- (draw_const X n 1 s). apply draw_ext. intros. apply begins_nil. Qed.

  (** That of [emit c w], given that the first flip is b and leads to s. If the first bit is lost,
      its flip is added to the output's first. *)
  Definition given_flip n c b s w : R :=
    d * beginning n s (emit (xorb b c) w) + (if Bool.eqb b c then 1 - d else 0) * beginning n s w.

  Lemma beginning_step n s c w :
    beginning (S n) s (emit c w) = step X s (fun b s' => given_flip n c b s' w).
  Proof.
    apply step_ext. intros b s'. unfold given_flip, beginning.
    rewrite <- !draw_scale, <- draw_plus. apply draw_ext. intros. apply begins_emit.
  Qed.

  Theorem level_step j n s :
    step X s (fun _ s' => d * level (S j) (beginning n s') + (1 - d) * level j (beginning n s'))
    <= level (S j) (beginning (S n) s).
  Proof.
    assert (share : forall b c, 0 <= if Bool.eqb b c then 1 - d else 0)
      by (intros; destruct (Bool.eqb b c); lra).
    assert (reveal_flip : forall c, step X s (fun b s' => level j (given_flip n c b s'))
                                    <= level j (fun w => beginning (S n) s (emit c w))).
    { intros c. pose proof (flip_range X s).
      apply level_mix; try lra; [| | apply beginning_step]; intros w;
        apply Rplus_le_le_0_compat; apply Rmult_le_pos; auto using beginning_nonneg; lra. }
    assert (reveal_loss : forall c b s',
      d * level j (fun w => beginning n s' (emit (xorb b c) w))
      + (if Bool.eqb b c then 1 - d else 0) * level j (beginning n s')
      <= level j (given_flip n c b s')).
    { intros. apply level_mix; auto using beginning_nonneg. lra. }
    cbn [level]. eapply Rle_trans; [|apply Rplus_le_compat; apply reveal_flip].
    apply Rle_trans with (step X s (fun b s' =>
      level j (given_flip n false b s') + level j (given_flip n true b s'))); [|unfold step; lra].
    apply step_le. intros b. eapply Rle_trans; [|apply Rplus_le_compat; apply reveal_loss].
    destruct b; cbn [xorb negb Bool.eqb]; lra.
  Qed.

  Theorem levels_bound_entropy N s :
    sum (seq 0 (S N)) (fun j => level j (beginning N s))
    <= sum (outputs N) (fun y => ent (output_law d N (law X N s) y)).
  Proof.
    apply chain_rule; [| apply beginning_nonneg | apply beginning_nil | |];
      intros w; unfold output_law, beginning; rewrite <- ?draw_as_sum.
    - apply draw_nonneg. intros. now apply channel_nonneg.
    - rewrite <- !draw_plus. apply draw_ext. intros. apply begins_split.
    - intros size. rewrite <- (draw_const X N 0 s).
      apply draw_ext. intros. apply begins_too_long. lia.
  Qed.
End Beginnings.
Arguments beginning d {state}. Arguments given_flip d {state}.
