"""Everything that docs/paper-map.md names can be called from Python."""

import importlib
import re
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import brute
import numpy as np
import pytest
from conftest import ROOT

from bdc_capacity.plan.config import complete_config
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.solvers.cell import reference
from bdc_capacity.solvers.cell.plain_channel import PlainChannel
from bdc_capacity.solvers.cell.rows import Rows
from bdc_capacity.solvers.cell.symmetry import Layout
from bdc_capacity.solvers.law.objective import RateModel

PUBLISHED = ROOT / "results" / "published"
PAGE = (ROOT / "docs" / "paper-map.md").read_text()
POINTERS = [
    (path, name)
    for path, names in re.findall(r"`([\w/]+)\.py`: ((?:`\w+`(?:, )?)+)", PAGE)
    for name in re.findall(r"\w+", names)
]


@pytest.fixture(scope="module")
def given():
    channel = RepeatChannel("deletion", 0.5)
    return SimpleNamespace(
        channel=channel,
        model=RateModel(channel, 12),
        law=np.array([0, 0, 0.5, 0, 0.5]),
        oracle=reference.make_oracle(4, 2),
        table={(n, k): Fraction(k) for n in range(1, 5) for k in range(n + 1)},
    )


def arguments(name, given, folder):
    upper, lower, laws = (
        PUBLISHED / f"{x}.csv" for x in ("upper_bound", "lower_bound", "law_summary")
    )
    return {
        "algorithm1": (brute.matrix(4, 2), 0.1),
        "algorithm2": (5, 4, 1, 2),
        "algorithm3": (5, 1, given.oracle),
        "algorithm4_step": (given.oracle, np.full(16, 1 / 16)),
        "enclose": (PlainChannel(4, 2), 0.1, 0.0),
        "LnoChannel": (13, 2),
        "ListedChannel": (Layout(13, 1, 6), 2, Rows(np.array([0]), np.zeros(1)), 1),
        "PlainChannel": (4, 2),
        "SparseChannel": (4, 2),
        "grid_cells": (complete_config([]),),
        "lemma1_upper": (given.table, 4, 2),
        "lemma2_upper": (given.table, 4, 2),
        "lemma3_upper": (given.table, 4, 2, 2),
        "mixture_upper": (given.table, 4, 0.5),
        "block_upper": (given.table, 0.5),
        "best_upper": ([anchor(0.5, 0.2, "")], 0.6),
        "curve": (folder, PUBLISHED / "capacity_table.csv", 2, 0.68),
        "RepeatChannel": ("poisson", 1.0),
        "rate_lower": (given.law, given.channel),
        "best_geometric_law": (given.model,),
        "constrained_blahut_arimoto": (given.model, 3.0, 4.0, 5),
        "search_law": (given.model, 0, 0, 5),
        "information_loss": (given.model, given.law),
        "poisson_anchor": (0.2, 0.02, ""),
        "draw": (folder, upper, lower, laws),
        "table1": (folder, upper),
        "table2": (folder, lower, laws),
    }[name]


@pytest.mark.parametrize(("path", "name"), POINTERS)
def test_it_gives_a_value_or_a_file(path, name, given, tmp_path):
    module = importlib.import_module(".".join(("bdc_capacity", *Path(path).parts)))
    value = getattr(module, name)(*arguments(name, given, tmp_path))
    assert value is not None or list(tmp_path.iterdir())


def test_the_map_is_read_whole():
    assert len(POINTERS) == 27
