(** For speed alone. If f recurses over a depth, then [ltac:(unroll f)] is f with its last three
    levels written out, which saves most of the calls. [same_unrolled] proves the two equal. *)

Definition by_depth {P : nat -> Type} (base : P 0) (step : forall n, P n -> P (S n)) n : P n :=
  match n with
  | 0 => base
  | 1 => step 0 base
  | 2 => step 1 (step 0 base)
  | 3 => step 2 (step 1 (step 0 base))
  | S (S (S (S k))) =>
      step _ ((fix deep k : P (S (S (S k))) :=
                 match k with 0 => step 2 (step 1 (step 0 base)) | S k => step _ (deep k) end) k)
  end.

Lemma by_depth_same {P : nat -> Type} (f : forall n, P n) base step :
  f 0 = base -> (forall n, f (S n) = step n (f n)) -> forall n, by_depth base step n = f n.
Proof.
  intros <- next n. induction n as [|n IH]; [reflexivity|]. rewrite next, <- IH.
  now destruct n as [|[|[|[|n]]]].
Qed.

Ltac parts f use :=
  let P := constr:(fun n : nat => ltac:(let T := type of (f n) in exact T)) in
  let base := eval simpl in (f 0) in
  let step := constr:(fun n : nat => ltac:(
    let body := eval simpl in (f (S n)) in
    match eval pattern (f n) in body with ?step _ => exact step end)) in
  use P base step.

Ltac unroll f := parts f ltac:(fun P base step =>
  let fast := eval cbv beta delta [by_depth] in (@by_depth P base step) in exact fast).

Ltac same_unrolled f := parts f ltac:(fun P base step =>
  exact (@by_depth_same P f base step eq_refl (fun _ => eq_refl))).
