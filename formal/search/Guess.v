(** Not trusted, and not proved: the guess V, as the posterior under the nominal law.
    potential.py follows its rounding, so a change here needs one there. *)
From Coq Require Import PArray.
From Bdc Require Export Checker.
Local Open Scope uint63_scope.

(** Entry i has the chance (2i + 1) / 4096. *)
Definition entries (d : Q) : array (entry d) :=
  let entry i := entry_of d (to_Z (2 * i + 1) # 4096) in
  let store '(table, i) := (table.[i <- entry i], i + 1) in
  fst (N.iter 2048 store (make 2048 (entry 2047), 0)).

Section Nominal.
  (** (1-d)/d in units of 2^-12. As with a_w, the factor d^|w| is left out of μ_w. *)
  Variables (d : Q) (odds : int) (table : array (entry d)).

  (** The odds times μ_w(s 0) + μ_w(s 1): the weight of u being kept, with s after it. *)
  Fixpoint survivors n : tree int n -> tree int n -> tree int n :=
    match n with
    | O => fun x y => (odds * (x + y)) >> 12
    | S n => fun '(X0, X1) '(Y0, Y1) => (survivors n X0 Y0, survivors n X1 Y1)
    end.

  Fixpoint add_kept (u : bool) n : tree int (S n) -> tree int n -> tree int (S n) :=
    match n with
    | O => fun '(x0, x1) y => if u then (x0, x1 + y) else (x0 + y, x1)
    | S n => fun '(X0, X1) '(Y0, Y1) => (add_kept u n X0 Y0, add_kept u n X1 Y1)
    end.

  Fixpoint posterior (u : bool) n : tree int (S n) -> tree int n -> tree (entry d) n :=
    match n with
    | O => fun '(x0, x1) y => let x := if u then x1 else x0 in table.[x * 2048 / (x + y)]
    | S n => fun '(X0, X1) '(Y0, Y1) => (posterior u n X0 Y0, posterior u n X1 Y1)
    end.

  Definition fast_survivors := ltac:(unroll survivors).
  Definition fast_add_kept u := ltac:(unroll (add_kept u)).
  Definition fast_posterior u := ltac:(unroll (posterior u)).

  (** μ_w, and its survivors. *)
  Definition nominal n : Type := tree int (S n) * tree int n.
  Definition with_survivors n (mu : tree int (S n)) : nominal n :=
    let '(X, Y) := mu in (mu, fast_survivors n X Y).
End Nominal.

(** The chance that k bits of the nominal tail, after this bit, are those of z. *)
Fixpoint tail_chance (flip : Q) k (bit : bool) (z : stream) : Q :=
  match k with
  | O => 1
  | S k => (if xorb bit (z O) then flip else 1 - flip) * tail_chance flip k (z O) (fun i => z (S i))
  end%Q.

(** The number of a string, first bit lowest. *)
Fixpoint number (w : list bool) : int :=
  match w with [] => 0 | b :: w => 2 * number w + (if b then 1 else 0) end.

(** The 2^n values of [lookup] from 2^n i on. *)
Fixpoint block (lookup : int -> int) n (i : int) : tree int n :=
  match n with O => lookup i | S n => (block lookup n (2 * i), block lookup n (2 * i + 1)) end.

(** A witness from the fields of a certificate. [lookup] gives -f(w,q) at the number of q w. *)
Definition witness_of (d : Q) (m window r : nat) (flip : Q) (repeat : list Q)
    (lookup : int -> int) : witness d :=
  let n := (m - 2)%nat in
  let odds := fixed 12 ((1 - d) / d) in
  let table := entries d in
  let weight := Qred (power d window) in
  let tail z := fixed 50 (weight * tail_chance flip m false z) + 1 in
  {| n := n; r := r; near := (window - 1)%nat; repeat := repeat;
     start := with_survivors odds (S n) (tabulate (S (S n)) tail);
     advance u '(mu, kept) := with_survivors odds (S n) (fast_add_kept u (S n) mu kept);
     guesses u '(mu, kept) := fast_posterior d table u (S n) mu kept;
     heights w := block lookup r (number w) |}.

(** A lookup in rows of 2^12 integers, of which each holds four values of 15 bits. *)
Definition unpack (unit : int) (rows : array (array int)) (i : int) : int :=
  unit * ((rows.[i >> 14].[(i >> 2) land 4095] >> (15 * (i land 3))) land 32767).
