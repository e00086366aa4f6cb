"""What the public functions return."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

SIDES = "lower", "upper"
CHANNEL_DIGITS = 7  # the decimals of a bound on any channel
FINITE_DIGITS = 6  # the decimals of a rate at finite length
FINITE_FORMAT = 4  # of the files on such rates
BIT_DIGITS = 3  # the decimals of a number of bits
# The quantities that they bound.
CODE_RATE, ERROR_PROBABILITY, INFORMATION = "code rate", "error probability", "information"
# Where the proof of a bound is: its certificate's path, or one of these.
Proof = Path | str
NOT_KEPT, CLOSED_FORM, NOT_SHIPPED = "not kept", "closed form", "not shipped"
_Same = TypeVar("_Same", bound="Certified")


@dataclass(frozen=True)
class Certified:
    """A result whose `certificates` say where the proof of its "lower" and "upper" bound is.

    They are not a field, because the fields are the columns of the result's table, and equal
    bounds are equal wherever their files are.
    """

    __slots__ = ("_certificates",)

    @property
    def certificates(self) -> Mapping[str, Proof]:
        """Say where the certificate of each bound is.

        Returns:
            A mapping from "lower" and "upper" to the path of that bound's certificate, or to the
            text "not kept", "closed form" or "not shipped".

        Example:
            >>> import bdc_capacity
            >>> bdc_capacity.cell(6, 3, certificate="cell.npz").certificates["upper"].name
            'cell.npz'
        """
        return dict(getattr(self, "_certificates", {}))

    def __setstate__(self, state: Any) -> None:
        """For copy and pickle, which cannot set the slot of a frozen class themselves."""
        for part in state if isinstance(state, tuple) else [state]:
            for name, value in part.items():
                object.__setattr__(self, name, value)

    def proved_by(self: _Same, **certificates: Proof) -> _Same:
        result = replace(self)
        object.__setattr__(result, "_certificates", certificates)
        return result

    def replaced(self: _Same, **changes: Any) -> _Same:
        """With other fields and the same certificates."""
        return replace(self, **changes).proved_by(**self.certificates)

    def row(self) -> dict[str, Any]:
        """The fields that a table holds."""
        return {x.name: getattr(self, x.name) for x in fields(self) if x.compare}

    def certificate_columns(self) -> dict[str, str]:
        """For a table, which may move with its files: their names without their folders."""
        return {
            f"{side}_certificate": quote(proof.name) if isinstance(proof, Path) else proof
            for side, proof in self.certificates.items()
        }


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


@dataclass(frozen=True)
class Bounds(Certified):
    """Proved bounds lower <= C(d) <= upper, as `bounds` and `certify` return them.

    Attributes:
        d: The deletion probability.
        lower: The lower bound on the capacity, in bits per input bit.
        upper: The upper bound, in bits per input bit.
        lower_method: The method of the lower bound. `bdc bounds --help` lists the methods.
        upper_method: The method of the upper bound.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.bounds("1/2")
        >>> found.d, 0.1 < found.lower < found.upper < 0.2
        (0.5, True)
    """

    d: float
    lower: float
    upper: float
    lower_method: str
    upper_method: str


@dataclass(frozen=True)
class ChannelRow(Certified):
    """A row of the table `channels`. A limit of None is no limit.

    The model of a user's table is "table" and a hash of it, and its rates are None.
    """

    alphabet: int
    model: str
    deletion: float | None
    insertion: float | None
    substitution: float | None
    max_insertions: int | None
    max_run: int | None
    lower: float
    upper: float


@dataclass(frozen=True)
class ChannelBounds(ChannelRow):
    """Proved bounds on the capacity of a channel, as `capacity` returns them.

    Attributes:
        alphabet: The number of input symbols.
        model: "davey-mackay" or "gallager". For a channel given by a table it is "table" followed
            by a hash of the table, and the three probabilities that follow are None.
        deletion: The probability of a deletion, as it was stated.
        insertion: The probability of an insertion, as it was stated.
        substitution: The probability of a substitution, given that the symbol is sent.
        max_insertions: The most insertions before one symbol, or None for no limit.
        max_run: The longest run of one symbol in the input, or None for no limit.
        lower: The lower bound on the capacity, in bits per input symbol.
        upper: The upper bound, in bits per input symbol.
        input_symbols: The input alphabet, with one character for each symbol.
        output_symbols: The output alphabet, in the same form.
        mean_deletion: The mean number of deletions per input symbol, for uniform input. The three
            means are None if no input symbol is also an output symbol.
        mean_insertion: The mean number of insertions per input symbol.
        mean_substitution: The mean number of substitutions per symbol that is sent.
        source: The input distribution that proves `lower`, as a `FiniteStateSource`.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.capacity(substitution=0.11, minutes=0.005)
        >>> round(found.lower, 3), round(found.mean_substitution, 3), found.source.symbols
        (0.5, 0.11, '01')
    """

    input_symbols: str = ""
    output_symbols: str = ""
    mean_deletion: float | None = None
    mean_insertion: float | None = None
    mean_substitution: float | None = None
    source: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class FiniteBounds(Certified):
    """Bounds on the best error-correcting code of a given length, as `finite` returns them.

    M* is the largest number of codewords at the block error probability `error`. A field that does
    not apply to the `quantity` is None.

    Attributes:
        quantity: What is bounded: "code rate" if `error` was given, "error probability" if `bits`
            was given, and otherwise "information".
        alphabet: The number of input symbols.
        model: "davey-mackay" or "gallager". For a channel given by a table it is "table" followed
            by a hash of the table, and the three probabilities that follow are None.
        deletion: The probability of a deletion, as it was stated.
        insertion: The probability of an insertion, as it was stated.
        substitution: The probability of a substitution, given that the symbol is sent.
        max_insertions: The most insertions before one symbol, or None for no limit.
        max_run: The longest run of one symbol in the input, or None for no limit.
        burst: The probability of a deletion right after a deletion, or None.
        length: The number of input symbols in a codeword.
        reads: The number of reads of each codeword.
        source: The distribution of the random codewords: "uniform", or "markov" and a hash.
        error: The block error probability, averaged over the codewords.
        bits: The base-2 logarithm of the number of codewords whose error probability is bounded.
        lower: `lower_bits` divided by the length, in bits per input symbol.
        upper: `upper_bits` divided by the length.
        lower_bits: The lower bound on log2 M*.
        upper_bits: The upper bound on log2 M*.
        error_lower: The lower bound on the error probability of the best 2^`bits` codewords.
        error_upper: The upper bound on that error probability.
        information: An estimate, and not a bound, of the mutual information between a codeword and
            its reads, in bits per input symbol.
        standard_error: The standard error of that estimate.
        information_lower: A sampled lower bound on that mutual information.
        sampled: The names of the bounds that are sampled and not proved, separated by spaces.
        risk: The largest probability that any one of the sampled bounds is false.
        input_symbols: The input alphabet, with one character for each symbol.
        output_symbols: The output alphabet, in the same form.
        mean_deletion: The mean number of deletions per input symbol, for uniform input. The three
            means are None if no input symbol is also an output symbol.
        mean_insertion: The mean number of insertions per input symbol.
        mean_substitution: The mean number of substitutions per symbol that is sent.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.finite(substitution=0.11, length=50, error=0.1, minutes=0.01)
        >>> found.quantity, found.lower_bits < found.upper_bits, found.error_upper
        ('code rate', True, None)
    """

    quantity: str
    alphabet: int
    model: str
    deletion: float | None
    insertion: float | None
    substitution: float | None
    max_insertions: int | None
    max_run: int | None
    burst: float | None = field(default=None, kw_only=True)
    length: int
    reads: int = 1
    source: str = ""
    error: float | None = None
    bits: float | None = None
    lower: float | None = None
    upper: float | None = None
    lower_bits: float | None = None
    upper_bits: float | None = None
    error_lower: float | None = None
    error_upper: float | None = None
    information: float | None = None
    standard_error: float | None = None
    information_lower: float | None = None
    sampled: str = ""
    risk: float = 0.0
    input_symbols: str = ""
    output_symbols: str = ""
    mean_deletion: float | None = None
    mean_insertion: float | None = None
    mean_substitution: float | None = None

    def row(self) -> dict[str, Any]:
        """Without the figures that it does not have."""
        row = super().row()
        names = [*row]
        figures = names[names.index("error") : names.index("sampled")]
        own = {name: x for name, x in row.items() if x is not None or name not in figures}
        return own | {"format": FINITE_FORMAT}
