"""The rate of the best code against its length, beside the capacity."""

from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.proof.any_channel.channel import COLUMNS, RATES, Channel
from bdc_capacity.report import style
from bdc_capacity.store.finite_table import read_finite
from bdc_capacity.store.literature import MOROZOV_DUMAN_AT, MOROZOV_DUMAN_UPPER
from bdc_capacity.store.tables import Row

PANELS_IN_A_ROW = 2


def row_channel(row: Row) -> Channel:
    return Channel(**{name: row[name] for name in COLUMNS})


def title(channel: Channel, error: float) -> str:
    rates = [f"{name} {rate:g}" for name in RATES if (rate := getattr(channel, name))]
    limit = f", runs up to {channel.max_run}" if channel.max_run else ""
    return f"{channel.alphabet} symbols{limit}, error probability {error:g}\n{', '.join(rates)}"


def panel_grid(count: int) -> tuple[Figure, list[Axes]]:
    """So many panels of rates. With none, the figure says so."""
    columns = min(max(count, 1), PANELS_IN_A_ROW)
    lines = max(1, -(-count // columns))
    figure = style.new_figure(7, 0.6 + 2.6 * lines)
    panels = [figure.add_subplot(lines, columns, index + 1) for index in range(count)]
    for axes in panels[::columns]:
        axes.set_ylabel("Bits per input symbol")
    if not panels:
        figure.text(0.5, 0.5, "The setting `finite` has no point for this figure.", ha="center")
    return figure, panels


def add_legend(figure: Figure, panels: list[Axes]) -> None:
    """One for all panels, with each label once."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in panels)
    if handles := {label: handle for pair in pairs for handle, label in pair}:
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=2)


def _panel(axes: Axes, rows: list[Row], capacity: dict[str, float]) -> None:
    lengths, lower, upper = ([row[x] for row in rows] for x in ("length", "lower", "upper"))
    axes.axhspan(capacity["lower"], capacity["upper"], color=style.GREY, label="Capacity")
    axes.fill_between(lengths, lower, upper, color=style.PALE_BLUE, linewidth=0, zorder=0)
    axes.plot(lengths, upper, "o-", color=style.RED, label="Converse (proved)")
    axes.plot(lengths, lower, "s--", color=style.BLUE, label="Achievability (sampled)")
    axes.set(xscale="log", xlabel="Block length, input symbols")
    axes.set_xticks(lengths, [*map(str, lengths)])
    axes.minorticks_off()
    axes.grid(True)


def draw(finite: Path, capacities: list[Path], png: Path, miniature: bool = False) -> None:
    """One panel for each channel and error probability, with one read."""
    curves, bounds = defaultdict(list), read_claims(capacities).channels
    for row in sorted(read_finite(finite), key=lambda row: row["length"]):
        if row["reads"] == 1:
            curves[row_channel(row), row["error"]].append(row)
    figure, panels = panel_grid(len(curves))
    for axes, ((channel, error), rows) in zip(panels, curves.items(), strict=True):
        _panel(axes, rows, bounds[channel])
        if (channel, error) == (Channel(deletion=MOROZOV_DUMAN_AT[0]), MOROZOV_DUMAN_AT[1]):
            points = [*MOROZOV_DUMAN_UPPER], [*MOROZOV_DUMAN_UPPER.values()]
            axes.plot(*points, "^:", color=style.GREEN, label="Converse of Morozov and Duman")
        axes.set_title(title(channel, error), fontsize=8.5)
    add_legend(figure, panels)
    style.save(figure, png, miniature)
