(** The bound from a source of bits. One more input bit raises a lower bound on I(X;Y) by a reward
    that depends on the source's state, less h(d). A potential bounds the average reward, so the
    source need not be stationary. *)
From Bdc Require Export Step1_CodeBoundsCapacity Noise OutputEntropy.

Definition for_large (P : nat -> Prop) : Prop := exists n0, forall n, (n0 <= n)%nat -> P n.

Lemma for_large_both (P P' P'' : nat -> Prop) :
  for_large P -> for_large P' -> (forall n, P n -> P' n -> P'' n) -> for_large P''.
Proof.
  intros [n0 first] [n1 second] both. exists (n0 + n1)%nat. intros n late.
  apply both; [apply first | apply second]; lia.
Qed.

Lemma for_large_next (P : nat -> Prop) : for_large (fun n => P (S n)) -> for_large P.
Proof. intros [n0 later]. exists (S n0). intros [|n] late; [|apply later]; lia. Qed.

Lemma bounded_on {A} (l : list A) (f : A -> R) : exists K, forall x, In x l -> f x <= K.
Proof.
  exists (sum l (fun x => Rabs (f x))). intros x inside. eapply Rle_trans; [apply Rle_abs|].
  apply (term_le_sum l (fun x => Rabs (f x))); auto using Rabs_pos.
Qed.

Section SourceTheorem.
  Context {d : R} (d_range : 0 <= d <= 1) {state : Type} (X : source state) (J : nat).

  (** (1-d) H(output bit J + 1 | the J before it) + H(B|Y), for n bits from the state s. *)
  Definition source_reward n s : R :=
    (1 - d) * level J (beginning d X n s) + draw X n s (equivocation d).

  (** The entropy of the k output bits after the first J + 1, less H(Y|X). *)
  Definition gathered k n s : R :=
    sum (seq (S J) k) (fun j => level j (beginning d X n s)) - draw X n s (noise d).

  Let levels_nonneg n s j : 0 <= level j (beginning d X n s).
  Proof. now apply level_nonneg, beginning_nonneg. Qed.

  Lemma gathered_le_information k N s :
    (J + k <= N)%nat -> gathered k N s <= information d N (law X N s).
  Proof.
    intros size. pose proof (levels_bound_entropy d_range X N s) as levels.
    replace (S N) with (S J + (k + (N - J - k)))%nat in levels by lia.
    rewrite !seq_app, !sum_app in levels.
    pose proof (fun l => sum_nonneg l _ (fun j _ => levels_nonneg N s j)) as nonneg.
    pose proof (nonneg (seq 0 (S J))). pose proof (nonneg (seq (S J + k) (N - J - k))).
    rewrite (information_entropies d_range (law_is_law X N s)), <- draw_as_sum.
    rewrite (draw_ext X N s _ (fun x => -1 * noise d x)), draw_scale
      by (intros; unfold noise; ring).
    rewrite (sum_ext (outputs N) _ (fun y => -1 * ent (output_law d N (law X N s) y))), sum_scale
      by (intros; unfold ent; ring).
    unfold gathered. rewrite Nat.add_0_l in levels. lra.
  Qed.

  Lemma levels_step k n s :
    step X s (fun _ s' => sum (seq (S J) k) (fun j => level j (beginning d X n s'))
                          + (1 - d) * level J (beginning d X n s'))
    <= sum (seq (S J) (S k)) (fun j => level j (beginning d X (S n) s)).
  Proof.
    rewrite <- (seq_shift (S k)), sum_map.
    eapply Rle_trans; [|apply sum_le; intros; apply (level_step d_range)].
    unfold step at 2. rewrite sum_plus, !sum_scale.
    apply (step_le X s _ (fun _ s' => sum (seq J (S k)) (fun j =>
      d * level (S j) (beginning d X n s') + (1 - d) * level j (beginning d X n s')))).
    intros b. set (L j := level j (beginning d X n (next X s b))).
    rewrite sum_plus, !sum_scale, <- (sum_map S _ L), seq_shift, (seq_S k (S J)), sum_app.
    cbn [seq sum]. pose proof (levels_nonneg n (next X s b) (S J + k)). unfold L. nra.
  Qed.

  Lemma gathered_step k n s :
    step X s (fun _ s' => gathered k n s' + source_reward n s') - h d <= gathered (S k) (S n) s.
  Proof.
    assert (noise_step : forall b s', draw X n s' (fun x => noise d (emit b x))
                         = draw X n s' (noise d) + h d - draw X n s' (equivocation d)).
    { intros b s'. pose proof (draw_ext X n s' _ _ (fun x _ => @noise_emit d b x)) as same.
      rewrite !draw_plus, draw_const in same. lra. }
    pose proof (levels_step k n s) as levels. unfold gathered, source_reward. cbn [draw].
    unfold step in *. rewrite !noise_step. lra.
  Qed.

  (** * The average reward *)

  Context {states : list state} (closed : forall s b, In s states -> In (next X s b) states).

  (** In the long run r averages at least c, as some potential f shows. *)
  Definition averages (r : state -> R) (c : R) : Prop :=
    exists f, forall s, In s states -> c + f s <= step X s (fun _ s' => r s' + f s').

  Lemma averages_least r c : (forall s, In s states -> c <= r s) -> averages r c.
  Proof.
    intros above. exists (fun _ => 0). intros s inside. rewrite <- (step_const X s (c + 0)).
    apply step_le. auto using Rplus_le_compat_r.
  Qed.

  (** A reward may be replaced by its mean one step later. *)
  Lemma averages_later r r' c :
    (forall s, r' s <= step X s (fun _ => r)) -> averages r' c -> averages r c.
  Proof.
    intros later [f holds]. exists (fun s => r' s + f s). intros s inside.
    specialize (holds s inside). specialize (later s). unfold step in *. lra.
  Qed.

  Lemma gathered_grows r c n0 :
    (forall n, (n0 <= n)%nat -> forall s, r s <= source_reward n s) -> averages r (c + h d) ->
    forall s, In s states -> exists K, forall k, c * INR k - K <= gathered k (k + n0) s.
  Proof.
    intros below [f holds].
    destruct (bounded_on states (fun s => f s - gathered 0 n0 s)) as [K start].
    enough (grows : forall k s, In s states -> c * INR k + f s - K <= gathered k (k + n0) s).
    { intros s inside. exists (K - f s). intros k. specialize (grows k s inside). lra. }
    induction k as [|k IH]; intros s inside; [specialize (start s inside); simpl; lra|].
    eapply Rle_trans; [|apply gathered_step].
    assert (later : step X s (fun _ s' => c * INR k + f s' - K + r s')
                    <= step X s (fun _ s' => gathered k (k + n0) s' + source_reward (k + n0) s')).
    { apply step_le. intros b. apply Rplus_le_compat; [now apply IH, closed | apply below; lia]. }
    specialize (holds s inside). rewrite S_INR. unfold step in *. fold Nat.add. lra.
  Qed.

  Theorem source_bound r c s :
    In s states -> for_large (fun n => forall s, r s <= source_reward n s) ->
    averages r (c + h d) -> capacity_at_least d c.
  Proof.
    intros inside [n0 below] average.
    destruct (gathered_grows r c (n0 + J)) with (s := s) as [K long]; auto with arith.
    { intros n late. apply below. lia. }
    destruct (bounded_on (seq 0 (n0 + J)) (fun N => c * INR N - information d N (law X N s)))
      as [K' short].
    exists (Rmax K' (K + c * INR (n0 + J))). intros N. exists (law X N s).
    split; [apply law_is_law|].
    pose proof (Rmax_l K' (K + c * INR (n0 + J))). pose proof (Rmax_r K' (K + c * INR (n0 + J))).
    destruct (le_lt_dec (n0 + J) N) as [late | early].
    - specialize (long (N - (n0 + J))%nat). rewrite Nat.sub_add, minus_INR in long by assumption.
      pose proof (gathered_le_information (N - (n0 + J)) N s ltac:(lia)). lra.
    - specialize (short N ltac:(apply in_seq; lia)). lra.
  Qed.
End SourceTheorem.
Arguments source_reward d {state}. Arguments averages {state} X states.
