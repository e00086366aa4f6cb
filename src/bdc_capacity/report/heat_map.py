"""The table of C_{n,k} as a picture."""

from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from bdc_capacity.report.style import BLUE, GREEN, ORANGE, PURPLE, new_figure, save
from bdc_capacity.store.tables import read_table

SOURCES = {
    "computed": ("Computed", BLUE),
    "closed form": ("Closed form", "0.75"),
    "lemma1": ("First lemma", GREEN),
    "lemma2": ("Second lemma", PURPLE),
    "lemma3": ("Third lemma", ORANGE),
}


def draw(table: Path, png: Path, miniature: bool = False) -> None:
    rows = [row for row in read_table(table) if row["k"]]
    size = max(row["n"] for row in rows)
    value, source = np.full((2, size, size), np.nan)
    for row in rows:
        value[row["k"] - 1, row["n"] - 1] = row["upper"] / row["k"]
        source[row["k"] - 1, row["n"] - 1] = list(SOURCES).index(row["source"])
    figure, edges = new_figure(7, 3.2), np.arange(size + 1) + 0.5
    left, right = figure.subplots(1, 2)
    mesh = left.pcolormesh(edges, edges, value, cmap="viridis", edgecolors="white", linewidth=0.2)
    figure.colorbar(mesh, ax=left, label="Upper bound on $C_{n,k}\\,/\\,k$", shrink=0.85)
    colours = ListedColormap([colour for _, colour in SOURCES.values()])
    right.pcolormesh(
        edges, edges, source, cmap=colours, vmin=-0.5, vmax=4.5, edgecolors="white", linewidth=0.2
    )
    used = [SOURCES[name] for name in SOURCES if any(row["source"] == name for row in rows)]
    right.legend(
        handles=[Patch(color=colour, label=label) for label, colour in used], loc="upper left"
    )
    for axes in (left, right):
        axes.set(xlabel="Input length $n$", ylabel="Output length $k$", aspect="equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(7, integer=True))
    save(figure, png, miniature)
