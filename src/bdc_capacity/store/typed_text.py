"""YAML as people type it. Every scalar stays text, for its reader to type."""

import re
from typing import Any

import yaml

from bdc_capacity.errors import BdcError, require


class _TextLoader(yaml.BaseLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            line = key.start_mark.line + 1
            require(str(key.value) not in seen, f"line {line}: key {key.value!r} is given twice")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def parse_yaml(text: str) -> Any:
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
        raise BdcError(f"{where}not valid YAML: {problem}") from None
