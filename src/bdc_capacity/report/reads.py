"""The rate of the best code, and the mutual information, against the number of reads."""

from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.report import style
from bdc_capacity.report.finite import add_legend, panel_grid, row_channel, title
from bdc_capacity.store.finite_table import read_finite
from bdc_capacity.store.literature import TRELLIS_BMA_AT, TRELLIS_BMA_INFORMATION
from bdc_capacity.store.tables import Row

CURVES = {
    "upper": ("o-", style.RED, "Converse (proved)"),
    "information": ("d-", style.GREY, "Mutual information (estimate)"),
    "lower": ("s--", style.BLUE, "Achievability (sampled)"),
}


def _panel(axes: Axes, rows: list[Row]) -> None:
    reads = [row["reads"] for row in rows]
    for column, (line, color, label) in CURVES.items():
        axes.plot(reads, [row[column] for row in rows], line, color=color, label=label)
    axes.set(xlabel="Reads of each strand", xticks=reads)
    axes.grid(True)


def draw(finite: Path, png: Path, miniature: bool = False) -> None:
    """One panel for each channel, error probability and length that has several reads."""
    curves = defaultdict(list)
    for row in sorted(read_finite(finite), key=lambda row: row["reads"]):
        curves[row_channel(row), row["error"], row["length"]].append(row)
    shown = {key: rows for key, rows in curves.items() if rows[-1]["reads"] > 1}
    figure, panels = panel_grid(len(shown))
    deletion, insertion, substitution, their_length = TRELLIS_BMA_AT
    theirs = Channel(4, deletion=deletion, insertion=insertion, substitution=substitution)
    for axes, ((channel, error, length), rows) in zip(panels, shown.items(), strict=True):
        _panel(axes, rows)
        if (channel, length) == (theirs, their_length):
            points = [*TRELLIS_BMA_INFORMATION], [*TRELLIS_BMA_INFORMATION.values()]
            axes.plot(*points, "x", color=style.GREEN, markersize=8, label="Trellis BMA (estimate)")
        axes.set_title(f"Length {length}, {title(channel, error)}", fontsize=8.5)
    add_legend(figure, panels)
    style.save(figure, png, miniature)
