"""The figures show the published tables. tests/docs/test_paper_map.py has Figure 1."""

from collections import defaultdict
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from bdc_capacity.codes import figures as finite
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.tables import read_table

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
    for side, label in (("upper", "Converse (proved)"), ("lower", "Achievability (sampled)")):
        drawn = {tuple(xy) for x in lines if x.get_label() == label for xy in x.get_xydata()}
        assert rows and {(row[along], row[side]) for row in rows} <= drawn
