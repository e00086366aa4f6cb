"""The figures of the published table and of any sweep, and a user's codes on them."""

from collections import defaultdict
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

import bdc_capacity
from bdc_capacity.codes import figures as finite
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.tables import read_table

pytestmark = pytest.mark.usefixtures("one_thread", "short_searches")
TABLE = PUBLISHED / "finite.csv"


@pytest.mark.parametrize("along", ["length", "reads"])
def test_each_row_of_the_finite_table_is_drawn_under_its_standard(tmp_path, monkeypatch, along):
    figures, rows = [], read_table(TABLE, "finite")
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    if along == "length":
        trivial = SimpleNamespace(channels=defaultdict(lambda: {"lower": 0, "upper": 2}))
        monkeypatch.setattr(finite, "read_claims", lambda paths: trivial)
        finite.draw(TABLE, [], tmp_path / "a.png")
    else:
        finite.draw_reads(TABLE, tmp_path / "a.png")
    lines = [line for axes in figures[0].axes for line in axes.lines]
    rows = [row for row in rows if (row["reads"] == 1) == (along == "length")]
    for side in ("lower", "upper"):
        drawn = {tuple(xy) for x in lines if x.get_gid() == side for xy in x.get_xydata()}
        assert rows and {(row[along], row[side]) for row in rows} <= drawn
    assert legend(figures[0])[:2] == ["Lower bound (sampled)", "Upper bound (proved)"]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


@pytest.fixture
def figures(monkeypatch):
    """Each is saved too."""
    found, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda x, *y, **z: [found.append(x), save(x, *y, **z)])
    return found


def drawn(figure, name):
    return [line.get_xydata().tolist() for line in figure.axes[0].lines if line.get_gid() == name]


@pytest.mark.slow
def test_a_sweep_is_drawn_along_what_has_most_values(figures, tmp_path):
    rates = {"deletion": [0, 0.01], "substitution": [0.02, 0, 0.01]}
    table = bdc_capacity.capacity(**rates, minutes=0.0001, figure=tmp_path / "a.SVG")
    groups = table.sort_values("substitution").groupby("deletion")
    for side in ("lower", "upper"):
        assert drawn(figures[0], side) == [
            x[["substitution", side]].values.tolist() for _, x in groups
        ]
    assert legend(figures[0])[1:] == ["Upper bound (proved)", "deletion 0", "deletion 0.01"]
    assert (tmp_path / "a.SVG").read_text().startswith("<?xml")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "labels"),
    [
        ("finite --bits 2 4", ["Lower bound (proved)", "Upper bound (sampled)"]),
        ("finite --reads 1 2", ["Lower bound (sampled)", "Estimate"]),
        (
            "pool --strands 50 --depth 1 3 --error 0.1",
            ["Lower bound (sampled)", "Upper bound (proved)"],
        ),
    ],
)
@pytest.mark.usefixtures("without_converse")
def test_each_edge_is_labelled_with_its_standard(bdc, figures, tmp_path, command, labels):
    flags = (
        "--substitution",
        0.1,
        "--length",
        16,
        "--minutes",
        0.001,
        "--figure",
        tmp_path / "a.pdf",
    )
    assert bdc(*command.split(), *flags).status == 0 and legend(figures[0]) == labels


CODES = """Name;Length;Bits;Error;Reads;Note
=VT $x^{$;32;26,95;1%;;mine
wrong;32;33;0,01;
all;8;8;0,1;2
"""


@pytest.mark.slow
def test_each_code_is_set_beside_both_bounds(bdc, figures, tmp_path):
    (codes := tmp_path / "codes.txt").write_text(f"My codes\n\n{CODES}", "utf-8-sig")
    given = {"deletion": 0.002, "codes": codes, "minutes": 0.0005, "output": tmp_path / "out"}
    found = bdc_capacity.finite(**given, figure=tmp_path / "a.png", format="list")
    assert [(x.name, x.code_bits, x.reads) for x in found] == [
        *(("=VT $x^{$", 26.95, 1), ("wrong", 33, 1), ("all", 8, 2))
    ]
    vt, wrong, _ = (each.text().partition("\n")[0] for each in found)
    far, near = (round(x - 26.95, 3) for x in (found[0].upper_bits, found[0].lower_bits))
    assert vt.endswith(f"26.95 bits: {far} below the upper bound, and {near} below the lower")
    assert "more than the converse allows" in wrong
    assert drawn(figures[0], "code") == [[[32, 26.95 / 32]], [[32, 33 / 32]], [[8, 1]]]
    flags = [f"--{name}={value}" for name, value in given.items()]
    for form in ("csv", "markdown", "latex"):
        printed = bdc("finite", *flags, "--length", 32, "--error", 0.01, "--format", form).out
        (given["output"] / f"{form}.txt").write_text(printed)
        assert ",=VT" not in printed and printed.count("code rate") == 4
    assert bdc_capacity.verify(given["output"], strict=True)


@pytest.mark.parametrize(
    ("words", "text", "flags"),
    [
        ("must have the headings", "name,length,rate,error\na,9,1,0.1", ""),
        ("must have the headings", "name,length,bits,error", ""),
        ("line 2: error must be from", "name,length,bits,error\na,9,1,0", ""),
        ("line 2: error must be a number", "name,length,bits,error\na,9,1", ""),
        ("line 2: it has more fields", "name,length,bits,error\na,9,1,5,0,1", ""),
        ("a heading twice", "name,length,bits,error,Bits\na,9,1,0.1,2", ""),
        ("both length and error", CODES, "--length 9"),
        ("must end in .png", CODES, "--figure a.doc"),
        ("is an input", CODES, "--figure codes.png"),
    ],
)
def test_bad_codes_and_figures_are_refused_at_once(
    refused, tmp_path, monkeypatch, words, text, flags
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "codes.png").write_text(text)
    refused(words, "finite", "--codes", "codes.png", *flags.split())
