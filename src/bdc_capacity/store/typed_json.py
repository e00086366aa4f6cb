"""JSON as people type it: the grammar of docs/reference/formats.md.

Every key and number stays text.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from bdc_capacity.errors import BdcError, require

# Curly, angled and backward quotes, as word processors and Markdown leave them.
_DOUBLE, _SINGLE = "\u201c\u201d\u201e\u00ab\u00bb", "\u2018\u2019\u201a`"
QUOTES = f"\"'{_DOUBLE}{_SINGLE}"
_TOKEN = re.compile(
    rf"""
    (?P<space> [\s\ufeff\u200b]+ )
    | (?P<comment> (?:\#|//) [^\n]* | /\* (?s:.*?) \*/ )
    | (?P<decimals> \[ [\d\s,.eE+-]* ; [\d\s,.;eE+-]* \] )
    | (?P<mark> [{{}}\[\],:] )
    | (?P<escaped> " (?: \\. | [^"\\\n] )* " )
    | (?P<quoted> ' (?: '' | [^'\n] )* '
        | [{_DOUBLE}] [^{_DOUBLE}"\n]* [{_DOUBLE}"]
        | [{_SINGLE}] [^{_SINGLE}'\n]* [{_SINGLE}'] )
    | (?P<bare> (?![{QUOTES}]) (?: [^{{}}\[\],:\#/\n"] | /(?![/*]) )+ )
    """,
    re.VERBOSE,
)
_END = "the end of the text"


class Unquoted(str):
    """Text that stood in no quotes."""


class _Token(NamedTuple):
    kind: str  # "value", a punctuation mark, or _END
    value: Any
    line: int


def _invalid(line: int, problem: str) -> BdcError:
    return BdcError(f"line {line}: not valid JSON: {problem}")


def _value(kind: str, text: str, line: int) -> Any:
    if kind == "decimals":
        return [item.strip().replace(",", ".") for item in text[1:-1].rstrip("; \n").split(";")]
    if kind == "bare":
        return Unquoted(text.strip())
    if kind == "quoted":
        return text[1:-1].replace("''", "'")
    try:
        return json.loads(text, strict=False)
    except ValueError:
        raise _invalid(line, f"{text[:40]} has a backslash that escapes nothing") from None


def _tokens(text: str) -> Iterator[_Token]:
    place, line = 0, 1
    while place < len(text):
        if not (found := _TOKEN.match(text, place)):
            what = "comment" if text[place] == "/" else f"quote {text[place]}"
            raise _invalid(line, f"the {what} is not closed")
        kind, word = str(found.lastgroup), found[0]
        if kind == "mark":
            yield _Token(word, word, line)
        elif kind not in ("space", "comment"):
            yield _Token("value", _value(kind, word, line), line)
        elif re.match(r"#+\s*:\s*\.?\d", word):
            raise _invalid(line, 'a # begins a comment; as a symbol, write it "#"')
        place, line = found.end(), line + word.count("\n")
    yield _Token(_END, None, line)


class _JsonReader:
    """Recursive descent. `token` is the next one, and `line` is where the one before it stood."""

    def __init__(self, text: str):
        self._tokens = _tokens(text)
        self.token, self.line = next(self._tokens), 1

    def take(self, kind: str, wanted: str) -> Any:
        token = self.token
        if token.kind != kind:
            found = _END if token.kind == _END else repr(str(token.value)[:40])
            raise _invalid(token.line, f"expected {wanted}, but found {found}")
        self.token, self.line = next(self._tokens, token), token.line
        return token.value

    def _items(self, close: str) -> Iterator[None]:
        """Stops before each item. A comma or a new line separates two of them."""
        while self.token.kind != close:
            yield
            if self.token.kind != close and (
                self.token.kind == "," or self.token.line == self.line
            ):
                braces = " (each object needs braces)" * (self.token.kind == ":")
                self.take(",", f"a comma or {close}{braces}")
        self.take(close, close)

    def members(self, close: str) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for _ in self._items(close):
            key = self.take("value", 'a key (the empty string is written "")')
            require(isinstance(key, str), f"line {self.line}: a list cannot be a key")
            require(key not in members, f"line {self.line}: key {key!r} is given twice")
            stray = isinstance(key, Unquoted) and not set(key).isdisjoint(QUOTES)
            require(not stray, f"line {self.line}: the key {key[:40]} has a stray quote")
            point = " (decimals need a point)" * (bool(members) and key[:1].isdigit())
            self.take(":", f"a colon after {key[:40]!r}{point}")
            members[key] = self.value()
        return members

    def value(self) -> Any:
        if self.token.kind == "{":
            self.take("{", "")
            return self.members("}")
        if self.token.kind == "[":
            self.take("[", "")
            return [self.value() for _ in self._items("]")]
        return self.take("value", "a value")


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def parse_typed_json(text: str) -> Any:
    """JSON, also with comments, trailing commas, any quotes or none, and numbers such as 1/3."""
    with suppress(ValueError, RecursionError):  # the quick way, which names no line
        return json.loads(text, object_pairs_hook=_once_each, parse_float=str, parse_int=str)
    reader = _JsonReader(text)
    try:
        whole = reader.value() if reader.token.kind in ("{", "[") else reader.members(_END)
    except RecursionError:
        raise _invalid(reader.line, "it is nested too deeply") from None
    reader.take(_END, _END)
    return whole


def line_of(text: str, item: object) -> str:
    """The start of an error, if the item's first word stands in just one line of the text."""
    word = (str(item).split() or [""])[0]
    lines = [number for number, line in enumerate(text.split("\n"), 1) if word in line]
    return f"line {lines[0]}: " if len(lines) == 1 and word else ""


def is_json(text: str) -> bool:
    """Whether a line or a value opens an object or a list, or a key is indented under another."""
    return bool(re.search(r"(?m)(^|:|\*/) *+\t*+(\{|\[\s*+[\[\d.])|:\n[ \t]++\S++ *+(?<=: )", text))
