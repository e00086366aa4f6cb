"""Our bounds at every d, beside the paper and the later work."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bdc_capacity.audit.published import table_anchors
from bdc_capacity.jobs import style
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.paper.figures import D_LABEL, label_capacities, plot_both
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.store import literature
from bdc_capacity.store.tables import read_table

LAST_D = 0.9995


def _line(start: float, constant: float) -> dict[float, float]:
    return {d: constant * (1 - d) for d in (start, LAST_D)}


def _band(envelope: Envelope, grid: Floats) -> tuple[Floats, Floats, Floats]:
    """d, and the bounds there: at the grid's own points, between them, and evenly elsewhere."""
    between = np.linspace(grid[:-1], grid[1:], 9).ravel()
    ds = np.unique(np.concatenate((between, np.linspace(0, LAST_D, 400))).round(9))
    ds = ds[ds <= LAST_D]
    lower = np.array([float(envelope.lower(d).value) for d in ds])
    return ds, lower, np.array([float(envelope.upper(d).value) for d in ds])


def _published_bounds(panels: list[Axes]) -> None:
    paper_lower = literature.EARLIER_LOWER | literature.PAPER_DIRECT
    paper_lower |= _line(0.95, literature.PAPER_LOWER_CONSTANT)
    paper_upper = literature.PAPER_UPPER | _line(*literature.PAPER_UPPER_CONSTANT)
    gpu_upper = literature.PINTO_RIBEIRO_UPPER | _line(*literature.PINTO_RIBEIRO_CONSTANT)
    for bounds, colour, dashes, label in (
        (paper_upper, style.GREY, "--", "Rubinstein and Con, upper"),
        (paper_lower, style.GREY, ":", "Rubinstein and Con or earlier, lower"),
        (gpu_upper, style.ORANGE, "-.", "Pinto and Ribeiro, upper"),
        (_line(*literature.SOYSAL_UPPER_CONSTANT), style.GREEN, "-", "Soysal, upper and lower"),
        (_line(0.0, literature.SOYSAL_LOWER_CONSTANT), style.GREEN, "-", None),
    ):
        plot_both(panels, bounds, color=colour, linestyle=dashes, linewidth=0.9, label=label)
    labels = "Papailiopoulos, $d = 1/2$", None
    for bound, label in zip(literature.PAPAILIOPOULOS_AT_HALF, labels, strict=True):
        plot_both(panels, {0.5: bound}, marker="_", ms=8, ls="none", color=style.RED, label=label)


def _tabulated_widths() -> dict[float, float]:
    """The best published upper bound minus the best lower one, wherever that is tabulated."""
    widths = {}
    for d, earlier in literature.EARLIER_LOWER.items():
        constants = literature.SOYSAL_UPPER_CONSTANT, literature.PINTO_RIBEIRO_CONSTANT
        uppers = [ratio * (1 - d) for start, ratio in constants if start <= d]
        lowers = literature.PAPER_DIRECT.get(d, 0), literature.SOYSAL_LOWER_CONSTANT * (1 - d)
        upper = min([*uppers, literature.PINTO_RIBEIRO_UPPER.get(d, 1)])
        widths[d] = upper - max(earlier, *lowers)
    return widths


def _widths(axes: Axes, envelope: Envelope, grid: Floats) -> None:
    """The largest gap between each two points, and the gap at the points."""
    edges = np.union1d(grid, np.arange(101) / 100)
    worst = [float(envelope.largest_width(*ends)) for ends in pairwise(edges)]
    own = [float(envelope.upper(d).value - envelope.lower(d).value) for d in grid[1:]]
    axes.stairs(
        worst, edges, baseline=None, color=style.BLUE, lw=1.1, label="This work, at every $d$"
    )
    axes.plot(grid[1:], own, color=style.BLUE, lw=0.7, alpha=0.55, label="This work, at its points")
    reported = "Papailiopoulos, as reported for every $d$"
    axes.axhline(literature.PAPAILIOPOULOS_WIDTH, color=style.RED, ls="--", lw=0.9, label=reported)
    low, high = literature.PAPAILIOPOULOS_AT_HALF
    axes.plot(0.5, high - low, "D", color=style.RED, label="Papailiopoulos, $d = 1/2$")
    others = _tabulated_widths()
    rings = {"color": style.GREY, "fillstyle": "none", "label": "The best of the other works above"}
    axes.plot(list(others), list(others.values()), "o", **rings)  # type: ignore[arg-type]
    axes.set(xlim=(0, 1), yscale="log", xlabel=D_LABEL, ylabel="Gap between the bounds, bits")
    axes.set_ylim(1e-4, max(0.15, 1.2 * max(worst)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(True)
    axes.legend(loc="lower center", bbox_to_anchor=(0.58, 0), ncols=2)


def draw(frontier: Path, constants: Path, png: Path, miniature: bool = False) -> None:
    rows = read_table(frontier)
    envelope = Envelope(*table_anchors(rows, read_table(constants)))
    grid = np.array([0, *(row["d"] for row in rows)])
    ds, lower, upper = _band(envelope, grid)
    band: dict[str, Any] = {"facecolor": style.PALE_BLUE, "edgecolor": style.BLUE, "linewidth": 0.6}
    with style.run_figure(6, png, miniature) as figure:
        layout = figure.add_gridspec(2, 1, height_ratios=(3, 2))
        panels = [*np.array(layout[0].subgridspec(1, 2).subplots())]
        panels[0].fill_between(ds, lower, upper, label="This work, every $d$", **band)
        panels[1].fill_between(ds, lower / (1 - ds), upper / (1 - ds), **band)
        _published_bounds(panels)
        label_capacities(panels)
        _widths(figure.add_subplot(layout[1]), envelope, grid)
        for axes, letter in zip(figure.axes, "abc", strict=True):
            axes.set_title(f"({letter})", loc="left")
