"""`bdc verify`: every row must follow from the claims, and every claim from its witness."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.audit.reading import WHOLE, Statement, read_statement
from bdc_capacity.audit.rows import fault
from bdc_capacity.audit.verdict import Verification
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.record import Record
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.claims import Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.deletion_rows import cell_of
from bdc_capacity.proof.kinds import certificate_kind, check_certificate, claims_of
from bdc_capacity.proof.rows import Row, number

log = logging.getLogger(__name__)


class CellClaim(NamedTuple):
    """lower <= C_{n,k} <= upper."""

    n: int
    k: int
    lower: float
    upper: float

    def record(self, **witness: Floats) -> Record:
        return Record({"format": 1, "kind": "cell", **self._asdict(), **witness})


# Finds the witness (output, point) of a claim on some threads. It need not be trusted.
Solver = Callable[[CellClaim, int], tuple[Floats, Floats]]


class Audit:
    """The statements of some files, and what has failed so far."""

    def __init__(self, strict: bool = False):
        """If it is `strict`, whatever is passed over fails, but for the claimless files."""
        self.strict = strict
        self.statements: dict[Path, Statement] = {}
        self.failures: list[str] = []
        self.held: set[str] = set()  # the SHA-256 of each certificate that is proved
        self._seen: set[Path] = set()

    @contextmanager
    def blaming(self, where: object) -> Iterator[None]:
        try:
            yield
        except BdcError as error:
            self.failures.append(f"{where}: {error}")
        except OSError as error:
            self.failures.append(f"{where}: cannot be read: {error.strerror}")

    def read(self, path: Path) -> None:
        """Take in a file, or all of a folder: hidden files too, and links are followed."""
        with self.blaming(path):
            if not path.is_dir() and not path.is_file():
                self.add(path, Statement(skipped=[WHOLE]))
            elif path.resolve() not in self._seen:
                self._seen.add(path.resolve())
                if path.is_dir():
                    for inner in sorted(path.iterdir()):
                        self.read(inner)
                else:
                    self.add(path, read_statement(path))

    def read_all(self, paths: list[Path]) -> None:
        require(paths, "nothing to verify")
        for path in paths:
            require(path.exists(), f"{path} does not exist")
            self.read(path)
        require(
            self.certificates() or self.rows() or self.failures,
            f"{', '.join(map(str, paths[:3]))} is no certificate or table of results, and holds"
            " none; a table needs headings, such as d, lower and upper",
        )

    def add(self, path: Path, statement: Statement) -> None:
        self.statements[path] = statement
        unknown = "it is no certificate, no table of bounds, and no by-product of a run"
        for part in statement.skipped if self.strict and not statement.is_claimless else ():
            self.failures.append(f"{path}: {f'{part} is not proved' if part else unknown}")

    def certificates(self) -> dict[Path, Record]:
        files = self.statements.items()
        return {path: each.certificate for path, each in files if each.certificate}

    def rows(self) -> list[Row]:
        return [row for statement in self.statements.values() for row in statement.rows]

    def certified(self) -> list[Claim]:
        """What the certificates claim."""
        claims = []
        for path, record in self.certificates().items():
            with self.blaming(path):
                claims += claims_of(record, str(path))
        return claims

    def claims(self) -> tuple[Claims, dict[CellClaim, Path]]:
        """All claims, and among them those that declare that their witness is left out."""
        claims, omitted = self.certified(), {}
        known = Consequences(Claims(claims), [])
        for path, statement in self.statements.items():
            with self.blaming(path):
                for row in filter(_declares_omitted, statement.rows):
                    claim = CellClaim(*cell_of(row), _end(row, "lower"), _end(row, "upper"))
                    if claim[:2] not in known.computed or fault(row, known):
                        omitted[claim] = path
                        claims += claims_of(claim.record(), str(path))
        return Claims(claims), omitted

    def follow(self) -> dict[CellClaim, Path]:
        """Hold each row against the claims. Returns those on cells whose witness is left out."""
        claims, omitted = self.claims()
        if self.failures:
            return omitted
        known = Consequences(claims, self.rows())
        for path, statement in self.statements.items():
            faults = enumerate((fault(row, known) for row in statement.rows), 1)
            if wrong := [f"{path}: row {index}: {text}" for index, text in faults if text]:
                more = f" (and {len(wrong) - 1} more rows)" if wrong[1:] else ""
                self.failures.append(wrong[0] + more)
            twin = self.statements.get(path.with_suffix(".parquet"), statement)
            if path.suffix == ".csv" and len(twin.rows) > len(statement.rows):
                self.failures.append(f"{path}: cut off: its Parquet file has more rows")
        return omitted

    def prove(self, certificates: dict[Path, Record], threads: int, warns: bool = True) -> None:
        """It `warns` of their unknown keys, unless a verdict will name them."""
        for path in certificates if warns else ():
            for part in self.statements[path].skipped:
                log.warning("%s: %s is unknown, and is not proved", path, part)
        for index, (path, record) in enumerate(certificates.items(), 1):
            log.debug("certificate %d of %d: %s", index, len(certificates), path.name)
            with self.blaming(path):
                if (digest := hashlib.sha256(path.read_bytes()).hexdigest()) not in self.held:
                    check_certificate(record, threads)
                    self.held.add(digest)

    def _prove_anew(self, omitted: dict[CellClaim, Path], threads: int, solver: Solver) -> None:
        for claim, path in omitted.items():
            log.debug("solving (%d,%d), whose witness was left out", claim.n, claim.k)
            with self.blaming(f"{path}: cell ({claim.n},{claim.k}), solved anew"):
                output, point = solver(claim, threads)
                check_certificate(claim.record(output=output, point=point), threads)

    def verdict(self, threads: int, solver: Solver) -> Verification:
        """The quick steps come first, and the first step that fails is the last."""
        certificates, omitted = self.certificates(), self.follow()
        if not self.failures:
            self.prove(certificates, threads, False)
        if not self.failures:
            self._prove_anew(omitted, threads, solver)
        files = {str(path): statement for path, statement in self.statements.items()}
        parts = {name: x.skipped + ["its comments"] * x.has_comments for name, x in files.items()}
        risks = [kind.risk for kind in map(certificate_kind, certificates.values()) if kind.risk]
        return Verification(
            certificates=len(certificates),
            tables=sum(bool(x.rows) for x in files.values()),
            failures=tuple(self.failures),
            skipped=tuple(f"{name}: {x}" if x else name for name in parts for x in parts[name]),
            solved=() if self.failures else tuple(sorted({(x.n, x.k) for x in omitted})),
            unread=tuple(name for name, x in files.items() if x.skipped and not x.is_claimless),
            claimless=tuple(name for name, x in files.items() if x.is_claimless),
            sampled=len(risks),
            risk=float(sum(map(exact, risks))),
        )


def _declares_omitted(row: Row) -> bool:
    """A row of omitted.csv: an interval that names neither its solver nor its source."""
    others = {"solver", "source", "quantity"}
    return {"n", "k", "lower", "upper"} <= row.keys() and not others & row.keys()


def _end(row: Row, side: str) -> float:
    require(abs(number(row, side)) < 1e9, f"{side} is out of range")
    return float(number(row, side))
