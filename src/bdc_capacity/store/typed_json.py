"""JSON as people type it, in the grammar of docs/reference/formats.md.

It is spelled as strict JSON, line for line, for `json` to parse. Every key and number stays text.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from bdc_capacity.errors import BdcError, require

# Curly, angled and backward quotes, as word processors and Markdown leave them.
_DOUBLE, _SINGLE = "\u201c\u201d\u201e\u00ab\u00bb", "\u2018\u2019\u201a`"
QUOTES = f"\"'{_DOUBLE}{_SINGLE}"
_TOKEN = re.compile(
    rf"""
    (?P<skipped> [\s\ufeff\u200b]+ | (?: \#(?!\s*:\s*\.?\d) | // | ``` ) .* | /\* (?s:.*?) \*/ )
    | (?P<strict> [{{}}\[\],:] | " (?: \\. | [^"\\\n] )* " )
    | (?P<quoted> ' (?: '' | [^'\n] )* '
        | [{_DOUBLE}] [^{_DOUBLE}"\n]* [{_DOUBLE}"]
        | [{_SINGLE}] [^{_SINGLE}'\n]* [{_SINGLE}'] )
    | (?P<bare> (?![{QUOTES}]) (?: [^{{}}\[\],:\#/\n"{_DOUBLE}] | /(?![/*]) )+ ) (?=(?P<key>:)?)
    | (?P<stray> . )
    """,
    re.VERBOSE,
)
_UNQUOTED = "\0"  # marks such a key on its way through `json`
_STRAY = {"#": 'a # begins a comment; as a symbol, write it "#"', "/": "the comment is not closed"}
_HINTS = {
    "Expecting property name enclosed in double quotes": 'no key; the empty string is written ""',
    "Expecting ':' delimiter": "no colon after a key; decimals need a point",
    "Expecting ',' delimiter": "no comma or closing bracket; each object needs braces",
}


class Unquoted(str):
    """A key that stood in no quotes."""


def is_json(text: str) -> bool:
    """Whether a line or a value opens an object or a list, or a key is indented under another."""
    return bool(re.search(r"(?m)(^|:|\*/) *+\t*+(\{|\[\s*+[\[\d.])|:\n[ \t]++\S++ *+(?<=: )", text))


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each in strict JSON, with its line."""
    line = 1
    for found in _TOKEN.finditer(text):
        if stray := found["stray"]:
            problem = _STRAY.get(stray, f"the quote {stray} is not closed")
            raise BdcError(f"line {line}: not valid JSON: {problem}")
        if found["bare"]:
            yield json.dumps(_UNQUOTED * bool(found["key"]) + found[0].strip()), line
        elif found["quoted"]:
            yield json.dumps(found[0][1:-1].replace("''", "'")), line
        elif found["strict"]:
            yield found[0], line
        line += found[0].count("\n")


def _strict(text: str) -> str:
    """With outer braces, a comma wherever a new line separates two items, and no last comma."""
    tokens = [*_tokens(text)]
    require(tokens, "it is empty")
    if tokens[0][0] not in "{[":
        tokens = [("{", 1), *tokens, ("}", tokens[-1][1])]
    pieces = ["\n" * (tokens[0][1] - 1)]
    for (token, line), (following, next_line) in pairwise(tokens):
        if token != "," or following not in "}]":
            separates = next_line > line and token not in "{[,:" and following not in "}],:"
            pieces.append(token + "," * separates)
        pieces.append("\n" * (next_line - line))
    return "".join([*pieces, tokens[-1][0]])


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    pairs = [(Unquoted(key[1:]) if key[:1] == _UNQUOTED else key, x) for key, x in pairs]
    for key, count in Counter(key for key, _ in pairs).items():
        require(count == 1, f"the key {key[:40]!r} is given twice")
    return dict(pairs)


def parse_typed_json(text: str) -> Any:
    """JSON, also with comments, trailing commas, any quotes or none, and numbers such as 1/3."""
    try:
        return json.loads(_strict(text), object_pairs_hook=_object, strict=False)
    except json.JSONDecodeError as error:
        problem = _HINTS.get(error.msg, error.msg.lower())
        raise BdcError(f"line {error.lineno}: not valid JSON: {problem}") from None
    except RecursionError:
        raise BdcError("not valid JSON: it is nested too deeply") from None
