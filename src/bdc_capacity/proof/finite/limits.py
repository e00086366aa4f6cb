"""The longest code that the bounds at finite length take. Their rounding analysis assumes it."""

MAX_LENGTH = 10_000
