"""The rate of the best code against its length, beside the capacity."""

from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.proof.any_channel.channel import COLUMNS, RATES, Channel
from bdc_capacity.report import style
from bdc_capacity.store.finite_table import read_finite
from bdc_capacity.store.tables import Row

PANELS_IN_A_ROW = 3


def _title(channel: Channel, error: float) -> str:
    rates = [f"{name[:3]}. {rate:g}" for name in RATES if (rate := getattr(channel, name))]
    limit = f", runs up to {channel.max_run}" if channel.max_run else ""
    return f"{channel.alphabet} symbols{limit}, error probability {error:g}\n{', '.join(rates)}"


def _panel(axes: Axes, rows: list[Row], capacity: dict[str, float]) -> None:
    lengths, lower, upper = ([row[x] for row in rows] for x in ("length", "lower", "upper"))
    axes.axhspan(capacity["lower"], capacity["upper"], color=style.GREY, label="Capacity")
    axes.fill_between(lengths, lower, upper, color=style.PALE_BLUE, linewidth=0)
    axes.plot(lengths, upper, "o-", color=style.RED, label="Converse (proved)")
    axes.plot(lengths, lower, "s--", color=style.BLUE, label="Achievability (sampled)")
    axes.set(xscale="log", xlabel="Length, input symbols")
    axes.set_xticks(lengths, [*map(str, lengths)])
    axes.minorticks_off()
    axes.grid(True)


def draw(finite: Path, capacities: list[Path], png: Path, miniature: bool = False) -> None:
    """One panel for each channel and error probability."""
    curves, bounds = defaultdict(list), read_claims(capacities).channels
    for row in sorted(read_finite(finite), key=lambda row: row["length"]):
        curves[Channel(**{name: row[name] for name in COLUMNS}), row["error"]].append(row)
    columns = min(len(curves), PANELS_IN_A_ROW)
    lines = -(-len(curves) // columns)
    figure = style.new_figure(7, 0.4 + 2.7 * lines)
    for index, ((channel, error), rows) in enumerate(curves.items()):
        _panel(axes := figure.add_subplot(lines, columns, index + 1), rows, bounds[channel])
        axes.set_title(_title(channel, error), fontsize=8.5)
        if index % columns == 0:
            axes.set_ylabel("Rate, bits per input symbol")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    style.save(figure, png, miniature)
