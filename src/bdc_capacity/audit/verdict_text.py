"""What a verification that holds prints."""

from collections import Counter, defaultdict

from bdc_capacity.results import Verification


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
    """A strict verdict has skipped only our own claimless files, which it counts."""
    lines = [
        f"all hold: {_count(result.certificates, 'certificate')}, {_count(result.tables, 'table')}"
    ]
    unread, skipped = len(result.unread), result.skipped
    if strict:
        skipped = tuple(set(skipped) - set(result.claimless))
        lines += [f"{len(result.claimless)} files of our own state no bound"] * bool(
            result.claimless
        )
    elif unread:
        lines[0] += f"; {unread} {'file' if unread == 1 else 'files'} with numbers not checked"
    if result.sampled:
        lines[0] += f"; {result.sampled} of the certificates sampled and not proved"
        lines.append(f"their total risk is {result.risk:g}, for certificates made in good faith")
    if result.solved:
        cells = " ".join(f"({n},{k})" for n, k in result.solved)
        lines.append(f"solved anew and checked, as their witnesses were left out: {cells}")
    return "\n".join(lines + _skipped_lines(skipped))
