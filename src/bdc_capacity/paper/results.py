"""What `cell`, `search` and `rate` return."""

from collections.abc import Mapping
from dataclasses import dataclass

from bdc_capacity.jobs.results import Certified
from bdc_capacity.numerics.rounding import show_lower, show_upper

PROVES_NOTHING = "this proves nothing: no capacity is below 0"


@dataclass(frozen=True)
class CellBound(Certified):
    """Proved bounds lower <= C_{n,k} <= upper, as `cell` returns them.

    Attributes:
        n: The number of input bits.
        k: The number of bits that the channel keeps, chosen uniformly.
        lower: The lower bound on its capacity, in bits per block.
        upper: The upper bound, in bits per block.
        solver: The solver that was used.
        iterations: Its number of Blahut-Arimoto iterations.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.cell(5, 5)
        >>> found.lower, found.upper, found.solver
        (5.0, 5.0, 'closed form')
    """

    n: int
    k: int
    lower: float
    upper: float
    solver: str
    iterations: int

    def text(self, digits: int | None = None) -> str:
        text = f"{show_lower(self.lower)} <= C_{{{self.n},{self.k}}} <= {show_upper(self.upper)}"
        text += f"  ({self.solver}, {self.iterations} iterations)"
        return "\n".join([text, *self.certificate_lines("--certificate FILE keeps it")])


@dataclass(frozen=True)
class RateBound(Certified):
    """A proved lower bound on the capacity of a channel, as `rate` returns it.

    Attributes:
        channel: "deletion", or "poisson" for the Poisson repeat channel.
        parameter: The deletion probability d, or the mean number of copies lambda.
        rate: A lower bound on the capacity of that channel, in bits per input bit.
        ratio: The rate divided by 1-d or by lambda. For the Poisson repeat channel,
            C(d) >= ratio (1-d) at every d.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.rate({3: 0.5, 8: 0.3, 15: 0.2}, d=0.5)
        >>> found.channel, found.parameter, round(found.ratio, 3)
        ('deletion', 0.5, 0.178)
    """

    channel: str
    parameter: float
    rate: float
    ratio: float

    def _rate_line(self) -> str:
        deletion = self.channel == "deletion"
        text = f"C({'' if deletion else 'PRC_'}{self.parameter}) >= {show_lower(self.rate)}"
        if self.rate <= 0:
            return f"{text}; {PROVES_NOTHING}"
        return (
            text if deletion else f"{text}, so C(d) >= {show_lower(self.ratio)} (1-d) for every d"
        )

    def text(self, digits: int | None = None) -> str:
        return "\n".join(
            [self._rate_line(), *self.certificate_lines("--certificate FILE keeps it")]
        )


@dataclass(frozen=True)
class SearchResult(RateBound):
    """A run-length distribution and its proved rate, as `search` returns them.

    Attributes:
        channel: "deletion", or "poisson" for the Poisson repeat channel.
        parameter: The deletion probability d, or the mean number of copies lambda.
        rate: A lower bound on the capacity of that channel, in bits per input bit.
        ratio: The rate divided by 1-d or by lambda. For the Poisson repeat channel,
            C(d) >= ratio (1-d) at every d.
        penalty: The penalty Delta for a deleted run that the search chose.
        information_loss: Delta_I, the information that is actually lost when a run is deleted.
        mean_length: The mean run length L0 that the search chose.
        law: The run-length distribution, as a mapping from length to probability.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.search(d=0.05)
        >>> round(bdc_capacity.rate(found.law, d=0.05).rate, 2)
        0.73
    """

    penalty: float
    information_loss: float
    mean_length: float
    law: Mapping[int, float]

    def text(self, digits: int | None = None) -> str:
        how = f"Delta = {self.penalty:.3f}, Delta_I = {self.information_loss:.3f}"
        kept = self.certificate_lines("`bdc rate --certificate` makes it from the file of --output")
        return "\n".join([self._rate_line(), f"{how}, L0 = {self.mean_length:.3f}", *kept])
