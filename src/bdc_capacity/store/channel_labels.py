"""The labels of a channel's table that a user could have meant in another way."""

import re
from collections.abc import Iterable

from bdc_capacity.errors import require
from bdc_capacity.store.typed_json import QUOTES, Unquoted

# What people write for the empty string.
_DELETION_WORDS = {
    *("-", "--", "\u2013", "\u2014", "_", "~", "\u03b5", "\u03f5", "\u03bb", "\u2205", "\u00f8"),
    *("del", "delete", "deleted", "deletion", "deletions", "lost", "gap", "empty", "nothing"),
    *("eps", "epsilon", "lambda", "null", "none", "nil"),
}


def suggests_deletion(label: str) -> bool:
    word = label.strip(QUOTES + " \t\u00a0").lower()
    return bool(label) and (not word or word in _DELETION_WORDS)


def numbered_labels(inputs: Iterable[str], outputs: Iterable[str]) -> tuple[list[str], bool]:
    """The outputs such as 10, which may be a number or a string, and whether they seem numbers.

    An output such as 01 shows that they are all strings. They seem numbers if the outputs have a
    digit that is neither a bit nor an input symbol.
    """
    digits = [label for label in outputs if re.fullmatch("[0-9]+", label)]
    long = [label for label in digits if len(label) > 1]
    if any(label[0] == "0" for label in long):
        return [], False
    return long, not set("".join(digits)) <= {"0", "1", *inputs}


def string_warnings(inputs: list[str], outputs: list[str]) -> list[str]:
    """For the keys of a table, each of whose characters is read as one symbol."""
    warnings, symbols = [], {*inputs, *(label for label in outputs if len(label) == 1)}
    numbers, seem_numbers = numbered_labels(inputs, outputs)
    unquoted = [label for label in numbers if isinstance(label, Unquoted)]
    for label in (unquoted or numbers * seem_numbers)[:1]:
        advice = "give each output one character, or give a matrix with labels"
        require(
            not (unquoted and seem_numbers),
            f"the output {label[:40]} is ambiguous: if it is a string of {len(label)} symbols, put"
            f" it in quotes; if it is one symbol, {advice}",
        )
        warnings.append(
            f"the output {label[:40]} is read as a string of {len(label)} symbols; if it is one"
            f" symbol, {advice}"
        )
    unknown = []
    for label in dict.fromkeys(outputs):
        size = "one output symbol" if len(label) == 1 else f"a string of {len(label)} symbols"
        reading = f"{label[:40]!r} is read as {size}"
        if suggests_deletion(label) and not set(label) <= set(inputs):
            if len(label) > 1 or "" not in outputs:  # beside a deletion, a dash is an erasure
                warnings.append(f'{reading}; a deletion is written ""')
        elif strange := [x for x in label if x not in symbols and not x.isdigit()]:
            unknown.append(
                f"{reading}, of which {strange[0]!r} is one; a string has no separators, a symbol"
                ' is one character, and a deletion is written ""'
            )
    return warnings + unknown[:1]
