(** The checker as OCaml, with the standard library's mappings. assumptions.sh has shown that
    Extracted.v brings no mapping of its own. *)
From Coq Require Import ExtrOcamlBasic ExtrOCamlInt63 ExtrOCamlPArray.
Require Bdc.claims.Extracted.

(* The mapping of Coq 8.16 prints this type's argument twice. *)
Extract Constant Coq.Array.PArray.array "'a" => "Parray.t".
Extraction Inline Coq.Array.PArray.array.

Extraction "generated/checker.ml" Bdc.claims.Extracted.everything.
