"""The look of every figure, and how it is saved."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpecBase

from bdc_capacity.store.files import atomic

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
RED, BLUE, GREEN, ORANGE, PURPLE = "#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7"
GREY, PALE_BLUE = "#666666", "#BFDCEC"
PAGE_WIDTH = 7  # of a journal, in inches
MINIATURE = "A miniature run: far weaker than the published results"
D_LABEL = "Deletion probability $d$"
LOOK = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.labelsize": 10,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "pdf.fonttype": 42,
}


@contextmanager
def drawing(height: float, *files: Path) -> Iterator[Figure]:
    """A figure of this height in inches, which is then saved as each file's suffix says.

    The caller's settings of matplotlib do not apply inside the block, and are back after it.
    """
    with matplotlib.style.context(["default", LOOK]):
        yield (figure := Figure((PAGE_WIDTH, height), layout="constrained"))
        for path in files:
            kind = path.suffix[1:].lower()
            undated = {"CreationDate": None} if kind == "pdf" else None  # so equal figures match
            with atomic(path) as file:
                figure.savefig(file, format=kind, dpi=250, metadata=undated)


@contextmanager
def run_figure(height: float, png: Path, miniature: bool) -> Iterator[Figure]:
    """A figure of the workflow: a PNG, and a PDF beside it."""
    with drawing(height, png, png.with_suffix(".pdf")) as figure:
        yield figure
        if miniature:
            figure.suptitle(MINIATURE, color=RED, fontsize=9)


def new_figure(width: float, height: float) -> Figure:
    return Figure((width, height), layout="constrained")


def plot_both(panels: tuple[Axes, Axes], bounds: Mapping[float, float], **style: Any) -> None:
    """Draw bounds on C(d) in the first panel, and on C(d)/(1-d) in the second."""
    ds = sorted(bounds)
    panels[0].plot(ds, [bounds[d] for d in ds], **style)
    panels[1].plot(ds, [bounds[d] / (1 - d) for d in ds], **style)[0].set_label("")


def capacity_panels(grid: GridSpecBase) -> tuple[Axes, Axes]:
    """Two panels over d: the capacity, and the capacity per surviving bit."""
    left, right = np.ravel(np.array(grid.subplots()))
    for axes, label in ((left, "$C(d)$, bits per input bit"), (right, "$C(d)\\,/\\,(1-d)$")):
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=D_LABEL, ylabel=label)
        axes.grid(True)
        axes.set_axisbelow(True)
    right.set(yscale="log", ylim=(0.1, 1))
    ticks = [0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1]
    right.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    right.minorticks_off()
    return left, right


def save(figure: Figure, png: Path, miniature: bool) -> None:
    """As PNG, and as PDF beside it. Without a date in them, equal figures are equal files."""
    if miniature:
        figure.suptitle(MINIATURE, color=RED, fontsize=9)
    for kind, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
        with atomic(png.with_suffix(f".{kind}")) as file:
            figure.savefig(file, format=kind, dpi=250, metadata=metadata)
