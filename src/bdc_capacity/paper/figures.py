"""Figure 1 of the paper, the table of cells as a picture, and the run-length distributions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from bdc_capacity.jobs.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, run_figure
from bdc_capacity.paper.tables import geometric_rates
from bdc_capacity.store import literature
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.tables import read_table

D_LABEL = "Deletion probability $d$"
SOURCES = {
    "computed": ("Computed", BLUE),
    "closed form": ("Closed form", "0.75"),
    "lemma1": ("First lemma", GREEN),
    "lemma2": ("Second lemma", PURPLE),
    "lemma3": ("Third lemma", ORANGE),
}
MOST_LAWS = 6
NEARLY_ONE = 1 - 1e-9  # where a curve ends, since C(d)/(1-d) has no value at 1


def label_capacities(panels: Sequence[Axes]) -> None:
    """Two panels over d: the capacity, and the capacity per surviving bit."""
    panels[0].set(ylim=(0, 1), ylabel="$C(d)$, bits per input bit")
    panels[1].set(yscale="log", ylim=(0.1, 1), ylabel="$C(d)\\,/\\,(1-d)$")
    panels[1].set_yticks([0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1])
    panels[1].yaxis.set_major_formatter("{x:g}")
    panels[1].minorticks_off()
    for axes in panels:
        axes.set(xlim=(0, 1), xlabel=D_LABEL)
        axes.grid(True)
    panels[0].legend()


def plot_both(panels: Sequence[Axes], bounds: Mapping[float, float], **style: Any) -> None:
    """Draw bounds on C(d) in the first panel, and on C(d)/(1-d) in the second."""
    ds = sorted(bounds)
    panels[0].plot(ds, [bounds[d] for d in ds], **style)
    panels[1].plot(ds, [bounds[d] / (1 - d) for d in ds], **style)


def _to_the_end(bounds: Mapping[float, float]) -> dict[float, float]:
    """With a straight line to C(1) = 0, as in the paper's Figure 1."""
    last = max(bounds)
    return {**bounds, NEARLY_ONE: bounds[last] * (1 - NEARLY_ONE) / (1 - last)}


def figure1(upper: Path, lower: Path, laws: Path, png: Path, miniature: bool = False) -> None:
    """The four curves of the paper's Figure 1, and our bounds by its methods."""
    ours_upper = _to_the_end({row["d"]: row["bound"] for row in read_table(upper)})
    direct = {row["d"]: row["direct"] for row in read_table(lower)}
    poisson = _to_the_end({row["d"]: row["prc"] for row in read_table(lower)})
    ours_lower = {d: max(bound, direct.get(d, 0)) for d, bound in poisson.items()}
    paper_upper = _to_the_end(literature.PAPER_UPPER)
    paper_lower = {d: max(v, literature.PAPER_PRC[d]) for d, v in literature.PAPER_DIRECT.items()}
    ours, earlier = {"linewidth": 2.4, "alpha": 0.6}, {"color": GREY, "linewidth": 0.8}
    rings = {"color": "black", "linewidth": 0.5, "fillstyle": "none", "markeredgewidth": 0.6}
    rings |= {"markevery": slice(-1)}
    with run_figure(3.6, png, miniature) as figure:
        panels = figure.subplots(1, 2)
        for bounds, label, style in (
            (_to_the_end(literature.EARLIER_UPPER), "Earlier upper bound", earlier | {"ls": "--"}),
            (ours_upper, "Upper bound, recomputed", ours | {"color": RED}),
            (paper_upper, "The paper's upper bound", rings | {"marker": "o"}),
            (ours_lower, "Lower bound, recomputed", ours | {"color": BLUE}),
            (_to_the_end(paper_lower), "The paper's lower bound", rings | {"marker": "s"}),
            (_to_the_end(literature.EARLIER_LOWER), "Earlier lower bound", earlier | {"ls": "-."}),
            (geometric_rates(laws), "Geometric runs, recomputed", {"color": GREEN, "ls": ":"}),
        ):
            plot_both(panels, bounds, label=label, **style)
        label_capacities(panels)


def heat_map(table: Path, png: Path, miniature: bool = False) -> None:
    """The upper bound on each cell, and where it comes from."""
    rows = [row for row in read_table(table) if row["k"]]
    size = max(row["n"] for row in rows)
    value, source = np.full((2, size, size), np.nan)
    for row in rows:
        value[row["k"] - 1, row["n"] - 1] = row["upper"] / row["k"]
        source[row["k"] - 1, row["n"] - 1] = list(SOURCES).index(row["source"])
    edges, tiles = np.arange(size + 1) + 0.5, {"edgecolors": "white", "linewidth": 0.2}
    colours = ListedColormap([colour for _, colour in SOURCES.values()])
    used = [SOURCES[name] for name in SOURCES if any(row["source"] == name for row in rows)]
    with run_figure(3.2, png, miniature) as figure:
        left, right = figure.subplots(1, 2)
        mesh = left.pcolormesh(edges, edges, value, **tiles)
        figure.colorbar(mesh, ax=left, label="Upper bound on $C_{n,k}\\,/\\,k$", shrink=0.85)
        right.pcolormesh(edges, edges, source, cmap=colours, vmin=-0.5, vmax=4.5, **tiles)
        right.legend(handles=[Patch(color=x, label=label) for label, x in used], loc="upper left")
        for axes in (left, right):
            axes.set(xlabel="Input length $n$", ylabel="Output length $k$", aspect="equal")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(7, integer=True))


def law_plot(certificates: list[Path], png: Path, miniature: bool = False) -> None:
    """An even choice of the distributions, the first and the last among them."""
    count = min(MOST_LAWS, len(certificates))
    columns = min(3, count)
    rows = -(-count // columns)
    with run_figure(0.5 + 1.7 * rows, png, miniature) as figure:
        for i, index in enumerate(np.linspace(0, len(certificates) - 1, count).round().astype(int)):
            record = read_record(certificates[index])
            lengths, chances = record.array("lengths"), record.array("probabilities")
            axes, shown = figure.add_subplot(rows, columns, i + 1), chances >= 1e-4
            axes.vlines(lengths[shown], 1e-4, chances[shown], color=BLUE, linewidth=0.7)
            axes.plot(lengths[shown], chances[shown], "o", color=BLUE, markersize=2)
            name = "Deletion, $d" if record.text("channel") == "deletion" else "Poisson, $\\lambda"
            title = f"{name} = {record.number('parameter'):g}$"
            axes.set(title=title, yscale="log", ylim=(1e-4, 1), xlim=(0, None))
        figure.supxlabel("Run length $z$")
        figure.supylabel("Probability $P_z$")
