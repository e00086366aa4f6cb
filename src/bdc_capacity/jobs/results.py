"""What the results of the public functions share: their certificates, rows and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from bdc_capacity.store.printing import FORMATS

SIDES = "lower", "upper"
# Where the proof of a bound is: its certificate's path, or one of these.
Proof = Path | str
NOT_KEPT, CLOSED_FORM, NOT_SHIPPED = "not kept", "closed form", "not shipped"
_Same = TypeVar("_Same", bound="Certified")


def plain(d: float) -> str:
    """Every digit, and no exponent unless it is tiny."""
    return repr(d) if 0 < d < 1e-20 else f"{Decimal(repr(d)).normalize():f}"


def _text(value: Any) -> str:
    return "" if value is None else plain(value) if isinstance(value, float) else str(value)


def _heading(column: str) -> str:
    return (f"{column} bound" if column in SIDES else column).replace("_", " ").capitalize()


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

    def certificate_lines(self, how_to_keep: str = "--output DIR keeps it") -> list[str]:
        """One line for each bound, or one for both if they have the same proof."""
        texts = {
            NOT_KEPT: f"{NOT_KEPT}; {how_to_keep}",
            CLOSED_FORM: f"none is needed for a {CLOSED_FORM}",
            NOT_SHIPPED: f"{NOT_SHIPPED}; `bdc verify --published D` solves its cells anew",
        }
        proofs = {side: texts.get(str(x), str(x)) for side, x in self.certificates.items()}
        if len(distinct := set(proofs.values())) == 1:
            return [f"certificate: {distinct.pop()}"]
        return [f"{side} certificate: {proof}" for side, proof in proofs.items()]

    def printed_row(self, digits: int | None) -> dict[str, Any]:
        """For a table, with bounds that are rounded outwards."""
        return self.row() | self.certificate_columns()

    @classmethod
    def table(cls, results: Sequence[Any], form: str, digits: int | None) -> str:
        """Only CSV has the mean rates, the certificates, and a limit or a burst that no row has."""
        records = [each.printed_row(digits) for each in results]
        names = dict.fromkeys(name for record in records for name in record)
        columns = [name for name in names if not name.endswith("_symbols")]
        if form != "csv":
            unused = (x for x in columns if all(record.get(x) is None for record in records))
            optional = {name for name in unused if name in ("max_insertions", "max_run", "burst")}
            extras = {x for x in columns if x.startswith("mean_") or x.endswith("_certificate")}
            columns = [name for name in columns if name not in optional | extras]
        rows = [[_text(record.get(name)) for name in columns] for record in records]
        return FORMATS[form](columns if form == "csv" else [*map(_heading, columns)], rows)
