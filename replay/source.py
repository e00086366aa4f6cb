"""Replay a `source` certificate: "The lower bound from a source of bits" of docs/proofs.md.

With G(v) = h(d) - H(B | output of v), where B says whether the first bit of v survives,

    C(d) >= (1-d) H_J - h(d) + sum_(v in S) P(v) H(B | output of v).

Both entropies are sums of terms a log((a+b)/a) + b log((a+b)/b), which increase with the masses
a and b. So every probability in this file is a lower bound, and each step rounds down.
"""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from arithmetic import LOG_ERROR, Array, Interval, below, binary_entropy, log2, product, stationary
from certificate import Fields, Proved, main, require
from numba import config, njit

LONGEST_BLOCK = 128
MOST_OUTPUTS = 2**22


class Setting(NamedTuple):
    lose: float  # d
    keep: float  # 1 - d
    successor: Array  # [state, flip]
    chance: Array  # [state, flip]
    block: int
    effort: float


class Block(NamedTuple):
    """A block v = 0 v_1 .. v_n, which stands for its complement too.

    Only the outputs 0 y leave B in doubt. The y are the subsequences of v_1 .. v_n, listed by the
    position j at which they first appear. Those of position j end in v_j. Without that bit, and
    taken over all j with the same v_j in turn, they are the whole list again, in order.
    """

    bits: Array
    ends: Array  # the y of position j have the indices ends[j-1] .. ends[j] - 1
    kept: Array  # P(B = 1, output 0 y | v)
    lost: Array  # P(B = 0, output 0 y | v)
    states: Array  # P(the flips of v, then this state)


@njit(error_model="numpy")
def doubt(a: Array, b: Array) -> float:
    """A lower bound on H(B|Y), where a and b are P(B, Y) at B = 0 and 1."""
    total = 0
    for y in range(len(a)):
        # The third LOG_ERROR covers the roundings of this sum and of the subtractions.
        both = log2(a[y] + b[y]) - 3 * LOG_ERROR
        term = a[y] * max(both - log2(a[y]), 0.0) + b[y] * max(both - log2(b[y]), 0.0)
        total += int(term * 2.0**60)
    return below(total * 2.0**-60, 3)


def output_entropy(setting: Setting, parts: Array, law: Array, flips: int) -> float:
    """Birch's H_J. Matrices of twice the size carry the parity of the flips beside the state."""
    size = len(law)
    step = np.block([[parts[0], parts[1]], [parts[1], parts[0]]])
    series, power = below(setting.keep * step[:size]), below(setting.lose * step)
    for _ in range(24):  # (1-d) T (1 + dT) (1 + (dT)^2) (1 + (dT)^4) ...
        series = below(series + product(series, power), 2 * size + 1)
        power = below(product(power, power), 2 * size)
        if power.max() < 2.0**-60:
            break
    ahead = np.ones((size, 1))  # P(flips | the state before them); the last flip is the lowest bit
    for _ in range(flips):
        ahead = below(np.hstack([product(part, ahead) for part in np.hsplit(series, 2)]), size)
    entropies = np.array([doubt(row[0::2].copy(), row[1::2].copy()) for row in ahead])
    return below((law * entropies).sum(), size)


@njit
def mix(setting: Setting, out: Array, same: Array, shorter: Array) -> None:
    for y in range(len(out)):
        old = same[y] if y < len(same) else 0.0
        new = shorter[y] if y < len(shorter) else 0.0
        out[y] = below(setting.lose * old + setting.keep * new, 2)


@njit
def append_bit(setting: Setting, law: Array, bits: Array, ends: Array) -> Array:
    """P'(y b) = d P(y b) + (1-d) P(y) if b is the new last bit, and d P(y b) if not."""
    out = np.empty(ends[-1])
    out[0] = below(setting.lose * law[0])
    parent = 0
    for j in range(1, len(bits)):
        start, end = ends[j - 1], ends[j]
        count = end - start if bits[j] == bits[-1] else 0
        mix(setting, out[start:end], law[start:end], law[parent : parent + count])
        parent += count
    return out


@njit
def extend(setting: Setting, v: Block, flip: int) -> Block:
    bit = v.bits[-1] ^ flip
    size = v.ends[-1] + v.ends[-1]
    for j in range(1, len(v.bits)):
        if v.bits[j] == bit:
            size -= v.ends[j] - v.ends[j - 1]
    bits, ends = np.append(v.bits, bit), np.append(v.ends, size)
    kept, lost = append_bit(setting, v.kept, bits, ends), append_bit(setting, v.lost, bits, ends)
    if bit == 0:  # the new bit alone survives, which is as likely as that the first alone does
        lost[0] = below(lost[0] + kept[0])
    states = np.zeros(len(v.states))
    for s in range(len(states)):
        states[setting.successor[s, flip]] += v.states[s] * setting.chance[s, flip]
    return Block(bits, ends, kept, lost, below(states, len(states)))


@njit(nogil=True)
def mean_doubt(setting: Setting, v: Block) -> float:
    """The sum of P(v) H(B | output) over the blocks of S that begin with v.

    Any rule for stopping is sound. This one extends every block that the proof's rule extends.
    """
    chance = below(v.states.sum(), len(v.states))
    worthwhile = len(v.kept) <= min(chance * setting.effort, MOST_OUTPUTS)
    if len(v.bits) >= setting.block and not (worthwhile and len(v.bits) < LONGEST_BLOCK):
        return below(chance * doubt(v.kept, v.lost))
    same = mean_doubt(setting, extend(setting, v, 0))
    return below(same + mean_doubt(setting, extend(setting, v, 1)))


def prove(fields: Fields) -> Proved:
    d: Fraction = fields.chance("d")
    flip = fields.number("flip", 0, 1, depth=1)
    successor = fields.integer("successor", 0, len(flip) - 1, depth=2)
    require([len(row) for row in successor] == [2] * len(flip), "each state needs two successors")
    flips = fields.integer("outputs", 1, 20)
    setting = Setting(
        lose=below(float(d)),
        keep=below(float(1 - d)),
        successor=np.array(successor),
        chance=below(np.array([[1 - p, p] for p in flip], dtype=float)),
        block=fields.integer("block", 1, 30),
        effort=float(fields.number("effort", 0, 10**15)),
    )
    parts = np.zeros((2, len(flip), len(flip)))  # T_0 and T_1
    for b in (0, 1):
        parts[b, np.arange(len(flip)), setting.successor[:, b]] = setting.chance[:, b]
    law = stationary(below(parts[0] + parts[1]))
    birch = output_entropy(setting, parts, law, flips)

    blocks = [Block(np.array([0]), np.array([1]), np.array([setting.keep]), np.zeros(1), law)]
    for _ in range(min(setting.block - 1, 10)):  # enough subtrees to share among threads
        blocks = [extend(setting, v, b) for v in blocks for b in (0, 1)]
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        doubts = list(pool.map(lambda v: mean_doubt(setting, v), blocks))
    rate = Interval.of(1 - d) * birch - binary_entropy(d) + Interval.of(doubts).sum()
    return Proved(f"C({fields['d']})", lower=rate.lo)


if __name__ == "__main__":
    main("source", prove)
