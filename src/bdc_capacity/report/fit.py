"""The figure of `bdc fit`: errors by position, burst lengths, and bits per base against reads."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bdc_capacity.report.style import BLUE, GREEN, GREY, PALE_BLUE, RED, new_figure
from bdc_capacity.store.files import atomic

LONGEST_BURST = 15  # longer ones share the last bar


class InformationCurve(NamedTuple):
    """By the number of reads, in bits per base."""

    means: Mapping[int, float]
    standard_errors: Mapping[int, float]


class FitPanels(NamedTuple):
    by_position: np.ndarray  # [position, rate]: deletion, insertion and substitution
    payload: slice
    bursts: Mapping[int, int]  # how many runs of deletions have each length
    burst: float
    measured: InformationCurve
    predicted: InformationCurve


def _plot_positions(axes: Axes, panels: FitPanels) -> None:
    length = len(panels.by_position)
    kinds = ("Deletion", RED), ("Insertion", GREEN), ("Substitution", BLUE)
    for rates, (label, color) in zip(panels.by_position.T, kinds, strict=True):
        axes.plot(np.arange(1, length + 1), 100 * rates, color=color, label=label, linewidth=0.9)
    label = "Primers, not fitted"
    for start, stop in (0, panels.payload.start), (panels.payload.stop, length):
        if start < stop:
            axes.axvspan(start + 0.5, stop + 0.5, color="0.92", label=label, zorder=0)
            label = ""
    axes.set(xlabel="Position in the strand", ylabel="Error rate, %", xlim=(0.5, length + 0.5))
    axes.set_ylim(bottom=0)
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))


def _plot_bursts(axes: Axes, panels: FitPanels) -> None:
    axes.set(xlabel="Consecutive deleted bases", ylabel="Number of bursts")
    if not panels.bursts:
        axes.text(0.5, 0.5, "No deletions", ha="center", color=GREY, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    lengths = np.arange(1, min(max(*panels.bursts, 4) + 1, LONGEST_BURST) + 1)
    counts = np.zeros(len(lengths))
    for length, count in panels.bursts.items():
        counts[min(length, lengths[-1]) - 1] += count
    geometric = panels.burst ** (lengths - 1.0)
    geometric[:-1] *= 1 - panels.burst
    axes.bar(lengths, counts, color=PALE_BLUE, label="In the best alignments")
    axes.plot(lengths, counts.sum() * geometric, "o--", color=RED, label="Fitted model")
    axes.set(yscale="log", ylim=(0.5, 4 * counts.sum()))
    ticks = lengths[:: -2 if len(lengths) > 10 else -1]
    axes.set_xticks(ticks, [f"{ticks[0]}+", *map(str, ticks[1:])])
    axes.legend(loc="upper right")


def _plot_information(axes: Axes, panels: FitPanels) -> None:
    for curve, style, color, label in (
        (panels.measured, "o-", BLUE, "Held-out reads"),
        (panels.predicted, "s--", RED, "Fitted model"),
    ):
        errors = [2 * error for error in curve.standard_errors.values()]
        means = list(curve.means.values())
        axes.errorbar(list(curve.means), means, errors, fmt=style, color=color, label=label)
    axes.axhline(2, color=GREY, linewidth=0.6)
    axes.set(xlabel="Reads of a strand", ylabel="Estimated bits per base")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(loc="lower right", title="Bars: two standard errors", title_fontsize=8.5)


def fit_figure(panels: FitPanels) -> Figure:
    figure = new_figure(7, 5.2)
    grid = figure.add_gridspec(2, 2)
    _plot_positions(figure.add_subplot(grid[0, :]), panels)
    _plot_bursts(figure.add_subplot(grid[1, 0]), panels)
    _plot_information(figure.add_subplot(grid[1, 1]), panels)
    return figure


def draw_fit(panels: FitPanels, path: Path) -> None:
    """In the format that the file's suffix names."""
    with atomic(path) as file:
        fit_figure(panels).savefig(file, format=path.suffix[1:].lower(), dpi=200)
