(** The window's output: lower bounds on the a_w(s), for the strings s of 0 to m bits.

    They are kept without the factor d^|w|. Putting u in front of the window then only adds
    (1-d)/d times a_w(s) to the entry of u s, which is exact at d = 1/2. *)
From Bdc Require Export Tree Rounding.

(** One table for each length up to m, the longest outermost. *)
Fixpoint laws (m : nat) : Type := match m with O => int | S m => (laws m * tree int (S m))%type end.

Definition longest m : laws m -> tree int m :=
  match m with O => fun a => a | S m => fun '(_, a) => a end.

Fixpoint empty_window (weight : int) m : laws m :=
  match m with O => weight | S m => (empty_window weight m, tabulate (S m) (fun _ => 0%uint63)) end.

Fixpoint plus n : tree int n -> tree int n -> tree int n :=
  match n with
  | O => fun x y => (x + y)%uint63
  | S n => fun '(X0, X1) '(Y0, Y1) => (plus n X0 Y0, plus n X1 Y1)
  end.

Definition fast_plus := ltac:(unroll plus).
Lemma fast_plus_same : forall n, fast_plus n = plus n.
Proof. same_unrolled plus. Qed.

Section Prepend.
  (** (1-d)/d in units of 2^-27, and the bit that is put in front. *)
  Variables (odds : int) (u : bool).

  (** Add the odds times b(s) to each a(u s). *)
  Fixpoint mix n : tree int (S n) -> tree int n -> tree int (S n) :=
    match n with
    | O => fun '(a0, a1) b =>
        let kept := ((odds * b) >> 27)%uint63 in if u then (a0, a1 + kept) else (a0 + kept, a1)
    | S n => fun '(a0, a1) '(b0, b1) => (mix n a0 b0, mix n a1 b1)
    end%uint63.

  Definition fast_mix := ltac:(unroll mix).
  Lemma fast_mix_same : forall n, fast_mix n = mix n.
  Proof. same_unrolled mix. Qed.

  Fixpoint prepend_uncut m : laws m -> laws m :=
    match m with
    | O => fun a => a
    | S m => fun '(shorter, a) => (prepend_uncut m shorter, fast_mix m a (longest m shorter))
    end.

  (** A string of m bits loses its last bit when u is put in front. *)
  Definition prepend m : laws (S m) -> laws (S m) := fun '(shorter, a) =>
    let '(a0, a1) := a in
    (prepend_uncut m shorter, fast_mix m a (fast_plus m (longest m shorter) (fast_plus m a0 a1))).
End Prepend.

(** * What the tables mean *)

(** The sum of a(s) g(s t) over the strings s of n bits, and over those of at most m bits. *)
Fixpoint weigh n : tree int n -> (stream -> R) -> stream -> R :=
  match n with
  | O => fun a g t => val a * g t
  | S n => fun '(a0, a1) g t => weigh n a0 g (push false t) + weigh n a1 g (push true t)
  end.

Fixpoint weigh_all m : laws m -> (stream -> R) -> stream -> R :=
  match m with
  | O => weigh 0
  | S m => fun '(shorter, a) g t => weigh_all m shorter g t + weigh (S m) a g t
  end.

(** The tables are at most [scale] times the law of the output of w, cut to m bits. *)
Definition below_law d m (a : laws m) (scale : R) (w : list bool) : Prop :=
  forall g t, (forall z, 0 <= g z) -> looks_at m g ->
    weigh_all m a g t <= scale * mean d w (fun s => g (prefix s t)).

Lemma weigh_le n : forall a g g' t,
  (forall z, (forall i, z (i + n)%nat = t i) -> g z <= g' z) -> weigh n a g t <= weigh n a g' t.
Proof.
  induction n as [|n IH]; intros a g g' t below; simpl.
  - apply Rmult_le_compat_l; [apply val_nonneg | apply below; intros; f_equal; lia].
  - destruct a. apply Rplus_le_compat; apply IH; intros z ends; apply below; intros i;
      rewrite <- plus_n_Sm; apply (ends (S i)).
Qed.

Lemma weigh_agree n : forall k a g t t',
  looks_at (k + n) g -> agree k t t' -> weigh n a g t = weigh n a g t'.
Proof.
  induction n as [|n IH]; intros k a g t t' looks same; simpl.
  - rewrite <- plus_n_O in looks. f_equal. auto.
  - rewrite <- plus_n_Sm in looks. destruct a. f_equal; apply (IH (S k)); auto using agree_push.
Qed.

Lemma weigh_zero n g : forall t, weigh n (tabulate n (fun _ => 0%uint63)) g t = 0.
Proof. induction n as [|n IH]; intros; simpl; rewrite ?IH, ?val_0; ring. Qed.

Lemma empty_window_sound d m weight scale :
  val weight <= scale -> below_law d m (empty_window weight m) scale [].
Proof.
  intros small g t nonneg _. cbn [mean prefix fold_right]. induction m as [|m IH].
  - now apply Rmult_le_compat_r.
  - cbn [weigh_all empty_window]. rewrite weigh_zero. lra.
Qed.

Lemma weigh_plus n g : (forall z, 0 <= g z) ->
  forall X Y t, weigh n (plus n X Y) g t <= weigh n X g t + weigh n Y g t.
Proof.
  intros nonneg. induction n as [|n IH]; intros X Y t; simpl.
  - rewrite <- Rmult_plus_distr_r. apply Rmult_le_compat_r; auto using val_add, Rle_refl.
  - destruct X as [X0 X1], Y as [Y0 Y1].
    pose proof (IH X0 Y0 (push false t)). pose proof (IH X1 Y1 (push true t)). lra.
Qed.

Section Sound.
  Context {odds : int} {rho : R} (odds_below : val odds <= rho * IZR (2 ^ 27)) (u : bool).
  Context {g : stream -> R} (nonneg : forall z, 0 <= g z).
  Let g' z := g (push u z).

  Lemma weigh_mix n : forall a b t,
    weigh (S n) (mix odds u n a b) g t <= weigh (S n) a g t + rho * weigh n b g' t.
  Proof.
    induction n as [|n IH]; intros [a0 a1] b t.
    - assert (kept : forall a, val (a + (odds * b) >> 27) <= val a + rho * val b).
      { intros a. apply val_add, val_shift; [lra|]. change (to_Z 27) with 27%Z.
        pose proof (val_mul odds b _ _ odds_below (Rle_refl _)). lra. }
      pose proof (kept a0). pose proof (kept a1). pose proof (nonneg (push u t)).
      unfold g'. simpl. destruct u; nra.
    - destruct b as [b0 b1].
      pose proof (IH a0 b0 (push false t)). pose proof (IH a1 b1 (push true t)).
      cbn [mix weigh] in *. lra.
  Qed.

  Lemma weigh_prepend_uncut m : forall a t,
    weigh_all m (prepend_uncut odds u m a) g t
    <= weigh_all m a g t + rho * (weigh_all m a g' t - weigh m (longest m a) g' t).
  Proof.
    induction m as [|m IH]; intros a t; [simpl; lra|]. destruct a as [shorter a].
    cbn [prepend_uncut weigh_all longest]. rewrite fast_mix_same.
    pose proof (IH shorter t). pose proof (weigh_mix m a (longest m shorter) t). lra.
  Qed.

  Lemma weigh_prepend m a t : looks_at (S m) g ->
    weigh_all (S m) (prepend odds u m a) g t
    <= weigh_all (S m) a g t + rho * weigh_all (S m) a g' t.
  Proof.
    intros looks. destruct a as [shorter [a0 a1]]. cbn [prepend weigh_all].
    rewrite fast_mix_same, !fast_plus_same.
    assert (cut : forall a b, weigh m a g' (push b t) = weigh m a g' t).
    { intros. apply (weigh_agree m 0); [|easy]. intros z z' same. now apply looks, agree_push. }
    change (weigh (S m) (a0, a1) g' t)
      with (weigh m a0 g' (push false t) + weigh m a1 g' (push true t)).
    rewrite !cut. set (b := plus m (longest m shorter) _).
    pose proof (weigh_prepend_uncut m shorter t). pose proof (weigh_mix m (a0, a1) b t).
    assert (weigh m b g' t
            <= weigh m (longest m shorter) g' t + (weigh m a0 g' t + weigh m a1 g' t)).
    { eapply Rle_trans; [|apply Rplus_le_compat_l]; apply weigh_plus; intros; apply nonneg. }
    assert (0 <= rho) by (pose proof (val_nonneg odds); lra). nra.
  Qed.
End Sound.

Theorem prepend_sound d odds u m a scale w :
  0 < d < 1 -> val odds <= (1 - d) / d * IZR (2 ^ 27) ->
  below_law d (S m) a (scale * d) w -> below_law d (S m) (prepend odds u m a) scale (u :: w).
Proof.
  intros d_range odds_below below g t nonneg looks.
  eapply Rle_trans; [now apply (weigh_prepend odds_below)|].
  eapply Rle_trans; [apply Rplus_le_compat; [|apply Rmult_le_compat_l]|]; try apply below; auto.
  - left. apply Rdiv_lt_0_compat; lra.
  - intros z z' same. now apply looks, agree_push, agree_less.
  - right. simpl. field. lra.
Qed.
