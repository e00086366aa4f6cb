(** C(d) <= 0.235 (1-d) for every d >= 0.65. The kernel runs the checker at [Qed]. *)
From Bdc Require Import Soundness Small65 Small65Potential.

Theorem bound : capacity_bound 0.65 0.235.
Proof. apply (checker_sound _ _ (witness lookup) 0). vm_cast_no_check (eq_refl true). Qed.
