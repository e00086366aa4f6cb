"""The upper bound from an output distribution, of docs/proof-stationary.md: for any f,

C(d) <= U = max over (u,w,q) of R(u,w,q) + d f(w',q) + (1-d) f(w',q') - f(w,q).
"""

from functools import partial

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.machine import in_order, require_memory
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF, Estimate
from bdc_capacity.proof.stationary import witness
from bdc_capacity.proof.stationary.rewards import Singles, window_rewards
from bdc_capacity.proof.stationary.search.potential import cycle_potential, value_potential
from bdc_capacity.proof.stationary.witness import OutputCode

SAMPLES = 64
CHUNK = 1 << 16


def _peak(rewards: Singles, f: np.ndarray, d: float, edges: range) -> tuple[float, int]:
    """The largest bracket on these edges, which share their highest bit, and its edge."""
    (known, states), start, stop = f.shape, edges.start, edges.stop
    q, complement = np.arange(known), known - 1 if start >= states else 0
    before = f[:, start // 2 : stop // 2].astype(np.float64).repeat(2, axis=1)
    after = f[:, start % states :][:, : len(edges)].astype(np.float64)
    lost, kept = after[q ^ complement], after[2 * q % known ^ complement]
    brackets = (rewards[:, start:stop] + d * lost + (1 - d) * kept - before).max(axis=0)
    return float(brackets.max()), start + int(brackets.argmax())


def potential_upper(code: OutputCode, rewards: Singles, f: np.ndarray, threads: int) -> Estimate:
    """U for this f, whatever its origin. value + error is an upper bound on C(d)."""
    known, edges = rewards.shape
    window, r = edges.bit_length() - 1, known.bit_length() - 1
    require(f.shape == (known, edges // 2), "the potential has the wrong shape")
    size = min(max(2, CHUNK // known), edges // 2)
    chunks = [range(start, start + size) for start in range(0, edges, size)]
    peaks = list(in_order(partial(_peak, rewards, f, code.d), chunks, threads))
    require(np.isfinite(peaks).all(), "a reward or the potential is not a number")
    upper, tightest = max(peaks)

    # The tuned kernel must agree with the definition, on the tightest edge and on random ones.
    for edge in [tightest, *np.random.default_rng(0).integers(edges, size=SAMPLES).tolist()]:
        plain = witness.edge_reward(code, edge, window, r)
        require(np.allclose(rewards[:, edge], plain, 1e-6, 1e-6), "the reward kernel is wrong")

    count = 2**code.m + 104 * window + 128 + max(float(f.max()), -float(f.min()))
    return Estimate(upper, 1024 * count * UNIT_ROUNDOFF + 2.0**-34)


def stationary_upper(
    code: OutputCode,
    window: int,
    threads: int,
    r: int = 0,
    claim: float | None = None,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> Estimate:
    """value + error is an upper bound on C(d). The search for f may stop once `claim` is proved."""
    witness.require_window(code.d, code.m, code.nominal_flip, window, r)
    need_mb = witness.window_memory_mb(code.m, window, threads, r)
    require_memory(f"a window of {window} bits", need_mb)
    require(len(code.repeat) == 1 << (code.m - 1), "the output distribution has the wrong length")
    is_inside = (np.abs(code.repeat - 0.5) <= 0.5 - 2.0**-40).all()
    require(is_inside, "the output distribution has a probability too near to 0 or 1, or past them")
    rewards = window_rewards(code, window, r, threads, checkpoint)
    f: np.ndarray
    if r == 0:
        f = cycle_potential(rewards[0], threads, checkpoint)[0][None]
    else:
        f = value_potential(rewards, code.d, claim, threads, checkpoint)
    return potential_upper(code, rewards, f, threads)
