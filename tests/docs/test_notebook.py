"""The getting-started notebook runs, and the output that it stores is that of the product."""

import re
import runpy

import nbformat
import pytest
from conftest import ROOT
from short_searches import SHORT

import bdc_capacity

RUNNER = runpy.run_path(str(ROOT / "docs" / "run_notebook.py"))
# To keep the run short: less time, fewer reads to score, and one row of the table to prove again.
SHORTENED = {
    r"minutes=[\d.]+": "minutes=0.01",
    r"max_reads=\d": "max_reads=2",
    r"\[0\.01, 0\.02, 0\.05\]": "[0.02]",
}
SETUP = f"""
import gc, unittest.mock
gc.set_threshold(50_000)
patches = [unittest.mock.patch(*each).start() for each in {[*SHORT.items()]}]
"""
# These cells only read the published results, so they print the same on every machine.
EXACT = "table-1-entry", "best-bounds"
LARGEST_FILE = 200_000  # bytes


@pytest.fixture
def notebook():
    return nbformat.read(RUNNER["NOTEBOOK"], as_version=4)


def code_cells(notebook):
    return {cell.id: cell for cell in notebook.cells if cell.cell_type == "code"}


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def form(cell):
    """What it shows, apart from the digits, which depend on the CPU and on the minutes."""
    kinds = [sorted(output.get("data", [])) for output in cell.outputs]
    return kinds, set(re.sub(r"\d[\d.e-]*", "0", printed(cell)).split())


@pytest.mark.slow
@pytest.mark.usefixtures("one_thread")
def test_it_runs_and_shows_what_it_stores(notebook):
    stored = code_cells(nbformat.read(RUNNER["NOTEBOOK"], as_version=4))
    for cell in code_cells(notebook).values():
        for pattern, shorter in SHORTENED.items():
            cell.source = re.sub(pattern, shorter, cell.source)
    next(iter(code_cells(notebook).values())).source += SETUP
    RUNNER["execute"](notebook)
    messages = RUNNER["tidy"](notebook)
    assert [line for line in messages if "Warning" in line] == []
    fresh = code_cells(notebook)
    for name, cell in stored.items():
        assert form(fresh[name]) == form(cell), f"{name}: run docs/run_notebook.py"
    for name in EXACT:
        assert printed(fresh[name]) == printed(stored[name]), f"{name}: run docs/run_notebook.py"


def test_the_stored_output_is_one_whole_run_with_nothing_of_its_machine(notebook):
    nbformat.validate(notebook)
    cells, text = code_cells(notebook).values(), RUNNER["NOTEBOOK"].read_text()
    assert [cell.execution_count for cell in cells] == [*range(1, len(cells) + 1)]
    assert all(cell.outputs and not cell.metadata for cell in cells)
    assert not re.search(r'"stderr"|"traceback"|[\s\'"]/(home|tmp|Users|var|work)/', text)
    assert len(text) < LARGEST_FILE


def test_it_uses_only_public_names(notebook):
    source = "\n".join(cell.source for cell in code_cells(notebook).values())
    assert re.findall(r".*bdc_capacity.*", source) == ["import bdc_capacity as bdc"]
    assert set(re.findall(r"\bbdc\.(\w+)", source)) <= set(bdc_capacity.__all__)


def test_its_links_resolve(notebook):
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert targets and [x for x in targets if not (ROOT / "docs" / x).exists()] == []
