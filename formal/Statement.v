(** What is claimed. This file and those in claims/ are all that a sceptic must read. *)
From Coq Require Import List Reals.
Import ListNotations.
Open Scope R_scope.

Definition log (x : R) : R := ln x / ln 2.

Fixpoint sum {A} (items : list A) (f : A -> R) : R :=
  match items with [] => 0 | x :: rest => f x + sum rest f end.

(** The strings of n bits, and those of at most n bits. *)
Fixpoint words (n : nat) : list (list bool) :=
  match n with O => [[]] | S n => map (cons false) (words n) ++ map (cons true) (words n) end.
Definition outputs (n : nat) : list (list bool) := flat_map words (seq 0 (S n)).

(** The chance that the input x gives the output y, if each bit is deleted with chance d. *)
Fixpoint channel (d : R) (x y : list bool) : R :=
  match x, y with
  | [], [] => 1
  | [], _ :: _ => 0
  | _ :: x', [] => d * channel d x' []
  | u :: x', v :: y' => d * channel d x' y + (if Bool.eqb u v then (1 - d) * channel d x' y' else 0)
  end.

(** p is a law on the inputs of N bits. *)
Definition is_law (N : nat) (p : list bool -> R) : Prop :=
  (forall x, In x (words N) -> 0 <= p x) /\ sum (words N) p = 1.

Definition output_law d N p y : R := sum (words N) (fun x => p x * channel d x y).

(** I(X;Y), in bits. A logarithm of 0, or a division by 0, occurs only in a term of weight 0. *)
Definition information d N p : R :=
  sum (words N) (fun x => sum (outputs N) (fun y =>
    p x * channel d x y * log (channel d x y / output_law d N p y))).

(** C(d) <= c (1-d) for every d from d0 to 1, where C(d) is the limit of the largest I/N. *)
Definition capacity_bound (d0 c : R) : Prop :=
  exists K, forall d N p, d0 <= d <= 1 -> is_law N p ->
    information d N p <= c * (1 - d) * INR N + log (INR N + 1) + K.

(** C(d) >= c: at every length, some law on the inputs has I >= c N, up to a constant. *)
Definition capacity_at_least (d c : R) : Prop :=
  exists K, forall N, exists p, is_law N p /\ information d N p >= c * INR N - K.
