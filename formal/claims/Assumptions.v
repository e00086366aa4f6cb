(** What the theorems assume. assumptions.sh holds the list against axioms.txt. *)
From Coq Require Import Rdefinitions.
Open Scope R_scope.
From Bdc Require Examples Kernel50 Kernel65 Soundness.

Definition everything :=
  (Kernel65.bound, Kernel50.bound, Kernel50.at_half, Soundness.checker_sound,
   Examples.logarithms_are_base_2, Examples.words_are_all_strings, Examples.words_count,
   Examples.channel_is_a_law, Examples.channel_by_hand, Examples.uniform_is_a_law,
   Examples.information_of_one_bit, Examples.information_without_deletions,
   Examples.claim_bounds_the_rate, Examples.claim_can_fail).

Redirect "generated/kernel" Print Assumptions everything.
Check Kernel65.bound.
Check Kernel50.bound.
