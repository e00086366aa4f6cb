"""What a result says of the channel that was read: its alphabets and its mean rates."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.any_channel.channel import RATES, Channel

ALPHABETS, MEANS = ("input_symbols", "output_symbols"), tuple(f"mean_{rate}" for rate in RATES)
MEAN_DIGITS = 12  # significant ones, which hide the rounding of normalised rows


def _table_means(channel: Channel) -> Iterable[Number]:
    """By a minimum-edit alignment of each string with its input symbol."""
    deleted = inserted = substituted = Fraction(0)
    for symbol, string, probability in channel.table:
        row = sum(exact(x) for other, _, x in channel.table if other == symbol)
        weight = exact(probability) / row / channel.alphabet
        if string:
            inserted += weight * (len(string) - 1)
            substituted += weight * (symbol not in string)
        else:
            deleted += weight
    return deleted, inserted, substituted and substituted / (1 - deleted)


def _model_means(channel: Channel) -> Iterable[Number]:
    """Davey and MacKay's channel starts again after an insertion, which raises the other rates."""
    d, i, s = channel.deletion, channel.insertion, channel.substitution
    if channel.model == "gallager":
        return d, i, s
    limit = channel.max_insertions
    cut_off = 0 if limit is None else i ** min(limit, 2**62)
    return d / (1 - i), i * (1 - cut_off) / (1 - i), s


def channel_summary(channel: Channel) -> dict[str, Any]:
    """Deletions and insertions per input symbol, and substitutions per symbol that is sent.

    The input is uniform. The means are None if no input symbol is an output symbol.
    """
    if channel.table:
        inputs, outputs = map("".join, channel.symbols())
    else:
        inputs = outputs = "".join(map(str, range(channel.alphabet)))
    summary: dict[str, Any] = dict(zip(ALPHABETS, (inputs, outputs), strict=True))
    if outputs and set(inputs).isdisjoint(outputs):
        return summary | dict.fromkeys(MEANS)
    means = _table_means(channel) if channel.table else _model_means(channel)
    shown = (float(f"{float(mean):.{MEAN_DIGITS}g}") for mean in means)
    return summary | dict(zip(MEANS, shown, strict=True))
