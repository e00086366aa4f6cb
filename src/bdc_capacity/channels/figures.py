"""The bounds on other channels, and the gaps between them."""

from collections import defaultdict
from itertools import cycle
from pathlib import Path

from matplotlib.axes import Axes

from bdc_capacity.jobs import style
from bdc_capacity.store.tables import Row, read_table

COLOURS = style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.GREY


def _family(row: Row) -> str | None:
    """The curve that a row lies on, if only one rate varies along it."""
    rates = row["deletion"], row["insertion"], row["substitution"]
    name = f"{row['alphabet']} symbols"
    if rates[1:] == (0, 0):
        name += ", deletions alone"
    elif len(set(rates)) == 1:
        name += ", all three errors" + ", Gallager" * (row["model"] == "gallager")
    else:
        return None
    name += f", runs up to {row['max_run']}" if row["max_run"] else ""
    name += f", insertions up to {row['max_insertions']}" * (row["max_insertions"] is not None)
    return name if rates[0] else None


def _curve(panels: list[Axes], rows: list[Row], label: str, colour: str) -> None:
    rates, lower, upper = ([row[x] for row in rows] for x in ("deletion", "lower", "upper"))
    panels[0].fill_between(rates, lower, upper, color=colour, alpha=0.3, linewidth=0)
    panels[0].plot(rates, lower, "o-", color=colour, linewidth=0.7, label=label)
    panels[0].plot(rates, upper, "-", color=colour, linewidth=0.7)
    widths = [high - low for low, high in zip(lower, upper, strict=True)]
    panels[1].plot(rates, widths, "o-", color=colour, linewidth=0.7)


def draw(channels: Path, png: Path, miniature: bool = False) -> None:
    """Points with unequal rates are only in the table."""
    families = defaultdict(list)
    for row in read_table(channels):
        families[_family(row)].append(row)
    labels = "Capacity, bits per input symbol", "Gap between the bounds, bits"
    with style.run_figure(3.9, png, miniature) as figure:
        panels = figure.subplots(1, 2)
        for label, colour in zip(filter(None, families), cycle(COLOURS)):
            _curve(panels, sorted(families[label], key=lambda row: row["deletion"]), label, colour)
        for axes, label, letter in zip(panels, labels, "ab", strict=True):
            axes.set(xscale="log", xlabel="Probability of each error", ylabel=label)
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set_title(f"({letter})", loc="left")
            axes.grid(True)
        panels[0].set_ylim(bottom=0)
        panels[1].set_yscale("log")
        if any(families):
            figure.legend(loc="outside lower center", ncols=2)
