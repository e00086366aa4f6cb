"""The labels of a channel that could mean something else than they would be read as.

Each is refused by name, with the way to write each meaning.
"""

import re
from collections.abc import Collection

from bdc_capacity.errors import require
from bdc_capacity.store.typed_json import QUOTES, Unquoted

# What people write for the empty string.
_DELETIONS = {
    *"-_~*#\u2013\u2014\u2212\u03b5\u03f5\u03bb\u03b4\u2205\u00f8",
    *("", "--", "del", "dels", "delete", "deleted", "deletion", "deletions", "lost", "missing"),
    *("gap", "empty", "nothing", "eps", "epsilon", "lambda", "null", "none", "nil"),
}


def doubtful_deletions(inputs: Collection[str], outputs: Collection[str]) -> list[str]:
    """The labels that could stand for the empty string, though they are not empty.

    A dash is a plain symbol where it is one of two signs, and so is each of just two inputs.
    """
    is_confusion = any(label in outputs for label in inputs)
    plain = {*inputs} if len(inputs) == 2 else set()
    if "+" in inputs or ("+" in outputs and not is_confusion):
        plain |= {"-", "\u2212"}
    return [
        label
        for label in dict.fromkeys([*inputs, *outputs])
        if not (label in plain or {*label} <= plain)
        if label.strip().strip(QUOTES).lower() in _DELETIONS
        or (label in ("d", "D") and is_confusion and label not in inputs)
    ]


def long_numbers(outputs: Collection[str]) -> list[str]:
    """The outputs such as 10, which could be numbers or strings. 01 shows that all are strings."""
    long = [label for label in outputs if re.fullmatch("[0-9]{2,}", label)]
    return [] if any(label[0] == "0" for label in long) else long


def seem_numbered(inputs: Collection[str], outputs: Collection[str]) -> bool:
    """Whether the outputs have a digit that is neither a bit nor an input symbol."""
    return not {*"".join(filter(str.isdigit, outputs))} <= {"0", "1", *inputs}


def require_legible(labels: Collection[str]) -> None:
    require("\ufffd" not in "".join(labels), "a label is in an unknown encoding; save as UTF-8")


def require_plain_keys(inputs: Collection[str], outputs: Collection[str]) -> None:
    """For the keys of a table, each of whose characters is read as one symbol."""
    require_legible([*inputs, *outputs])
    for label in doubtful_deletions(inputs, outputs):
        require(
            label not in inputs,
            f"the input {label[:40]!r} could stand for insertions; write them in the output strings"
            ' of the other inputs, as in "AC", or give this symbol another character',
        )
        require(
            len(label) == 1 and "" in outputs,
            f'the output {label[:40]!r} is ambiguous; write a deletion as "" and an erasure as "?"',
        )
    is_numbered = seem_numbered(inputs, outputs)
    for label in long_numbers(outputs):
        remedy = 'add the output "00": 0' if is_numbered else "put it in quotes"
        require(
            not (is_numbered or isinstance(label, Unquoted)),
            f"the output {label[:40]} is ambiguous: if it is a string of {len(label)} symbols,"
            f" {remedy}; if it is one symbol, give it one character",
        )
    symbols = {*inputs, *outputs, *"0123456789"}
    for label in outputs:
        strange = next((character for character in label if character not in symbols), "")
        require(
            not strange,
            f"the output {label[:40]!r} is ambiguous: a symbol is one character, and a string has"
            f' no separators; if {strange!r} is a symbol, add the output "{strange}": 0',
        )
