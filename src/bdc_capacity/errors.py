"""The one exception that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class BdcError(ValueError):
    """The error for invalid input, a damaged file, or a job that exceeds a limit.

    It is a `ValueError`, and its message is one line.

    Example:
        >>> import bdc_capacity
        >>> try:
        ...     bdc_capacity.bounds(1.5)
        ... except bdc_capacity.BdcError as error:
        ...     print(error)
        d must be in [0, 1], not 1.5
    """


class FailedCheck(BdcError):
    """A certificate that an answer would rest on does not hold. The command then exits with 1."""


def require(condition: object, message: str) -> None:
    """Raise BdcError unless the condition holds. Phrase it so that NaN fails."""
    if not condition:
        raise BdcError(message)


def once_each(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """As a dict. Readers disagree on which of two equal names counts, so neither does."""
    found = {}
    for name, value in pairs:
        require(name not in found, f"{str(name)[:40]!r} is given twice")
        found[name] = value
    return found


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put the name of a file, or the like, before the message of any BdcError."""
    try:
        yield
    except BdcError as error:
        raise BdcError(f"{where}: {error}") from None
