"""What `pool` returns."""

from dataclasses import dataclass, field
from typing import Any

from bdc_capacity.channels.results import OnChannel
from bdc_capacity.proof.pool.rows import FORMAT


@dataclass(frozen=True)
class PoolBounds(OnChannel):
    """Bounds on the bits that a pool of unordered strands can hold, as `pool` returns them.

    Attributes:
        quantity: Always "pool rate".
        burst: The probability of a deletion right after a deletion, or None.
        length: The number of symbols of a strand that carry information.
        shared_bases: The number of further symbols of a strand, which count in the rates.
        source: The distribution of the random strands: "uniform", or "markov" and a hash.
        strands: The number of strands in the pool.
        depth: The mean number of reads of a strand.
        dispersion: V, where that number has the variance depth + V depth^2.
        error: The probability that the whole pool is decoded wrongly.
        lower: `lower_bits` divided by all the symbols of the pool, in bits per base.
        upper: `upper_bits` divided by the same.
        lower_bits: Some code for the pool holds this many bits, if reads are grouped correctly.
        upper_bits: No code for the pool holds more. This bound is proved.
        information: An estimate, and not a bound, of the mutual information in bits per base.
            It is None if the minutes were too few.
        standard_error: The standard error of that estimate.
        max_reads: The most reads of one strand that the estimate uses.
        sampled: Always "lower", the bound that is sampled and not proved.
        risk: The largest probability that it is false.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.pool(length=40, strands=1000, depth=9, error=0.1, minutes=0.02)
        >>> found.lower < found.upper, round(found.upper, 2), found.sampled
        (True, 0.79, 'lower')
    """

    quantity: str
    burst: float | None = field(default=None, kw_only=True)
    length: int
    shared_bases: int
    source: str
    strands: int
    depth: float
    dispersion: float
    error: float
    lower: float
    upper: float
    lower_bits: float
    upper_bits: float
    information: float | None = None
    standard_error: float | None = None
    max_reads: int | None = None
    sampled: str = "lower"
    risk: float = 0.0

    def row(self) -> dict[str, Any]:
        """With the format of its table."""
        return super().row() | {"format": FORMAT}

    def text(self, digits: int | None = None) -> str:
        shared = f", and {self.shared_bases} shared" if self.shared_bases else ""
        estimate = "information: no estimate, since --minutes is too short for an unbiased one"
        if self.information is not None:
            estimate = (
                f"information = {self.information} bits per base (an estimate from up to"
                f" {self.max_reads} reads a strand, with the standard error"
                f" {self.standard_error:.6f})"
            )
        lines = [
            f"the best code for {self.strands:,} unordered strands of {self.length} bases{shared},",
            f"at depth {self.depth:g}, dispersion {self.dispersion:g} and the error probability"
            f" {self.error}:",
            f"{self.lower_bits} <= bits <= {self.upper_bits}",
            f"{self.lower} <= rate <= {self.upper} bits per base",
            "the upper bound is proved; it counts lost strands and the loss of order, not errors",
            f"the lower bound is sampled, and it is false with probability at most {self.risk:g};",
            "it assumes reads that are grouped correctly by their strand, though not labelled",
            estimate,
            f"source: {self.source}",
        ]
        return "\n".join(lines + self.channel_lines() + self.certificate_lines())
