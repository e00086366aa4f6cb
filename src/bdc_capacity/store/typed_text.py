"""YAML and JSON as people type them. Every scalar stays text, for its reader to type."""

import json
import re
from contextlib import suppress
from typing import Any

import yaml

from bdc_capacity.errors import BdcError, require

_QUOTED_OR_COMMENT = re.compile(r"""("(?:\\.|[^"\\\n])*"|'[^'\n]*')|//.*|#.*|(?s:/\*.*?\*/)""")
_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')


class _TextLoader(yaml.BaseLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            line = key.start_mark.line + 1
            require(str(key.value) not in seen, f"line {line}: key {key.value!r} is given twice")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def parse_yaml(text: str, language: str = "YAML") -> Any:
    """YAML, also with tabs, and with lists such as [0,5; 0,6]."""
    text = re.sub(
        r"\[[\d\s,.eE+-]*;[\d\s,.;eE+-]*\]",
        lambda match: match[0].replace(",", ".").replace(";", ","),
        text.replace("\t", "  ").replace("\N{NO-BREAK SPACE}", " "),
    )
    try:
        return yaml.load(text, _TextLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = str(getattr(error, "problem", "unreadable text"))
        problem = problem.replace("'<stream end>'", "the end of the text").replace(
            "<scalar>", "text"
        )
        raise BdcError(f"{where}not valid {language}: {problem}") from None


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def parse_typed_json(text: str) -> Any:
    """JSON, also with comments, trailing commas, any quotes or none, and numbers such as 1/3."""
    with suppress(ValueError, RecursionError):  # the quick way, which names no line
        return json.loads(text, object_pairs_hook=_once_each, parse_float=str, parse_int=str)
    if '"' not in text:
        text = text.translate(_STRAIGHT_QUOTES)
    bare = _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    spaced = _QUOTED_OR_COMMENT.sub(lambda found: found[0].replace(":", "\0"), bare)
    return parse_yaml(spaced.replace(":", ": ").replace("\0", ":"), "JSON")


def line_of(text: str, item: object) -> str:
    """The start of an error, if the item's first word stands in just one line of the text."""
    word = (str(item).split() or [""])[0]
    lines = [number for number, line in enumerate(text.split("\n"), 1) if word in line]
    return f"line {lines[0]}: " if len(lines) == 1 and word else ""
