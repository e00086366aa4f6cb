"""What a result says of the channel that was read: its alphabets and its mean rates."""

from collections import defaultdict
from collections.abc import Iterable
from math import fsum
from typing import Any

from bdc_capacity.numerics.rounding import Number
from bdc_capacity.proof.general.channel import MODELS, RATES, Channel
from bdc_capacity.proof.general.states import long_run_shares
from bdc_capacity.proof.reads.state_table import state_table

ALPHABETS, MEANS = ("input_symbols", "output_symbols"), tuple(f"mean_{rate}" for rate in RATES)
MEAN_DIGITS = 12  # significant ones, which hide the rounding of normalised rows


def _table_means(channel: Channel) -> Iterable[Number]:
    """By a minimum-edit alignment of each string with its input symbol.

    Each state of a channel counts as often as it occurs in the long run.
    """
    table = state_table(channel)
    shares, totals = long_run_shares(table), defaultdict[tuple[str, str], float](float)
    for move in table.moves:
        totals[move.state, move.symbol] += move.probability
    insertion = channel.rates.insertion
    deleted, inserted, substituted = [], [insertion / (1 - insertion)], []
    for state, symbol, string, _, probability in table.moves:
        weight = shares[state] * probability / totals[state, symbol] / channel.alphabet
        if string:
            inserted.append(weight * (len(string) - 1))
            substituted.append(weight * (symbol not in string))
        else:
            deleted.append(weight)
    lost, changed = fsum(deleted), fsum(substituted)
    return lost, fsum(inserted), changed and changed / (1 - lost)


def _model_means(channel: Channel) -> Iterable[Number]:
    """Davey and MacKay's channel starts again after an insertion, which raises the other rates."""
    d, i, s = channel.rates
    if channel.model == "gallager":
        return d, i, s
    limit = channel.max_insertions
    cut_off = 0 if limit is None else i ** min(limit, 2**62)
    return d / (1 - i), i * (1 - cut_off) / (1 - i), s


def channel_summary(channel: Channel) -> dict[str, Any]:
    """Deletions and insertions per input symbol, and substitutions per symbol that is sent.

    The input is uniform. The means are None if no input symbol is an output symbol.
    """
    inputs, outputs = map("".join, channel.symbols())
    summary: dict[str, Any] = dict(zip(ALPHABETS, (inputs, outputs), strict=True))
    if outputs and set(inputs).isdisjoint(outputs):
        return summary | dict.fromkeys(MEANS)
    means = _model_means(channel) if channel.model in MODELS else _table_means(channel)
    shown = (float(f"{float(mean):.{MEAN_DIGITS}g}") for mean in means)
    return summary | dict(zip(MEANS, shown, strict=True))
