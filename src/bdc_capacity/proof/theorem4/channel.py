"""Channels that replace each bit by a random number of copies (Section 4.1)."""

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats

RANGES = {"deletion": ("d", 1e-6, 0.9999), "poisson": ("lambda", 1e-4, 50.0)}


@dataclass(frozen=True)
class RepeatChannel:
    """The deletion channel with its d, or the Poisson repeat channel with its lambda."""

    kind: str
    parameter: float

    def __post_init__(self) -> None:
        require(self.kind in RANGES, f"unknown channel {self.kind!r}")
        name, low, high = RANGES[self.kind]
        require(
            low <= self.parameter <= high,
            f"{name} must be between {low:g} and {high:g} for Theorem 4, not {self.parameter:g}",
        )

    def __str__(self) -> str:
        return f"{RANGES[self.kind][0]} = {self.parameter:g}"

    @property
    def log_loss(self) -> float:
        """ln d, where d is the probability that a bit leaves no copy."""
        return math.log(self.parameter) if self.kind == "deletion" else -self.parameter

    @property
    def copies(self) -> float:
        """The mean number of copies of a bit."""
        return 1 - self.parameter if self.kind == "deletion" else self.parameter

    def lost(self, longest: int) -> Floats:
        """d^z for z = 0..longest."""
        return np.exp(self.log_loss * np.arange(longest + 1))

    def longest_output(self, bits: int) -> int:
        """This many bits leave more copies with probability < e^-72 (Bernstein's inequality)."""
        mean = self.copies * bits
        far = math.ceil(mean + 12 * math.sqrt(mean) + 50)
        return min(far, bits) if self.kind == "deletion" else far

    def run_table(self, bits: int) -> Floats:
        """rho[a, k], the probability that a = 0..bits bits leave k copies."""
        width = self.longest_output(bits) + 1
        log_factorial = _log_factorials(max(bits, width))
        k, rho = np.arange(width), np.zeros((bits + 1, width))
        rho[0, 0] = 1.0
        for a in range(1, bits + 1):
            if self.kind == "deletion":
                kept = k[: a + 1]
                power = log_factorial[a] - log_factorial[kept] - log_factorial[a - kept]
                power += kept * math.log(self.copies) + (a - kept) * self.log_loss
            else:
                power = k * math.log(a * self.copies) - a * self.copies - log_factorial[k]
            # Subnormal numbers are slow, and far below the rounding allowance.
            rho[a, : len(power)] = np.exp(power, where=power > -230, out=np.zeros(len(power)))
        return rho

    def exponent_size(self, bits: int) -> float:
        """A bound on the sum of the sizes of the terms in any exponent of `run_table`."""
        count = max(bits, self.longest_output(bits)) + 1
        per_bit = 3 * math.log(count) - self.log_loss + abs(math.log(self.copies))
        return count * (per_bit + 1 / self.copies * (self.kind == "deletion"))


def _log_factorials(count: int) -> Floats:
    """ln 0!, .., ln count!, each the logarithm of an exact integer."""
    return np.array([math.log(f) for f in accumulate(range(1, count + 1), mul, initial=1)])


def choose_channel(d: float | None, poisson: float | None) -> RepeatChannel:
    """The channel that exactly one of the two arguments names."""
    if d is not None and poisson is None:
        return RepeatChannel("deletion", float(d))
    require(d is None and poisson is not None, "give exactly one of d and poisson")
    return RepeatChannel("poisson", float(poisson or 0.0))
