"""What the labels of a channel mean. One that could mean something else is refused by name."""

import re
from collections.abc import Collection, Iterator
from string import ascii_letters
from typing import Any

import numpy as np

from bdc_capacity.channels.reading.matrix import Matrix, is_number, is_range
from bdc_capacity.errors import BdcError, once_each, require
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_json import QUOTES, Unquoted

Rows = dict[str, dict[str, Any]]  # by input symbol and output string
# What people write for the empty string.
_DELETIONS = {
    *"-_~*#\u2013\u2014\u2212\u03b5\u03f5\u03bb\u03b4\u2205\u00f8",
    *("", "--", "del", "dels", "delete", "deleted", "deletion", "deletions", "lost", "missing"),
    *("gap", "empty", "nothing", "eps", "epsilon", "lambda", "null", "none", "nil"),
}
_TOTAL = re.compile(r"(?i)(row |column |grand )?(totals?|sums?|all)")
_INSERTED = re.compile(r"(?i)ins|insert(ed|ions?)?")
_ERASED = re.compile(r"(?i:erased|erasures?|e)|\?|N")
HOW_TO_HEAD = (
    "head a deletion `deleted` and an erasure `erased`, any other symbol with a digit, and an"
    " insertion with its string, as in AC; keep a row for each symbol sent only, or transpose it"
)


def _doubtful_deletions(inputs: Collection[str], outputs: Collection[str]) -> list[str]:
    """The labels that could stand for the empty string, though they are not empty.

    A dash is a plain symbol where it is one of two signs, and so is each of just two inputs.
    """
    require("\ufffd" not in "".join([*inputs, *outputs]), "a label is garbled; save as UTF-8")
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


def _long_numbers(outputs: Collection[str]) -> list[str]:
    """The outputs such as 10, which could be numbers or strings. 01 shows that all are strings."""
    long = [label for label in outputs if re.fullmatch("[0-9]{2,}", label)]
    return [] if any(label[0] == "0" for label in long) else long


def _seem_numbered(inputs: Collection[str], outputs: Collection[str]) -> bool:
    """Whether the outputs have a digit that is neither a bit nor an input symbol."""
    return not {*"".join(filter(str.isdigit, outputs))} <= {"0", "1", *inputs}


def _key_doubts(inputs: Collection[str], outputs: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each key of a table that could be misread, and how to write what it may mean."""
    for label in _doubtful_deletions(inputs, outputs):
        if label in inputs:
            yield label, 'write insertions in the outputs, as in "AC", or take another character'
        elif len(label) > 1 or "" not in outputs:
            keep = 'add the output "": 0' if len(label) == 1 else "give it one character"
            yield label, f'write a deletion as "" and an erasure as "?"; to keep a symbol, {keep}'
    is_numbered, symbols = _seem_numbered(inputs, outputs), {*inputs, *outputs, *"0123456789"}
    for label in _long_numbers(outputs):
        if is_numbered or isinstance(label, Unquoted):
            remedy = 'add the output "00": 0' if is_numbered else "put it in quotes"
            yield label, f"if it is a string, {remedy}; if it is a symbol, give it one character"
    for label in outputs:
        for x in sorted({*label} - symbols):
            yield label, f'each character is a symbol; if {x!r} is one, add the output "{x}": 0'


def require_plain_keys(inputs: Collection[str], outputs: Collection[str]) -> None:
    """For the keys of a table, each of whose characters is read as one symbol."""
    label, remedy = next(_key_doubts(inputs, outputs), ("", ""))
    require(not remedy, f"the key {label[:40]!r} is ambiguous; {remedy}")


def _totals(labels: list[str], lines: Any) -> list[str]:
    """By name, or as the sums of the other counts. N may also count what no other cell does."""
    sums, found = lines.sum(axis=0), []
    for label, cells in zip(labels, lines, strict=True):
        most = 1 if label == "N" else 0.501
        is_half = (0.499 * sums <= cells) & (cells <= most * sums) & (abs(sums - 1) > 0.01)
        is_known = is_number(label) or label.lower() in ("deleted", "erased", "?")
        if _TOTAL.fullmatch(label) or (len(labels) > 2 and is_half.all() and not is_known):
            found.append(label)
    return found


def _require_plain_labels(matrix: Matrix, columns: list[str], strings: set[str]) -> None:
    """Where symbols sent are also received, any other label must be one that the manual names."""
    rows, headings, cells = matrix
    numbers = np.clip([[typed_number(str(x)) or 0.0 for x in row] for row in cells], 0, 1e300)
    for what, labels, lines in ("row", rows, numbers), ("column", headings, numbers.T):
        for label in _totals(labels, lines):
            raise BdcError(f"the {what} {label[:40]!r} is a total; remove it")
    doubtful = {*_doubtful_deletions(rows, columns), *{""} & {*rows}}
    doubtful |= {x for x in rows + columns if _INSERTED.fullmatch(x) or x.startswith("Unnamed: ")}
    if {*rows} & {*columns}:
        unknown = {x for x in {*columns} - {*rows} - strings if not _ERASED.fullmatch(x)}
        doubtful |= {x for x in unknown | {*rows} - {*columns} if not is_number(x)}
    named = [f"the row {x[:40]!r}" for x in rows if x in doubtful][:2]
    named += [f"the column {x[:40]!r}" for x in columns if x in doubtful][:2]
    require(not named, f"{' and '.join(named)} could be misread; {HOW_TO_HEAD}")


def matrix_rows(matrix: Matrix, notes: list[str]) -> Rows:
    """A heading that is spelled in the matrix's one-character labels is a string of them.

    Any other label is one symbol, and gets a spare letter if it is longer than one character.
    """
    rows, columns = matrix[0], ["" if x.lower() == "deleted" else x for x in matrix[1]]
    require(len(rows) <= 26 and columns, "a matrix needs a column, and has at most 26 rows")
    symbols = {label for label in rows + columns if len(label) == 1}
    strings = {x for x in columns if len(x) != 1 and {*x} <= symbols and x not in rows}
    numbers = strings.intersection(_long_numbers(columns) * _seem_numbered(rows, columns))
    require(
        not numbers or is_range(sorted(filter(str.isdecimal, columns), key=float)),
        f"the column {min(numbers, default='')[:40]} could be one symbol or a string; number the"
        " outputs 0, 1, 2, ..., or write the channel as a table",
    )
    _require_plain_labels(matrix, columns, strings := strings - numbers)
    words = [x for x in dict.fromkeys(rows + columns) if len(x) > 1 and x not in strings]
    spare = [letter for letter in ascii_letters if letter not in symbols]
    require(len(words) <= len(spare), "a matrix has too many output symbols")
    renamed = dict(zip(words, spare, strict=False))
    pairs = ", ".join(f"{word[:40]!r} is {letter}" for word, letter in renamed.items())
    notes += [f"each of these labels is read as one symbol: {pairs}"] if renamed else []
    rows, columns = ([renamed.get(x, x) for x in labels] for labels in (rows, columns))
    cells = (once_each(zip(columns, row, strict=True)) for row in matrix[2])
    return once_each(zip(rows, cells, strict=True))
