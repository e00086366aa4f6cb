(** What the extracted checkers prove. This file loads nothing untrusted. *)
From Coq Require Import List QArith Rdefinitions Uint63.
Require Bdc.Statement.

(** C(d) <= constant (1-d) for every d >= from, if all the parts pass with some potential. *)
Record claim := {
  from : Q;
  constant : Q;
  parts : list (list bool);
  passes : (int -> int) -> list bool -> bool;
  holds : forall lookup, forallb (passes lookup) parts = true ->
          Bdc.Statement.capacity_bound (Q2R from) (Q2R constant) }.

(** C(deletion) >= rate, if the check passes. *)
Record lower_claim := {
  deletion : Q;
  rate : Q;
  check : unit -> bool;
  follows : check tt = true -> Bdc.Statement.capacity_at_least (Q2R deletion) (Q2R rate) }.
