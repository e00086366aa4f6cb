(** The definitions of docs/proof-stationary.md.

    The proof has no need of m and r. So here the code, the guess and the potential may look at a
    whole padded output, which is a stream of bits. The checker's look at its first m or r bits. *)
From Bdc Require Export Channel.

Definition stream := nat -> bool.
Definition push (u : bool) (z : stream) : stream := fun i => match i with O => u | S i => z i end.
Definition prefix (s : list bool) (t : stream) : stream := fold_right push t s.
Definition pad (y : list bool) : stream := prefix y (fun _ => false).

Definition h (d : R) : R := - d * log d - (1 - d) * log (1 - d).

(** The code. [Q u z] is 2^-l(u|z), the chance that it gives to a bit u that is followed by z. *)
Definition code := bool -> stream -> R.
Definition is_code (Q : code) (least : R) : Prop :=
  0 < least /\ (forall u z, least <= Q u z) /\ (forall z, Q false z + Q true z = 1).

(** The guess, for one u and w. [V z] is V(0|z), the chance that it gives to u having been lost. *)
Definition guess := stream -> R.
Definition is_guess (u : bool) (V : guess) : Prop := forall z, 0 < V z <= 1 /\ V (push u z) < 1.

(** c(z). *)
Definition cost d (Q : code) (V : guess) u z : R :=
  - (1 - d) * log (Q u z) - (1 - d) * log (1 - V (push u z)) - d * log (V z).

(** The reward, if the tail is t. R(u,w,q) is its maximum over the t that begin with q. *)
Definition reward d Q V u w t : R := mean d w (fun s => cost d Q V u (prefix s t)) - h d.

Definition potential := list bool -> stream -> R.

(** With some guess, the theorem's bracket is at most U on the edge u w, whatever the tail. *)
Definition edge_holds d Q (f : potential) U u w : Prop :=
  let w' := removelast (u :: w) in
  exists V, is_guess u V /\ forall t,
    reward d Q V u w t + d * f w' t + (1 - d) * f w' (push (last (u :: w) false) t) - f w t <= U.

(** len(y), and Φ = E len(Y) - H(Y) for the output Y of x. *)
Fixpoint len (Q : code) (y : list bool) : R :=
  match y with [] => 0 | u :: y => - log (Q u (pad y)) + len Q y end.
Definition Phi d Q x : R := mean d x (fun y => len Q y + log (channel d x y)).
