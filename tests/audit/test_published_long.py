"""The committed results of the preset `long`, against the literature."""

import math

import numba
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from bdc_capacity.audit.verification import Audit
from bdc_capacity.paper.plan import grid_cells
from bdc_capacity.runner.settings import complete_config, read_config
from bdc_capacity.store import literature as lit
from bdc_capacity.store.archive import read_record

LONG = ROOT / "results" / "published" / "long"
# Pinto and Ribeiro, arXiv 2604.05867, Tables 1 and 2: the rate that they reached at (31,k), plus
# their tolerance of 0.005, to four decimals.
THEIR_CELLS = {6: 2.3632, 7: 2.6458, 8: 2.9332, 10: 3.5384, 12: 4.2005}


def published(name):
    return pd.read_csv(LONG / f"{name}.csv")


def test_every_cell_of_the_preset_is_there_within_tolerance():
    settings = complete_config([read_config(ROOT / "workflow/presets/long.yaml")])
    cells = published("cell_summary")
    assert list(zip(cells.n, cells.k, strict=True)) == grid_cells(settings)
    assert (cells.upper - cells.lower).between(0, 0.002).all()


@pytest.mark.parametrize(("k", "upper"), THEIR_CELLS.items())
def test_our_cells_agree_with_pinto_and_ribeiros(k, upper):
    cell = published("cell_summary").set_index(["n", "k"]).loc[31, k]
    assert cell.lower <= upper and upper - 0.0051 <= cell.upper


def test_the_constant_passes_pinto_and_ribeiros():
    constant = published("upper_constant").query("d == 0.7").constant.item()
    assert constant <= 0.3565 < lit.PINTO_RIBEIRO_CONSTANT[1]


@pytest.mark.slow
def test_the_tables_follow_from_what_the_certificates_claim():
    audit = Audit(strict=True)
    audit.read(LONG)
    audit.follow()
    assert LONG / "upper_constant.csv" in audit.statements and not audit.failures


@numba.njit
def counts(x, k):
    """How often each word of k bits is a subsequence of x."""
    ways = np.zeros(2 << k, np.int64)  # the words of j bits start at 2^j
    ways[1] = 1
    for i, bit in enumerate(x):
        for j in range(min(k - 1, i), max(-1, k - 1 - len(x) + i), -1):
            for y in range(1 << j):
                ways[((2 + bit) << j) + y] += ways[(1 << j) + y]
    return ways[1 << k :]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(35, 13), (31, 17)])
def test_a_search_without_the_sieve_comes_near_the_upper_end_and_never_past_it(n, k):
    record = read_record(LONG / "certificates" / "cells" / f"n{n}_k{k}.npz")
    words, rng = np.arange(2**k), np.random.default_rng(0)
    mirror = sum((words >> j & 1) << (k - 1 - j) for j in range(k))
    least = np.min([words, mirror, words[::-1], mirror[::-1]], axis=0)
    output = record.stored("output")[np.unique(least, return_inverse=True)[1]]

    def divergence(x):
        row = counts(x, k) / math.comb(n, k)
        return row[row > 0] @ np.log2(row[row > 0] * output.sum() / output[row > 0])

    def climb(x):
        best = divergence(x)
        for _ in range(200):
            moved = np.insert(np.delete(x, rng.integers(n)), rng.integers(n), rng.integers(2))
            if (value := divergence(moved)) > best:
                x, best = moved, value
        return best

    found = max(climb(np.cumsum(rng.random(n) < flip) % 2) for flip in (0.05, 0.2, 0.35))
    assert record.number("upper") - 0.005 < found <= record.number("upper")
