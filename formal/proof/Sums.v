(** Finite sums, logarithms, and Gibbs' inequality. *)
From Coq Require Export List Reals Lra Lia.
From Bdc Require Export Statement.
Export ListNotations.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> R).

  Lemma sum_le l f g : (forall x, In x l -> f x <= g x) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

  Lemma sum_ext l f g : (forall x, In x l -> f x = g x) -> sum l f = sum l g.
  Proof. induction l; simpl; intros; f_equal; auto. Qed.

  Lemma sum_const l c : sum l (fun _ => c) = INR (length l) * c.
  Proof. induction l as [|x l IH]; cbn [sum length]; rewrite ?S_INR, ?IH; simpl; ring. Qed.

  Lemma sum_zero l f : (forall x, In x l -> f x = 0) -> sum l f = 0.
  Proof. intros zero. rewrite (sum_ext _ _ _ zero), sum_const. ring. Qed.

  Lemma sum_plus l f g : sum l (fun x => f x + g x) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_minus l f g : sum l (fun x => f x - g x) = sum l f - sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l c f : sum l (fun x => c * f x) = c * sum l f.
  Proof. induction l as [|x l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_scale_r l c f : sum l (fun x => f x * c) = sum l f * c.
  Proof. induction l as [|x l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f = sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_nonneg l f : (forall x, In x l -> 0 <= f x) -> 0 <= sum l f.
  Proof. intros. rewrite <- (sum_zero l (fun _ => 0)) by auto. now apply sum_le. Qed.

  Lemma term_le_sum l f x : (forall x, In x l -> 0 <= f x) -> In x l -> f x <= sum l f.
  Proof.
    intros nonneg inside. destruct (in_split _ _ inside) as (before & after & ->).
    assert (0 <= sum before f /\ 0 <= sum after f)
      by (split; apply sum_nonneg; auto with datatypes).
    rewrite sum_app. simpl. lra.
  Qed.
End Sums.

Lemma sum_map {A B} (h : A -> B) l f : sum (map h l) f = sum l (fun x => f (h x)).
Proof. induction l; simpl; congruence. Qed.

Lemma sum_flat_map {A B} (h : A -> list B) l f :
  sum (flat_map h l) f = sum l (fun x => sum (h x) f).
Proof. induction l; simpl; rewrite ?sum_app; congruence. Qed.

Lemma sum_swap {A B} (l : list A) (l' : list B) f :
  sum l (fun x => sum l' (f x)) = sum l' (fun y => sum l (fun x => f x y)).
Proof. induction l; simpl; [now rewrite sum_zero | rewrite sum_plus; congruence]. Qed.

(** * Strings *)

Lemma in_words n x : In x (words n) <-> length x = n.
Proof.
  revert x. induction n as [|n IH]; intros x; simpl.
  - destruct x; simpl; intuition discriminate.
  - rewrite in_app_iff, !in_map_iff. split.
    + intros [(y & <- & inside) | (y & <- & inside)]; simpl; f_equal; now apply IH.
    + destruct x as [|[] y]; intros [= size]; apply IH in size; eauto.
Qed.

Lemma sum_words n f :
  sum (words (S n)) f = sum (words n) (fun y => f (false :: y) + f (true :: y)).
Proof. simpl. now rewrite sum_app, !sum_map, sum_plus. Qed.

Lemma sum_outputs n f :
  sum (outputs (S n)) f = f [] + sum (outputs n) (fun y => f (false :: y) + f (true :: y)).
Proof.
  unfold outputs. rewrite !sum_flat_map, <- (cons_seq (S n)), <- seq_shift.
  cbn [sum]. rewrite sum_map. f_equal; [simpl; ring|].
  apply sum_ext. intros. apply sum_words.
Qed.

Lemma sum_outputs_longest n f : sum (outputs (S n)) f = sum (outputs n) f + sum (words (S n)) f.
Proof.
  unfold outputs. rewrite (seq_S (S n)), flat_map_app, sum_app.
  cbn [flat_map]. now rewrite app_nil_r.
Qed.

(** The same sums, split by the last bit. *)
Lemma sum_words_last n : forall f,
  sum (words (S n)) f = sum (words n) (fun y => f (y ++ [false]) + f (y ++ [true])).
Proof.
  induction n as [|n IH]; intros f; [simpl; ring|].
  rewrite sum_words, IH, sum_words. apply sum_ext. intros. simpl. ring.
Qed.

Lemma sum_outputs_last n f :
  sum (outputs (S n)) f = f [] + sum (outputs n) (fun y => f (y ++ [false]) + f (y ++ [true])).
Proof.
  induction n as [|n IH]; [simpl; ring|].
  rewrite sum_outputs_longest, IH, sum_words_last, sum_outputs_longest. ring.
Qed.

(** * Logarithms *)

Lemma ln_2_pos : 0 < ln 2.
Proof. pose proof ln_lt_2. lra. Qed.

Lemma log_1 : log 1 = 0.
Proof. unfold log. rewrite ln_1. lra. Qed.

Lemma log_mult x y : 0 < x -> 0 < y -> log (x * y) = log x + log y.
Proof. intros. unfold log. rewrite ln_mult by assumption. lra. Qed.

Lemma log_inv x : 0 < x -> log (/ x) = - log x.
Proof. intros. unfold log. rewrite ln_Rinv by assumption. lra. Qed.

Lemma log_div x y : 0 < x -> 0 < y -> log (x / y) = log x - log y.
Proof. intros. unfold Rdiv. now rewrite log_mult, log_inv by auto with real. Qed.

Lemma log_pow2 n : log (2 ^ n) = INR n.
Proof. pose proof ln_2_pos. unfold log. rewrite ln_pow by lra. field. lra. Qed.

Lemma log_le x y : 0 < x -> x <= y -> log x <= log y.
Proof.
  intros positive [less | ->]; [|lra].
  apply Rmult_le_compat_r; left; auto using ln_increasing, Rinv_0_lt_compat, ln_2_pos.
Qed.

Lemma log_nonneg x : 1 <= x -> 0 <= log x.
Proof. intros. rewrite <- log_1. apply log_le; lra. Qed.

(** One term of Gibbs' inequality: ln x <= x - 1. *)
Lemma gibbs_term a b :
  0 <= a -> 0 <= b -> (0 < a -> 0 < b) -> a * (log b - log a) <= (b - a) / ln 2.
Proof.
  intros a_nonneg b_nonneg support. unfold log.
  replace (a * _) with (a * (ln b - ln a) / ln 2) by lra.
  apply Rmult_le_compat_r; [left; apply Rinv_0_lt_compat, ln_2_pos|].
  destruct a_nonneg as [a_pos | <-]; [|lra].
  pose proof (exp_ineq1_le (ln b - ln a)) as tangent.
  unfold Rminus in tangent. rewrite exp_plus, exp_Ropp, !exp_ln in tangent by auto.
  replace b with (a * (b * / a)) at 2 by (field; lra). nra.
Qed.

Lemma gibbs {A} (l : list A) p q :
  (forall y, 0 <= p y /\ 0 <= q y /\ (0 < p y -> 0 < q y)) -> sum l q <= sum l p ->
  sum l (fun y => p y * log (q y)) <= sum l (fun y => p y * log (p y)).
Proof.
  intros laws mass. apply Rminus_le. rewrite <- sum_minus.
  apply Rle_trans with (sum l (fun y => (q y - p y) * / ln 2)).
  - apply sum_le. intros y _. rewrite <- Rmult_minus_distr_l. apply gibbs_term; apply laws.
  - rewrite sum_scale_r, sum_minus. pose proof (Rinv_0_lt_compat _ ln_2_pos). nra.
Qed.
