"""The figure of `bdc fit`: errors by position, burst lengths, and bits per base against reads."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bdc_capacity.jobs.style import BLUE, GREEN, GREY, PALE_BLUE, RED, drawing
from bdc_capacity.sequencing.results import ChannelFit

LONGEST_BURST = 15  # longer ones share the last bar


def _plot_positions(axes: Axes, found: ChannelFit) -> None:
    length, (left, right) = len(found.by_position["deletion"]), found.primers
    for (name, rates), color in zip(found.by_position.items(), (RED, GREEN, BLUE), strict=True):
        percent = 100 * np.array(rates, float)
        axes.plot(np.arange(1, length + 1), percent, color=color, label=name.title(), linewidth=0.9)
    label = "Primers, not fitted"
    for start, stop in (0, left), (length - right, length):
        if start < stop:
            axes.axvspan(start + 0.5, stop + 0.5, color="0.92", label=label, zorder=0)
            label = ""
    axes.set(xlabel="Position in the strand", ylabel="Error rate, %", xlim=(0.5, length + 0.5))
    axes.set_ylim(bottom=0)
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))


def _plot_bursts(axes: Axes, found: ChannelFit) -> None:
    axes.set(xlabel="Consecutive deleted bases", ylabel="Number of bursts")
    if not found.burst_lengths:
        axes.text(0.5, 0.5, "No deletions", ha="center", color=GREY, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    lengths = np.arange(1, min(max(*found.burst_lengths, 4) + 1, LONGEST_BURST) + 1)
    counts = np.zeros(len(lengths))
    for length, count in found.burst_lengths.items():
        counts[min(length, lengths[-1]) - 1] += count
    geometric = found.burst ** (lengths - 1.0)
    geometric[:-1] *= 1 - found.burst
    axes.bar(lengths, counts, color=PALE_BLUE, label="In the best alignments")
    axes.plot(lengths, counts.sum() * geometric, "o--", color=RED, label="Fitted model")
    axes.set(yscale="log", ylim=(0.5, 4 * counts.sum()))
    ticks = lengths[:: -2 if len(lengths) > 10 else -1]
    axes.set_xticks(ticks, [f"{ticks[0]}+", *map(str, ticks[1:])])
    axes.legend(loc="upper right")


def _plot_information(axes: Axes, found: ChannelFit) -> None:
    for means, errors, style, color, label in (
        (found.information, found.information_error, "o-", BLUE, "Held-out reads"),
        (found.model_information, found.model_information_error, "s--", RED, "Fitted model"),
    ):
        bars = [2 * error for error in errors.values()]
        axes.errorbar(list(means), list(means.values()), bars, fmt=style, color=color, label=label)
    axes.axhline(found.entropy, color=GREY, linewidth=0.6)
    axes.set(xlabel="Reads of a strand", ylabel="Estimated bits per base")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(loc="lower right", title="Bars: two standard errors", title_fontsize=8.5)


def draw_fit(found: ChannelFit, path: Path) -> None:
    """In the format that the file's suffix names."""
    with drawing(5.2, path) as figure:
        grid = figure.add_gridspec(2, 2)
        _plot_positions(figure.add_subplot(grid[0, :]), found)
        _plot_bursts(figure.add_subplot(grid[1, 0]), found)
        _plot_information(figure.add_subplot(grid[1, 1]), found)
