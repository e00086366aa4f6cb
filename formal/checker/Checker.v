(** The checker: a depth-first walk over the windows that end in 0, which tests every bracket. *)
From Coq Require Import Qround.
From Bdc Require Export MainTheorem Costs MaximumOverTails.

(** All that the checker is told. It is sound for every witness, so none of this is trusted.
    The code and the guess look at m = n + 2 bits, and the window has L = near + 1 bits.
    The guess may keep a state, which follows the window as bits are put in front of it.
    The potential is -f, in units of 2^-21, for the windows that end in 0. *)
Record witness (d : Q) := {
  n : nat;
  r : nat;
  near : nat;
  repeat : list Q;
  state : Type;
  start : state;
  advance : bool -> state -> state;
  guesses : bool -> state -> tree (entry d) (S n);
  heights : list bool -> tree int r }.
Arguments n {d}. Arguments r {d}. Arguments near {d}. Arguments repeat {d}. Arguments state {d}.
Arguments start {d}. Arguments advance {d}. Arguments guesses {d}. Arguments heights {d}.

Fixpoint power (x : Q) (k : nat) : Q := match k with O => 1 | S k => x * power x k end.

Section Checker.
  Variables (d c : Q) (W : witness d).
  Notation m := (S (S (n W))).

  (** At least ceiling - h(d) - U, which the saving and the potential must make up. *)
  Definition deficit : Q :=
    12 * (2 - d) - (d * log_below (/ d) + (1 - d) * log_below (/ (1 - d))) - c * (1 - d).

  (** What is computed once. *)
  Record tables := {
    odds : int; sure : int; lose : int; keep : int; needed : int;
    code0 : tree int m; code1 : tree int m }.

  Definition make_tables : tables := {|
    odds := fixed 27 ((1 - d) / d);
    sure := saving_below d 1;
    lose := fixed 30 d;
    keep := fixed 30 (1 - d);
    needed := (fixed 21 deficit + 1)%uint63;
    code0 := code_savings d (S (n W)) (repeat W) false;
    code1 := code_savings d (S (n W)) (repeat W) true |}.

  Definition in_range : bool :=
    negb (Qle_bool d 0) && negb (Qle_bool 1 d) && (r W <=? m)%nat
    && Qle_bool (deficit * inject_Z (2 ^ 21)) (inject_Z (to_Z (fixed 21 deficit + 1))).

  Definition heights_at (w : list bool) : tree int (r W) :=
    if last w false then mirror (r W) (heights W (map negb w)) else heights W w.

  (** The brackets of the edge u w, for all q. The laws of a whole window are in units of 2^-37. *)
  Definition check_edge (T : tables) w (a : laws m) s (here : tree int (r W)) (u : bool) : bool :=
    let C := savings d (sure T) u (n W) (if u then code1 T else code0 T) (guesses W u s) in
    let next := heights_at (removelast (u :: w)) in
    let ahead := zip (fun x y => (lose T * x + keep T * y) >> 30)%uint63
                     (r W) next (after_zero (r W) next) in
    let total := zip (fun x y => x >> 37 + y)%uint63 (r W) (least_savings m C (r W) a) ahead in
    everywhere (fun x y => sum_at_most (needed T) x y) (r W) here total.

  (** The windows that have k more bits in front of w. *)
  Fixpoint walk (T : tables) (k : nat) w (a : laws m) s : bool :=
    match k with
    | O => let here := heights_at w in
           if check_edge T w a s here false then check_edge T w a s here true else false
    | S k => if walk T k (false :: w) (prepend (odds T) false _ a) (advance W false s)
             then walk T k (true :: w) (prepend (odds T) true _ a) (advance W true s) else false
    end.

  (** The windows that end in [far] and then 0. Parts can be checked side by side. *)
  Definition check_part (far : list bool) : bool :=
    let T := make_tables in
    let w := far ++ [false] in
    let empty := empty_window (fixed 37 (power d (S (near W)))) m in
    if in_range && (length far <=? near W)%nat
    then walk T (near W - length far) w (fold_right (fun u => prepend (odds T) u _) empty w)
              (fold_right (advance W) (start W) w)
    else false.
End Checker.
