(** H(Y|X). An input bit adds h(d) - H(B|Y) to the entropy of the output, where B says whether the
    bit is kept. That equivocation only grows as the input is extended. *)
From Bdc Require Export Doubt Source.

Lemma channel_turn d b x : forall y, channel d (turn b x) (turn b y) = channel d x y.
Proof.
  destruct b; [|reflexivity]. unfold turn.
  induction x as [|u x IH]; intros [|v y]; try reflexivity.
  - simpl. now rewrite <- IH.
  - cbn [map]. rewrite !channel_cons, <- !IH. now destruct u, v.
Qed.

Lemma mean_turn d b x : forall g, mean d (turn b x) g = mean d x (fun y => g (turn b y)).
Proof.
  destruct b; [|reflexivity]. unfold turn.
  induction x as [|u x IH]; intros g; simpl; now rewrite ?IH.
Qed.

(** What one more input bit c, at the end, does to the weights F of the outputs. *)
Definition extends d (c : bool) (F F' : list bool -> R) : Prop :=
  F' [] = d * F [] /\
  forall y b, F' (y ++ [b]) = d * F (y ++ [b]) + (1 - d) * (if Bool.eqb c b then F y else 0).

Lemma channel_extends d c x : extends d c (channel d x) (channel d (x ++ [c])).
Proof.
  induction x as [|u x [empty longer]]; split.
  - reflexivity.
  - intros [|v [|v' y]] b; simpl; repeat destruct (Bool.eqb _ _); ring.
  - simpl. now rewrite empty.
  - intros y b. pose proof (longer y b) as whole.
    destruct y as [|v y]; cbn [app channel] in *; rewrite whole, ?longer, ?empty;
      repeat destruct (Bool.eqb _ _); ring.
Qed.

Section Noise.
  Context {d : R} (d_range : 0 <= d <= 1).

  (** H(Y), for the output Y of x. *)
  Definition noise (x : list bool) : R := - mean d x (fun y => log (channel d x y)).

  Lemma noise_as_sum x M :
    (length x <= M)%nat -> noise x = sum (outputs M) (fun y => ent (channel d x y)).
  Proof.
    intros size. unfold noise, ent. rewrite (mean_as_sum d x M) by assumption.
    replace (- _) with (-1 * sum (outputs M) (fun y => channel d x y * log (channel d x y)))
      by ring.
    rewrite <- sum_scale. apply sum_ext. intros. ring.
  Qed.

  Lemma noise_turn b x : noise (turn b x) = noise x.
  Proof.
    unfold noise. rewrite mean_turn. f_equal. apply mean_ext. intros. now rewrite channel_turn.
  Qed.

  (** H(B|Y) for the input 0 x, as [equivocation_as_sum] shows. *)
  Definition equivocation (x : list bool) : R := noise x + h d - noise (false :: x).

  Lemma noise_emit b x : noise (emit b x) + equivocation x = noise x + h d.
  Proof.
    rewrite <- (noise_turn b), turn_emit, Bool.xorb_nilpotent.
    unfold equivocation, emit, turn. ring.
  Qed.

  (** The chances that 0 x gives y and its first bit is lost, or kept. *)
  Definition lost (x y : list bool) : R := d * channel d x y.
  Definition kept (x y : list bool) : R :=
    match y with false :: y => (1 - d) * channel d x y | _ => 0 end.

  Lemma lost_nonneg x y : 0 <= lost x y.
  Proof. pose proof (channel_nonneg d_range x y). unfold lost. nra. Qed.

  Lemma kept_nonneg x y : 0 <= kept x y.
  Proof. destruct y as [|[] y]; simpl; try lra. pose proof (channel_nonneg d_range x y). nra. Qed.

  Lemma lost_extends c x : extends d c (lost x) (lost (x ++ [c])).
  Proof.
    destruct (channel_extends d c x) as [empty longer]. unfold lost.
    split; [now rewrite empty|]. intros y b. rewrite longer. destruct (Bool.eqb c b); ring.
  Qed.

  Lemma kept_extends c x : extends d c (kept x) (kept (x ++ [c])).
  Proof.
    destruct (channel_extends d c x) as [empty longer]. split; [simpl; ring|].
    intros [|[] y] b; cbn [app kept]; rewrite ?empty, ?longer; destruct b, c; simpl; ring.
  Qed.

  Lemma scaled_noise k x M : 0 <= k -> (length x <= M)%nat ->
    sum (outputs M) (fun y => ent (k * channel d x y)) = k * noise x + ent k.
  Proof.
    intros k_nonneg size. erewrite sum_ext by (intros; apply ent_mult; auto using channel_nonneg).
    rewrite sum_plus, !sum_scale, <- noise_as_sum, channel_total by assumption. ring.
  Qed.

  Lemma equivocation_as_sum x M : (length x < M)%nat ->
    equivocation x = sum (outputs M) (fun y => doubt (lost x y) (kept x y)).
  Proof.
    intros size. unfold equivocation, doubt. rewrite sum_minus, sum_plus. f_equal.
    - unfold lost. rewrite scaled_noise by (lia || lra). destruct M as [|M]; [lia|].
      rewrite sum_outputs. cbn [kept]. rewrite sum_plus, sum_const, ent_0.
      rewrite scaled_noise by (lia || lra). unfold h, ent. ring.
    - rewrite (noise_as_sum _ M) by assumption. apply sum_ext. intros y _. f_equal.
      unfold lost. destruct y as [|[] y]; simpl; ring.
  Qed.

  (** It can only help the receiver to be told whether the last input bit is kept. *)
  Lemma equivocation_snoc x c : equivocation x <= equivocation (x ++ [c]).
  Proof.
    set (M := S (length x)).
    replace (equivocation x) with (d * equivocation x + (1 - d) * equivocation x) by ring.
    rewrite (equivocation_as_sum x (S M)) at 1 by lia. rewrite (equivocation_as_sum x M) by lia.
    rewrite (equivocation_as_sum _ (S M)) by (rewrite app_length; simpl; lia).
    rewrite !sum_outputs_last, Rmult_plus_distr_l, Rplus_assoc, <- !sum_scale, <- sum_plus.
    destruct (lost_extends c x) as [-> lost_longer], (kept_extends c x) as [-> kept_longer].
    rewrite doubt_scale by (apply lost_nonneg || apply kept_nonneg || lra).
    apply Rplus_le_compat_l, sum_le. intros y _. rewrite !lost_longer, !kept_longer.
    eapply Rle_trans; [|apply Rplus_le_compat; apply doubt_mix; destruct c; cbn [Bool.eqb];
                        (apply lost_nonneg || apply kept_nonneg || lra)].
    pose proof (doubt_nonneg 0 0). destruct c; cbn [Bool.eqb]; nra.
  Qed.

  Theorem equivocation_grows v x : equivocation v <= equivocation (v ++ x).
  Proof.
    induction x as [|c x IH] using rev_ind; [rewrite app_nil_r; lra|].
    rewrite app_assoc. eapply Rle_trans; [apply IH | apply equivocation_snoc].
  Qed.
End Noise.
Arguments noise : clear implicits. Arguments equivocation : clear implicits.
Arguments lost : clear implicits. Arguments kept : clear implicits.
