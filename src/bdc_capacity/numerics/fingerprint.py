"""Hashes of source code, so that an edit invalidates just what it can change.

A hash covers some definitions, and each function, class and constant of this package that they
reach by name. It is of their syntax trees, without docstrings, messages, the release number and
the names of modules, and is the same under every version of Python. So a message must have no side
effect.

It is of the source code that this process runs, which need not be on disk any more: the package
notes the state of its files as it is first imported.
"""

import ast
import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[1]
# In place of a hash, if there is no telling which source code this process runs.
EDITED = "edited"
# Any other decorator may register its function somewhere, so that it acts without being named.
PLAIN_DECORATORS = {"cache", "contextmanager", "dataclass", "inline", "intrinsic", "kernel"}
REFUSALS = {"BdcError", "require", "require_memory"}  # their texts are messages
ALWAYS = ""  # the name under which a module keeps the statements that are no mere definitions


class _Statement(NamedTuple):
    tree: str
    uses: list[str]  # in full, as bdc_capacity.errors.require or numpy.zeros


_Module = dict[str, list[_Statement]]  # by the names that they define


def _state(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _files() -> dict[str, Path]:
    """By the names of their modules."""
    found: dict[str, Path] = {}
    for folder, inner, names in os.walk(PACKAGE):
        inner[:] = [name for name in inner if not name.startswith("_")]
        package = ".".join(Path(folder).relative_to(PACKAGE.parent).parts)
        found |= {f"{package}.{x[:-3]}": Path(folder, x) for x in names if x.endswith(".py")}
    return {name.removesuffix(".__init__"): path for name, path in found.items()}


_FILES = _files()
_AT_START = {module: _state(path) for module, path in _FILES.items()}
_UNEDITED: dict[str, _Module] = {}  # the modules that were read while they were as at the start


def _dotted(node: Any) -> str:
    """The text of a name such as `np.linalg.norm`, or of its call. Else nothing."""
    if isinstance(node, ast.Attribute) and not isinstance(node.value, ast.Call):
        return (owner := _dotted(node.value)) and f"{owner}.{node.attr}"
    return _dotted(node.func) if isinstance(node, ast.Call) else getattr(node, "id", "")


def _is_inert(node: Any, parent: ast.AST | None) -> bool:
    """An import, a docstring, a message, or the empty text that some Pythons put in an f-string."""
    match node:
        case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant()):
            return True
        case ast.Expr(ast.Call(ast.Attribute(ast.Name("log"), "debug" | "info" | "warning"))):
            return True
        case ast.Constant("") if isinstance(parent, ast.JoinedStr):
            return True
        case ast.Constant(str()) | ast.JoinedStr():
            return _dotted(parent) in REFUSALS
    return False


def _spell(node: Any, names: list[str]) -> str:
    """A tree as text, without the empty fields that later Pythons add. It adds to the `names`."""
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.Name | ast.Attribute) and (name := _dotted(node)):
        names.append(name)
        return name
    fields = []
    for field, value in ast.iter_fields(node):
        items = value if isinstance(value, list) else [] if value is None else [value]
        if spelt := [_spell(item, names) for item in items if not _is_inert(item, node)]:
            fields.append(f"{field}={','.join(spelt)}")
    return f"{type(node).__name__}({';'.join(fields)})"


def _defined_by(statement: ast.stmt) -> list[str]:
    match statement:
        case ast.FunctionDef(name, decorator_list=used) | ast.ClassDef(name, decorator_list=used):
            return [name] if {*map(_dotted, used)} <= PLAIN_DECORATORS else [name, ALWAYS]
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return [name]
        case ast.Assign([ast.Tuple(targets)]):
            return [target.id if isinstance(target, ast.Name) else ALWAYS for target in targets]
    return [ALWAYS]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. No expression holds one."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from (child, *_statements(child))


def _imports(tree: ast.Module, package: str) -> dict[str, list[str]]:
    """All that each imported name may stand for, in any function of the module."""
    found = defaultdict(list)
    for node in _statements(tree):
        if isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                found[alias.asname or alias.name].append(f"{origin}.{alias.name}")
        elif isinstance(node, ast.Import):
            for alias in node.names:
                name = alias.asname or alias.name.partition(".")[0]
                found[name].append(alias.name if alias.asname else name)
    return found


def _parse(module: str) -> _Module:
    tree = ast.parse((path := _FILES[module]).read_bytes())
    imports = _imports(tree, module if path.stem == "__init__" else module.rpartition(".")[0])
    body = [statement for statement in tree.body if not _is_inert(statement, tree)]
    own = {name: [f"{module}.{name}"] for statement in body for name in _defined_by(statement)}
    found: _Module = {ALWAYS: []} | {name: [_Statement("", imports[name])] for name in imports}
    for statement in body:
        text, uses = _spell(statement, names := list[str]()), []
        for first, dot, rest in (name.partition(".") for name in names):
            uses += [full + dot + rest for full in own.get(first, []) + imports.get(first, [])]
        for name in _defined_by(statement):
            found.setdefault(name, []).append(_Statement(text, uses))
    return found


def _read(module: str) -> _Module:
    """The module as it was at the start. It is a KeyError if its file may mean something else."""
    if module in _UNEDITED and _state(_FILES[module]) == _AT_START[module]:
        return _UNEDITED[module]
    now = _parse(module)
    if _state(_FILES[module]) == _AT_START[module]:
        _UNEDITED[module] = now
    if now != _UNEDITED[module]:
        raise KeyError(module)
    return now


def _hash(root: str) -> str:
    """Definitions are numbered in the order in which they are reached, and referred to by that."""
    read, lines = cache(_read), []
    queue, numbers = list[tuple[str, str]](), dict[tuple[str, str], int]()

    def refer_to(use: str) -> object:
        module, name = use, "*"
        while module and module not in _FILES:
            module, _, name = module.rpartition(".")
        if not module or name == "__version__":
            return name if module else use
        is_one = name in read(module) or (use == root and name != "*")
        keys = [(module, x) for x in ([name, ALWAYS] if is_one else read(module))]
        queue.extend(key for key in keys if key not in numbers)
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    refer_to(root)
    for module, name in queue:  # which grows meanwhile
        lines.append([(tree, [*map(refer_to, uses)]) for tree, uses in read(module)[name]])
    return hashlib.sha256(ascii(lines).encode()).hexdigest()[:16]


def code_hash(code: str | Callable[..., Any]) -> str:
    """Of a function or a whole module, and all that it reaches. A name may omit the package's."""
    name = code if isinstance(code, str) else f"{code.__module__}.{code.__name__}"
    try:
        return _hash(f"{PACKAGE.name}.{name.removeprefix(f'{PACKAGE.name}.')}")
    except (KeyError, OSError, SyntaxError, ValueError):
        return EDITED


def same_code(first: object, second: object) -> bool:
    """Whether two hashes are known to be of the same source code."""
    return first == second != EDITED
