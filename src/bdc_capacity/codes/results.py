"""What `finite` returns."""

from dataclasses import dataclass, field
from typing import Any

from bdc_capacity.channels.results import OnChannel
from bdc_capacity.jobs.results import CLOSED_FORM
from bdc_capacity.numerics.rounding import exact, round_down, round_up

FINITE_DIGITS = 6  # the decimals of a rate at finite length
FINITE_FORMAT = 5  # of the files on such rates
BIT_DIGITS = 3  # the decimals of a number of bits
# The quantities that they bound.
CODE_RATE, ERROR_PROBABILITY, INFORMATION = "code rate", "error probability", "information"


@dataclass(frozen=True)
class FiniteBounds(OnChannel):
    """Bounds on the best error-correcting code of a given length, as `finite` returns them.

    M* is the largest number of codewords at the block error probability `error`. A field that does
    not apply to the `quantity` is None.

    Attributes:
        quantity: What is bounded: "code rate" if `error` was given, "error probability" if `bits`
            was given, and otherwise "information".
        burst: The probability of a deletion right after a deletion, or None.
        length: The number of input symbols in a codeword.
        reads: The number of reads of each codeword.
        source: The distribution of the strands whose information is given: "uniform", or "markov"
            and a hash.
        error: The block error probability, averaged over the codewords.
        bits: The base-2 logarithm of the number of codewords whose error probability is bounded.
        name: The name of one of your `codes`.
        code_bits: The bits of that code, as you stated them.
        lower: `lower_bits` divided by the length, in bits per input symbol.
        upper: `upper_bits` divided by the length.
        lower_bits: The lower bound on log2 M*.
        upper_bits: The upper bound on log2 M*.
        error_lower: The lower bound on the error probability of the best 2^`bits` codewords.
        error_upper: The upper bound on that error probability.
        construction: The code that gives the achievability bound: the source of a random code, or
            "all words", "Hamming", "Varshamov-Tenengolts" or "Levenshtein". Empty if it is trivial.
        information: An estimate, and not a bound, of the mutual information between a codeword and
            its reads, in bits per input symbol.
        standard_error: The standard error of that estimate.
        information_lower: A sampled lower bound on that mutual information.
        sampled: The names of the bounds that are sampled and not proved, separated by spaces.
        risk: The largest probability that any one of the sampled bounds is false.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.finite(substitution=0.11, length=50, error=0.1, minutes=0.01)
        >>> found.quantity, found.lower_bits < found.upper_bits, found.error_upper
        ('code rate', True, None)
    """

    quantity: str
    burst: float | None = field(default=None, kw_only=True)
    length: int
    reads: int = 1
    source: str = ""
    error: float | None = None
    bits: float | None = None
    name: str | None = field(default=None, kw_only=True)
    code_bits: float | None = field(default=None, kw_only=True)
    lower: float | None = None
    upper: float | None = None
    lower_bits: float | None = None
    upper_bits: float | None = None
    error_lower: float | None = None
    error_upper: float | None = None
    construction: str | None = field(default=None, kw_only=True)
    information: float | None = None
    standard_error: float | None = None
    information_lower: float | None = None
    sampled: str = ""
    risk: float = 0.0

    def row(self) -> dict[str, Any]:
        """Without the figures that it does not have."""
        row = super().row()
        names = [*row]
        figures = names[names.index("error") : names.index("sampled")]
        own = {name: x for name, x in row.items() if x is not None or name not in figures}
        return own | {"format": FINITE_FORMAT}

    def text(self, digits: int | None = None) -> str:
        lines = [] if self.quantity == INFORMATION else _code_lines(self)
        lines[:0] = [_own_code(self)] if self.name else []
        estimate = "information: no estimate, since --minutes is too short for an unbiased one"
        if self.information is not None:
            error = f"an estimate, with the standard error {self.standard_error:.6f}"
            estimate = f"information = {self.information} bits per input symbol ({error})"
        standard = _sampled(self) if self.information_lower else "too few samples to show more"
        lines += [
            f"the mutual information of a strand of {self.length} symbols, {_reads(self)}:",
            estimate,
            f"information >= {self.information_lower} ({standard})",
            f"source: {self.source}",
        ]
        roles = {"upper": "converse", "lower": "achievability"}
        named = self.proved_by(**{roles.get(x, x): proof for x, proof in self.certificates.items()})
        return "\n".join(lines + self.channel_lines() + named.certificate_lines())


def _own_code(found: FiniteBounds) -> str:
    """Its distances from the bounds are rounded outwards."""
    bits = exact(found.code_bits or 0)
    near = round_down(exact(found.lower_bits or 0) - bits, BIT_DIGITS)
    far = round_up(exact(found.upper_bits or 0) - bits, BIT_DIGITS)
    lower = f"{abs(near)} {'above' if near < 0 else 'below'} the lower"
    verdict = f"{far} below the upper bound, and {lower}"
    if bits > exact(found.upper_bits or 0):
        verdict = "more than the converse allows, so its bits or its error must be wrong"
    return f"{found.name} carries {found.code_bits:g} bits: {verdict}"


def _code_lines(found: FiniteBounds) -> list[str]:
    code = f"the best error-correcting code of {found.length} symbols"
    if found.bits is None:
        lines = [
            f"{code} at the error probability {found.error}, {_reads(found)}:",
            f"{found.lower_bits} <= bits <= {found.upper_bits}",
            f"{found.lower} <= rate <= {found.upper} bits per input symbol",
        ]
        sampled, proved = "lower", "upper"
    else:
        lines = [
            f"{code} that carries {str(found.bits).removesuffix('.0')} bits, {_reads(found)}:",
            f"{found.error_lower} <= error probability <= {found.error_upper}",
        ]
        sampled, proved = "upper", "lower"
    if {"lower", "error_upper"} & {*found.sampled.split()}:
        standard, construction = _sampled(found), f"random, from the source {found.construction}"
    elif construction := found.construction or "":
        standard = "proved too"
    elif "lower" in found.certificates:
        standard = "trivial, since sampling found no better one"
    else:
        standard = "trivial, since --minutes is too short for sampling"
    lines.append(f"the {proved} bound is proved; the {sampled} bound is {standard}")
    lines += [f"construction: {construction}"] * bool(construction)
    if found.certificates["upper"] == CLOSED_FORM:
        lines.append(f"the {proved} bound only counts the inputs: --minutes is too short for more")
    return lines


def _reads(found: FiniteBounds) -> str:
    return "with one read" if found.reads == 1 else f"with {found.reads} reads"


def _sampled(found: FiniteBounds) -> str:
    return f"sampled, and it is false with probability at most {found.risk:g}"
