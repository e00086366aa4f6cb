"""Imports point one way, so that what must be trusted is a set of folders."""

import ast
import re
import subprocess
import sys
from collections import Counter

import pytest
from conftest import ROOT

import bdc_capacity

PACKAGE = ROOT / "src" / "bdc_capacity"
FACE = {"errors", "progress", "results", "version"}
MAY_IMPORT = {
    "numerics": set(),
    "proof": {"numerics"},
    "store": {"numerics"},
    "solvers": {"numerics", "proof"},
    "audit": {"numerics", "proof", "store"},
    "report": {"numerics", "proof", "store", "audit"},
    "plan": {"numerics", "proof", "store", "solvers"},
    "stages": {"numerics", "proof", "store", "solvers", "audit", "plan"},
    "sequencing": {"numerics", "proof"},
    "api": {"numerics", "proof", "store", "solvers", "audit", "plan", "stages"}
    | {"sequencing", "report"},
    "runner": {"numerics", "store", "solvers", "plan"},
    "cli": {"numerics", "proof", "store", "solvers", "audit", "plan", "stages", "api", "runner"}
    | {"__init__"},
    **{name: set() for name in sorted(FACE)},
    "__init__": {"numerics", "proof", "solvers", "store", "api"},
    "__main__": {"cli", "runner"},
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


MODULES = {module_name(path): path for path in sorted(PACKAGE.rglob("*.py"))}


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
def test_each_layer_imports_only_what_it_may(own):
    used = {
        (module, other) for module in MODULES if layer(module) == own for other in imports(module)
    }
    assert {pair for pair in used if layer(pair[1]) not in MAY_IMPORT[own] | FACE | {own}} == set()


def test_nothing_is_loose():
    assert set(map(layer, MODULES)) == set(MAY_IMPORT)


def test_no_subpackage_hides_a_public_name():
    assert not set(MAY_IMPORT) & set(bdc_capacity.__all__)


def test_a_name_says_what_a_module_holds():
    vague = {"own", "missing", "guards", "common", "utils", "helpers", "misc", "run", "core"}
    files = [*MODULES.values(), *ROOT.glob("workflow/rules/*.smk")]
    assert not vague & {path.stem for path in files}


def test_the_plan_writes_nothing():
    for name, path in MODULES.items():
        assert layer(name) != "plan" or not re.search(r"write_\w+|atomic|mkdir", path.read_text())


@pytest.mark.parametrize(
    ("pattern", "home"),
    [
        (r"numba\.core|numba\.config|\._cache\b|_nrt|make_array", "jit.py"),
        (r"(from|import) snakemake|\b_?workflow\.(?!rst)\w|\.rule\b", "snakemake_internals.py"),
    ],
)
def test_one_module_leans_on_the_private_parts_of_each_library(pattern, home):
    files = [*MODULES.values(), *ROOT.glob("workflow/rules/*.smk")]
    assert [path.name for path in files if re.search(pattern, path.read_text())] == [home]


def test_no_two_modules_import_each_other():
    left = {module: imports(module) for module in MODULES}
    while leaves := [module for module, used in left.items() if not used & left.keys()]:
        left = {module: used for module, used in left.items() if module not in leaves}
    assert left == {}


def test_checking_every_kind_of_certificate_loads_no_solver():
    code = (
        "import sys; from bdc_capacity.cli import main;"
        "status = main(['verify', *sys.argv[1:]]);"
        "print(status, [name for name in sys.modules if name.startswith('bdc_capacity.solvers')])"
    )
    command = [sys.executable, "-c", code, ROOT / "tests" / "formats"]
    assert subprocess.check_output(command, text=True).splitlines()[-1] == "0 []"


def test_the_docs_count_the_trusted_lines():
    page = (ROOT / "docs" / "proofs.md").read_text()
    rows = re.findall(r"\| `(\w+)/`, `(\w+)/` \| ([\d,]+) \|", page)
    assert len(rows) == 2
    for *folders, stated in rows:
        files = [path for name, path in MODULES.items() if layer(name) in folders]
        lines = sum(path.read_text().count("\n") for path in files if path.parent.name != "search")
        assert f"{round(lines, -2):,}" == stated


def test_one_class_name_means_one_thing():
    names = Counter(
        node.name
        for path in MODULES.values()
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
