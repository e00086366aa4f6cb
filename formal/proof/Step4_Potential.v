(** 4. The potential: one more input bit raises Φ + F by at most U. *)
From Bdc Require Export Step3_Tail.

(** F, for the input that reads the window w and then the rest. *)
Definition F d (f : potential) w rest : R := mean d rest (fun t => f w (pad t)).

Theorem potential_step d Q f U u w w' b rest :
  0 < d < 1 -> edge_holds d Q f U u w -> w' ++ [b] = u :: w ->
  Phi d Q (w' ++ b :: rest) + F d f w' (b :: rest) <= Phi d Q (w ++ rest) + F d f w rest + U.
Proof.
  intros d_range (V & V_guess & bracket) edge.
  rewrite <- edge, removelast_last, last_last in bracket.
  change (b :: rest) with ([b] ++ rest) at 1. rewrite app_assoc, edge.
  pose proof (tail_step d Q V u w rest d_range V_guess) as step.
  assert (d_chance : 0 <= d <= 1) by lra.
  pose proof (mean_le d_chance rest _ _ (fun t => bracket (pad t))) as average.
  rewrite mean_minus, !mean_plus, !mean_scale, mean_const in average.
  unfold F. cbn [mean app]. change (pad (b :: ?t)) with (push b (pad t)). lra.
Qed.
