"""Replay a `law` certificate.

The proof is "The lower bound from independent run lengths (Theorem 4)" of docs/proofs.md.

    rate = [ H(K) - sum P_z w_r G_zr + log(d) sum z P_z d^z / (1-D) ] / [ m (1+D)/(1-D) ].

Masses x that add up to s have -sum x log x = sum φ(x) - s log e, where φ(x) = x log(e/x) increases
on [0, 1]. So lower bounds on the masses serve for H(K), and upper bounds for G.
"""

from math import ceil, factorial

import numpy as np
from arithmetic import LOG_E, LOG_ERROR, Array, Interval, below, exp_minus, log2, up
from certificate import Fields, Proved, main, rate_proved, require
from numba import njit

LOG_E_ABOVE = float(LOG_E.hi)
NEGLIGIBLE = 2.0**-58  # a pair (z, r) whose crude charge is less is not worked out
LARGEST_TABLE = 2**27


def merge_weights(merge: Interval) -> Interval:
    """w_0 = 1 and w_r = sum_z D P_z w_(r-z), for as long as they matter. merge[z] is D P_z."""
    longest = len(merge.lo) - 1
    lo, hi = np.zeros((2, 1000 * longest))  # w_r is entry longest + r
    lo[longest] = hi[longest] = 1
    for i in range(longest + 1, len(lo)):
        lo[i] = below((merge.least[:0:-1] * lo[i - longest : i]).sum(), longest)
        hi[i] = up((merge.hi[:0:-1] * hi[i - longest : i]).sum(), longest)
        if hi[i - longest : i + 1].sum() < 2.0**-44:
            break
    return Interval(lo, hi)[longest : i + 1]


@njit
def convolutions(least: Array, most: Array, rows: int, width: int) -> tuple[Array, Array]:
    """Lower and upper bounds on rho(a, k), from those on rho(1, k)."""
    lo, hi = np.zeros((rows, width)), np.zeros((rows, width))
    lo[0, 0] = hi[0, 0] = 1
    for a in range(1, rows):
        for k in range(width):
            terms, low, high = min(k + 1, len(least)), 0.0, 0.0
            for j in range(terms):
                low += max(least[j], 0.0) * lo[a - 1, k - j]
                high += most[j] * hi[a - 1, k - j]
            lo[a, k], hi[a, k] = below(low, terms), up(high, terms)
    return lo, hi


@njit(error_model="numpy")
def sums_of_phi(lo: Array, hi: Array, z: int, silent: float, merged: Array) -> Array:
    """At least sum φ(g(z, r, k)) over the table's k >= 1, for each r in `merged`."""
    sums = np.empty(len(merged))
    for i, r in enumerate(merged):
        whole, rest, total = hi[z + r, 1:], lo[r, 1:], 0
        for k in range(len(whole)):
            g = min(up(whole[k] - below(silent * rest[k])), 1.0)
            # The second LOG_ERROR covers the roundings inside the bracket.
            total += int(g * (LOG_E_ABOVE + 2 * LOG_ERROR - log2(g)) * 2.0**56) + 1
        sums[i] = up(total * 2.0**-56, 2)
    return sums


def prove(fields: Fields) -> Proved:
    deletion, mu = fields.channel()
    d = Interval.of(1 - mu) if deletion else exp_minus(mu)
    lengths = fields.integer("lengths", 1, 10**5, depth=1)
    weights = fields.number("probabilities", 0, 10**15, depth=1)
    require(len(set(lengths)) == len(lengths) == len(weights), "each length needs one probability")
    total = sum(weights)
    require(total > 0, "the probabilities are all 0")
    given = dict(zip(lengths, weights, strict=True))
    z = np.arange(max(lengths) + 1)
    law = Interval.of([given.get(length, 0) / total for length in z])
    mean = (law * z).sum()
    silent = Interval(*convolutions(d.lo[None], d.hi[None], len(z), 1))[:, 0]  # d^z
    vanish = (law * silent).sum()  # D
    w = merge_weights(law * vanish)

    # rho(a, k) <= E 2^K / 2^k <= 2^(1.5 mu a - k), so all k past the table add under 2^-90.
    rows = len(z) + len(w.lo) - 1
    width = ceil(3 * mu * rows / 2) + 100
    require(rows * width < LARGEST_TABLE, "the run-length distribution is too long for this replay")
    if deletion:
        one = Interval.of([1 - mu, mu])
    else:
        one = d * Interval.of([mu**k / factorial(k) for k in range(width)])
    rho = Interval(*convolutions(one.lo, one.hi, rows, width))

    # For k >= 1, K_k = (1/D - D) sum_(a>=1) w_a rho(a, k), as w_a is D times sum_z P_z w_(a-z).
    scale = (1 - vanish * vanish) / vanish
    masses = ((rho[1 : len(w.lo), 1:] * w[1:, None]).sum(axis=0) * scale).lo
    masses = Interval.of(masses[masses > 2.0**-100])
    entropy = (masses * (LOG_E - masses.log2())).sum() - LOG_E

    # G_zr <= log(e (1 + mu (z+r))) <= (1 + mu (z+r)) log e. Charge that for all pairs, in closed
    # form. Then, for those that matter, take it back and charge G_zr itself.
    charge = LOG_E * (mean * mu / (1 - vanish) + 1) / (1 - vanish)
    changes = []
    for length in lengths:
        crude = LOG_E * (Interval.of(length + np.arange(len(w.lo))) * mu + 1)
        merged = np.flatnonzero(law.lo[length] * w.lo * crude.lo > NEGLIGIBLE)
        phi = Interval.of(sums_of_phi(rho.lo, rho.hi, length, silent[length].least, merged))
        close = phi + 2.0**-90 - LOG_E * (1 - silent[length])
        changes.append((law[length] * (w[merged] * (close - crude[merged])).sum()).hi)
    charge += Interval.of(changes).sum()

    lost_runs = d.log2() * (law * silent * z).sum() / (1 - vanish)
    rate = (entropy - charge + lost_runs) * (1 - vanish) / (mean * (vanish + 1))
    return rate_proved(fields, rate.lo)


if __name__ == "__main__":
    main("law", prove)
