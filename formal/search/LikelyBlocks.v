(** Not trusted, and not proved: the witness of a lower bound, from the fields of a certificate. *)
From Coq Require Import PArray.
From Bdc Require Export SourceChecker.
Local Open Scope uint63_scope.

Definition numbers (count : nat) : list int := map (fun i => of_Z (Z.of_nat i)) (seq 0 count).

Definition array_of {A} (default : A) (items : list A) : array A :=
  let store '(stored, i) x := (stored.[i <- x], i + 1) in
  fst (fold_left store items (make (of_Z (Z.of_nat (List.length items))) default, 0)).

Section Likely.
  Variable M : machine.

  (** The chance of the flips so far, split by the state that they lead to. *)
  Fixpoint gather (s x : int) (weights : table int) : table int :=
    match weights with
    | [] => [(s, x)]
    | (key, y) :: rest => if key =? s then (s, x + y) :: rest else (key, y) :: gather s x rest
    end.

  Definition follow (b : bool) (weights others : table int) : table int :=
    fold_left (fun onward '(s, x) =>
      gather (successor M s b) (if b then weigh M s 0 x else weigh M s x 0) onward) weights others.

  Definition stationary (steps : nat) : table int :=
    Nat.iter steps (fun weights => follow true weights (follow false weights [])) [(0, 1 << 36)].

  (** Extend a block while its chance is at least [price] times the number of its subsequences.
      Of those, [same] end in its last bit and [other] in the other bit. *)
  Fixpoint likely (price : int) (longest : nat) (weights : table int) (same other : int) :=
    let size := same + other + 1 in
    match longest with
    | O => Block tt
    | S longest =>
        if fold_left (fun total '(_, x) => total + x) weights 0 <? price * size then Block tt
        else Longer (likely price longest (follow false weights []) size other)
                    (likely price longest (follow true weights []) size same)
    end.
End Likely.

(** A row has a state's two successors and its chance of a flip. [outputs] and [effort] mean what
    they do in a certificate. The published sources forget their state in 200 steps, to 10^-7. *)
Definition source_witness_of (terms : nat) (rows : list (int * int * int))
    (outputs : nat) (effort : Z) : source_witness :=
  let row := array_of (0, 0, 0) rows in
  let M := {| states := numbers (List.length rows);
              successor s b := let '(stay, flipped, _) := row.[s] in if b then flipped else stay;
              flips s := snd row.[s] |} in
  let chords := array_of (chord_of 0) (map chord_of (numbers 1025)) in
  {| chain := M; context := outputs - 1; terms := terms; mixing := 200;
     shape := likely M (of_Z (2 ^ 36 / effort)) 128 (stationary M 100) 1 0;
     chord_at a b := chords.[1024 * a / (a + b)] |}.
