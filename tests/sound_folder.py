"""Fixtures: a small folder with every kind of table, which holds."""

import shutil
from pathlib import Path

import pytest

import bdc_capacity
from bdc_capacity.audit import verification
from bdc_capacity.audit.by_products import is_by_product
from bdc_capacity.frontier import tables as frontier
from bdc_capacity.jobs.settings_file import defaults
from bdc_capacity.paper import jobs
from bdc_capacity.paper import tables as paper_tables
from bdc_capacity.store.tables import write_table

SAMPLES = Path(__file__).parent / "formats" / "1"

_READ, _HELD = {}, set()


@pytest.fixture
def remembering(monkeypatch):
    """For tests that verify many copies of a folder: the same bytes are read and proved once."""
    read, start = verification.read_statement, verification.Audit.__init__

    def read_once(path):
        key = path.name, is_by_product(path), (content := path.read_bytes())
        if key not in _READ or not content or content.startswith(b"PK"):  # a zip is read lazily
            _READ[key] = read(path)
        return _READ[key]

    def start_with_receipts(audit, strict=False):
        start(audit, strict)
        audit.held = _HELD

    monkeypatch.setattr(verification, "read_statement", read_once)
    monkeypatch.setattr(verification.Audit, "__init__", start_with_receipts)


def frontier_tables(folder, grid):
    """From the certificates in the folder."""
    tables = (folder / f"frontier{name}.csv" for name in ("", "_constants", "_width"))
    frontier.table(sorted(folder.glob("*.json")), grid, *tables)


@pytest.fixture(scope="session")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    for name in ("source.json", "output_code.json", "law.json"):
        shutil.copy(SAMPLES / name, folder)
    cells = []
    for n, k in [(4, 2), (5, 3), (6, 3)]:
        cells.append(folder / f"n{n}_k{k}.csv")
        jobs.run_cell(n, k, 0.002, "lno", 1, cells[-1], cells[-1].with_suffix(".npz"), None, 0)
    (folder / "omitted.csv").write_text("n,k,lower,upper\n6,4,2.3,2.7\n")
    paper_tables.cell_table(
        cells, 6, folder / "cell_summary.csv", table := folder / "capacity_table.csv"
    )
    paper_tables.upper_table(
        table, 5, 0.68, folder / "upper_bound.csv", folder / "upper_constant.csv"
    )
    (law := folder / "law.csv").write_text("length,probability\n5,0.5\n15,0.3\n28,0.2\n")
    jobs.certify_law("heuristic", "poisson", 0.5, law, folder / "poisson.json")
    frontier_tables(folder, [0.4, 0.5])
    write_table(folder / "lower_bound.csv", [(0.5, 0.08, 0.05)])
    shutil.copy(folder / "law.json", geometric := folder / "geometric.json")
    geometric.write_text(geometric.read_text().replace("given law", "geometric"))
    write_table(
        folder / "law_summary.csv", [("geometric", "deletion", 0.5, 0.08, 0.16, None, 1.0, 6.0)]
    )
    paper_tables.table1(folder / "upper_bound.csv", folder / "table1.csv", defaults())
    paper_tables.table2(
        folder / "lower_bound.csv", folder / "law_summary.csv", folder / "table2.csv", defaults()
    )
    result = bdc_capacity.verify(folder)
    assert (result.failures, result.skipped, result.solved) == ((), (str(law),), ((6, 4),))
    return folder


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "results")
