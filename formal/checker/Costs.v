(** The code, the guess and the costs c(z).

    Every chance of the code and of the guess is at least 2^-12, so c(z) is at most
    [ceiling] = 12 (2-d). The checker bounds the *saving*, ceiling - c(z), from below, in units of
    2^-21. A chance p that has the weight e in c(z) saves e log (2^12 p). *)
From Bdc Require Export Tree Rounding.

Definition ceiling (d : R) : R := 12 * (2 - d).
Definition saving (e p : R) : R := e * (12 + log p).
Definition moderate (p : R) : Prop := / 4096 <= p <= 1 - / 4096.

(** p itself if it is moderate. Any chance will do for the theorem. *)
Definition moderated (p : Q) : Q :=
  if (Qle_bool 1 (4096 * p) && Qle_bool (4096 * p) 4095)%bool then p else 1 # 2.

Lemma moderated_sound p : moderate (Q2R (moderated p)).
Proof.
  unfold moderated, moderate. destruct (_ && _)%bool eqn:test; [|unfold Q2R; simpl; lra].
  apply andb_prop in test as [low%Qle_bool_sound high%Qle_bool_sound].
  autorewrite with Q2R in low, high. lra.
Qed.

Lemma log_4096 p : / 4096 <= p -> log (4096 * p) = 12 + log p.
Proof. intros. rewrite log_mult by lra. f_equal. now apply (log_power_of_2 12). Qed.

Definition saving_below (e p : Q) : int := fixed 21 (e * log_below (4096 * p)).

Lemma saving_below_sound e p :
  0 <= Q2R e -> / 4096 <= Q2R p -> val (saving_below e p) <= saving (Q2R e) (Q2R p) * IZR (2 ^ 21).
Proof.
  intros nonneg large. unfold saving. rewrite <- log_4096 by assumption. apply val_fixed.
  - rewrite Q2R_mult, <- (Q2R_whole 4096), <- (Q2R_mult 4096).
    apply Rmult_le_compat_l, log_below_sound; autorewrite with Q2R; lra.
  - apply Rmult_le_pos, log_nonneg; lra.
Qed.

(** * The guess

    One value of V(0|z), with its two savings. It carries its own proof, so whatever chooses among
    such entries needs none. *)
Record entry (d : Q) := {
  lost : int;
  kept : int;
  chance : Q;
  entry_sound : 0 < Q2R d < 1 ->
    moderate (Q2R chance) /\ val lost <= saving (Q2R d) (Q2R chance) * IZR (2 ^ 21)
    /\ val kept <= saving (1 - Q2R d) (1 - Q2R chance) * IZR (2 ^ 21) }.
Arguments lost {d}. Arguments kept {d}. Arguments chance {d}.

Lemma entry_of_sound d p (v := moderated p) : 0 < Q2R d < 1 ->
  moderate (Q2R v) /\ val (saving_below d v) <= saving (Q2R d) (Q2R v) * IZR (2 ^ 21)
  /\ val (saving_below (1 - d) (1 - v)) <= saving (1 - Q2R d) (1 - Q2R v) * IZR (2 ^ 21).
Proof.
  intros d_range. pose proof (moderated_sound p) as range. fold v in range. split; [assumption|].
  unfold moderate in range.
  split; (eapply Rle_trans; [apply saving_below_sound|]); autorewrite with Q2R; lra.
Qed.

Definition entry_of (d p : Q) : entry d :=
  let v := moderated p in
  Build_entry d (saving_below d v) (saving_below (1 - d) (1 - v)) v (entry_of_sound d p).

(** A table G gives V(0 | u s) at the m-1 bits s. Where z does not begin with u, V(0|z) is 1. *)
Definition guess_of {d} n u (G : tree (entry d) n) : guess := fun z =>
  if Bool.eqb (z O) u then Q2R (chance (get n G (fun i => z (S i)))) else 1.

Lemma guess_of_push {d} n u (G : tree (entry d) n) z :
  guess_of n u G (push u z) = Q2R (chance (get n G z)).
Proof. unfold guess_of. simpl. now rewrite Bool.eqb_reflx. Qed.

Lemma guess_of_sound {d} n u (G : tree (entry d) n) : 0 < Q2R d < 1 -> is_guess u (guess_of n u G).
Proof.
  intros d_range z. rewrite guess_of_push. unfold guess_of.
  destruct (entry_sound d (get n G z) d_range) as [[] _].
  destruct (entry_sound d (get n G (fun i => z (S i))) d_range) as [[] _].
  destruct (Bool.eqb _ _); lra.
Qed.

(** * The code *)

(** k(z), from the first n flips of z. *)
Fixpoint flips (n : nat) (z : stream) : nat :=
  match n with O => O | S n => Nat.b2n (xorb (z 0) (z 1)) + 2 * flips n (fun i => z (S i)) end%nat.

Definition code_chance n (repeat : list Q) (u : bool) (z : stream) : Q :=
  let p := moderated (nth (flips n z) repeat 0%Q) in if Bool.eqb u (z O) then p else (1 - p)%Q.

Definition code_of n repeat : code := fun u z => Q2R (code_chance n repeat u z).

Lemma code_of_sound n repeat : is_code (code_of n repeat) (/ 4096).
Proof.
  unfold code_of, code_chance. repeat split; [lra | intros u z | intros z].
  - destruct (moderated_sound (nth (flips n z) repeat 0%Q)), (Bool.eqb _ _);
      autorewrite with Q2R; lra.
  - destruct (z O); cbn [Bool.eqb]; autorewrite with Q2R; lra.
Qed.

Lemma flips_opposite n : forall z, flips n (opposite z) = flips n z.
Proof.
  induction n as [|n IH]; intros z; [reflexivity|]. cbn [flips].
  rewrite <- (IH (fun i => z (S i))). unfold opposite. now destruct (z 0%nat), (z 1%nat).
Qed.

Lemma code_of_even n repeat u z : code_of n repeat (negb u) z = code_of n repeat u (opposite z).
Proof.
  unfold code_of, code_chance. rewrite flips_opposite. unfold opposite. now destruct u, (z O).
Qed.

Lemma flips_looks_at n : looks_at (S n) (flips n).
Proof.
  induction n as [|n IH]; intros z z' same; [reflexivity|]. cbn [flips].
  rewrite !same, (IH _ (fun i => z' (S i))); try lia. intros i small. apply same. lia.
Qed.

Definition code_savings (d : Q) n repeat u : tree int (S n) :=
  tabulate (S n) (fun z => saving_below (1 - d) (code_chance n repeat u z)).

Lemma code_savings_sound d n repeat u z : 0 < Q2R d < 1 ->
  val (get (S n) (code_savings d n repeat u) z)
  <= saving (1 - Q2R d) (code_of n repeat u z) * IZR (2 ^ 21).
Proof.
  intros d_range. unfold code_savings. rewrite get_tabulate.
  - eapply Rle_trans; [apply saving_below_sound; [|apply code_of_sound]|];
      unfold code_of; autorewrite with Q2R; lra.
  - intros y y' same. unfold code_chance. now rewrite (flips_looks_at n y y'), same by (auto; lia).
Qed.

(** * The savings on c(z) *)

Section Savings.
  (** [sure] is the saving on a V(0|z) of 1. *)
  Variables (d : Q) (sure : int) (u : bool).

  (** X(z) + kept G(z) + lost H(z_2..), or [sure] for the last if z does not begin with u. *)
  Fixpoint fill n : tree int (S n) -> tree (entry d) (S n) -> tree (entry d) n -> tree int (S n) :=
    match n with
    | O => fun '(x0, x1) '(g0, g1) h =>
        if u then (x0 + kept g0 + sure, x1 + kept g1 + lost h)
        else (x0 + kept g0 + lost h, x1 + kept g1 + sure)
    | S n => fun '(X0, X1) '(G0, G1) '(H0, H1) => (fill n X0 G0 H0, fill n X1 G1 H1)
    end%uint63.

  Definition fast_fill := ltac:(unroll fill).
  Lemma fast_fill_same : forall n, fast_fill n = fill n.
  Proof. same_unrolled fill. Qed.

  Definition savings n : tree int (S (S n)) -> tree (entry d) (S n) -> tree int (S (S n)) :=
    fun '(X0, X1) G => let '(G0, G1) := G in (fast_fill n X0 G G0, fast_fill n X1 G G1).

  Let filled (x : int) (g h : entry d) (first : bool) : int :=
    (x + kept g + (if Bool.eqb first u then lost h else sure))%uint63.

  Lemma get_fill n z : forall X G H,
    get (S n) (fill n X G H) z
    = filled (get (S n) X z) (get (S n) G z) (get n H (fun i => z (S i))) (z O).
  Proof.
    induction n as [|n IH]; intros [X0 X1] [G0 G1] H.
    - unfold filled. simpl. now destruct u, (z O).
    - destruct H. cbn [fill get]. destruct (z (S n)); apply IH.
  Qed.

  Lemma get_savings n X G z :
    get (S (S n)) (savings n X G) z
    = filled (get (S (S n)) X z) (get (S n) G z) (get (S n) G (fun i => z (S i))) (z O).
  Proof.
    destruct X, G. cbn [savings get]. rewrite !fast_fill_same. destruct (z (S n)); apply get_fill.
  Qed.

  Theorem savings_sound n repeat G z :
    0 < Q2R d < 1 -> val sure <= saving (Q2R d) 1 * IZR (2 ^ 21) ->
    val (get (S (S n)) (savings n (code_savings d (S n) repeat u) G) z)
    <= (ceiling (Q2R d) - cost (Q2R d) (code_of (S n) repeat) (guess_of (S n) u G) u z)
       * IZR (2 ^ 21).
  Proof.
    intros d_range sure_below. rewrite get_savings. unfold filled. eapply Rle_trans.
    - apply val_add with (b := saving (Q2R d) (guess_of (S n) u G z) * IZR (2 ^ 21)).
      + apply val_add; [now apply code_savings_sound | now apply entry_sound].
      + unfold guess_of. destruct (Bool.eqb _ _); [now apply entry_sound | assumption].
    - unfold cost. rewrite guess_of_push. unfold saving, ceiling. lra.
  Qed.
End Savings.
