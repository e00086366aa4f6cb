(** What the extracted checker proves: C(d) <= constant (1-d) for every d >= from, if all the parts
    pass with some potential. This file loads nothing untrusted. *)
From Coq Require Import List QArith Rdefinitions Uint63.
Require Bdc.Statement.

Record claim := {
  from : Q;
  constant : Q;
  parts : list (list bool);
  passes : (int -> int) -> list bool -> bool;
  holds : forall lookup, forallb (passes lookup) parts = true ->
          Bdc.Statement.capacity_bound (Q2R from) (Q2R constant) }.
