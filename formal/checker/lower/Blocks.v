(** The equivocation, from the whole law of the output of each block of input bits. *)
From Bdc Require Export SourceTheorem Chords.

(** The outputs y of an input, as a trie. A node has the weights of [lost] and [kept] at its y. *)
Inductive trie := Empty | Node (lost kept : int) (zero one : trie).

(** A set of blocks such that every long input begins with one, as a tree of their flips.
    A block follows the bit 0 whose equivocation is wanted. *)
Inductive blocks (A : Type) := Block (value : A) | Longer (stay flip : blocks A).
Arguments Block {A}. Arguments Longer {A}.

Section Blocks.
  Variables (lose keep : int) (chord_at : int -> int -> chord).

  (** Append the bit c to the input. If the last bit of this node is c, then a and b are its
      parent's weights, and otherwise 0. An output with no weight of [kept] has no doubt, and
      is left out. *)
  Fixpoint append (c : bool) (t : trie) (a b : int) : trie :=
    match t with
    | Empty => if (b =? 0)%uint63 then Empty
               else Node (blend lose 0 keep a) (blend lose 0 keep b) Empty Empty
    | Node x y zero one =>
        Node (blend lose x keep a) (blend lose y keep b)
             (if c then append c zero 0 0 else append c zero x y)
             (if c then append c one x y else append c one 0 0)
    end.

  Fixpoint trie_doubt (t : trie) : int :=
    match t with
    | Empty => 0
    | Node a b zero one => doubt_below (chord_at a b) a b + (trie_doubt zero + trie_doubt one)
    end%uint63.

  (** The equivocation of each block that extends an input with the outputs t and this last bit. *)
  Fixpoint equivocations (shape : blocks unit) (last : bool) (t : trie) : blocks int :=
    match shape with
    | Block _ => Block (trie_doubt t)
    | Longer stay flip => Longer (equivocations stay last (append last t 0 0))
                                 (equivocations flip (negb last) (append (negb last) t 0 0))
    end.

  (** The outputs of the bit 0 alone, before any bit of a block. *)
  Definition first_bit : trie := Node (lose * 1024) 0 (Node 0 (keep * 1024) Empty Empty) Empty.

  (** * Soundness *)

  Context {d : R} (d_range : 0 <= d <= 1) (factors : factors_under lose keep d).

  (** The trie, with its root at y, has lower bounds on the weights A and B. *)
  Fixpoint trie_under (t : trie) (A B : list bool -> R) (y : list bool) : Prop :=
    match t with
    | Empty => True
    | Node a b zero one => under a (A y) /\ under b (B y)
                           /\ trie_under zero A B (y ++ [false]) /\ trie_under one A B (y ++ [true])
    end.

  Lemma append_under c A B A' B' :
    extends d c A A' -> extends d c B B' -> (forall y, 0 <= A y) -> (forall y, 0 <= B y) ->
    forall t y a b a_in b_in, trie_under t A B y -> under a a_in -> under b b_in ->
    A' y = d * A y + (1 - d) * a_in -> B' y = d * B y + (1 - d) * b_in ->
    trie_under (append c t a b) A' B' y.
  Proof.
    intros [_ A_longer] [_ B_longer] A_nonneg B_nonneg. destruct factors as [lose_under keep_under].
    induction t as [|x x' zero IH_zero one IH_one];
      intros y a b a_in b_in below a_under b_under A_here B_here; cbn [append].
    - destruct (b =? 0)%uint63; [exact I|]. cbn [trie_under]. rewrite A_here, B_here.
      auto 7 using blend_sound, under_0.
    - destruct below as (x_under & x'_under & zero_under & one_under).
      destruct c; cbn [trie_under]; rewrite A_here, B_here; repeat split; auto using blend_sound;
        (eapply IH_zero || eapply IH_one); try (apply A_longer || apply B_longer);
        (assumption || apply under_0, Rle_refl).
  Qed.

  Definition outputs_of (v : list bool) (t : trie) : Prop := trie_under t (lost d v) (kept d v) [].

  Lemma first_bit_sound : outputs_of [] first_bit.
  Proof.
    destruct factors as [lose_under keep_under].
    repeat split; unfold lost; simpl; try (apply under_0; lra); unfold under;
      (eapply Rle_trans; [apply val_mul; [eassumption | apply Rle_refl]|]);
      change (val 1024) with 1024; lra.
  Qed.

  Lemma append_sound c v t : outputs_of v t -> outputs_of (v ++ [c]) (append c t 0 0).
  Proof.
    intros below. pose proof (@lost_extends d c v) as lost_more.
    pose proof (@kept_extends d c v) as kept_more.
    apply (append_under c _ _ _ _ lost_more kept_more) with (a_in := 0) (b_in := 0);
      auto using lost_nonneg, kept_nonneg, under_0, Rle_refl;
      [rewrite (proj1 lost_more) | rewrite (proj1 kept_more)]; ring.
  Qed.

  Lemma trie_doubt_under A B : (forall y, 0 <= A y) -> (forall y, 0 <= B y) ->
    forall t y, trie_under t A B y ->
    for_large (fun M =>
      under (trie_doubt t) (sum (outputs M) (fun z => doubt (A (y ++ z)) (B (y ++ z))))).
  Proof.
    intros A_nonneg B_nonneg. induction t as [|a b zero IH_zero one IH_one]; intros y below.
    - exists O. intros. apply under_0, sum_nonneg. intros. now apply doubt_nonneg.
    - destruct below as (a_under & b_under & zero_under%IH_zero & one_under%IH_one).
      apply for_large_next, (for_large_both _ _ _ zero_under one_under). intros M first second.
      rewrite sum_outputs, sum_plus, app_nil_r. apply under_add; [now apply doubt_below_sound|].
      apply under_add; (eapply under_le; [eassumption|]); apply sum_le; intros;
        rewrite <- app_assoc; apply Rle_refl.
  Qed.

  Lemma trie_doubt_sound v t : outputs_of v t -> under (trie_doubt t) (equivocation d v).
  Proof.
    intros below. apply trie_doubt_under in below as [M deep]; auto using lost_nonneg, kept_nonneg.
    rewrite (equivocation_as_sum d_range v (M + S (length v))) by lia. apply deep. lia.
  Qed.
End Blocks.
