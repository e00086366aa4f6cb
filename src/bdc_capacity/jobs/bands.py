"""The band between a lower and an upper bound: for any sweep, and for the published figures."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bdc_capacity.jobs import style
from bdc_capacity.store.tables import Row

COLOURS = style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.GREY
# What may be swept. Of those with equally many values, the first is drawn along the axis.
AXES = {
    "depth": "Mean reads of a strand",
    "length": "Block length, input symbols",
    "reads": "Reads of each strand",
    "deletion": "Probability of a deletion",
    "insertion": "Probability of an insertion",
    "substitution": "Probability of a substitution",
    "burst": "Probability of a deletion after a deletion",
    "error": "Error probability",
    "bits": "Bits of a codeword",
    "dispersion": "Dispersion of the coverage",
    "strands": "Strands in the pool",
}
# For each quantity: the columns of the band's lower and upper edge, and the label of their axis.
EDGES = {
    None: ("lower", "upper", "Capacity, bits per input symbol"),
    "code rate": ("lower", "upper", "Rate, bits per input symbol"),
    "pool rate": ("lower", "upper", "Bits per base of the pool"),
    "error probability": ("error_lower", "error_upper", "Error probability"),
    "information": ("information_lower", "information", "Information, bits per input symbol"),
}
LOGARITHMIC = 8  # an axis is, if its largest value is at least so many times its least


def _edge_label(column: str, rows: list[Row]) -> str:
    if column == "information":
        return "Estimate"
    is_sampled = any(column in row.get("sampled", "").split() for row in rows)
    side = "Lower" if "lower" in column else "Upper"
    return f"{side} bound ({'sampled' if is_sampled else 'proved'})"


def draw_bands(axes: Axes, bands: Mapping[str, list[Row]], along: str) -> None:
    """One band for each label, in the COLOURS. A row with a `name` also has a user's code."""
    every = [row for rows in bands.values() for row in rows]
    *columns, title = EDGES[every[0].get("quantity")]
    lines = dict(zip(columns, ("s--", "o-"), strict=True))
    for column, line in lines.items():
        axes.plot([], [], line, color="black", label=_edge_label(column, every))
    for (label, rows), colour in zip(bands.items(), cycle(COLOURS)):
        rows = sorted(rows, key=lambda row: row[along])
        places, low, high = (np.array([row.get(x) for row in rows], float) for x in (along, *lines))
        axes.fill_between(places, low, high, color=colour, alpha=0.25, linewidth=0, label=label)
        axes.vlines(places, low, high, color=colour, alpha=0.25)
        for (column, line), edge in zip(lines.items(), (low, high), strict=True):
            axes.plot(places, edge, line, color=colour, gid=column)
        for row in (row for row in rows if row.get("name")):
            point = row[along], row["code_bits"] / row["length"]
            axes.plot(*point, "*", color=colour, markersize=9, gid="code")
            axes.annotate(row["name"], point, (5, -9), textcoords="offset points", parse_math=False)
    ticks = sorted({row[along] for row in every})
    axes.set(xlabel=AXES[along], ylabel=title, yscale="log" if "error_upper" in lines else "linear")
    axes.set_xscale("log" if 0 < LOGARITHMIC * ticks[0] <= ticks[-1] else "linear")
    if len(ticks) <= LOGARITHMIC:
        axes.set_xticks(ticks)
        axes.set_xticks([], minor=True)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(True)


def add_legend(figure: Figure) -> None:
    """Below all the panels, with each label once."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    if handles := {label: handle for pair in pairs for handle, label in pair}:
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=2)


def draw_sweep(rows: list[Row], file: Path) -> None:
    """Against what has most values, with a band for each combination of the others."""
    counts = {name: len({row.get(name) for row in rows}) for name in AXES}
    stated = [name for name in AXES if rows[0].get(name) is not None]
    along, bands = max(stated, key=counts.__getitem__, default="deletion"), defaultdict(list)
    for row in rows:
        others = (f"{name} {row[name]:g}" for name in stated if name != along and counts[name] > 1)
        bands[", ".join(others)].append(row | {along: row[along] or 0})
    with style.drawing(4 + 0.09 * len(bands), file) as figure:
        draw_bands(figure.subplots(), bands, along)
        add_legend(figure)
