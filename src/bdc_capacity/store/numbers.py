"""Numbers as people type them."""

import re

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


def _decimal(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text.strip()) else None


def typed_number(text: str) -> float | None:
    """The value of 0.5, 0,5, 5e-1, 1/2 or 50%, or None if the text is not a number."""
    text = text.strip().replace("\N{MINUS SIGN}", "-").replace("\N{FRACTION SLASH}", "/")
    if text.endswith("%"):
        text = text.removesuffix("%") + "/100"
    above, slash, below = text.partition("/")
    numerator, denominator = _decimal(above), _decimal(below) if slash else 1.0
    return numerator / denominator if numerator is not None and denominator else None
