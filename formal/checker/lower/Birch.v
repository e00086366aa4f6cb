(** Birch's bound. For each state, the chances of all beginnings of the output are built up one bit
    at a time, by summing a series over the number of input bits that are lost before it. *)
From Bdc Require Export Machine Tree.

Fixpoint constant (x : int) j : tree int j :=
  match j with O => x | S j => let half := constant x j in (half, half) end.

Section Birch.
  Variables (lose keep : int) (chord_at : int -> int -> chord) (M : machine) (terms : nat).

  (** A tree of depth j is over the beginnings of j bits, and its root decides their first flip. *)
  Definition beginnings (j : nat) : Type := table (tree int j).
  Definition at_state j (T : beginnings j) : int -> tree int j := look_up (constant 0 j) T.

  (** [beginning_step], for the beginnings of j + 1 bits. Those of [even] begin with the flip 0.
      Given the input's first flip, [same] has those that begin with it and [other] the rest. *)
  Definition add_term j (shorter : beginnings j) (T : beginnings (S j)) : beginnings (S j) :=
    for_states M (fun s =>
      let given b :=
        let '(even, odd) := at_state (S j) T (successor M s b) in
        let rest := at_state j shorter (successor M s b) in
        (zip (fun x y => blend lose x keep y) j even rest,
         zip (fun x y => blend lose x 0 y) j odd rest) in
      let '(same0, other0) := given false in
      let '(same1, other1) := given true in
      (zip (weigh M s) j same0 other1, zip (weigh M s) j other0 same1)).

  Fixpoint all_beginnings j : beginnings j :=
    match j with
    | O => for_states M (fun _ => constant 0x1000000000 0)
    | S j => Nat.iter terms (add_term j (all_beginnings j)) []
    end.

  Fixpoint level_below j : tree int (S j) -> int :=
    match j with
    | O => fun '(a, b) => doubt_below (chord_at a b) a b
    | S j => fun '(even, odd) => (level_below j even + level_below j odd)%uint63
    end.

  (** * Soundness *)

  Context {d : R} (d_range : 0 <= d <= 1) (factors : factors_under lose keep d).
  Notation X := (source_of M).

  Fixpoint tree_under j : tree int j -> (list bool -> R) -> Prop :=
    match j with
    | O => fun x F => under x (F [])
    | S j => fun '(even, odd) F => tree_under j even (fun w => F (emit false w))
                                   /\ tree_under j odd (fun w => F (emit true w))
    end.

  Lemma zeros_under j : forall F, (forall w, 0 <= F w) -> tree_under j (constant 0 j) F.
  Proof. induction j; simpl; auto using under_0. Qed.

  Lemma zip_under f j : forall T T' F F' G, tree_under j T F -> tree_under j T' F' ->
    (forall w x y, under x (F w) -> under y (F' w) -> under (f x y) (G w)) ->
    tree_under j (zip f j T T') G.
  Proof.
    induction j as [|j IH]; [simpl; auto|].
    intros [even odd] [even' odd'] F F' G [] [] pointwise. split; eapply IH; eauto; simpl; auto.
  Qed.

  Lemma level_below_sound j : forall T F,
    tree_under (S j) T F -> under (level_below j T) (level j F).
  Proof.
    induction j as [|j IH]; intros [even odd] F [even_under odd_under];
      [now apply doubt_below_sound | apply under_add; now apply IH].
  Qed.

  Definition beginnings_under j (T : beginnings j) (n : nat) : Prop :=
    forall s, tree_under j (at_state j T s) (beginning d X n s).

  Lemma for_states_under j f n :
    (forall s, tree_under j (f s) (beginning d X n s)) -> beginnings_under j (for_states M f) n.
  Proof.
    intros each s. apply (look_up_sound M (fun T => tree_under j T _)); [|apply each].
    now apply zeros_under, beginning_nonneg.
  Qed.

  Lemma add_term_sound j shorter T n :
    beginnings_under j shorter n -> beginnings_under (S j) T n ->
    beginnings_under (S j) (add_term j shorter T) (S n).
  Proof.
    intros shorter_under T_under. destruct factors as [lose_under keep_under].
    assert (never : factor_under 0 0) by (unfold factor_under; rewrite val_0; lra).
    apply for_states_under. intros s. cbv beta zeta.
    pose proof (T_under (successor M s false)) as stay.
    pose proof (T_under (successor M s true)) as flipped.
    destruct (at_state (S j) T (successor M s false)) as [E0 O0].
    destruct (at_state (S j) T (successor M s true)) as [E1 O1].
    destruct stay as [even0 odd0], flipped as [even1 odd1].
    assert (mixed : forall c T0 T1,
      tree_under j T0 (given_flip d X n c false (successor M s false)) ->
      tree_under j T1 (given_flip d X n c true (successor M s true)) ->
      tree_under j (zip (weigh M s) j T0 T1) (fun w => beginning d X (S n) s (emit c w))).
    { intros c T0 T1 first second. apply (zip_under _ _ _ _ _ _ _ first second).
      intros. rewrite beginning_step. now apply weigh_sound. }
    split; apply mixed.
    - apply (zip_under _ _ _ _ _ _ _ even0 (shorter_under _)). intros. now apply blend_sound.
    - apply (zip_under _ _ _ _ _ _ _ odd1 (shorter_under _)). intros. now apply blend_sound.
    - apply (zip_under _ _ _ _ _ _ _ odd0 (shorter_under _)). intros. now apply blend_sound.
    - apply (zip_under _ _ _ _ _ _ _ even1 (shorter_under _)). intros. now apply blend_sound.
  Qed.

  Theorem all_beginnings_sound j : for_large (beginnings_under j (all_beginnings j)).
  Proof.
    induction j as [|j shorter_under]; cbn [all_beginnings].
    - exists O. intros n _. apply for_states_under. intros s. cbn [tree_under].
      rewrite beginning_nil. unfold under. rewrite Rmult_1_l. apply Rle_refl.
    - generalize terms at 1. intros k. induction k as [|k IH].
      + exists O. intros n _ s. now apply zeros_under, beginning_nonneg.
      + apply for_large_next, (for_large_both _ _ _ shorter_under IH), add_term_sound.
  Qed.
End Birch.
