"""The one exception that users are meant to see."""


class BdcError(ValueError):
    """Bad input, a damaged file or a job past a limit. The message is one line."""


def require(condition: object, message: str) -> None:
    """Raise BdcError unless the condition holds. Phrase it so that NaN fails."""
    if not condition:
        raise BdcError(message)
