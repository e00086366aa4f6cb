"""The committed results against the literature, and `bdc bounds` against them."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.audit import shipped_certificates
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.reading import read_statement
from bdc_capacity.audit.rows import fault
from bdc_capacity.audit.verification import Audit
from bdc_capacity.frontier.plan import frontier_points
from bdc_capacity.jobs.settings_file import defaults
from bdc_capacity.paper import tables as paper_tables
from bdc_capacity.paper.plan import grid_cells
from bdc_capacity.proof.claims import CELL, SIDES, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.runner.settings import complete_config
from bdc_capacity.store import literature as lit

PUBLISHED = ROOT / "results" / "published"


def published(name):
    return pd.read_csv(PUBLISHED / f"{name}.csv")


def test_every_cell_of_the_grid_is_there_within_tolerance():
    cells = published("cell_summary")
    assert list(zip(cells.n, cells.k, strict=True)) == grid_cells(complete_config([]))
    assert (cells.upper - cells.lower).between(0, 0.002).all()
    # From a separate float64 implementation.
    for n, k, lower, upper in [(22, 10, 3.871665, 3.873602), (24, 8, 3.049710, 3.051707)]:
        cell = cells.set_index(["n", "k"]).loc[n, k]
        assert cell.lower <= upper and lower <= cell.upper


def test_the_papers_bounds_are_met():
    upper, lower = published("upper_bound").set_index("d"), published("lower_bound").set_index("d")
    assert all(upper.bound[d] <= bound for d, bound in lit.PAPER_UPPER.items())
    assert all(lower.direct[d] >= bound for d, bound in lit.PAPER_DIRECT.items())
    assert all(lower.prc[d] > 0.1221 * (1 - d) for d in lower.index)
    assert published("upper_constant").query("d == 0.68").constant.item() <= 0.3745


@cache
def claimed(*patterns):
    """What follows from the omitted cells and the certificates with such names."""
    claims = [*read_claims(x for each in patterns for x in PUBLISHED.glob(f"certificates/{each}"))]
    for row in published("omitted").itertuples():
        claims += [Claim(CELL, (row.n, row.k), side, getattr(row, side)) for side in SIDES]
    return Consequences(Claims(claims), [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "index", "column", "by"),
    [
        ("cell_summary", 150, "upper", -1e-8),
        ("cell_summary", 150, "lower", 1e-8),
        ("capacity_table", -9, "upper", -1e-8),
        ("capacity_table", -9, "lower", 1e-8),
        ("upper_bound", -1, "bound", -1e-8),
        ("upper_constant", -1, "constant", -1e-8),
        ("lower_bound", -1, "direct", 1e-8),
        ("lower_bound", -1, "prc", 0.01),
        ("law_summary", -1, "ratio", 1e-8),
        ("frontier", -1, "lower", 1e-8),
        ("frontier", -1, "upper", -1e-8),
        ("frontier_constants", -1, "constant", -1e-8),
        ("../../paper_figures/table1", -1, "ours", -1e-4),
        ("../../paper_figures/table2", -1, "direct", 1e-6),
    ],
)
def test_a_row_that_claims_a_little_more_does_not_follow(name, index, column, by):
    known = claimed("*/*") if "frontier" in name else claimed("cells/*", "laws/[gh]*")
    row = read_statement(PUBLISHED / f"{name}.csv").rows[index]
    assert not fault(row, known)
    assert fault(row | {column: str(float(row[column]) + by)}, known)


@pytest.mark.slow
def test_the_tables_follow_from_what_the_certificates_claim():
    for path in [*PUBLISHED.glob("*.csv"), *ROOT.glob("paper_figures/table*")]:
        rows = read_statement(path).rows
        assert {fault(row, claimed("*/*")) for row in rows} == {""}
    assert sum(path.stat().st_size for path in PUBLISHED.rglob("*")) < 20e6


@pytest.mark.slow
def test_quick_certificates_of_each_kind_hold():
    names = ["cells/n20_k8.npz", "laws/ascent_poisson_0.19.json", "stationary/upper_0.001.json"]
    names.append("stationary/lower_0.001.json")
    assert bdc_capacity.verify(*(PUBLISHED / "certificates" / name for name in names)).ok


@pytest.mark.slow
def test_the_certificates_behind_one_d_are_checked(bdc, refused):
    result = bdc("verify", "--published", "0.001")
    assert (result.status, result.out) == (0, "all hold: 2 certificates, 1 table\n")
    refused("give paths, or --published", "verify")


@pytest.mark.slow
def test_a_bound_that_rests_on_cells_asks_for_the_fewest():
    shipped_certificates.add_bounds(audit := Audit(), [1e-6])
    shipped_certificates.add_needed(audit)
    rows = audit.statements[PUBLISHED / "cell_summary.csv"].rows
    assert [(row["n"], row["k"]) for row in rows] == [("24", "23")]


def test_the_committed_tables_are_those_of_the_published_run(tmp_path):
    paper_tables.table1(PUBLISHED / "upper_bound.csv", tmp_path / "table1.csv", defaults())
    paper_tables.table2(
        PUBLISHED / "lower_bound.csv",
        PUBLISHED / "law_summary.csv",
        tmp_path / "table2.csv",
        defaults(),
    )
    for path in tmp_path.iterdir():
        assert path.read_text() == (ROOT / "paper_figures" / path.name).read_text()


def test_no_bound_of_ours_crosses_a_published_one():
    ours = published("frontier").set_index("d")
    uppers = [
        *lit.PAPER_UPPER.items(),
        *lit.EARLIER_UPPER.items(),
        *lit.PINTO_RIBEIRO_UPPER.items(),
    ]
    uppers += [(0.5, lit.PAPAILIOPOULOS_AT_HALF[1]), (0.65, 0.35 * lit.SOYSAL_UPPER_CONSTANT[1])]
    uppers += ours.upper.items()
    lowers = [*lit.EARLIER_LOWER.items(), *lit.PAPER_DIRECT.items(), *ours.lower.items()]
    lowers += [(0.5, lit.PAPAILIOPOULOS_AT_HALF[0]), (0.999, 0.001 * lit.SOYSAL_LOWER_CONSTANT)]
    for d, upper in uppers:
        assert all(lower / (1 - at) < upper / (1 - d) for at, lower in lowers if at >= d)


def test_bounds_at_every_d_are_ordered_and_carried_the_proven_way():
    found = [bdc_capacity.bounds(d) for d in np.linspace(0, 0.999, 38)]
    for side in ("lower", "upper"):
        ratios = [getattr(each, side) / (1 - each.d) for each in found]
        assert (np.diff(ratios) < 1e-5).all()
    assert all(0.13 * (1 - each.d) <= each.lower <= each.upper for each in found)
    ends = [bdc_capacity.bounds(d) for d in (0, 1)]
    assert [(each.lower, each.upper) for each in ends] == [(1, 1), (0, 0)]


def test_bounds_between_grid_points_come_from_the_right_neighbours(bdc):
    ours, found = (
        published("frontier").set_index("d"),
        json.loads(bdc("bounds", 0.525, "--json").out),
    )
    assert found["lower"] == pytest.approx(ours.lower[0.53] * 0.475 / 0.47, abs=1e-9)
    assert found["upper"] == pytest.approx(ours.upper[0.52] * 0.475 / 0.48, abs=1e-9)
    assert found["upper_method"] == "stationary at d = 0.52"
    half = bdc_capacity.bounds(0.5)
    assert (half.lower, half.upper) == (ours.lower[0.5], ours.upper[0.5])


@pytest.mark.slow
def test_the_stated_widths_hold_everywhere():
    ds = np.concatenate((np.linspace(0, 1, 401), np.random.default_rng(0).random(200) ** 4))
    widths = np.array([(each := bdc_capacity.bounds(d)).upper - each.lower for d in ds])
    for row, target in zip(published("frontier_width").itertuples(), (0.015, 0.008), strict=True):
        assert row.largest_width <= target
        assert 0.8 * row.largest_width < widths[ds <= row.d_max].max() <= row.largest_width


def test_the_frontier_has_the_points_of_the_default_settings():
    assert list(published("frontier").d) == frontier_points(complete_config([]))


@pytest.mark.parametrize("release", ["1.0", "1.2"])
def test_no_bound_of_a_release_has_become_weaker(release):
    """Its bounds at its points, from which it carried the others; for 1.0, three from its cells."""
    for row in pd.read_csv(ROOT / "tests" / f"frontier_{release}.csv").itertuples():
        ours = bdc_capacity.bounds(row.d)
        assert ours.lower >= row.lower and ours.upper <= row.upper, row


@pytest.mark.parametrize(
    ("d", "gap"), [(0.01, 0.00002), (0.05, 0.0001), (0.1, 0.0005), (0.2, 0.002), (0.3, 0.0048)]
)
def test_the_gaps_at_low_d(d, gap):
    found = bdc_capacity.bounds(d)
    assert 0 < found.upper - found.lower <= gap


def test_the_targets_at_high_d():
    lower, upper = published("frontier_constants").itertuples()
    assert lower.d == 1 and lower.constant >= 0.13 and upper.d <= 0.75 and upper.constant <= 0.216
    assert bdc_capacity.bounds(0.5).upper <= 0.1248
    assert (
        bdc_capacity.bounds(0.8).lower >= 0.154 * 0.2 and bdc_capacity.bounds(0.9).lower >= 0.0141
    )


def test_the_converse_beats_morozov_and_dumans_from_length_92():
    deletion, error = lit.MOROZOV_DUMAN_AT
    points = published("finite")
    rate = points[(points.deletion == deletion) & (points.error == error)].set_index("length")
    assert all(rate.upper[n] < lit.MOROZOV_DUMAN_UPPER[n] for n in (92, 184, 1472))
    assert all(rate.lower[n] < upper for n, upper in lit.MOROZOV_DUMAN_UPPER.items())
    assert rate.upper[1472] <= 0.41


def test_the_information_of_several_reads_agrees_with_trellis_bma():
    """Within three times the larger of its two standard errors, 0.0023."""
    deletion, _, _, length = lit.TRELLIS_BMA_AT
    points = published("finite")
    ours = points[(points.deletion == deletion) & (points.length == length)].set_index("reads")
    for reads, information in lit.TRELLIS_BMA_INFORMATION.items():
        assert ours.information[reads] == pytest.approx(information, abs=3 * 0.0023)
