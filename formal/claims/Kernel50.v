(** C(d) <= 0.258 (1-d) for every d >= 0.5, and so C(1/2) <= 0.129. The kernel runs the checker at
    [Qed]. *)
From Bdc Require Import Soundness Small50 Small50Potential.

Theorem bound : Statement.capacity_bound 0.5 0.258.
Proof. apply (checker_sound _ _ (witness lookup) 0). vm_cast_no_check (eq_refl true). Qed.
