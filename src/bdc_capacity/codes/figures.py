"""The rate of the best code, against its length and against the number of reads."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.jobs.style import BLUE, GREEN, GREY, PALE_BLUE, RED, run_figure
from bdc_capacity.proof.general.channel import COLUMNS, RATES, Channel
from bdc_capacity.store import literature
from bdc_capacity.store.tables import Row, read_table

PANELS_IN_A_ROW = 2
CURVES = {
    "upper": ("o-", RED, "Converse (proved)"),
    "information": ("d-", GREY, "Mutual information (estimate)"),
    "lower": ("s--", BLUE, "Achievability (sampled)"),
}


def _groups(finite: Path, along: str, fixed: str) -> dict[tuple[Channel, float, int], list[Row]]:
    """The rows by channel, error probability and the column `fixed`, in the order of `along`."""
    groups = defaultdict(list)
    for row in sorted(read_table(finite, "finite"), key=lambda row: row[along]):
        channel = Channel(**{name: row[name] for name in COLUMNS})
        groups[channel, row["error"], row[fixed]].append(row)
    return groups


def _title(channel: Channel, error: float) -> str:
    rates = [f"{name} {rate:g}" for name in RATES if (rate := getattr(channel, name))]
    limit = f", runs up to {channel.max_run}" if channel.max_run else ""
    return f"{channel.alphabet} symbols{limit}, error probability {error:g}\n{', '.join(rates)}"


@contextmanager
def _panels(count: int, png: Path, miniature: bool) -> Iterator[list[Axes]]:
    """So many panels of rates, over one legend. With none, the figure says so."""
    columns = min(max(count, 1), PANELS_IN_A_ROW)
    lines = max(1, -(-count // columns))
    with run_figure(0.6 + 2.6 * lines, png, miniature) as figure:
        yield (panels := [figure.add_subplot(lines, columns, i + 1) for i in range(count)])
        for axes in panels[::columns]:
            axes.set_ylabel("Bits per input symbol")
        pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in panels)
        if handles := {label: handle for pair in pairs for handle, label in pair}:
            figure.legend(handles.values(), handles, loc="outside lower center", ncols=2)
        else:
            figure.text(0.5, 0.5, "The setting `finite` has no point for this figure.", ha="center")


def _plot(axes: Axes, rows: list[Row], along: str, columns: list[str]) -> None:
    places = [row[along] for row in rows]
    for column in columns:
        line, colour, label = CURVES[column]
        axes.plot(places, [row[column] for row in rows], line, color=colour, label=label)
    axes.set_xticks(places, [*map(str, places)])
    axes.minorticks_off()
    axes.grid(True)


def draw(finite: Path, capacities: list[Path], png: Path, miniature: bool = False) -> None:
    """One panel for each channel and error probability, with one read, beside the capacity."""
    shown = {key: rows for key, rows in _groups(finite, "length", "reads").items() if key[2] == 1}
    bounds, (deletion, their_error) = read_claims(capacities).channels, literature.MOROZOV_DUMAN_AT
    with _panels(len(shown), png, miniature) as panels:
        for axes, ((channel, error, _), rows) in zip(panels, shown.items(), strict=True):
            axes.set(xscale="log", xlabel="Block length, input symbols")
            capacity = bounds[channel]
            axes.axhspan(capacity["lower"], capacity["upper"], color=GREY, label="Capacity")
            lengths, low, high = ([row[x] for row in rows] for x in ("length", "lower", "upper"))
            axes.fill_between(lengths, low, high, color=PALE_BLUE, linewidth=0, zorder=0)
            _plot(axes, rows, "length", ["upper", "lower"])
            if (channel, error) == (Channel(deletion=deletion), their_error):
                points = zip(*literature.MOROZOV_DUMAN_UPPER.items(), strict=True)
                axes.plot(*points, "^:", color=GREEN, label="Converse of Morozov and Duman")
            axes.set_title(_title(channel, error), fontsize=8.5)


def draw_reads(finite: Path, png: Path, miniature: bool = False) -> None:
    """One panel for each channel, error probability and length that has several reads."""
    groups = _groups(finite, "reads", "length")
    shown = {key: rows for key, rows in groups.items() if rows[-1]["reads"] > 1}
    deletion, insertion, substitution, their_length = literature.TRELLIS_BMA_AT
    theirs = Channel(4, deletion=deletion, insertion=insertion, substitution=substitution)
    with _panels(len(shown), png, miniature) as panels:
        for axes, ((channel, error, length), rows) in zip(panels, shown.items(), strict=True):
            axes.set_xlabel("Reads of each strand")
            _plot(axes, rows, "reads", [*CURVES])
            if (channel, length) == (theirs, their_length):
                points = zip(*literature.TRELLIS_BMA_INFORMATION.items(), strict=True)
                axes.plot(*points, "x", color=GREEN, markersize=8, label="Trellis BMA (estimate)")
            axes.set_title(f"Length {length}, {_title(channel, error)}", fontsize=8.5)
