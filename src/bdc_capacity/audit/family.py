"""What a module declares, so that `bdc verify` can read and check its certificates and tables."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field

from bdc_capacity.audit.comparison import Row
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.store.archive import Record

# The form of a label that is a number.
NUMBER = r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?"


@dataclass(frozen=True, kw_only=True)
class CertificateKind:
    """The certificates with one value of `kind`."""

    name: str
    # The newest format in which it is written.
    format: int
    # The keys of its claim and of its witness, all of which `check` reads.
    fields: Sequence[str]
    # Raises BdcError unless the witness proves all that `claim` enters. It is given the threads.
    check: Callable[[Record, int], None]
    # Enters its claims, which may be on more than one quantity.
    claim: Callable[[Record, Ledger], None]
    # Keys that say how it was found, each with a regular expression for its value.
    labels: Mapping[str, str] = field(default_factory=dict)
    # A regular expression for the methods of the bounds on C(d) that it enters.
    methods: str = ""
    # If its check samples, the probability that a false claim passes. A proof has none.
    risk: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RowKind:
    """The rows that bound one thing. They may be in a table of any name."""

    # As in "a row on a cell".
    about: str
    # The values of the column `quantity` that make a row one of these.
    quantities: AbstractSet[str] = frozenset()
    # The tables of format 1 have no such column. Their rows are known by this one.
    marker: str = ""
    # The newest that the row's column `format`, or its Parquet file, may state.
    format: int
    # The columns that `check` reads. A row of another kind fails if it has one of the `bounds` or
    # `subjects`. The `details` mean nothing there.
    bounds: AbstractSet[str]
    subjects: AbstractSet[str] = frozenset()
    details: AbstractSet[str] = frozenset()
    # Columns that say how it was found, each with a regular expression for its values.
    labels: Mapping[str, str] = field(default_factory=dict)
    # Raises BdcError unless the row follows from the claims.
    check: Callable[[Row, Consequences], None]
    # Which of the shipped claims the row needs, named as in `Ledger.names`.
    rests_on: Callable[[Row, Consequences], AbstractSet[Hashable]]

    @property
    def columns(self) -> set[str]:
        """All that are checked."""
        return {"quantity", *self.bounds, *self.subjects, *self.details}


@dataclass(frozen=True, kw_only=True)
class KindFamily:
    """Certificates, and the rows that follow from them."""

    certificates: Sequence[CertificateKind]
    rows: Sequence[RowKind]
    # What `bdc verify --published` checks, as patterns under results/published/.
    shipped_certificates: Sequence[str] = ()
    shipped_tables: Sequence[str] = ()
