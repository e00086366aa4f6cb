"""A referee can trace each entry of the tables."""

import re
from math import comb

import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.jobs.settings_file import defaults
from bdc_capacity.paper import tables
from bdc_capacity.store.tables import write_table

PUBLISHED = ROOT / "results" / "published"


def cells_in(parents):
    for n, first, last in re.findall(r"n(\d+)_k(\d+)(?:\.\.(\d+))?", parents):
        yield [(int(n), k) for k in range(int(first), int(last or first) + 1)]


def test_each_lemma_follows_from_the_parents_and_the_split_that_its_row_names():
    table = pd.read_csv(PUBLISHED / "capacity_table.csv").set_index(["n", "k"])
    assert (table.parents.notna() == table.source.str.startswith("lemma")).all()
    assert {"lemma2", "lemma3"} <= set(table.source)
    for (n, k), row in table.dropna(subset="parents").iterrows():
        *others, longer = cells_in(row.parents)
        if row.source == "lemma1":
            assert row.upper == table.upper[longer[0]]
            continue
        s = int(row.split)
        pairs = zip(others[0] if others else [(1, 0), (1, 1)], reversed(longer), strict=True)
        total = sum(comb(*x) * comb(*y) * (table.upper[x] + table.upper[y]) for x, y in pairs)
        assert longer[0][0] == n - s and 0 <= row.upper - total / comb(n, k) + 1e-12 < 2e-9


def test_an_extended_bound_names_the_d_that_it_comes_from():
    curve = pd.read_csv(PUBLISHED / "upper_bound.csv").set_index("d")
    extended = curve.dropna()
    assert 0 < len(extended) < len(curve)
    for d, row in extended.iterrows():
        start = curve.loc[row.extended_from]
        assert pd.isna(start.extended_from) and start.n == row.n
        assert row.bound == pytest.approx(start.bound * (1 - d) / (1 - start.name), abs=2e-9)


def test_table_2_has_every_d_distinct_headings_and_its_settings(tmp_path):
    write_table(tmp_path / "lower_bound.csv", [(d, 0.1, 0.05) for d in (0.375, 0.5)])
    laws = [("geometric", "deletion", d, 0.1, 0.2, None, 1.0, 6.0) for d in (0.375, 0.5)]
    write_table(tmp_path / "law_summary.csv", laws)
    files = (tmp_path / f"{name}.csv" for name in ("lower_bound", "law_summary", "table2"))
    tables.table2(*files, defaults() | {"seed": 7})
    caption, _, headings, _, *rows = (tmp_path / "table2.md").read_text().splitlines()
    assert " seed = 7;" in caption and [row.split()[1] for row in rows] == ["0.375", "0.50"]
    assert len(set(headings.strip("|").split("|"))) == 9


@pytest.mark.parametrize("suffix", [".md", ".tex"])
def test_only_our_own_caption_is_passed_over(tmp_path, suffix):
    write_table(tmp_path / "upper_bound.csv", [(0.5, 0.5, 1, None)])
    tables.table1(tmp_path / "upper_bound.csv", tmp_path / "table1.csv", defaults())
    table = tmp_path / f"table1{suffix}"
    assert bdc_capacity.verify(table, strict=True)
    table.write_text(table.read_text().replace("0.002.", "0.002. So C(0.5) < 0.01."))
    assert not bdc_capacity.verify(table, strict=True)
