"""The one test behind every sampled bound: a bet that the mean of a bounded variable is small.

If the mean is not below the claim, the bet is unfair, and the wealth reaches 1 / risk with
probability at most the risk (Ville's inequality).
"""

import math
from typing import Any

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats

RISK = 1e-9
TRIES = 4  # a search may make this many bets, and still keep to the risk
# The logarithm of the wealth that wins. The last term is more than the rounding of `log_wealth`.
EVIDENCE = math.log(TRIES / RISK) + 1e-3


def log_wealth(
    samples: Floats, claimed: float, largest: float, stake: float, counts: Any = 1
) -> float:
    """Of a bet that starts with 1, on independent samples from 0 to `largest`.

    A sample of that size loses about the stake, which is a share of the wealth. Each sample occurs
    as often as its count says.
    """
    require(0 < stake <= 0.99, "the stake is out of range")
    if claimed <= 0:
        return -math.inf
    return float((counts * np.log1p(stake * (claimed - samples) / largest)).sum())
