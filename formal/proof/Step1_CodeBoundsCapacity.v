(** 1. The code bounds the capacity: I(X;Y) <= max Φ + log(N+1). *)
From Bdc Require Export Definitions.

(** 2^-len(y). *)
Fixpoint mass (Q : code) (y : list bool) : R :=
  match y with [] => 1 | u :: y => Q u (pad y) * mass Q y end.

Section Code.
  Context {Q : code} {least : R} (Q_code : is_code Q least).

  Lemma code_pos u z : 0 < Q u z.
  Proof. destruct Q_code as (? & above & _). specialize (above u z). lra. Qed.

  Lemma mass_pos y : 0 < mass Q y.
  Proof. induction y; simpl; [lra | auto using Rmult_lt_0_compat, code_pos]. Qed.

  Lemma log_mass y : log (mass Q y) = - len Q y.
  Proof. induction y; simpl; rewrite ?log_1, ?log_mult by auto using code_pos, mass_pos; lra. Qed.

  Lemma mass_words n : sum (words n) (mass Q) = 1.
  Proof.
    induction n as [|n IH]; [simpl; ring|]. rewrite sum_words, <- IH. apply sum_ext. intros y _.
    destruct Q_code as (_ & _ & total). simpl. rewrite <- Rmult_plus_distr_r, total. ring.
  Qed.

  Lemma mass_outputs N : sum (outputs N) (mass Q) = INR N + 1.
  Proof.
    unfold outputs. rewrite sum_flat_map, (sum_ext _ _ (fun _ => 1)) by auto using mass_words.
    rewrite sum_const, seq_length, S_INR. ring.
  Qed.

  Context {d : R} (d_range : 0 <= d <= 1).

  Lemma len_bound y : len Q y <= - log least * INR (length y).
  Proof.
    destruct Q_code as (positive & above & _).
    induction y as [|u y IH]; [simpl; lra|]. cbn [len length]. rewrite S_INR.
    pose proof (log_le _ _ positive (above u (pad y))). lra.
  Qed.

  (** A crude bound, which step 5 needs for the last L bits. *)
  Lemma Phi_crude x : Phi d Q x <= - log least * (1 - d) * INR (length x).
  Proof.
    rewrite Rmult_assoc, <- mean_length, <- mean_scale. unfold Phi.
    rewrite !(mean_as_sum d x (length x)) by lia. apply sum_le. intros y _.
    destruct (channel_nonneg d_range x y) as [positive | <-]; [|lra].
    pose proof (log_le _ _ positive (channel_le_1 d_range x y)) as negative.
    rewrite log_1 in negative. pose proof (len_bound y). nra.
  Qed.

  Context {N : nat} {p : list bool -> R} (p_law : is_law N p).
  Let q := output_law d N p.

  Lemma joint_nonneg x y : In x (words N) -> 0 <= p x * channel d x y.
  Proof. intros. apply Rmult_le_pos; [now apply p_law | now apply channel_nonneg]. Qed.

  Lemma mean_output g :
    sum (words N) (fun x => p x * mean d x g) = sum (outputs N) (fun y => q y * g y).
  Proof.
    unfold q, output_law. symmetry. erewrite sum_ext by (intros; symmetry; apply sum_scale_r).
    rewrite sum_swap. apply sum_ext. intros x size%in_words.
    rewrite (mean_as_sum d x N), <- sum_scale by lia. apply sum_ext. intros. ring.
  Qed.

  Lemma law_mean c : sum (words N) (fun x => p x * c) = c.
  Proof. rewrite sum_scale_r, (proj2 p_law). ring. Qed.

  Lemma output_total : sum (outputs N) q = 1.
  Proof.
    rewrite <- (law_mean 1), (sum_ext _ q (fun y => q y * 1)), <- mean_output by (intros; ring).
    apply sum_ext. intros. now rewrite mean_const.
  Qed.

  (** I(X;Y) = H(Y) - H(Y|X). *)
  Lemma information_entropies :
    information d N p = sum (words N) (fun x => p x * mean d x (fun y => log (channel d x y)))
                        - sum (outputs N) (fun y => q y * log (q y)).
  Proof.
    rewrite <- mean_output, <- sum_minus. apply sum_ext. intros x inside.
    rewrite <- Rmult_minus_distr_l, <- mean_minus, (mean_as_sum d x N), <- sum_scale
      by (apply in_words in inside; lia).
    apply sum_ext. intros y _. rewrite <- Rmult_assoc. fold q.
    destruct (joint_nonneg x y inside) as [positive | <-]; [|ring].
    assert (p x * channel d x y <= q y)
      by (apply (term_le_sum _ (fun x => p x * channel d x y)); auto using joint_nonneg).
    pose proof (proj1 p_law x inside). rewrite log_div; [reflexivity | nra | lra].
  Qed.

  (** H(Y) <= E len(Y) + log(N+1), since 2^-len / (N+1) is a law on the outputs. *)
  Lemma output_entropy :
    - sum (outputs N) (fun y => q y * log (q y))
    <= sum (words N) (fun x => p x * mean d x (len Q)) + log (INR N + 1).
  Proof.
    pose proof (pos_INR N). rewrite mean_output.
    assert (cross : sum (outputs N) (fun y => q y * log (mass Q y / (INR N + 1)))
                    <= sum (outputs N) (fun y => q y * log (q y))).
    { apply gibbs.
      - intros y. assert (0 < mass Q y / (INR N + 1))
          by (apply Rdiv_lt_0_compat; [apply mass_pos | lra]).
        split; [apply sum_nonneg; auto using joint_nonneg | lra].
      - unfold Rdiv. rewrite sum_scale_r, mass_outputs, output_total. right. field. lra. }
    rewrite (sum_ext _ _ (fun y => q y * - log (INR N + 1) - q y * len Q y)) in cross.
    - rewrite sum_minus, sum_scale_r, output_total in cross. lra.
    - intros. rewrite log_div, log_mass by (apply mass_pos || lra). ring.
  Qed.

  Theorem code_bounds_capacity B :
    (forall x, length x = N -> Phi d Q x <= B) -> information d N p <= B + log (INR N + 1).
  Proof.
    intros bound.
    assert (average : sum (words N) (fun x => p x * Phi d Q x) <= B).
    { rewrite <- (law_mean B). apply sum_le. intros x inside.
      apply Rmult_le_compat_l; [now apply p_law | now apply bound, in_words]. }
    unfold Phi in average.
    erewrite sum_ext, sum_plus in average by (intros; rewrite mean_plus; apply Rmult_plus_distr_l).
    rewrite information_entropies. pose proof output_entropy. lra.
  Qed.
End Code.
