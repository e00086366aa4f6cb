"""What certificates claim, apart from whether they prove it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.audit import any_channel
from bdc_capacity.errors import naming, require
from bdc_capacity.proof.any_channel.channel import Subject
from bdc_capacity.proof.envelope import Anchor, anchor, poisson_anchor
from bdc_capacity.proof.lemmas import Cell
from bdc_capacity.store.archive import Record, read_record


class CellClaim(NamedTuple):
    """lower <= C_{n,k} <= upper."""

    n: int
    k: int
    lower: float
    upper: float


def rate_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    """What a rate on either channel says about the deletion channel."""
    if channel == "poisson":
        return poisson_anchor(parameter, rate, f"{method} at lambda = {parameter:g}")
    return anchor(parameter, rate, method)


def law_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    return rate_anchor(f"Theorem 4 ({method})", channel, parameter, rate)


def trivial_ends(subject: Subject) -> dict[str, float]:
    """0, and at least the logarithm of the alphabet's size."""
    return {"lower": 0.0, "upper": float((subject.alphabet - 1).bit_length())}


@dataclass
class Claims:
    """Enclosures of cells, rates of laws and sources, and bounds on C(d)/(1-d)."""

    cells: dict[Cell, tuple[float, float]] = field(default_factory=dict)
    rates: dict[tuple[str, str, float], float] = field(default_factory=dict)
    lower: list[Anchor] = field(default_factory=list)
    upper: list[Anchor] = field(default_factory=list)
    # Apart from all else, so that none can be taken for a bound on C(d).
    channels: dict[Subject, dict[str, float]] = field(default_factory=dict)

    def add_cell(self, cell: Cell, lower: float, upper: float) -> None:
        known = self.cells.get(cell, (lower, upper))
        self.cells[cell] = max(known[0], lower), min(known[1], upper)

    def _add_rate(self, key: tuple[str, str, float], record: Record, bound: Anchor) -> None:
        self.rates[key] = max(rate := record.number("lower"), self.rates.get(key, rate))
        self.lower.append(bound)

    def add(self, record: Record) -> None:
        kind = record.text("kind")
        if kind == "cell":
            cell = record.whole("n"), record.whole("k")
            self.add_cell(cell, record.number("lower"), record.number("upper"))
        elif side := any_channel.KINDS.get(kind):
            subject = any_channel.channel_of(record).subject()
            ends = self.channels.setdefault(subject, trivial_ends(subject))
            ends[side] = (max if side == "lower" else min)(ends[side], record.number(side))
        elif kind == "law":
            key = record.text("method"), record.text("channel"), record.number("parameter")
            self._add_rate(key, record, law_anchor(*key, record.number("lower")))
        elif kind == "runs":
            key = "runs", record.text("channel"), record.number("parameter")
            self._add_rate(key, record, rate_anchor(*key, record.number("lower")))
        elif kind == "source":
            key = "finite-state", "deletion", record.number("d")
            self._add_rate(key, record, rate_anchor(*key, record.number("lower")))
        else:
            require(kind == "output_code", f"{kind!r} is not a kind of certificate")
            self.upper.append(anchor(record.number("d"), record.number("upper"), "stationary"))


def read_claims(paths: Iterable[Path]) -> Claims:
    claims = Claims()
    for path in paths:
        with naming(path):
            claims.add(read_record(path))
    return claims
