"""The run-length distributions that the search found."""

from pathlib import Path

import numpy as np

from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.report.style import BLUE, new_figure, save
from bdc_capacity.store.archive import read_record

MOST_PANELS = 6


def draw(certificates: list[Path], png: Path, miniature: bool = False) -> None:
    """An even choice of the distributions, the first and the last among them."""
    count = min(MOST_PANELS, len(certificates))
    columns = min(3, count)
    rows = -(-count // columns)
    figure = new_figure(7, 0.5 + 1.7 * rows)
    for i, index in enumerate(np.linspace(0, len(certificates) - 1, count).round().astype(int)):
        record = read_record(certificates[index])
        channel = RepeatChannel(record.text("channel"), record.number("parameter"))
        lengths, chances = record.array("lengths"), record.array("probabilities")
        axes = figure.add_subplot(rows, columns, i + 1)
        shown = chances >= 1e-4
        axes.vlines(lengths[shown], 1e-4, chances[shown], color=BLUE, linewidth=0.7)
        axes.plot(lengths[shown], chances[shown], "o", color=BLUE, markersize=2)
        name = "Deletion, $d" if channel.kind == "deletion" else "Poisson, $\\lambda"
        axes.set_title(f"{name} = {channel.parameter:g}$", fontsize=10)
        axes.set(yscale="log", ylim=(1e-4, 1), xlim=(0, None))
    figure.supxlabel("Run length $z$", fontsize=10)
    figure.supylabel("Probability $P_z$", fontsize=10)
    save(figure, png, miniature)
