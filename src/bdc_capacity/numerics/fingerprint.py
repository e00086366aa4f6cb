"""Hashes of source code, so that an edit invalidates just what it can change.

A hash is of the syntax tree. It ignores comments, docstrings and layout, and is the same under
every version of Python. It is of the source code that this process runs, which need not be on disk
any more: the package notes the state of its files as it is first imported.
"""

import ast
import hashlib
import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[1]
# In place of a hash, if a file has changed and this process may run either form of it.
EDITED = "edited"


class _Module(NamedTuple):
    meaning: str
    imports: frozenset[str]


def _state(path: str) -> tuple[int, ...]:
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _states() -> dict[str, tuple[int, ...]]:
    states: dict[str, tuple[int, ...]] = {}
    for folder, inner, names in os.walk(PACKAGE):
        inner[:] = [name for name in inner if not name.startswith("_")]
        paths = (f"{folder}/{name}" for name in names if name.endswith(".py"))
        states |= {path: _state(path) for path in paths}
    return states


_AT_START = _states()
_UNEDITED: dict[str, _Module] = {}  # the modules that were read while they were as at the start


@cache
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


def _parse(module: str) -> _Module:
    """Importing a.b.c also runs a and a.b, so those count as imported."""
    imported = {f"{PACKAGE.name}.{module}"}
    try:
        meaning = _spell(ast.parse(_source(module).read_bytes()), imported)
    except (OSError, SyntaxError, ValueError):
        return _Module(EDITED, frozenset())
    names = {
        ".".join(parts[: end + 1])
        for top, *parts in (name.split(".") for name in imported)
        for end in range(len(parts))
        if top == PACKAGE.name
    }
    return _Module(meaning, frozenset(name for name in names if _source(name).is_file()))


def _read(module: str) -> _Module:
    """The module as it was at the start, if the file still means the same."""
    path = str(_source(module))
    if module in _UNEDITED and _state(path) == _AT_START[path]:
        return _UNEDITED[module]
    now = _parse(module)
    if _state(path) == _AT_START.get(path):
        _UNEDITED[module] = now
    return now if now == _UNEDITED.get(module) else now._replace(meaning=EDITED)


def code_hash(module: str) -> str:
    """Of a module, such as "solvers.cell.solve", and all of this package that it reaches.

    The release number does not count as source code.
    """
    found: dict[str, _Module] = {}
    pending = {module}
    while pending:
        found |= {name: _read(name) for name in pending}
        pending = {name for each in pending for name in found[each].imports} - found.keys()
    meanings = [found[name].meaning for name in sorted(found) if name != "version"]
    if EDITED in meanings:
        return EDITED
    return hashlib.sha256("\n".join(meanings).encode()).hexdigest()[:16]


def same_code(first: object, second: object) -> bool:
    """Whether two hashes are known to be of the same source code."""
    return first == second != EDITED
