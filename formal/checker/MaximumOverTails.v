(** The maximum over t, which for savings is a minimum: one pass up the tree of tails. *)
From Bdc Require Export WindowOutput.

Fixpoint dot n : tree int n -> tree int n -> int :=
  match n with
  | O => fun a c => a * c
  | S n => fun '(a0, a1) '(c0, c1) => dot n a0 c0 + dot n a1 c1
  end%uint63.

Definition fast_dot := ltac:(unroll dot).
Lemma fast_dot_same : forall n, fast_dot n = dot n.
Proof. same_unrolled dot. Qed.

(** M_k = G_k + the lesser half of M_(k+1). Here [a] is the table of the strings of j bits. *)
Fixpoint level j (a : tree int j) k : tree int (k + j) -> tree int k -> tree int k -> tree int k :=
  match k with
  | O => fun C x y => (least x y + fast_dot j a C)%uint63
  | S k => fun '(c0, c1) '(X0, X1) '(Y0, Y1) => (level j a k c0 X0 Y0, level j a k c1 X1 Y1)
  end.

Definition fast_level j a := ltac:(unroll (level j a)).
Lemma fast_level_same j a : forall n, fast_level j a n = level j a n.
Proof. same_unrolled (level j a). Qed.

Fixpoint scale (a : int) n : tree int n -> tree int n :=
  match n with
  | O => fun c => (a * c)%uint63
  | S n => fun '(c0, c1) => (scale a n c0, scale a n c1)
  end.

Definition fast_scale a := ltac:(unroll (scale a)).
Lemma fast_scale_same a : forall n, fast_scale a n = scale a n.
Proof. same_unrolled (scale a). Qed.

Section Pass.
  Variables (m : nat) (C : tree int m).
  Let C_as n := recast 0%uint63 m n C.

  (** M_k, where k + j = m. *)
  Fixpoint worst j k : laws j -> tree int k :=
    match j with
    | O => fun a => fast_scale a k (C_as k)
    | S j => fun '(shorter, a) =>
        let '(X, Y) := worst j (S k) shorter in fast_level (S j) a k (C_as (k + S j)) X Y
    end.

  (** M_r plus the G_k for k < r, where k + i = r. [sofar] is the sum of those before k. *)
  Fixpoint known r i j k (sofar : tree int k) : laws j -> tree int r :=
    match i, j return laws j -> tree int r with
    | S i, S j => fun '(shorter, a) =>
        let X := fast_level (S j) a k (C_as (k + S j)) sofar sofar in
        known r i j (S k) (X, X) shorter
    | _, j => fun a => recast 0%uint63 k r (zip Uint63.add k sofar (worst j k a))
    end.

  (** For each q of r bits, the least saving over the tails that begin with q. *)
  Definition least_savings r (a : laws m) : tree int r := known r r m 0 0%uint63 a.
End Pass.

(** * Soundness *)

Definition values n (C : tree int n) (z : stream) : R := val (get n C z).

Lemma weigh_half k j a c0 c1 t :
  weigh j a (values (k + j) (if t k : bool then c1 else c0)) t
  <= weigh j a (values (S k + j) (c0, c1)) t.
Proof. apply weigh_le. intros z ends. unfold values. simpl. rewrite ends. lra. Qed.

Lemma dot_sound n : forall a C t, val (dot n a C) <= weigh n a (values n C) t.
Proof.
  induction n as [|n IH]; intros a C t; [apply val_mul; apply Rle_refl|]. destruct a, C.
  apply val_add; (eapply Rle_trans; [|apply (weigh_half 0)]); apply IH.
Qed.

Lemma level_sound j a (b : bool) t k : forall C X Y,
  values k (level j a k C X Y) t <= values k (if b then Y else X) t + weigh j a (values _ C) t.
Proof.
  induction k as [|k IH]; intros C X Y.
  { apply val_add; [apply val_least | rewrite fast_dot_same; apply dot_sound]. }
  destruct C as [c0 c1], X as [X0 X1], Y as [Y0 Y1].
  eapply Rle_trans; [|apply Rplus_le_compat_l, weigh_half].
  unfold values at 1 2. destruct b; simpl; destruct (t k); apply IH.
Qed.

Lemma get_scale a n z : forall C, get n (scale a n C) z = (a * get n C z)%uint63.
Proof. induction n; intros C; [reflexivity|]. destruct C. simpl. now destruct (z n). Qed.

Section Sound.
  Variables (m : nat) (C : tree int m) (t : stream).

  Lemma level_of_C (b : bool) j a k X Y : m = (k + j)%nat ->
    values k (fast_level j a k (recast 0%uint63 m (k + j) C) X Y) t
    <= values k (if b then Y else X) t + weigh j a (values m C) t.
  Proof.
    intros size. rewrite fast_level_same. eapply Rle_trans; [apply (level_sound j a b)|].
    apply Rplus_le_compat_l, weigh_le. intros. unfold values. rewrite get_recast by assumption. lra.
  Qed.

  Lemma worst_sound j : forall k a,
    m = (k + j)%nat -> values k (worst m C j k a) t <= weigh_all j a (values m C) t.
  Proof.
    induction j as [|j IH]; intros k a size; cbn [worst weigh_all].
    - unfold values. rewrite fast_scale_same, get_scale, get_recast by lia.
      apply val_mul; apply Rle_refl.
    - destruct a as [shorter a]. specialize (IH (S k) shorter ltac:(lia)).
      destruct (worst m C j (S k) shorter) as [X Y].
      eapply Rle_trans; [now apply (level_of_C (t k)) | apply Rplus_le_compat_r, IH].
  Qed.

  Lemma known_sound r i : forall j k sofar a, m = (k + j)%nat -> r = (k + i)%nat -> (r <= m)%nat ->
    values r (known m C r i j k sofar a) t <= values k sofar t + weigh_all j a (values m C) t.
  Proof.
    induction i as [|i IH]; intros j k sofar a size known_size small.
    - unfold values at 1. cbn [known]. rewrite get_recast, get_zip by lia.
      apply val_add; [apply Rle_refl | now apply worst_sound].
    - destruct j as [|j]; [lia|]. destruct a as [shorter a]. cbn [known weigh_all].
      eapply Rle_trans; [apply IH; lia|].
      pose proof (level_of_C false (S j) a k sofar sofar size) as step.
      unfold values at 1. unfold values at 1 in step. cbn [get]. destruct (t k); lra.
  Qed.

  Theorem least_savings_sound r a :
    (r <= m)%nat -> values r (least_savings m C r a) t <= weigh_all m a (values m C) t.
  Proof.
    intros. eapply Rle_trans; [now apply known_sound|].
    unfold values at 1. simpl. rewrite val_0. lra.
  Qed.
End Sound.
