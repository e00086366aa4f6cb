"""Hashes of source code, so that an edit invalidates just what it can change.

A hash is of the syntax tree. It ignores comments, docstrings and layout, and is the same under
every version of Python.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[1]


class _Module(NamedTuple):
    meaning: str
    imports: frozenset[str]


def _source(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split("."))
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")


def _is_inert(node: Any, parent: ast.AST) -> bool:
    """A docstring, or the empty text that some versions of Python put in an f-string."""
    if isinstance(parent, ast.JoinedStr):
        return isinstance(node, ast.Constant) and node.value == ""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _spell(node: Any, imported: set[str]) -> str:
    """A tree as text, without the empty fields that later versions of Python add."""
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.ImportFrom):
        imported.update(f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        imported.update(alias.name for alias in node.names)
    fields = []
    for name, value in ast.iter_fields(node):
        items = value if isinstance(value, list) else [] if value is None else [value]
        if spelt := [_spell(item, imported) for item in items if not _is_inert(item, node)]:
            fields.append(f"{name}={','.join(spelt)}")
    return f"{type(node).__name__}({';'.join(fields)})"


@cache
def _read(module: str) -> _Module:
    """Importing a.b.c also runs a and a.b, so those count as imported."""
    imported = {f"{PACKAGE.name}.{module}"}
    meaning = _spell(ast.parse(_source(module).read_bytes()), imported)
    names = {
        ".".join(parts[: end + 1])
        for top, *parts in (name.split(".") for name in imported)
        for end in range(len(parts))
        if top == PACKAGE.name
    }
    return _Module(meaning, frozenset(name for name in names if _source(name).is_file()))


def closure(module: str) -> list[str]:
    """A module, such as "solvers.cell.solve", and all of this package that it reaches."""
    found, pending = set(), {module}
    while pending:
        found |= pending
        pending = {name for each in pending for name in _read(each).imports} - found
    return sorted(found)


@cache
def code_hash(module: str) -> str:
    """A hash of the module and all that it reaches. The release number is not code."""
    meanings = (_read(name).meaning for name in closure(module) if name != "version")
    return hashlib.sha256("\n".join(meanings).encode()).hexdigest()[:16]
