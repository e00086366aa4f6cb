(** The claims of the published certificates. Each holds if all its parts pass, with any potential.
    extracted/driver.ml runs them. *)
From Bdc Require Import Soundness.
From Bdc Require Published50 Published72.

Record claim := {
  from : Q;
  constant : Q;
  parts : list (list bool);
  passes : (int -> int) -> list bool -> bool;
  holds : forall lookup, forallb (passes lookup) parts = true ->
          Statement.capacity_bound (Q2R from) (Q2R constant) }.

Definition claim_of d c (witness_with : (int -> int) -> witness d) : claim := {|
  from := d; constant := c; parts := words 4;
  passes lookup := check_part d c (witness_with lookup);
  holds lookup := checker_sound d c (witness_with lookup) 4 |}.

(** C(d) <= 0.2130 (1-d) for every d >= 0.72. *)
Definition published72 := claim_of 0.72 0.2130 Published72.witness.

(** C(d) <= 0.2488 (1-d) for every d >= 0.5, and so C(1/2) <= 0.1244. *)
Definition published50 := claim_of 0.5 0.2488 Published50.witness.
