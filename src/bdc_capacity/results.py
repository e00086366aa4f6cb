"""What the public functions return."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class CellBound:
    """lower <= C_{n,k} <= upper, in bits per block."""

    n: int
    k: int
    lower: float
    upper: float
    solver: str
    iterations: int


@dataclass(frozen=True)
class RateBound:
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
class Bounds:
    """lower <= C(d) <= upper, and where each comes from."""

    d: float
    lower: float
    upper: float
    lower_method: str
    upper_method: str


@dataclass(frozen=True)
class ChannelBounds:
    """lower <= capacity <= upper, in bits per input symbol. A limit of None is no limit.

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
class Verification:
    """`ok` says that every bound in the certificates and tables was proved. It is true only then.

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

    def __bool__(self) -> bool:
        return self.ok

    @property
    def ok(self) -> bool:
        return not self.failures
