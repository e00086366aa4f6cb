(** A source whose states and chances are integers, and tables over its states. *)
From Bdc Require Export SourceTheorem Chords.

(** In the state s, the flip is 1 with the chance [flips s] / 2^26, or 1 if that is less. *)
Record machine := { states : list int; successor : int -> bool -> int; flips : int -> int }.

Definition certain : int := 0x4000000.

Section Machine.
  Variable M : machine.

  Definition flip_factor (s : int) : int := least (flips M s) certain.

  Lemma flip_factor_range s : 0 <= val (flip_factor s) / IZR (2 ^ 26) <= 1.
  Proof.
    pose proof (val_nonneg (flip_factor s)).
    assert (val (flip_factor s) <= IZR (2 ^ 26)) by apply (val_least true). lra.
  Qed.

  Definition source_of : source int := {|
    next := successor M; flip s := val (flip_factor s) / IZR (2 ^ 26);
    flip_range := flip_factor_range |}.

  (** The mean of x, if the flip is 0, and y, if it is 1. *)
  Definition weigh (s : int) : int -> int -> int :=
    let p := flip_factor s in let q := (certain - p)%uint63 in fun x y => blend q x p y.

  Lemma weigh_sound s x y f :
    under x (f false (successor M s false)) -> under y (f true (successor M s true)) ->
    under (weigh s x y) (step source_of s f).
  Proof.
    intros stay flipped.
    apply blend_sound; try assumption; unfold factor_under; cbn [flip source_of]; [|lra].
    assert (small : (0 <= to_Z (flip_factor s) <= to_Z certain)%Z)
      by (split; [apply to_Z_bounded | apply le_IZR, (val_least true)]).
    pose proof (to_Z_bounded certain). unfold val. rewrite sub_spec, Z.mod_small, minus_IZR by lia.
    change (to_Z certain) with (2 ^ 26)%Z. lra.
  Qed.

  (** * Tables *)

  Definition table (A : Type) : Type := list (int * A).
  Definition for_states {A} (f : int -> A) : table A := map (fun s => (s, f s)) (states M).

  Fixpoint look_up {A} (default : A) (T : table A) (s : int) : A :=
    match T with
    | [] => default
    | (key, x) :: T => if (key =? s)%uint63 then x else look_up default T s
    end.

  Lemma look_up_sound {A} (P : A -> Prop) default f s :
    P default -> P (f s) -> P (look_up default (for_states f) s).
  Proof.
    intros missing found. unfold for_states. induction (states M) as [|key rest IH]; [assumption|].
    cbn [map look_up]. destruct (key =? s)%uint63 eqn:same; [|assumption].
    now apply eqb_correct in same as ->.
  Qed.

  (** There is a state, and no flip leads out of the list. *)
  Definition is_closed : bool :=
    let listed s := existsb (Uint63.eqb s) (states M) in
    listed 0%uint63
    && forallb (fun s => listed (successor M s false) && listed (successor M s true))%bool
               (states M).

  Lemma is_closed_sound : is_closed = true ->
    In 0%uint63 (states M) /\ forall s b, In s (states M) -> In (successor M s b) (states M).
  Proof.
    assert (listed : forall s, existsb (Uint63.eqb s) (states M) = true -> In s (states M))
      by now intros s (found & inside & ->%eqb_correct)%existsb_exists.
    intros [first others]%andb_prop. rewrite forallb_forall in others. split; [auto|].
    intros s b [stay flipped]%others%andb_prop. destruct b; auto.
  Qed.
End Machine.
