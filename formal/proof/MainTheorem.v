(** The theorem of docs/proof-stationary.md, with U = c (1-d), extended to every larger d. *)
From Bdc Require Export Step5_Sum LargerD.

Theorem output_code_bound d c Q least (f : potential) M L :
  0 < d < 1 -> is_code Q least -> (forall w t, - M <= f w t <= M) ->
  (forall u w, length w = L -> edge_holds d Q f (c * (1 - d)) u w) ->
  capacity_bound d c.
Proof.
  intros d_range Q_code f_bounded edges.
  destruct (sum_of_steps d_range Q_code f_bounded edges) as [K bound].
  exists K. intros d' N p d'_range p_law.
  enough (information d' N p <= c * (1 - d') * INR N + K + log (INR N + 1)) by lra.
  apply (code_bounds_capacity Q_code); [lra | assumption |].
  intros x <-. apply (larger_d d); (assumption || lra).
Qed.
