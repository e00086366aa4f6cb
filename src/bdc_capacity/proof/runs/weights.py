"""What a run of z bits and the r bits that merge into it leave: g(z,r,k) and W(z,r,k).

Arguments broadcast, and results gain a last axis for k = 1..count. With
omega(a,k) = a^k for Poisson repeats and a (a-1) .. (a-k+1) for deletions,

    rho(a,k) = d^a odds^k omega(a,k) / k!,      W(z,r,k) = omega(z+r,k) - omega(r,k).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.theorem4.channel import RepeatChannel


def log_odds(channel: RepeatChannel) -> float:
    """ln((1-d)/d), or ln lambda."""
    return math.log(channel.copies) - channel.log_loss * (channel.kind == "deletion")


def _factors(channel: RepeatChannel, bits: ArrayLike, count: int) -> Floats:
    """omega(bits,k) / omega(bits,k-1): whole numbers, and exact."""
    used = np.arange(count, dtype=np.float64) * (channel.kind == "deletion")
    return np.maximum(np.asarray(bits)[..., None] - used, 0.0)


def _ratio(channel: RepeatChannel, bits: ArrayLike, base: ArrayLike, count: int) -> Floats:
    """omega(bits,k) / omega(base,k), wherever the latter is not 0."""
    below = np.maximum(_factors(channel, base, count), 1.0)
    return np.cumprod(_factors(channel, bits, count) / below, axis=-1, dtype=np.float64)


def _share(channel: RepeatChannel, z: ArrayLike, r: ArrayLike, count: int) -> Floats:
    """W(z,r,k) / omega(z+r,k): the probability that one of the k copies comes from the z bits."""
    return 1 - _ratio(channel, r, np.add(z, r), count)


def log_copies(channel: RepeatChannel, bits: ArrayLike, count: int) -> Floats:
    """ln(rho(bits,k) / d^bits)."""
    with np.errstate(divide="ignore"):
        terms = np.log(_factors(channel, bits, count) / np.arange(1, count + 1))
    return np.cumsum(terms + log_odds(channel), axis=-1)


def output_law(channel: RepeatChannel, z: ArrayLike, r: ArrayLike, count: int) -> Floats:
    """g(z,r,k): the probability that the z bits leave a copy, and all z + r leave k."""
    bits = np.add(z, r)
    power = log_copies(channel, bits, count) + channel.log_loss * bits[..., None]
    # Subnormal numbers are slow, and far below the rounding allowance.
    rho = np.exp(power, where=power > -230, out=np.zeros(power.shape))
    return rho * _share(channel, z, r, count)


def band_matrices(channel: RepeatChannel, evens: Ints, count: int) -> Floats:
    """M[k-1, a+1, b+1], for a step whose runs j-2, j, j+2, .., j+2i+2 have the lengths `evens`.

    The alignment that starts 2a runs off and ends 2b runs off merges the lengths in
    evens[a+1 .. i+b+1]. `count` must be an output length that the true alignment can leave.
    """
    ends = np.cumsum(evens)
    z, r = evens[:3, None], ends[None, -3:] - ends[:3, None]
    possible, r = r >= 0, np.maximum(r, 0)
    w = _ratio(channel, z + r, z[1] + r[1, 1], count) * _share(channel, z, r, count)
    return np.moveaxis(np.where(possible[..., None], w / w[1, 1], 0.0), -1, 0)
