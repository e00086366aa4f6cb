"""The verdict of `verify`, and what is printed of one that holds."""

from collections import Counter, defaultdict
from dataclasses import dataclass


@dataclass(frozen=True)
class Verification:
    """The verdict of `verify`, which is true in a condition only if nothing failed.

    Attributes:
        certificates: The number of certificates that were checked.
        tables: The number of tables that were checked.
        failures: One message for each failure.
        skipped: The files and columns that were not read as bounds.
        solved: The cells (n, k) that had no certificate, and were solved again.
        unread: The files that were not read in full and are not `claimless`. They fail if strict.
        claimless: The skipped files that are known to state no bound, such as logs.
        sampled: The number of certificates that are sampled and not proved.
        risk: The largest probability that any of the sampled certificates is false, if they were
            made in good faith.

    Example:
        >>> import bdc_capacity
        >>> _ = bdc_capacity.cell(6, 3, output="run/cell.csv", certificate="run/cell.npz")
        >>> verdict = bdc_capacity.verify("run")
        >>> verdict.certificates, verdict.tables, verdict.failures
        (1, 1, ())
    """

    certificates: int
    tables: int
    failures: tuple[str, ...]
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
        """Say whether every bound that was read holds.

        Returns:
            True only if there are no `failures`.

        Example:
            >>> import bdc_capacity
            >>> _ = bdc_capacity.cell(6, 3, output="cell.csv")
            >>> bdc_capacity.verify("cell.csv").ok  # a table without its certificate
            False
        """
        return not self.failures


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _folder(path: str) -> str:
    return path.rpartition("/")[0]


def _skipped_lines(skipped: tuple[str, ...]) -> list[str]:
    """Everything by name. A folder gets one line, which takes in a subfolder of one entry too."""
    sizes, lines = Counter(map(_folder, skipped)), defaultdict(list)
    for entry in sorted(skipped):
        folder = _folder(entry)
        folder = _folder(folder) if sizes[folder] == 1 else folder
        lines[folder].append(entry.removeprefix(folder).lstrip("/"))
    return [f"skipped in {folder or '.'}: {', '.join(lines[folder])}" for folder in sorted(lines)]


def verdict_text(result: Verification, strict: bool = False) -> str:
    """A strict verdict has skipped only claimless files, which it counts."""
    lines = [
        f"all hold: {_count(result.certificates, 'certificate')}, {_count(result.tables, 'table')}"
    ]
    skipped = result.skipped
    if result.unread:
        lines[0] += f"; {_count(len(result.unread), 'file')} not read in full"
    if result.sampled:
        lines[0] += f"; {result.sampled} of the certificates sampled and not proved"
        lines.append(f"their total risk is {result.risk:g}, for certificates made in good faith")
    if result.solved:
        cells = " ".join(f"({n},{k})" for n, k in result.solved)
        lines.append(f"solved anew and checked, as their witnesses were left out: {cells}")
    if strict and result.claimless:
        skipped = tuple(set(skipped) - set(result.claimless))
        lines.append(f"not read: {_count(len(result.claimless), 'file')} known to state no bound")
    return "\n".join(lines + _skipped_lines(skipped))
