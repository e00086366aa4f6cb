"""Settings as people type them. Each value is read as text, and the schema gives it its type."""

import difflib
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from bdc_capacity.errors import BdcError, naming, once_each, require
from bdc_capacity.store.bundle import ROOT
from bdc_capacity.store.files import read_text
from bdc_capacity.store.numbers import typed_number

SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


class _TextLoader(yaml.BaseLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        once_each((str(key.value), value) for key, value in node.value)
        return super().construct_mapping(node, deep)


def _parse_yaml(text: str) -> Any:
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
        problem = getattr(error, "problem", "unreadable text")
        raise BdcError(f"{where}not valid YAML: {problem}") from None


@cache
def schema() -> dict[str, Any]:
    return yaml.safe_load(read_text(SCHEMA))


def _typed_keys(settings: Mapping[Any, Any], known: dict[str, Any], name: str) -> dict[str, Any]:
    typed = once_each((str(key).strip().lower(), value) for key, value in settings.items())
    for key in sorted(typed.keys() - known.keys()):
        near = difflib.get_close_matches(key, known, 1, 0.5)
        hint = f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(known)}"
        raise BdcError(f"unknown {name} key {key!r}; {hint}")
    return {key: _typed(value, known[key], key) for key, value in typed.items()}


def _typed(value: Any, rule: dict[str, Any], name: str) -> Any:
    """Text as what the schema asks for. A value of another shape is left for it to refuse."""
    match rule["type"], value:
        case "object", Mapping():
            return _typed_keys(value, rule["properties"], name)
        case "array", None | "" | "null" | "~":
            return []
        case "array", _:
            with naming(name):
                value = _parse_yaml(value) if isinstance(value, str) else value
            items = value if isinstance(value, list | tuple) else [value]
            return [_typed(item, rule["items"], name) for item in items]
        case "number" | "integer" as kind, _:
            number = typed_number(str(value))
            if number is None or not abs(number) < 2**53:  # past which digits would be lost
                raise BdcError(f"{name}: {value!r} is not a number below 2^53")
            return int(number) if kind == "integer" and number.is_integer() else number
        case "boolean", str():
            return _BOOLEANS.get(value.lower(), value)
        case "string", str() if "enum" in rule:
            return value.strip().lower()
    return value


def typed_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    return _typed_keys(settings, schema()["properties"], "config")


def read_config(path: Path) -> dict[str, Any]:
    """The settings in one file. A first line of plain words, which names none, is its title."""
    text = read_text(path)
    title = re.match(r"\s*([^-#%:={\[\s][^:={\[\n]*)\n\s*\S", text)
    if title and title[1].lower().split()[0] not in schema()["properties"]:
        text = text.replace(title[1], "", 1)
    with naming(path):
        settings = _parse_yaml(text)
    require(isinstance(settings, dict), f"{path} must hold lines of the form `key: value`")
    return typed_settings(settings)


@cache
def defaults() -> dict[str, Any]:
    """The package's config.yaml, which holds the defaults of the commands and functions too."""
    return read_config(ROOT / "config.yaml")


def default(key: str) -> Any:
    require(key in defaults(), f"{ROOT / 'config.yaml'} does not set {key}")
    return defaults()[key]
