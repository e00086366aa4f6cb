"""The rate of the best code, against its length and against the number of reads."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from matplotlib.axes import Axes

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.jobs.bands import add_legend, draw_bands
from bdc_capacity.jobs.style import GREEN, GREY, run_figure
from bdc_capacity.proof.general.channel import COLUMNS, RATES, Channel
from bdc_capacity.store import literature
from bdc_capacity.store.tables import Row, read_table

PANELS_IN_A_ROW = 2


def _panels(
    finite: Path, along: str, png: Path, miniature: bool
) -> Iterator[tuple[Axes, Channel, list[Row]]]:
    """A band for each channel and error probability: with one read, or at a length with several."""
    groups, fixed = defaultdict(list), "reads" if along == "length" else "length"
    for row in sorted(read_table(finite, "finite"), key=lambda row: row[along]):
        groups[Channel(**{x: row[x] for x in COLUMNS}), row["error"], row[fixed]].append(row)
    shown = [x for x in groups.items() if (x[1][-1]["reads"] > 1) == (along == "reads")]
    lines = max(1, -(-len(shown) // PANELS_IN_A_ROW))
    with run_figure(0.6 + 2.6 * lines, png, miniature) as figure:
        for number, ((channel, error, size), rows) in enumerate(shown, 1):
            axes = figure.add_subplot(lines, min(len(shown), PANELS_IN_A_ROW), number)
            draw_bands(axes, {"": rows}, along)
            rates = [f"{name} {rate:g}" for name in RATES if (rate := getattr(channel, name))]
            limit = f", runs up to {channel.max_run}" if channel.max_run else ""
            title = f"Length {size}, " * (along == "reads") + f"{channel.alphabet} symbols{limit}"
            axes.set_title(f"{title}, error probability {error:g}\n{', '.join(rates)}", size=8.5)
            yield axes, channel, rows
        if not shown:
            figure.text(0.5, 0.5, "The setting `finite` has no point for this figure.", ha="center")
        add_legend(figure)


def draw(finite: Path, capacities: list[Path], png: Path, miniature: bool = False) -> None:
    """With one read, beside the capacity."""
    bounds, (deletion, their_error) = read_claims(capacities).channels, literature.MOROZOV_DUMAN_AT
    for axes, channel, rows in _panels(finite, "length", png, miniature):
        capacity = bounds[channel]
        axes.axhspan(capacity["lower"], capacity["upper"], color=GREY, label="Capacity")
        if (channel, rows[0]["error"]) == (Channel(deletion=deletion), their_error):
            points = zip(*literature.MOROZOV_DUMAN_UPPER.items(), strict=True)
            axes.plot(*points, "^:", color=GREEN, label="Converse of Morozov and Duman")


def draw_reads(finite: Path, png: Path, miniature: bool = False) -> None:
    """Beside the information."""
    deletion, insertion, substitution, their_length = literature.TRELLIS_BMA_AT
    theirs = Channel(4, deletion=deletion, insertion=insertion, substitution=substitution)
    for axes, channel, rows in _panels(finite, "reads", png, miniature):
        reads, information = ([row[x] for row in rows] for x in ("reads", "information"))
        axes.plot(reads, information, "d-", color=GREY, label="Mutual information (estimate)")
        if (channel, rows[0]["length"]) == (theirs, their_length):
            points = zip(*literature.TRELLIS_BMA_INFORMATION.items(), strict=True)
            axes.plot(*points, "x", color=GREEN, markersize=8, label="Trellis BMA (estimate)")
