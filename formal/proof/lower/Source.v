(** A Markov source of bits. It draws the flips: a flip is 1 if a bit differs from the one before.
    Every string here follows a bit 0, so after a flip the rest is complemented. *)
From Bdc Require Export Complement.

Definition turn (b : bool) (x : list bool) : list bool := if b then map negb x else x.

(** The string whose flips are b and then those of x. *)
Definition emit (b : bool) (x : list bool) : list bool := b :: turn b x.

Lemma turn_twice b x : turn b (turn b x) = x.
Proof. destruct b; [apply negb_twice | reflexivity]. Qed.

Lemma turn_emit b c x : turn b (emit c x) = emit (xorb b c) x.
Proof. destruct b, c; unfold emit; simpl; now rewrite ?negb_twice. Qed.

Lemma length_emit b x : length (emit b x) = S (length x).
Proof. destruct b; simpl; now rewrite ?map_length. Qed.

Lemma sum_negb n : forall f, sum (words n) (fun x => f (map negb x)) = sum (words n) f.
Proof.
  induction n as [|n IH]; intros f; [reflexivity|].
  rewrite !sum_words, <- (IH (fun y => f (false :: y) + _)). apply sum_ext. intros. simpl. ring.
Qed.

Lemma sum_emit n f :
  sum (words (S n)) f
  = sum (words n) (fun x => f (emit false x)) + sum (words n) (fun x => f (emit true x)).
Proof.
  rewrite sum_words, sum_plus. f_equal. symmetry. apply (sum_negb n (fun x => f (_ :: x))).
Qed.

(** In the state s, the flip is 1 with the chance [flip s], and the flip b leads to [next s b]. *)
Record source (state : Type) := {
  next : state -> bool -> state;
  flip : state -> R;
  flip_range : forall s, 0 <= flip s <= 1 }.
Arguments next {state}. Arguments flip {state}. Arguments flip_range {state}.

Section Source.
  Context {state : Type} (X : source state).

  (** The mean of a function of the next flip and the next state. *)
  Definition step s (f : bool -> state -> R) : R :=
    (1 - flip X s) * f false (next X s false) + flip X s * f true (next X s true).

  Lemma step_le s f g :
    (forall b, f b (next X s b) <= g b (next X s b)) -> step s f <= step s g.
  Proof.
    intros less. pose proof (flip_range X s).
    apply Rplus_le_compat; apply Rmult_le_compat_l; (apply less || lra).
  Qed.

  Lemma step_ext s f g : (forall b s', f b s' = g b s') -> step s f = step s g.
  Proof. intros same. unfold step. now rewrite !same. Qed.

  Lemma step_const s c : step s (fun _ _ => c) = c.
  Proof. unfold step. ring. Qed.

  (** The mean of g over the next n bits. *)
  Fixpoint draw n s (g : list bool -> R) : R :=
    match n with
    | O => g []
    | S n => step s (fun b s' => draw n s' (fun x => g (emit b x)))
    end.

  (** The chance that the next n bits are x. *)
  Fixpoint law n s (x : list bool) : R :=
    match n, x with
    | S n, b :: x => (if b then flip X s else 1 - flip X s) * law n (next X s b) (turn b x)
    | _, _ => 1
    end.

  Lemma draw_as_sum n : forall s g, draw n s g = sum (words n) (fun x => law n s x * g x).
  Proof.
    induction n as [|n IH]; intros s g; [simpl; ring|].
    cbn [draw]. unfold step. rewrite sum_emit, !IH, <- !sum_scale.
    f_equal; apply sum_ext; intros; cbn [law emit]; rewrite turn_twice; ring.
  Qed.

  Lemma law_nonneg n : forall s x, 0 <= law n s x.
  Proof.
    induction n as [|n IH]; intros s [|b x]; simpl; try lra.
    apply Rmult_le_pos; [pose proof (flip_range X s); destruct b; lra | apply IH].
  Qed.

  Lemma draw_const n c : forall s, draw n s (fun _ => c) = c.
  Proof. induction n as [|n IH]; intros s; simpl; unfold step; rewrite ?IH; ring. Qed.

  Lemma draw_le n s f g : (forall x, f x <= g x) -> draw n s f <= draw n s g.
  Proof.
    intros less. rewrite !draw_as_sum. apply sum_le. auto using Rmult_le_compat_l, law_nonneg.
  Qed.

  Lemma draw_ext n s f g : (forall x, length x = n -> f x = g x) -> draw n s f = draw n s g.
  Proof.
    intros same. rewrite !draw_as_sum. apply sum_ext. intros x size%in_words. now rewrite same.
  Qed.

  Lemma draw_plus n s f g : draw n s (fun x => f x + g x) = draw n s f + draw n s g.
  Proof. rewrite !draw_as_sum, <- sum_plus. apply sum_ext. intros. ring. Qed.

  Lemma draw_scale n s c f : draw n s (fun x => c * f x) = c * draw n s f.
  Proof. rewrite !draw_as_sum, <- sum_scale. apply sum_ext. intros. ring. Qed.

  Lemma draw_nonneg n s g : (forall x, 0 <= g x) -> 0 <= draw n s g.
  Proof. intros nonneg. rewrite <- (draw_const n 0 s). now apply draw_le. Qed.

  Lemma law_is_law n s : is_law n (law n s).
  Proof.
    split; [intros; apply law_nonneg|].
    rewrite <- (draw_const n 1 s), draw_as_sum. apply sum_ext. intros. ring.
  Qed.
End Source.
