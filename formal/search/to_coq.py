"""Not trusted: print a certificate, or a potential that potential.py found, as Coq."""

import argparse
import json
import math
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

# The layout that `unpack` of Guess.v reads.
BITS, PER_INTEGER, PER_ROW = 15, 4, 2**12
# The chance 1, in the units of Machine.v.
CERTAIN = 2**26
# The chance of a longer run of deletions than Birch.v is asked to sum.
NEGLIGIBLE = 1e-6


def source(fields: dict[str, Any]) -> str:
    rows = ";\n  ".join(
        f"({stay}, {flipped}, {round(chance * CERTAIN)})"
        for (stay, flipped), chance in zip(fields["successor"], fields["flip"], strict=True)
    )
    terms = math.ceil(math.log(NEGLIGIBLE, fields["d"]))
    return (
        "From Bdc Require Import LikelyBlocks.\n"
        f"Definition witness := source_witness_of {terms} [\n  {rows}]%uint63."
    )


def output_code(fields: dict[str, Any], window: int) -> str:
    repeat = ";\n  ".join(f"{chance:f}" for chance in fields["repeat"])
    sizes = f"{fields['m']} {window} {fields.get('r', 0)}"
    return (
        "From Bdc Require Import Guess.\n"
        f"Definition repeat : list Q := [\n  {repeat}]%Q.\n"
        f"Definition witness := witness_of {fields['d']:f} {sizes}"
        f" {fields['nominal_flip']:f} repeat."
    )


def certificate(path: Path, window: int) -> str:
    fields = json.loads(path.read_text(), parse_float=Decimal)
    return source(fields) if fields["kind"] == "source" else output_code(fields, window)


def potential(path: Path) -> str:
    heights = np.fromfile(path, np.int32)
    unit = int(heights.max()) // (2**BITS - 1) + 1
    coarse = (heights / unit).round().astype(np.int64).reshape(-1, PER_INTEGER)
    packed = (coarse << BITS * np.arange(PER_INTEGER)).sum(axis=1)
    rows = [packed[start : start + PER_ROW] for start in range(0, len(packed), PER_ROW)]
    lines = [
        f"Definition row{i} := [| {'; '.join(map(hex, row.tolist()))} | 0 |]."
        for i, row in enumerate(rows)
    ]
    names = "; ".join(f"row{i}" for i in range(len(rows)))
    head = (
        "From Coq Require Import Uint63.\nFrom Bdc Require Guess.\nLocal Open Scope uint63_scope."
    )
    lookup = f"Definition lookup := Guess.unpack {unit} [| {names} | row0 |]."
    return "\n".join([head, *lines, lookup])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a certificate (.json) or a potential")
    parser.add_argument("--window", type=int, help="needed for an output code")
    given = parser.parse_args()
    is_certificate = given.file.suffix == ".json"
    print(f"(* Generated from {given.file.name}. *)")
    print(certificate(given.file, given.window) if is_certificate else potential(given.file))


if __name__ == "__main__":
    main()
