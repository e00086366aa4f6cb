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
    """lower <= C_{n,k} <= upper, in bits per block."""

    n: int
    k: int
    lower: float
    upper: float
    solver: str
    iterations: int


@dataclass(frozen=True)
class RateBound(Certified):
    """The channel's capacity is at least `rate` bits per input bit.

    `ratio` is the rate over 1 - d, or over lambda: then C(d) >= ratio (1-d) for every d.
    """

    channel: str
    parameter: float
    rate: float
    ratio: float


@dataclass(frozen=True)
class SearchResult(RateBound):
    """A rate, its law, the Delta and L0 that gave the law, and the law's Delta_I."""

    penalty: float
    information_loss: float
    mean_length: float
    law: Mapping[int, float]


@dataclass(frozen=True)
class Bounds(Certified):
    """lower <= C(d) <= upper, and where each comes from."""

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
    """lower <= capacity <= upper, in bits per input symbol, and the channel that was read.

    Each alphabet has one character for each symbol. The means are for uniform input: deletions and
    insertions per input symbol, and substitutions per symbol that is sent. They are None if the
    alphabets are unrelated. `source` is a `FiniteStateSource` whose rate is at least `lower`.
    """

    input_symbols: str = ""
    output_symbols: str = ""
    mean_deletion: float | None = None
    mean_insertion: float | None = None
    mean_substitution: float | None = None
    source: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class FiniteBounds(Certified):
    """Bounds on the best code of `length` symbols, each of whose codewords is read `reads` times.

    If the `quantity` is "code rate", M* is the most codewords at the average error probability
    `error`. Then `lower_bits` <= log2 M* <= `upper_bits`, and `lower` and `upper` are those per
    input symbol. If it is "error probability", the best code of 2^`bits` words has an average error
    probability from `error_lower` to `error_upper`. If it is "information", all those are None.

    `information` estimates the mutual information between a strand from the `source` and its reads,
    in bits per input symbol, with a `standard_error`. `information_lower` is a lower bound on it.

    `sampled` names the bounds that are sampled and not proved, with spaces between them. Each is
    false with probability at most `risk`. The other fields describe the channel, as in
    `ChannelBounds`.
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


@dataclass(frozen=True)
class Verification:
    """`ok` says that every bound in the certificates and tables holds. It is true only then.

    All of them were proved, but for those of the `sampled` certificates. The probability that any
    of these is false is at most `risk`.

    `skipped` names the files and columns that were not read as bounds. Among those files, `unread`
    are the ones in which numbers were passed over, and `claimless` our own logs, laws and the like.
    `solved` names the cells that had no witness and were solved anew. `unchecked` is always empty.
    """

    certificates: int
    tables: int
    failures: tuple[str, ...]
    unchecked: tuple[tuple[int, int], ...]
    skipped: tuple[str, ...] = ()
    solved: tuple[tuple[int, int], ...] = ()
    unread: tuple[str, ...] = ()
    claimless: tuple[str, ...] = ()
    sampled: int = 0
    risk: float = 0.0

    def __bool__(self) -> bool:
        return self.ok

    @property
    def ok(self) -> bool:
        return not self.failures
