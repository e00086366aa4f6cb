(** The claims that extracted/driver.ml runs. No untrusted file is imported, and Claim.v is loaded
    first, so that its names are the ones that keep their spelling in OCaml. *)
From Coq Require Import QArith.
Require Import Bdc.claims.Claim.
From Bdc Require Soundness Published50 Published72 Small65.
From Bdc Require SourceChecker Source40 Source45 Source50 Source55 Source60 Source65 Source70.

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

(** The two sizes of a witness decide only whether the check passes, and how long it takes. *)
Definition lower_of d c witness (outputs : nat) (effort : Z) : Bdc.claims.Claim.lower_claim := {|
  deletion := d; rate := c;
  check _ := SourceChecker.source_check d c (witness outputs effort);
  follows := SourceChecker.source_check_sound d c (witness outputs effort) |}.

(** C(0.40) >= 0.164, and so on. *)
Definition lower40 := lower_of 0.40 0.164 Source40.witness 10 20_000_000.
Definition lower45 := lower_of 0.45 0.137 Source45.witness 10 20_000_000.
Definition lower50 := lower_of 0.50 0.1150 Source50.witness 12 400_000_000.
Definition lower55 := lower_of 0.55 0.095 Source55.witness 10 20_000_000.
Definition lower60 := lower_of 0.60 0.079 Source60.witness 10 20_000_000.
Definition lower65 := lower_of 0.65 0.064 Source65.witness 10 20_000_000.
Definition lower70 := lower_of 0.70 0.052 Source70.witness 10 20_000_000.

(** assumptions.sh compares what these assume with axioms.txt. *)
Definition everything :=
  (published72, published50, small65,
   lower40, lower45, lower50, lower55, lower60, lower65, lower70).
