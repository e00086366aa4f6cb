"""The one rule for replacing files. A command applies it before it begins its work.

A command may replace the file that a flag names as its output, unless that file is also one of its
inputs. A file that no flag names is replaced only if it is the package's own.
"""

import os
from collections.abc import Iterable
from itertools import combinations, product
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.store.files import is_stream, require_writable


def _is_same(first: Path, second: Path) -> bool:
    """By any link or spelling, and whether or not the file exists yet."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def require_outputs(outputs: Iterable[Path | None], inputs: Iterable[object] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output.

    An output may be None, and an input may be any argument, of which only paths count.
    """
    named = [path for path in outputs if path is not None]
    for path in named:
        require_writable(path)
    files = [path for path in named if not is_stream(path)]
    read = [Path(os.path.expanduser(x)) for x in inputs if isinstance(x, str | os.PathLike)]  # noqa: PTH111
    for path, source in product(files, read):
        require(not _is_same(path, source), f"{path} is an input, so it cannot be an output too")
    for path, other in combinations(files, 2):
        require(not _is_same(path, other), f"{path} is named for two outputs")


def require_companion(companion: Path, output: Path, remedy: str) -> None:
    """A file that is written beside a named output is replaced only when that output is too."""
    require(
        output.exists() or not companion.exists(),
        f"{companion} would be replaced, though no flag names it; {remedy}",
    )
