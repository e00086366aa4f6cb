(** The checker as OCaml, with the standard library's mappings. *)
From Coq Require Import ExtrOcamlBasic ExtrOCamlInt63 ExtrOCamlPArray.
From Bdc Require Extracted.

Definition claims := (Extracted.published72, Extracted.published50).
Redirect "generated/extracted" Print Assumptions claims.

(* The mapping of Coq 8.16 prints this type's argument twice. *)
Extract Constant PArray.array "'a" => "Parray.t".
Extraction Inline PArray.array.

Extraction "generated/checker.ml" Extracted.published72 Extracted.published50.
