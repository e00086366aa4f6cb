"""The look of every figure, and how it is saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from bdc_capacity.store.files import atomic

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
RED, BLUE, GREEN, ORANGE, PURPLE = "#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7"
GREY, PALE_BLUE = "#666666", "#BFDCEC"
PAGE_WIDTH = 7  # of a journal, in inches
MINIATURE = "A miniature run: far weaker than the published results"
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
    with drawing(height, png.with_suffix(".pdf"), png) as figure:
        yield figure
        if miniature:
            figure.suptitle(MINIATURE, color=RED, fontsize=9)
