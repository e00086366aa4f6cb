(** Means over the channel's output. *)
From Bdc Require Export Sums.

(** E g(Y), for the output Y of x. *)
Fixpoint mean (d : R) (x : list bool) (g : list bool -> R) : R :=
  match x with
  | [] => g []
  | u :: x => d * mean d x g + (1 - d) * mean d x (fun y => g (u :: y))
  end.

Lemma channel_cons d u x v y :
  channel d (u :: x) (v :: y)
  = d * channel d x (v :: y) + (if Bool.eqb u v then (1 - d) * channel d x y else 0).
Proof. reflexivity. Qed.

Lemma mean_as_sum d x N g :
  (length x <= N)%nat -> mean d x g = sum (outputs N) (fun y => channel d x y * g y).
Proof.
  revert N g. induction x as [|u x IH]; intros [|N] g size; simpl in size; try lia.
  - simpl. ring.
  - rewrite sum_outputs, sum_zero; intros; simpl; ring.
  - cbn [mean]. rewrite (IH (S N) g), (IH N), !sum_outputs by lia.
    rewrite Rmult_plus_distr_l, Rplus_assoc, <- !sum_scale, <- sum_plus.
    f_equal; [simpl; ring|]. apply sum_ext. intros. destruct u; simpl; ring.
Qed.

Lemma mean_ext d x g g' : (forall y, g y = g' y) -> mean d x g = mean d x g'.
Proof. revert g g'. induction x; simpl; intros; [auto | do 2 f_equal; auto]. Qed.

Lemma mean_const d x c : mean d x (fun _ => c) = c.
Proof. induction x as [|u x IH]; simpl; rewrite ?IH; ring. Qed.

Lemma mean_plus d x g g' : mean d x (fun y => g y + g' y) = mean d x g + mean d x g'.
Proof. revert g g'. induction x as [|u x IH]; simpl; intros; rewrite ?IH; ring. Qed.

Lemma mean_minus d x g g' : mean d x (fun y => g y - g' y) = mean d x g - mean d x g'.
Proof. revert g g'. induction x as [|u x IH]; simpl; intros; rewrite ?IH; ring. Qed.

Lemma mean_scale d x c g : mean d x (fun y => c * g y) = c * mean d x g.
Proof. revert g. induction x as [|u x IH]; simpl; intros; rewrite ?IH; ring. Qed.

Lemma mean_length d x : mean d x (fun y => INR (length y)) = (1 - d) * INR (length x).
Proof.
  induction x as [|u x IH]; [simpl; ring|]. cbn [mean length].
  rewrite (mean_ext _ _ _ _ (fun y => S_INR (length y))), mean_plus, mean_const, IH, S_INR. ring.
Qed.

(** The outputs of two parts of an input are independent. *)
Lemma mean_app d w x g : mean d (w ++ x) g = mean d x (fun t => mean d w (fun s => g (s ++ t))).
Proof.
  revert g. induction w as [|u w IH]; simpl; intros; [reflexivity|].
  now rewrite mean_plus, !mean_scale, !IH.
Qed.

Lemma channel_total d x N : (length x <= N)%nat -> sum (outputs N) (channel d x) = 1.
Proof.
  intros size. rewrite <- (mean_const d x 1), (mean_as_sum _ _ _ _ size).
  apply sum_ext. intros. ring.
Qed.

Section Chance.
  Context {d : R} (d_range : 0 <= d <= 1).

  Lemma mean_le x g g' : (forall y, g y <= g' y) -> mean d x g <= mean d x g'.
  Proof.
    revert g g'. induction x; simpl; intros; [auto|].
    apply Rplus_le_compat; apply Rmult_le_compat_l; auto; lra.
  Qed.

  Lemma channel_nonneg x y : 0 <= channel d x y.
  Proof.
    revert y. induction x as [|u x IH]; intros [|v y]; simpl; try lra.
    - specialize (IH []). nra.
    - pose proof (IH y). pose proof (IH (v :: y)). destruct (Bool.eqb u v); nra.
  Qed.

  Lemma channel_lost u x y : d * channel d x y <= channel d (u :: x) y.
  Proof.
    destruct y as [|v y]; simpl; [lra|].
    pose proof (channel_nonneg x y). destruct (Bool.eqb u v); nra.
  Qed.

  Lemma channel_kept u x y : (1 - d) * channel d x y <= channel d (u :: x) (u :: y).
  Proof. simpl. rewrite Bool.eqb_reflx. pose proof (channel_nonneg x (u :: y)). nra. Qed.

  Lemma channel_le_1 x y : channel d x y <= 1.
  Proof.
    revert y. induction x as [|u x IH]; intros [|v y]; simpl; try lra.
    - specialize (IH []). nra.
    - pose proof (IH y). pose proof (IH (v :: y)). destruct (Bool.eqb u v); nra.
  Qed.
End Chance.
