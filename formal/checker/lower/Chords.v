(** Lower bounds on [doubt] in integers, from the chords of the binary entropy function.
    Weights and entropies are in units of 2^-36, and the factors that multiply them in 2^-26. *)
From Bdc Require Export Doubt Rounding.

Definition under (x : int) (a : R) : Prop := val x <= a * IZR (2 ^ 36).
Definition factor_under (p : int) (k : R) : Prop := val p <= k * IZR (2 ^ 26).

Lemma under_0 a : 0 <= a -> under 0 a.
Proof. unfold under. rewrite val_0. lra. Qed.

Lemma under_itself x : under x (val x / IZR (2 ^ 36)).
Proof. unfold under. lra. Qed.

Lemma under_le x a b : under x a -> a <= b -> under x b.
Proof. unfold under. lra. Qed.

Lemma under_add x y a b : under x a -> under y b -> under (x + y) (a + b).
Proof. unfold under. rewrite Rmult_plus_distr_r. apply val_add. Qed.

Definition blend (p x q y : int) : int := ((p * x + q * y) >> 26)%uint63.

Lemma blend_sound {p x q y k a l b} :
  factor_under p k -> under x a -> factor_under q l -> under y b ->
  under (blend p x q y) (k * a + l * b).
Proof.
  intros. apply val_shift. eapply Rle_trans; [apply val_add; apply val_mul; eassumption|].
  change (to_Z 26) with 26%Z. lra.
Qed.

(** The chances d and 1 - d, that a bit is lost and that it is kept. *)
Definition factors_under (lose keep : int) (d : R) : Prop :=
  factor_under lose d /\ factor_under keep (1 - d).

(** * Chords *)

Definition grid_entropy (i : R) : R := doubt (i / 1024) (1 - i / 1024).

Definition grid_entropy_below (i : Z) : int :=
  let p := i # 1024 in fixed 26 (p * log_below (/ p) + (1 - p) * log_below (/ (1 - p))).

Lemma grid_entropy_sound i :
  0 <= IZR i <= 1024 -> factor_under (grid_entropy_below i) (grid_entropy (IZR i)).
Proof.
  intros range. apply val_fixed; [|apply doubt_nonneg; lra].
  pose proof (entropy_term_sound (i # 1024)) as first.
  pose proof (entropy_term_sound (1 - (i # 1024))) as second.
  unfold grid_entropy, doubt, ent. rewrite Rplus_minus, log_1.
  autorewrite with Q2R in second |- *. change (Q2R (i # 1024)) with (IZR i / 1024) in *. lra.
Qed.

(** The chord from index / 1024 to (index + 1) / 1024. It carries its own proof, so whatever
    chooses among chords needs none. *)
Record chord := {
  index : int;
  low_end : int;
  high_end : int;
  chord_sound : val index <= 1023 /\ factor_under low_end (grid_entropy (val index))
                /\ factor_under high_end (grid_entropy (val index + 1)) }.

Lemma chord_of_sound wanted (i := least wanted 1023) :
  val i <= 1023 /\ factor_under (grid_entropy_below (to_Z i)) (grid_entropy (val i))
  /\ factor_under (grid_entropy_below (to_Z i + 1)) (grid_entropy (val i + 1)).
Proof.
  assert (range : 0 <= val i <= 1023) by (split; [apply val_nonneg | apply (val_least true)]).
  unfold val in *. rewrite <- plus_IZR.
  repeat split; try apply grid_entropy_sound; rewrite ?plus_IZR; lra.
Qed.

Definition chord_of (wanted : int) : chord :=
  let i := least wanted 1023 in
  {| index := i;
     low_end := grid_entropy_below (to_Z i); high_end := grid_entropy_below (to_Z i + 1);
     chord_sound := chord_of_sound wanted |}.

(** Split the weight a + b between the two ends of the chord. If a / (a + b) does not lie between
    them, or a weight is so large that it could overflow, the bound is 0. *)
Definition doubt_below (C : chord) (a b : int) : int :=
  (let total := a + b in
   let high := 1024 * a - index C * total in
   if a <=? total then if total <=? 0x10000000000 then if high <=? total
   then blend (low_end C) (total - high) (high_end C) high else 0 else 0 else 0)%uint63.

Lemma shares_exact i a b (total := (a + b)%uint63) (high := (1024 * a - i * total)%uint63) :
  (to_Z i <= 1023 -> to_Z a <= to_Z total <= 2 ^ 40 -> to_Z high <= to_Z total ->
   to_Z (total - high) + to_Z high = to_Z a + to_Z b
   /\ to_Z high = 1024 * to_Z a - to_Z i * (to_Z a + to_Z b))%Z.
Proof.
  pose proof (to_Z_bounded i). pose proof (to_Z_bounded a). pose proof (to_Z_bounded b).
  pose proof (to_Z_bounded high). pose proof (add_spec a b) as added. fold total in added.
  pose proof (sub_spec (1024 * a) (i * total)) as subtracted. fold high in subtracted.
  rewrite !mul_spec, <- Zdiv.Zminus_mod in subtracted. rewrite sub_spec.
  change (to_Z 1024) with 1024%Z in *. change wB with (2 ^ 63)%Z in *. intros small fits between.
  assert (exact : (to_Z total = to_Z a + to_Z b)%Z) by (PreOmega.Z.div_mod_to_equations; lia).
  assert (0 <= to_Z i * to_Z total <= 2 ^ 50)%Z by nia.
  rewrite <- exact, Z.mod_small by lia. clear added. PreOmega.Z.div_mod_to_equations. lia.
Qed.

Theorem doubt_below_sound C a b A B :
  under a A -> under b B -> under (doubt_below C a b) (doubt A B).
Proof.
  intros a_under b_under. pose proof (val_nonneg a). pose proof (val_nonneg b).
  assert (trivial : under 0 (doubt A B)) by (unfold under in *; apply under_0, doubt_nonneg; lra).
  destruct (chord_sound C) as (small & low_sound & high_sound). unfold doubt_below.
  pose proof (shares_exact (index C) a b) as shares. cbv zeta in shares.
  set (total := (a + b)%uint63) in *. set (high := (_ - _ * total)%uint63) in *.
  destruct (lebP a total), (lebP total 0x10000000000), (lebP high total); try assumption.
  destruct shares as [added%(f_equal IZR) placed%(f_equal IZR)]; auto using le_IZR.
  rewrite minus_IZR, !mult_IZR in placed. rewrite !plus_IZR in added. rewrite plus_IZR in placed.
  fold (val a) (val b) (val high) (val (total - high)) (val (index C)) in added, placed.
  pose proof (val_nonneg (index C)). pose proof (val_nonneg high).
  pose proof (val_nonneg (total - high)).
  eapply under_le.
  { exact (blend_sound low_sound (under_itself _) high_sound (under_itself _)). }
  rewrite !(Rmult_comm (grid_entropy _)). eapply Rle_trans; [apply doubt_mix; lra|].
  unfold under in *. rewrite <- added in placed. apply doubt_le; nra.
Qed.
