(** Rounding. Every number that the checker computes is a lower bound on a non-negative real.
    Unsigned sums and products can only fall when they overflow, so overflow needs no argument:
    it can make a check fail, but never pass. *)
From Coq Require Export QArith Qreals Uint63.
From Coq Require Import Qround.
From Bdc Require Export Sums.
Open Scope R_scope.

Definition val (x : int) : R := IZR (to_Z x).

Lemma val_nonneg x : 0 <= val x.
Proof. apply IZR_le, to_Z_bounded. Qed.

Lemma val_bounded x : val x <= IZR wB.
Proof. apply IZR_le, Z.lt_le_incl, to_Z_bounded. Qed.

Lemma val_0 : val 0 = 0.
Proof. reflexivity. Qed.

Lemma wrap_le z : (0 <= z)%Z -> IZR (z mod wB) <= IZR z.
Proof. intros. now apply IZR_le, Z.mod_le. Qed.

Lemma val_add x y a b : val x <= a -> val y <= b -> val (x + y) <= a + b.
Proof.
  unfold val. rewrite add_spec. pose proof (to_Z_bounded x). pose proof (to_Z_bounded y).
  pose proof (wrap_le (to_Z x + to_Z y) ltac:(lia)) as wrap. rewrite plus_IZR in wrap. lra.
Qed.

Lemma val_mul x y a b : val x <= a -> val y <= b -> val (x * y) <= a * b.
Proof.
  intros. apply Rle_trans with (val x * val y); [|apply Rmult_le_compat; auto using val_nonneg].
  unfold val. rewrite mul_spec, <- mult_IZR. apply wrap_le, Z.mul_nonneg_nonneg; apply to_Z_bounded.
Qed.

Lemma val_shift x k a : val x <= a * IZR (2 ^ to_Z k) -> val (x >> k) <= a.
Proof.
  unfold val. rewrite lsr_spec.
  assert (positive : (0 < 2 ^ to_Z k)%Z) by (apply Z.pow_pos_nonneg; [lia | apply to_Z_bounded]).
  pose proof (IZR_le _ _ (Z.mul_div_le (to_Z x) _ positive)) as floor. rewrite mult_IZR in floor.
  apply IZR_lt in positive. nra.
Qed.

Definition least (x y : int) : int := if (x <=? y)%uint63 then x else y.

Lemma val_least (b : bool) x y : val (least x y) <= val (if b then y else x).
Proof. apply IZR_le. unfold least. destruct (lebP x y), b; lia. Qed.

(** x + y <= z, tested without an addition. *)
Definition sum_at_most (x y z : int) : bool := ((x <=? z) && (y <=? z - x))%uint63%bool.

Lemma sum_at_most_sound x y z : sum_at_most x y z = true -> val x + val y <= val z.
Proof.
  intros [first%leb_spec second%leb_spec]%andb_prop. unfold val. rewrite <- plus_IZR. apply IZR_le.
  pose proof (to_Z_bounded x). pose proof (to_Z_bounded z).
  rewrite sub_spec, Z.mod_small in second; lia.
Qed.

(** * Rationals, for the tables that are made once *)

Lemma Q2R_Z z : Q2R (inject_Z z) = IZR z.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma Q2R_whole z : Q2R (z # 1) = IZR z.
Proof. apply Q2R_Z. Qed.

#[export] Hint Rewrite Q2R_plus Q2R_minus Q2R_mult Q2R_Z Q2R_whole : Q2R.

Lemma Q2R_inverse x : 0 < Q2R x -> Q2R (/ x) = / Q2R x.
Proof. intros. apply Q2R_inv. intros zero%Qeq_eqR. rewrite Q2R_whole in zero. lra. Qed.

Lemma Qle_bool_sound x y : Qle_bool x y = true -> Q2R x <= Q2R y.
Proof. intros. now apply Qle_Rle, Qle_bool_iff. Qed.

Lemma floor_le x : IZR (Qfloor x) <= Q2R x.
Proof. rewrite <- Q2R_Z. apply Qle_Rle, Qfloor_le. Qed.

(** x in units of 2^-bits, rounded down. *)
Definition fixed (bits : Z) (x : Q) : int := of_Z (Z.max 0 (Qfloor (x * inject_Z (2 ^ bits)))).

Lemma val_fixed bits x a : Q2R x <= a -> 0 <= a -> val (fixed bits x) <= a * IZR (2 ^ bits).
Proof.
  intros below nonneg. unfold val, fixed. rewrite of_Z_spec.
  eapply Rle_trans; [apply wrap_le; lia|].
  assert (0 <= IZR (2 ^ bits)) by now apply IZR_le, Z.pow_nonneg.
  apply Z.max_case; [nra|]. eapply Rle_trans; [apply floor_le|]. autorewrite with Q2R. nra.
Qed.

(** * Logarithms *)

Lemma log_power_of_2 e : (0 <= e)%Z -> log (IZR (2 ^ e)) = IZR e.
Proof. intros. rewrite <- (Z2Nat.id e), <- pow_IZR, log_pow2 by assumption. apply INR_IZR_INZ. Qed.

(** At most 2^n log x. Each squaring gives one more bit, and keeps only the leading 31 bits. *)
Fixpoint log_bits (n : nat) (x : Z) : Z :=
  match n with
  | O => Z.log2 x
  | S n => let e := Z.max 0 (Z.log2 x - 30) in let y := Z.shiftr x e in
           Z.shiftl (2 * e) (Z.of_nat n) + log_bits n (y * y)
  end%Z.

Lemma log_bits_sound n : forall x, (0 < x)%Z -> IZR (log_bits n x) <= 2 ^ n * log (IZR x).
Proof.
  induction n as [|n IH]; intros x positive; cbn [log_bits pow];
    pose proof (Z.log2_nonneg x); destruct (Z.log2_spec x positive) as [leading _].
  - rewrite Rmult_1_l, <- log_power_of_2 at 1 by assumption.
    apply log_le; [apply IZR_lt | apply IZR_le]; lia.
  - set (e := Z.max 0 _). rewrite Z.shiftr_div_pow2, Z.shiftl_mul_pow2 by lia.
    assert (unit : (0 < 2 ^ e <= 2 ^ Z.log2 x)%Z) by (split; [|apply Z.pow_le_mono_r]; lia).
    pose proof (Z.mul_div_le x _ (proj1 unit)) as cut.
    assert (y_pos : (0 < x / 2 ^ e)%Z) by (apply Z.div_str_pos; lia). set (y := (x / 2 ^ e)%Z) in *.
    specialize (IH (y * y)%Z ltac:(nia)). apply IZR_le, log_le in cut; [|apply IZR_lt; nia].
    rewrite mult_IZR, log_mult in IH, cut by (apply IZR_lt; lia).
    rewrite log_power_of_2 in cut by lia. rewrite plus_IZR, !mult_IZR, <- pow_IZR.
    pose proof (pow_lt 2 n Rlt_0_2). nra.
Qed.

Definition log_below (x : Q) : Q :=
  (log_bits 24 (Qfloor (x * inject_Z (2 ^ 30))) # 2 ^ 24) - 30.

Lemma log_below_sound x : 1 <= Q2R x -> Q2R (log_below x) <= log (Q2R x).
Proof.
  intros large. unfold log_below. set (scaled := (x * _)%Q).
  assert (value : Q2R scaled = Q2R x * IZR (2 ^ 30)) by (unfold scaled; now autorewrite with Q2R).
  assert (positive : (1 <= Qfloor scaled)%Z).
  { apply (Qfloor_resp_le 1), Rle_Qle. rewrite value, Q2R_whole. lra. }
  pose proof (log_bits_sound 24 (Qfloor scaled) ltac:(lia)) as bits.
  apply IZR_le in positive. pose proof (floor_le scaled) as floor. apply log_le in floor; [|lra].
  rewrite value, log_mult, log_power_of_2 in floor by (lia || lra).
  autorewrite with Q2R. unfold Q2R at 1. cbn [Qnum Qden].
  change (Z.pos (2 ^ 24)) with 16777216%Z. lra.
Qed.

Lemma entropy_term_sound p :
  0 <= Q2R p <= 1 -> Q2R p * Q2R (log_below (/ p)) <= - Q2R p * log (Q2R p).
Proof.
  intros [[positive | <-] small]; [|lra]. pose proof (log_below_sound (/ p)) as below.
  rewrite Q2R_inverse, log_inv in below by lra.
  assert (1 <= / Q2R p) by (rewrite <- Rinv_1; apply Rinv_le_contravar; lra). nra.
Qed.
