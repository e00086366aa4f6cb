"""The verdict of `verify`, and what is printed of one that holds."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from posixpath import dirname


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

    def text(self, strict: bool = False) -> str:
        """Of a verdict that holds. If it is strict, the claimless files are only counted."""
        lines = [f"all hold: {_count(self.certificates, 'certificate')}"]
        lines[0] += f", {_count(self.tables, 'table')}"
        if self.unread:
            lines[0] += f"; {_count(len(self.unread), 'file')} not read in full"
        if self.sampled:
            lines[0] += f"; {self.sampled} of the certificates sampled and not proved"
            lines.append(f"their total risk is {self.risk:g}, for certificates made in good faith")
        if self.solved:
            cells = " ".join(f"({n},{k})" for n, k in self.solved)
            lines.append(f"solved anew and checked, as their witnesses were left out: {cells}")
        if counted := {*self.claimless} if strict else set():
            lines.append(f"not read: {_count(len(counted), 'file')} known to state no bound")
        return "\n".join(lines + _by_folder(sorted({*self.skipped} - counted)))


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _by_folder(skipped: list[str]) -> list[str]:
    """Everything by name. A folder gets one line, which takes in a subfolder of one entry too."""
    sizes, names = Counter(map(dirname, skipped)), defaultdict(list)
    for entry in skipped:
        folder = dirname(dirname(entry)) if sizes[dirname(entry)] == 1 else dirname(entry)
        names[folder].append(entry.removeprefix(folder).lstrip("/"))
    return [f"skipped in {folder or '.'}: {', '.join(names[folder])}" for folder in sorted(names)]
