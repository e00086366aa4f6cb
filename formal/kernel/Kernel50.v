(** C(d) <= 0.258 (1-d) for every d >= 0.5. The kernel runs the checker at [Qed]. *)
From Bdc Require Import Soundness Small50 Small50Potential.

Theorem bound : capacity_bound 0.5 0.258.
Proof. apply (checker_sound _ _ (witness lookup) 0). vm_cast_no_check (eq_refl true). Qed.

(** C(1/2) <= 0.129. *)
Corollary at_half : exists K, forall N p, is_law N p ->
  information (1 / 2) N p <= 0.129 * INR N + log (INR N + 1) + K.
Proof.
  destruct bound as [K holds]. exists K. intros N p law.
  specialize (holds (1 / 2)%R N p ltac:(lra) law). lra.
Qed.
