"""What `capacity` returns."""

from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from bdc_capacity.jobs.results import Certified
from bdc_capacity.numerics.rounding import show_lower, show_upper

CHANNEL_DIGITS = 7  # the decimals of a bound on any channel


def _symbols(symbols: str) -> str:
    return "{" + ", ".join(x if x.isalnum() else repr(x) for x in symbols) + "}"


@dataclass(frozen=True)
class OnChannel(Certified):
    """What every result on a channel says of it.

    Attributes:
        alphabet: The number of input symbols.
        model: "davey-mackay" or "gallager". For a channel given by a table it is "table" followed
            by a hash of the table, and the three probabilities that follow are None.
        deletion: The probability of a deletion, as it was stated.
        insertion: The probability of an insertion, as it was stated.
        substitution: The probability of a substitution, given that the symbol is sent.
        max_insertions: The most insertions before one symbol, or None for no limit.
        max_run: The longest run of one symbol in the input, or None for no limit.
        input_symbols: The input alphabet, with one character for each symbol.
        output_symbols: The output alphabet, in the same form.
        mean_deletion: The mean number of deletions per input symbol, for uniform input. The three
            means are None if no input symbol is also an output symbol.
        mean_insertion: The mean number of insertions per input symbol.
        mean_substitution: The mean number of substitutions per symbol that is sent.
    """

    alphabet: int
    model: str
    deletion: float | None
    insertion: float | None
    substitution: float | None
    max_insertions: int | None
    max_run: int | None
    _: KW_ONLY
    input_symbols: str = ""
    output_symbols: str = ""
    mean_deletion: float | None = None
    mean_insertion: float | None = None
    mean_substitution: float | None = None

    def row(self) -> dict[str, Any]:
        """Any `quantity` is first, and what follows from the channel is last."""
        row, last = super().row(), [x.name for x in fields(OnChannel) if x.kw_only]
        return {x: row[x] for x in sorted(row, key=lambda x: (x in last) - (x == "quantity"))}

    def channel_lines(self) -> list[str]:
        stated = [self.model.split()[0]]
        for name in ("deletion", "insertion", "substitution", "burst", "max_insertions", "max_run"):
            if (value := getattr(self, name, None)) is not None:
                stated.append(f"{name.replace('_', ' ')} {value}")
        alphabets = (
            f"inputs {_symbols(self.input_symbols)}, outputs {_symbols(self.output_symbols)}"
        )
        means = "none, since the two alphabets are unrelated"
        if self.mean_deletion is not None:
            means = (
                f"deletion {self.mean_deletion:.6g}, insertion {self.mean_insertion:.6g},"
                f" substitution {self.mean_substitution:.6g} (if not deleted)"
            )
        return [
            f"channel: {', '.join(stated)}; {alphabets}",
            f"mean rates per input symbol: {means}",
        ]


@dataclass(frozen=True)
class ChannelBounds(OnChannel):
    """Proved bounds on the capacity of a channel, as `capacity` returns them.

    Attributes:
        lower: The lower bound on the capacity, in bits per input symbol.
        upper: The upper bound, in bits per input symbol.
        source: The input distribution that proves `lower`, as a `FiniteStateSource`.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.capacity(substitution=0.11, minutes=0.005)
        >>> round(found.lower, 3), round(found.mean_substitution, 3), found.source.symbols
        (0.5, 0.11, '01')
    """

    lower: float
    upper: float
    source: Any = field(default=None, compare=False)

    def printed_row(self, digits: int | None) -> dict[str, Any]:
        places = digits or CHANNEL_DIGITS
        shown = {"lower": show_lower(self.lower, places), "upper": show_upper(self.upper, places)}
        return super().printed_row(digits) | shown

    def text(self, digits: int | None = None) -> str:
        shown = self.printed_row(digits)
        line = f"{shown['lower']} <= capacity <= {shown['upper']} bits per input symbol"
        return "\n".join([line, *self.channel_lines(), *self.certificate_lines()])
