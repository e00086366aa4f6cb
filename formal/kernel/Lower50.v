(** C(1/2) >= 0.1146, from the published source. The kernel runs the checker at [Qed]. *)
From Bdc Require Import SourceChecker Source50.

Theorem bound : capacity_at_least 0.5 0.1146.
Proof. apply (source_check_sound _ _ (witness 10 20_000_000)). vm_cast_no_check (eq_refl true). Qed.
