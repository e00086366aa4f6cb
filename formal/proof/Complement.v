(** Complement: if the code and the potential are unchanged by it, half of the edges suffice. *)
From Coq Require Import FunctionalExtensionality.
From Bdc Require Export Definitions.

Definition opposite (z : stream) : stream := fun i => negb (z i).

Lemma opposite_twice z : opposite (opposite z) = z.
Proof. extensionality i. apply Bool.negb_involutive. Qed.

Lemma opposite_push u z : opposite (push u z) = push (negb u) (opposite z).
Proof. extensionality i. now destruct i. Qed.

Lemma negb_twice w : map negb (map negb w) = w.
Proof. induction w; simpl; rewrite ?Bool.negb_involutive; congruence. Qed.

Lemma mean_opposite d w : forall g t,
  mean d (map negb w) (fun s => g (opposite (prefix s t)))
  = mean d w (fun s => g (prefix s (opposite t))).
Proof.
  induction w as [|u w IH]; intros g t; simpl; [reflexivity|].
  rewrite IH, <- (IH (fun z => g (push u z))). do 2 f_equal.
  apply mean_ext. intros s. now rewrite opposite_push, Bool.negb_involutive.
Qed.

Section Complement.
  Variables (d U : R) (Q : code) (f : potential) (n : nat).
  Hypothesis Q_even : forall u z, Q (negb u) z = Q u (opposite z).
  Hypothesis f_even : forall w t, length w = S n -> f (map negb w) t = f w (opposite t).

  Lemma edge_opposite u w :
    length w = S n -> edge_holds d Q f U u w -> edge_holds d Q f U (negb u) (map negb w).
  Proof.
    intros size (V & V_guess & bracket). exists (fun z => V (opposite z)). split.
    { intros z. rewrite opposite_push, Bool.negb_involutive. apply V_guess. }
    intros t. eapply Rle_trans; [right | apply (bracket (opposite t))].
    change (negb u :: map negb w) with (map negb (u :: w)).
    destruct (@exists_last _ (u :: w)) as (w' & b & edge); [discriminate|]. rewrite edge.
    assert (length w' = S n)
      by (apply (f_equal (@length _)) in edge; rewrite app_length in edge; simpl in edge; lia).
    rewrite map_app. cbn [map]. rewrite !removelast_last, !last_last, !f_even by assumption.
    rewrite opposite_push, Bool.negb_involutive. do 3 f_equal.
    unfold reward. rewrite <- mean_opposite. f_equal. apply mean_ext. intros s.
    unfold cost. now rewrite Q_even, opposite_push, Bool.negb_involutive.
  Qed.

  Theorem half_suffices :
    (forall u w, length w = n -> edge_holds d Q f U u (w ++ [false])) ->
    (forall u w, length w = S n -> edge_holds d Q f U u w).
  Proof.
    intros half u w size. destruct (@exists_last _ w) as (near & b & ->); [now destruct w|].
    rewrite app_length in size. simpl in size. destruct b; [|apply half; lia].
    rewrite <- (Bool.negb_involutive u), <- (negb_twice (near ++ [true])). apply edge_opposite.
    - rewrite map_length, app_length. simpl. lia.
    - rewrite map_app. apply half. rewrite map_length. lia.
  Qed.
End Complement.
