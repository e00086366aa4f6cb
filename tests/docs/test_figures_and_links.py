"""The manual's figures, examples and pointers are those of the product."""

import csv
import re
import tomllib

import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement

import bdc_capacity
from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.store import literature as lit
from bdc_capacity.store.tables import read_table

PUBLISHED = ROOT / "results" / "published"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def column(page, index):
    return re.findall(rf"(?m)^(?:\|[^|\n]*){{{index}}}\| (0\.\d{{6,}}) \|", page.read_text())


def test_headline_figures_are_the_published_ones():
    half, paper = bdc_capacity.bounds(0.5), read_table(PUBLISHED / "upper_constant.csv")[0]
    lower, upper = read_table(PUBLISHED / "frontier_constants.csv")
    laws = read_table(PUBLISHED / "law_summary.csv")
    poisson = {row["method"]: row["ratio"] for row in laws if row["channel"] == "poisson"}
    long = read_table(PUBLISHED / "long" / "upper_constant.csv")[0]
    assert (upper["d"], paper["d"], long["d"]) == (0.72, 0.68, 0.7)
    widths = [row["largest_width"] for row in read_table(PUBLISHED / "frontier_width.csv")]
    assert column(ROOT / "README.md", 1) == [
        *(show_upper(width, 6) for width in widths),
        *(show_lower(half.lower, 6), show_upper(half.upper, 6)),
        *(show_upper(upper["constant"], 6), show_lower(lower["constant"], 6)),
        *(show_upper(paper["constant"], 6), show_lower(poisson["heuristic"], 6)),
        show_upper(long["constant"], 6),
    ]
    page = (ROOT / "docs" / "results.md").read_text()
    constants = (row["constant"] for row in (paper, long, lower, upper))
    for constant in (*constants, *poisson.values(), *widths):
        assert f"| {constant} |" in page
    rows = list(csv.reader((PUBLISHED / "frontier.csv").read_text().splitlines()))[1:]
    shown = re.findall(r"(?m)^\| 0\..*", page)
    assert len(shown) > 10 and set(shown) <= {f"| {' | '.join(row[:5])} |" for row in rows}
    assert all(f" {len(rows)} points" in text for text in (page, PAGES[0].read_text()))


def test_the_figures_of_longer_blocks_are_the_published_ones():
    page = (ROOT / "docs" / "results.md").read_text()
    rows = read_table(PUBLISHED / "long" / "cell_summary.csv")
    shown = re.findall(r"(?m)^\| C_\{.*? \| .*? \|", page)
    cells = {"| C_{{{n},{k}}} | {lower} to {upper} |".format_map(row) for row in rows}
    assert shown and set(shown) <= cells
    ours = {row["d"]: row["bound"] for row in read_table(PUBLISHED / "long" / "upper_bound.csv")}
    assert f"| {ours[0.64]} |" in page
    assert all((bound < ours[d]) == (d <= 0.6) for d, bound in lit.PINTO_RIBEIRO_UPPER.items())


def test_the_figures_of_other_channels_are_the_published_ones():
    page = (ROOT / "docs" / "channels.md").read_text()
    rows = list(csv.reader((PUBLISHED / "channels.csv").read_text().splitlines()))[1:]
    shown = re.findall(r"(?m)^\| \d \|.*", page.partition("## Published bounds")[2])
    assert shown and set(shown) <= {f"| {' | '.join(filter(None, row))} |" for row in rows}
    assert f"the {len(rows)} points" in page
    assert all(f"{row[-2]} to {row[-1]}" in page for row in rows if row[2] == "0.0")
    assert f"is {show_upper(bdc_capacity.bounds(0.1).upper + 0.9, 4)} on four" in page
    constant = read_table(PUBLISHED / "frontier_constants.csv")[1]["constant"]
    assert f"<= {show_upper(constant, 6)} λ" in page
    free = {tuple(row[:5]): float(row[-1]) for row in rows if not row[6]}
    assert all(free[tuple(row[:5])] - float(row[-2]) < 0.02 for row in rows if row[6])


def test_the_readmes_comparisons_hold():
    for bounds in (lit.PAPER_UPPER, lit.PINTO_RIBEIRO_UPPER):
        assert all(bdc_capacity.bounds(d).upper < bound for d, bound in bounds.items())
    for bounds in (lit.EARLIER_LOWER, lit.PAPER_DIRECT, lit.PAPER_PRC):
        assert all(bdc_capacity.bounds(d).lower > bound for d, bound in bounds.items())
    assert bdc_capacity.bounds(0.999).lower / 0.001 > lit.SOYSAL_LOWER_CONSTANT
    start, ratio = lit.SOYSAL_UPPER_CONSTANT
    assert bdc_capacity.bounds(start).upper / (1 - start) < ratio
    assert bdc_capacity.bounds(0.5).lower > lit.CHEN_LOWER_AT_HALF
    width = read_table(PUBLISHED / "frontier_width.csv")[0]["largest_width"]
    assert f"at most {show_upper(width, 3)} bits apart" in PAGES[0].read_text()
    assert width < lit.PAPAILIOPOULOS_WIDTH


def test_the_paper_map_points_at_code_that_exists():
    page = (ROOT / "docs" / "paper-map.md").read_text()
    pointers = re.findall(r"`([\w/]+\.py)`: `(\w+)`", page)
    assert len(pointers) > 20
    for path, name in pointers:
        assert re.search(rf"(def|class) {name}\b", (ROOT / "src/bdc_capacity" / path).read_text())
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    assert all(f"def {name}(" in tests for name in re.findall(r"`(test_\w+)`", page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    targets = re.findall(r'(?:\]\(|<img src=")(?!http)([^)#"]+)', page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (target or page.name)).read_text())
        assert anchor in {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings}


def test_the_lists_of_versions_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    needed = [Requirement(text) for text in project["dependencies"]]
    assert conda == [*(f"{each.name}=={pinned[each.name]}" for each in needed), "-e ."]
    for each in [*needed, *map(Requirement, project["optional-dependencies"]["dev"])]:
        assert pinned[each.name] in each.specifier and "==" not in str(each)
    version = bdc_capacity.__version__
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
    assert f"(bdc-capacity {version}, certificate" in (ROOT / "docs/quote.md").read_text()
