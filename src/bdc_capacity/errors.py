"""The one exception that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class BdcError(ValueError):
    """Bad input, a damaged file or a job past a limit. The message is one line."""


def require(condition: object, message: str) -> None:
    """Raise BdcError unless the condition holds. Phrase it so that NaN fails."""
    if not condition:
        raise BdcError(message)


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put the name of a file, or the like, before the message of any BdcError."""
    try:
        yield
    except BdcError as error:
        raise BdcError(f"{where}: {error}") from None
