"""The bounds on other channels, and the gaps between them."""

from collections import defaultdict
from itertools import cycle
from pathlib import Path

from bdc_capacity.jobs import style
from bdc_capacity.jobs.bands import COLOURS, add_legend, draw_bands
from bdc_capacity.store.tables import Row, read_table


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


def draw(channels: Path, png: Path, miniature: bool = False) -> None:
    """Points with unequal rates are only in the table."""
    families = defaultdict(list)
    for row in sorted(read_table(channels), key=lambda row: row["deletion"] or 0):
        if family := _family(row):
            families[family].append(row)
    with style.run_figure(3.9, png, miniature) as figure:
        bounds, gaps = figure.subplots(1, 2)
        if families:
            draw_bands(bounds, families, "deletion")
        for rows, colour in zip(families.values(), cycle(COLOURS)):
            points = ((row["deletion"], row["upper"] - row["lower"]) for row in rows)
            gaps.plot(*zip(*points, strict=True), "o-", color=colour)
        bounds.set_ylim(bottom=0)
        gaps.set(yscale="log", ylabel="Gap between the bounds, bits")
        for axes, letter in ((bounds, "a"), (gaps, "b")):
            axes.set(xscale="log", xlabel="Probability of each error")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set_title(f"({letter})", loc="left")
            axes.grid(True)
        add_legend(figure)
