"""Read a certificate strictly, and print one verdict.

The exit status is 0 if the claim follows, 1 if it does not, and 2 if the file is refused.
"""

import json
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

FORMATS = (1, 2)
ANY_CHANNEL = ("any_channel_upper", "any_channel_lower")  # the kinds of format 3
FINITE = (
    "finite_converse"  # the kind of formats 4 and 5, whose claim is in bits for the whole block
)
DIGITS = 10


class Proved(NamedTuple):
    """What a replay has shown: lower <= quantity <= upper."""

    quantity: str
    lower: float | None = None
    upper: float | None = None
    ratio: tuple[str, Fraction] | None = None  # where bound / divisor bounds C(d)/(1-d); divisor


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


class Fields(dict[str, Any]):
    """A JSON object whose numbers are the exact decimals that stand in the file."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        require(len(self) == len(pairs), "a key is repeated")

    def __missing__(self, key: str) -> Any:
        raise ValueError(f"{key} is missing")

    def number(self, key: str, least: Any, most: Any, depth: int = 0, whole: bool = False) -> Any:
        """A number from `least` to `most`, or lists of such numbers nested `depth` deep."""

        def checked(value: Any, depth: int) -> Any:
            if depth:
                require(isinstance(value, list) and value, f"{key} must hold a non-empty list")
                return [checked(item, depth - 1) for item in value]
            types, name = ((int,), "whole numbers") if whole else ((int, Decimal), "numbers")
            require(type(value) in types, f"{key} takes {name} only")
            require(whole or abs(Decimal(value).adjusted()) < 400, f"{key} is out of range")
            require(least <= value <= most, f"{key} must lie between {least} and {most}")
            return value if whole else Fraction(value)

        return checked(self[key], depth)

    def integer(self, key: str, least: int, most: int, depth: int = 0) -> Any:
        return self.number(key, least, most, depth, whole=True)

    def chance(self, key: str, depth: int = 0) -> Any:
        """A probability that keeps clear of 0 and 1."""
        return self.number(key, Decimal("1e-15"), 1 - Decimal("1e-15"), depth)

    def channel(self) -> tuple[bool, Fraction]:
        """Whether it is the deletion channel, and μ, the mean number of copies of a bit."""
        require(self["channel"] in ("deletion", "poisson"), "channel must be deletion or poisson")
        if self["channel"] == "deletion":
            return True, 1 - self.chance("parameter")
        return False, self.number("parameter", Decimal("1e-9"), 100)


def rate_proved(fields: Fields, rate: float) -> Proved:
    """A rate on the Poisson repeat channel gives C(d) >= (1-d) rate / λ for every d."""
    deletion, mu = fields.channel()
    if deletion:
        return Proved(f"C({fields['parameter']})", lower=rate)
    return Proved(f"C(PRC {fields['parameter']})", lower=rate, ratio=("for every d", mu))


def parse(text: bytes) -> Fields:
    fields = json.loads(text, object_pairs_hook=Fields, parse_float=Decimal)
    require(isinstance(fields, Fields), "it is not a JSON object")
    return fields


def read_json(path: Path) -> Fields:
    return parse(path.read_bytes())


def outwards(side: str, bound: Fraction) -> str:
    relation, rounded = (">=", math.floor) if side == "lower" else ("<=", math.ceil)
    return f"{relation} {Decimal(rounded(bound * 10**DIGITS)).scaleb(-DIGITS):f}"


def judge(
    path: Path,
    kind: str | tuple[str, ...],
    prove: Callable[[Fields], Proved],
    read: Callable[[Path], Fields] = read_json,
) -> tuple[int, str]:
    """The exit status and the verdict, on a certificate of this kind or one of these kinds."""
    kinds = (kind,) if isinstance(kind, str) else kind
    try:
        fields = read(path)
        expected = " or ".join(map(repr, kinds))
        require(fields["kind"] in kinds, f"its kind is {fields['kind']!r}, not {expected}")
        finite = fields["kind"] == FINITE
        formats = (4, 5) if finite else (3,) if fields["kind"] in ANY_CHANNEL else FORMATS
        fields.integer("format", min(formats), max(formats))
        suffix, most = ("_bits", 10**6) if finite else ("", 64)
        keys = {side: side + suffix for side in ("lower", "upper") if side + suffix in fields}
        claims = {side: fields.number(key, -most, most) for side, key in keys.items()}
        require(claims, "it claims no bound")
        proved = prove(fields)
        follows, findings = True, []
        for side, claim in claims.items():
            bound = getattr(proved, side)
            require(bound is not None, f"a certificate of this kind proves no {side} bound")
            bound = Fraction(bound)
            follows &= bound >= claim if side == "lower" else bound <= claim
            claimed = fields[keys[side]]
            findings.append(f"{proved.quantity} {outwards(side, bound)} (claimed {claimed})")
            if proved.ratio:
                where, divisor = proved.ratio
                findings.append(f"C(d)/(1-d) {outwards(side, bound / divisor)} {where}")
    except Exception as error:  # whatever went wrong, nothing was proved
        return 2, f"REFUSED {path}: {' '.join(str(error).split()) or type(error).__name__}"
    verdict = "PROVED" if follows else "NOT PROVED"
    return int(not follows), f"{verdict} {path}: {'; '.join(findings)}"


def main(
    kind: str | tuple[str, ...],
    prove: Callable[[Fields], Proved],
    read: Callable[[Path], Fields] = read_json,
) -> None:
    status, line = 2, f"usage: python {sys.argv[0]} CERTIFICATE"
    if len(sys.argv) == 2 and not sys.argv[1].startswith("-"):
        status, line = judge(Path(sys.argv[1]), kind, prove, read)
    print(line, file=sys.stderr if status else sys.stdout)
    sys.exit(status)
