(** Tables over the strings of n bits. A table is a full binary tree whose root decides the
    string's last bit, so the two leaves of a twig differ in the first bit. *)
From Bdc Require Export Complement Unrolled.

Fixpoint tree (A : Type) (n : nat) : Type :=
  match n with O => A | S n => let half := tree A n in (half * half)%type end.

(** The entry at the first n bits of z. *)
Fixpoint get {A} n : tree A n -> stream -> A :=
  match n with
  | O => fun x _ => x
  | S n => fun '(T0, T1) z => get n (if z n then T1 else T0) z
  end.

Definition agree n (z z' : stream) : Prop := forall i, (i < n)%nat -> z i = z' i.
Definition looks_at {A} n (g : stream -> A) : Prop := forall z z', agree n z z' -> g z = g z'.

Lemma agree_push n u z z' : agree n z z' -> agree (S n) (push u z) (push u z').
Proof. intros same [|i] small; simpl; [reflexivity | apply same; lia]. Qed.

Lemma agree_less n z z' : agree (S n) z z' -> agree n z z'.
Proof. intros same i small. apply same. lia. Qed.

Lemma get_looks_at {A} n (T : tree A n) : looks_at n (get n T).
Proof.
  induction n as [|n IH]; intros z z' same; [reflexivity|]. destruct T. simpl.
  rewrite (same n) by lia. now apply IH, agree_less.
Qed.

Fixpoint tabulate {A} n (g : stream -> A) : tree A n :=
  match n with
  | O => g (fun _ => false)
  | S n => let half b := tabulate n (fun z => g (fun i => if Nat.eqb i n then b else z i)) in
           (half false, half true)
  end.

Lemma get_tabulate {A} n (g : stream -> A) z : looks_at n g -> get n (tabulate n g) z = g z.
Proof.
  revert g. induction n as [|n IH]; intros g looks; [now apply looks|]. simpl.
  destruct (z n) eqn:last; rewrite IH; try intros y y' same; apply looks; intros i small;
    destruct (Nat.eqb_spec i n) as [->|]; auto; apply same; lia.
Qed.

Fixpoint zip {A B C} (f : A -> B -> C) n : tree A n -> tree B n -> tree C n :=
  match n with
  | O => f
  | S n => fun '(X0, X1) '(Y0, Y1) => (zip f n X0 Y0, zip f n X1 Y1)
  end.

Lemma get_zip {A B C} (f : A -> B -> C) n X Y z : get n (zip f n X Y) z = f (get n X z) (get n Y z).
Proof. induction n; [reflexivity|]. destruct X, Y. simpl. now destruct (z n). Qed.

Fixpoint everywhere {A B} (test : A -> B -> bool) n : tree A n -> tree B n -> bool :=
  match n with
  | O => test
  | S n => fun '(X0, X1) '(Y0, Y1) => andb (everywhere test n X0 Y0) (everywhere test n X1 Y1)
  end.

Lemma get_everywhere {A B} (test : A -> B -> bool) n X Y z :
  everywhere test n X Y = true -> test (get n X z) (get n Y z) = true.
Proof.
  induction n; [auto|]. destruct X, Y. simpl. intros []%andb_prop. destruct (z n); auto.
Qed.

(** The table of the complemented strings. *)
Fixpoint mirror {A} n : tree A n -> tree A n :=
  match n with O => fun x => x | S n => fun '(T0, T1) => (mirror n T1, mirror n T0) end.

Lemma get_mirror {A} n (T : tree A n) z : get n (mirror n T) z = get n T (opposite z).
Proof.
  induction n; [reflexivity|]. destruct T. simpl. unfold opposite at 1. now destruct (z n).
Qed.

(** The entries of the strings that begin with 0. *)
Fixpoint evens {A} n : tree A (S n) -> tree A n :=
  match n with O => fun '(x, _) => x | S n => fun '(T0, T1) => (evens n T0, evens n T1) end.

Lemma get_evens {A} n (T : tree A (S n)) z : get n (evens n T) z = get (S n) T (push false z).
Proof.
  induction n; destruct T; [reflexivity|]. cbn [get evens push]. destruct (z n); apply IHn.
Qed.

Definition after_zero {A} n : tree A n -> tree A n :=
  match n with O => fun x => x | S n => fun T => let half := evens n T in (half, half) end.

Lemma get_after_zero {A} n (T : tree A n) z : get n (after_zero n T) z = get n T (push false z).
Proof. destruct n; [reflexivity|]. rewrite <- get_evens. simpl. now destruct (z n). Qed.

(** T itself, under another name for its depth. The default serves if the depths differ. *)
Definition recast {A} (default : A) n n' (T : tree A n) : tree A n' :=
  match Nat.eq_dec n n' with
  | left same => eq_rect n (tree A) T n' same
  | right _ => tabulate n' (fun _ => default)
  end.

Lemma get_recast {A} (default : A) n n' T z :
  n = n' -> get n' (recast default n n' T) z = get n T z.
Proof. intros. unfold recast. now destruct (Nat.eq_dec n n') as [<-|]. Qed.
