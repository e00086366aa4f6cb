"""JSON as people type it, in the grammar of docs/reference/formats.md.

It is spelled as strict JSON, line for line, for `json` to parse. Every key and number stays text.
"""

import json
import re
from typing import Any

from bdc_capacity.errors import BdcError, once_each, require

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


def _strict_token(found: re.Match[str]) -> str:
    """Of spaces and comments only the newlines are left."""
    if stray := found["stray"]:
        problem = _STRAY.get(stray, f"the quote {stray} is not closed")
        raise json.JSONDecodeError(problem, found.string, found.start())
    if found["bare"]:
        return json.dumps(_UNQUOTED * bool(found["key"]) + found[0].strip())
    if found["quoted"]:
        return json.dumps(found[0][1:-1].replace("''", "'"))
    return found["strict"] or "\n" * found[0].count("\n")


def _strict(text: str) -> str:
    """With outer braces, a comma wherever a new line separates two items, and no last comma."""
    text = re.sub(r'(?<=["}\]])(?=\n++["{\[])', ",", _TOKEN.sub(_strict_token, text))
    require(text.strip(), "it is empty")
    text = text if text.lstrip()[0] in "{[" else f"{{{text}}}"
    return re.sub(r'("(?:\\.|[^"\\])*+")|,(?=\n*+[}\]])', r"\1", text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return once_each((Unquoted(key[1:]) if key[:1] == _UNQUOTED else key, x) for key, x in pairs)


def parse_typed_json(text: str) -> Any:
    """JSON, also with comments, trailing commas, any quotes or none, and numbers such as 1/3."""
    try:
        return json.loads(_strict(text), object_pairs_hook=_object, strict=False)
    except json.JSONDecodeError as error:
        problem = _HINTS.get(error.msg, error.msg.lower())
        raise BdcError(f"line {error.lineno}: not valid JSON: {problem}") from None
    except RecursionError:
        raise BdcError("not valid JSON: it is nested too deeply") from None
