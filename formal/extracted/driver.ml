(* driver CLAIM POTENTIAL PROCESSES runs every part of an upper bound of claims/Extracted.v, and
   driver CLAIM checks a lower bound.
   The exit status is 0 if the claim is proved, 1 if it is not, and 2 on bad input.
   Checker is not opened: it holds untrusted names, which could hide those of OCaml's library. *)
let claims : (string * Checker.claim) list =
  Checker.[ ("published72", published72); ("published50", published50); ("small65", small65) ]

let lower_claims : (string * Checker.lower_claim) list =
  Checker.
    [ ("lower40", lower40); ("lower45", lower45); ("lower50", lower50); ("lower55", lower55);
      ("lower60", lower60); ("lower65", lower65); ("lower70", lower70) ]

let rec positive : Checker.positive -> int = function
  | XH -> 1
  | XO p -> 2 * positive p
  | XI p -> (2 * positive p) + 1

let integer : Checker.z -> int = function Z0 -> 0 | Zpos p -> positive p | Zneg p -> -positive p
let fraction (q : Checker.q) = Printf.sprintf "%d/%d" (integer q.qnum) (positive q.qden)

(* Any function will do, so long as it is one: the file is read once, before the work is shared. *)
let read_potential path =
  let open Bigarray in
  let file = Unix.openfile path [ O_RDONLY ] 0 in
  let mapped = array1_of_genarray (Unix.map_file file int32 c_layout false [| -1 |]) in
  let heights = Array1.create int32 c_layout (Array1.dim mapped) in
  Array1.blit mapped heights;
  fun i -> Uint63.of_int (Int32.to_int heights.{snd (Uint63.to_int2 i)})

let spawn test =
  match Unix.fork () with 0 -> exit (if test () then 0 else 1) | child -> child

(* Whether each of these processes ends with status 0. After one that does not, stop the others. *)
let rec all_succeed = function
  | [] -> true
  | running ->
      let child, status = Unix.wait () in
      let others = List.filter (( <> ) child) running in
      if status = WEXITED 0 then all_succeed others
      else (
        List.iter (fun other -> Unix.kill other Sys.sigterm) others;
        false)

let conclude proved statement =
  Printf.printf "%s %s\n" (if proved then "PROVED" else "NOT PROVED") statement;
  exit (if proved then 0 else 1)

let check_lower (claim : Checker.lower_claim) =
  conclude (claim.check ())
    (Printf.sprintf "C(%s) >= %s" (fraction claim.deletion) (fraction claim.rate))

let check (claim : Checker.claim) path processes =
  let passes = claim.passes (read_potential path) in
  let share k = List.filteri (fun i _ -> i mod processes = k) claim.parts in
  let start k = spawn (fun () -> List.for_all passes (share k)) in
  conclude
    (all_succeed (List.init processes start))
    (Printf.sprintf "C(d) <= %s (1-d) for every d >= %s" (fraction claim.constant)
       (fraction claim.from))

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 21; space_overhead = 400 };
  match Sys.argv with
  | [| _; name; path; count |]
    when List.mem_assoc name claims && int_of_string_opt count > Some 0 ->
      check (List.assoc name claims) path (int_of_string count)
  | [| _; name |] when List.mem_assoc name lower_claims ->
      check_lower (List.assoc name lower_claims)
  | _ ->
      prerr_endline "usage: driver published72|published50|small65 POTENTIAL PROCESSES";
      prerr_endline ("       driver " ^ String.concat "|" (List.map fst lower_claims));
      exit 2
