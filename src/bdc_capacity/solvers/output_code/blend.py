"""Blends of two output distributions. U is convex in -log Q, so a blend of good ones is good."""

from math import sqrt

import numpy as np
from scipy.special import expit, logit

from bdc_capacity.proof.output_code.window import OutputCode

LEAST = 1e-9


def blend(first: OutputCode, second: OutputCode, share: float, d: float) -> OutputCode:
    """This share of the way to the second, in log odds. The shorter one ignores the far bits."""
    m = max(first.m, second.m)
    one, two = (
        logit(np.tile(code.repeat, 1 << (m - code.m)).clip(LEAST, 1 - LEAST))
        for code in (first, second)
    )
    flip = first.nominal_flip + share * (second.nominal_flip - first.nominal_flip)
    return OutputCode(d, m, round(flip, 6), expit(one + share * (two - one)))


def code_between(first: OutputCode, second: OutputCode, d: float) -> OutputCode:
    """An output distribution for d: a blend of two that bracket d, or otherwise the nearer one.

    U is a maximum over inputs, so an output distribution kept as it is loses in proportion to the
    change in d.
    The best log odds are about linear in sqrt(d), and following them leaves a loss of second order.
    """
    span = sqrt(second.d) - sqrt(first.d)
    share = (sqrt(d) - sqrt(first.d)) / span if span else 0.0
    return blend(first, second, min(max(share, 0.0), 1.0), d)
