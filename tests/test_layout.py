"""Imports point one way, so that what must be trusted is a set of folders."""

import ast
import re
import tomllib
from functools import cache

import pytest
import yaml
from conftest import ROOT

import bdc_capacity

PACKAGE = ROOT / "src" / "bdc_capacity"
FACE = {"errors", "progress", "version"}
# Each folder may import those before it.
ORDER = ["numerics", "store", "proof", "audit", "jobs"]
ORDER += ["paper", "channels", "codes", "sequencing", "frontier", "runner", "cli"]
MAY_IMPORT = {name: set(ORDER[:place]) for place, name in enumerate(ORDER)} | {
    "proof": {"numerics"},
    "cli": {"__init__", "runner"},
    "__init__": set(ORDER) - {"runner", "cli"},
    "__main__": {"cli", "runner"},
    **{name: set() for name in sorted(FACE)},
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


MODULES = {module_name(path): path for path in sorted(PACKAGE.rglob("*.py"))}


@cache
def imports(module):
    """The modules of the package that one of them imports, also inside functions."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for top, *parts in (name.split(".") for name in names):
            if top == "bdc_capacity":
                options = parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"]
                found.add(next(name for name in map(".".join, options) if name in MODULES))
    return found


def layer(module):
    return module.partition(".")[0]


@pytest.mark.parametrize("own", MAY_IMPORT)
def test_each_folder_imports_only_what_it_may(own):
    used = {
        (module, other) for module in MODULES if layer(module) == own for other in imports(module)
    }
    assert {pair for pair in used if layer(pair[1]) not in MAY_IMPORT[own] | FACE | {own}} == set()


def test_nothing_is_loose():
    assert set(map(layer, MODULES)) == set(MAY_IMPORT)


def test_no_subpackage_hides_a_public_name():
    assert not set(MAY_IMPORT) & set(bdc_capacity.__all__)


def test_no_two_modules_import_each_other():
    left = {module: imports(module) for module in MODULES}
    while leaves := [module for module, used in left.items() if not used & left.keys()]:
        left = {module: used for module, used in left.items() if module not in leaves}
    assert left == {}


def test_the_docs_count_the_trusted_lines():
    page = (ROOT / "docs" / "proofs.md").read_text()
    rows = re.findall(r"\| `(\w+)/`, `(\w+)/` \| ([\d,]+) \|", page)
    assert len(rows) == 2
    for *folders, stated in rows:
        files = [path for name, path in MODULES.items() if layer(name) in folders]
        lines = sum(path.read_text().count("\n") for path in files if path.parent.name != "search")
        assert f"{round(lines, -2):,}" == stated


def test_the_three_lists_of_dependencies_agree():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = {x.partition("==")[0]: x for x in (ROOT / "constraints.txt").read_text().lower().split()}
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert conda == [*(pins[x.partition(">=")[0]] for x in declared), "-e ."]


def test_the_tests_that_run_on_arm_exist():
    listed = re.findall(r"(?m)^ +(tests/\S+\.py)(?:::(\w+))?$", (ROOT / "tests/arm.sh").read_text())
    assert listed and [x for x in listed if f"def {x[1]}" not in (ROOT / x[0]).read_text()] == []
