(** The entropy of a choice between two events. All conditional entropies here are sums of it. *)
From Bdc Require Export Sums.

Definition ent (a : R) : R := - a * log a.

(** (a + b) h(a / (a + b)), for two disjoint events of the weights a and b. *)
Definition doubt (a b : R) : R := ent a + ent b - ent (a + b).

Lemma ent_0 : ent 0 = 0.
Proof. unfold ent. ring. Qed.

Lemma ent_mult k a : 0 <= k -> 0 <= a -> ent (k * a) = k * ent a + ent k * a.
Proof. unfold ent. intros [k_pos | <-] [a_pos | <-]; rewrite ?log_mult by assumption; ring. Qed.

Lemma doubt_comm a b : doubt a b = doubt b a.
Proof. unfold doubt. rewrite (Rplus_comm a). ring. Qed.

Lemma doubt_scale k a b : 0 <= k -> 0 <= a -> 0 <= b -> doubt (k * a) (k * b) = k * doubt a b.
Proof. intros. unfold doubt. rewrite <- Rmult_plus_distr_l, !ent_mult by lra. ring. Qed.

Lemma doubt_nonneg a b : 0 <= a -> 0 <= b -> 0 <= doubt a b.
Proof.
  assert (part : forall x y, 0 <= x <= y -> x * log x <= x * log y).
  { intros x y [[positive | <-] less]; [|lra]. pose proof (log_le x y positive less). nra. }
  intros. pose proof (part a (a + b)). pose proof (part b (a + b)). unfold doubt, ent. lra.
Qed.

(** Gibbs' inequality: it is no cheaper to code the choice as if its weights were A and B. *)
Lemma doubt_tangent a b A B :
  0 <= a <= A -> 0 <= b <= B -> doubt a b <= (a + b) * log (A + B) - a * log A - b * log B.
Proof.
  intros a_range b_range. unfold doubt, ent.
  destruct (Req_dec (a + b) 0); [replace a with 0 by lra; replace b with 0 by lra; lra|].
  set (k := (a + b) / (A + B)). assert (k_pos : 0 < k) by (apply Rdiv_lt_0_compat; lra).
  assert (term : forall x X, 0 <= x <= X -> x * (log k + log X - log x) <= (k * X - x) / ln 2).
  { intros x X range. eapply Rle_trans; [right | apply gibbs_term; nra].
    destruct range as [[positive | <-] less]; rewrite ?log_mult by lra; ring. }
  pose proof (Rplus_le_compat _ _ _ _ (term a A a_range) (term b B b_range)) as both.
  replace (_ / ln 2 + _ / ln 2) with 0 in both by (pose proof ln_2_pos; unfold k; field; lra).
  unfold k in both. rewrite log_div in both; lra.
Qed.

Lemma doubt_plus a b a' b' :
  0 <= a -> 0 <= b -> 0 <= a' -> 0 <= b' -> doubt a b + doubt a' b' <= doubt (a + a') (b + b').
Proof.
  intros. pose proof (doubt_tangent a b (a + a') (b + b')).
  pose proof (doubt_tangent a' b' (a + a') (b + b')). unfold doubt at 3, ent. lra.
Qed.

Lemma doubt_le a b A B : 0 <= a <= A -> 0 <= b <= B -> doubt a b <= doubt A B.
Proof.
  intros. pose proof (doubt_plus a b (A - a) (B - b)) as split. rewrite !Rplus_minus in split.
  pose proof (doubt_nonneg (A - a) (B - b)). lra.
Qed.

(** Conditioning cannot raise an entropy. *)
Lemma doubt_mix k k' a b a' b' :
  0 <= k -> 0 <= k' -> 0 <= a -> 0 <= b -> 0 <= a' -> 0 <= b' ->
  k * doubt a b + k' * doubt a' b' <= doubt (k * a + k' * a') (k * b + k' * b').
Proof. intros. rewrite <- !doubt_scale by assumption. apply doubt_plus; nra. Qed.
