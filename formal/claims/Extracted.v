(** The claims that extracted/driver.ml runs. No untrusted file is imported, and Claim.v is loaded
    first, so that its names are the ones that keep their spelling in OCaml. *)
From Coq Require Import QArith.
Require Import Bdc.claims.Claim.
From Bdc Require Soundness Published50 Published72 Small65.

Definition claim_of d c witness_with : Bdc.claims.Claim.claim := {|
  from := d; constant := c; parts := Bdc.Statement.words 4;
  passes lookup := Checker.check_part d c (witness_with lookup);
  holds lookup := Soundness.checker_sound d c (witness_with lookup) 4 |}.

(** C(d) <= 0.2130 (1-d) for every d >= 0.72. *)
Definition published72 := claim_of 0.72 0.2130 Published72.witness.

(** C(d) <= 0.2488 (1-d) for every d >= 0.5, and so C(1/2) <= 0.1244. *)
Definition published50 := claim_of 0.5 0.2488 Published50.witness.

(** One of the kernel's claims again, as a quick test of the extraction. *)
Definition small65 := claim_of 0.65 0.235 Small65.witness.

(** assumptions.sh compares what these assume with axioms.txt. *)
Definition everything := (published72, published50, small65).
