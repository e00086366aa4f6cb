(** The claims that the kernel checks. They are stated by full names, and before any untrusted file
    is loaded, so that no such file can change what a name or a number in them means. *)
From Coq Require Import Reals.
Require Bdc.Statement.
Open Scope R_scope.

(** C(d) <= 0.235 (1-d) for every d >= 0.65. *)
Definition claim65 : Prop := Bdc.Statement.capacity_bound 0.65 0.235.

(** C(d) <= 0.258 (1-d) for every d >= 0.5. *)
Definition claim50 : Prop := Bdc.Statement.capacity_bound 0.5 0.258.

(** C(1/2) <= 0.129. *)
Definition claim_at_half : Prop := exists K, forall N p, Bdc.Statement.is_law N p ->
  Bdc.Statement.information (1 / 2) N p <= 0.129 * INR N + Bdc.Statement.log (INR N + 1) + K.

(** C(1/2) >= 0.1146. *)
Definition lower_at_half : Prop := Bdc.Statement.capacity_at_least 0.5 0.1146.

Definition claims : Prop := claim65 /\ claim50 /\ claim_at_half /\ lower_at_half.

Require Bdc.kernel.Kernel65 Bdc.kernel.Kernel50 Bdc.kernel.Lower50 Bdc.Examples.

Theorem proved : Bdc.claims.Kernel.claims.
Proof. exact (conj Kernel65.bound (conj Kernel50.bound (conj Kernel50.at_half Lower50.bound))). Qed.

(** assumptions.sh compares what these assume with axioms.txt. *)
Definition everything :=
  (proved, Examples.logarithms_are_base_2, Examples.words_are_all_strings, Examples.words_count,
   Examples.channel_is_a_law, Examples.channel_by_hand, Examples.uniform_is_a_law,
   Examples.information_of_one_bit, Examples.information_without_deletions,
   Examples.claim_bounds_the_rate, Examples.claim_can_fail, Examples.lower_claim_bounds_the_rate,
   Examples.lower_is_below_upper, Examples.lower_claim_without_deletions, Examples.erasure_bound,
   Examples.lower_claim_can_fail).
