"""A second path to the bounds at d = 1/2. It imports nothing from the package, and takes minutes.

    python tests/confirm_records.py [WINDOW]

Upper: the published code, with the rewards of docs/proofs.md recomputed in scalar float64 with
the system's logarithm, another layout, and damped value iteration.
Lower: the information rate of the published source, by simulating the channel.
"""

import json
import sys
from pathlib import Path

import numba
import numpy as np

CERTIFICATES = Path(__file__).parents[1] / "results" / "published" / "certificates" / "stationary"


@numba.njit(parallel=True)
def rewards_of(d, m, window, flip, repeat):
    """R[0 w] for each w, first bit highest. prefix[j, s] is the chance that the output starts s."""
    size, rewards = 1 << m, np.empty(1 << window)
    length = np.empty(size)
    for z in range(size):
        index = 0
        for j in range(m - 1):
            index |= ((z >> (m - 1 - j) ^ z >> (m - 2 - j)) & 1) << j
        length[z] = -np.log2(repeat[index] if z < size // 2 else 1 - repeat[index])
    for far in numba.prange(256):
        # Index 2^j + s. The nominal continuation is there in `nominal`, and absent in `prefix`.
        prefix, nominal = np.zeros((window + 1, 2 * size)), np.ones((window + 1, 2 * size))
        prefix[:, 1] = 1.0
        for i in range(2, 2 * size):
            before = np.int64(far) & 1 if i < 4 else i >> 1 & 1
            nominal[0, i] = nominal[0, i >> 1] * (flip if i & 1 != before else 1 - flip)
        c, total = np.empty(size), np.empty(2 * size)
        for near in range(1 << (window - 8)):
            w = np.int64(far)
            for j in range(window - 8):
                w |= (near >> (window - 9 - j) & 1) << (8 + j)
            start = window - 1
            while start > 0 and (start < 8 or not w >> start & 1):
                start -= 1
            for depth in range(start, window):
                for law in (prefix, nominal):
                    for j in range(1, m + 1):
                        half = 1 << (j - 1)
                        for s in range(2 * half):
                            law[depth + 1, 2 * half + s] = d * law[depth, 2 * half + s]
                        first = 2 * half + (w >> depth & 1) * half
                        for s in range(half):
                            law[depth + 1, first + s] += (1 - d) * law[depth, half + s]
            a, mu = prefix[window], nominal[window]
            for z in range(size):
                kept, lost = (1 - d) * mu[(size + z) >> 1], d * mu[size + (z >> 1)]
                c[z] = (1 - d) * (length[z] - np.log2(kept / (kept + lost)))
                if z < size // 2:
                    c[z] -= d * np.log2(
                        d * mu[size + z] / (d * mu[size + z] + (1 - d) * mu[size // 2 + z])
                    )
            total[:] = 0.0
            for j in range(m + 1):
                for s in range(1 << j):
                    i, rest = (1 << j) + s, 1 << (m - j)
                    exactly = a[i] if j == m else a[i] - a[2 * i] - a[2 * i + 1]
                    for t in range(rest):
                        total[rest + t] += exactly * c[s * rest + t]
            for i in range(size - 1, 0, -1):
                total[i] += max(total[2 * i], total[2 * i + 1])
            rewards[w] = total[1] + d * np.log2(d) + (1 - d) * np.log2(1 - d)
    return rewards


def confirm_upper(window):
    code = json.loads((CERTIFICATES / "upper_0.5.json").read_text())
    rewards = rewards_of(
        code["d"], code["m"], window, code["nominal_flip"], np.array(code["repeat"])
    )
    f, upper = np.zeros(len(rewards) // 2), np.inf  # on the windows that start with 0
    for _ in range(1500):
        reach = rewards + np.concatenate((f, f[::-1]))
        best = np.maximum(reach[::2], reach[1::2])
        upper, f = min(upper, (best - f).max()), f + 0.5 * (best - f)
    upper = np.ceil(upper * 1e7) / 1e7
    print(f"upper {upper:.7f} at window {window}; certified {code['upper']} at {code['window']}")


@numba.njit
def information_density(d, successor, flip, length, seed):
    """log P(y|x) - log P(y) for one long input, per input bit."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    x, state = np.zeros(length, np.int64), 0
    for i in range(1, length):
        b = int(np.random.random() < flip[state])  # noqa: NPY002
        x[i], state = x[i - 1] ^ b, successor[state, b]
    kept = np.random.random(length) > d  # noqa: NPY002
    kept[0] = True
    y, sent = x[kept], np.cumsum(kept)

    # Alignments far from the true one are dropped, which can only lower P(y|x).
    ways, density = np.zeros(len(y) + 1), 0.0
    ways[1] = 1.0
    for i in range(1, length):
        low, high = max(1, sent[i] - 150), min(len(y), sent[i] + 150)
        for j in range(high, low - 1, -1):
            ways[j] = d * ways[j] + (1 - d) * ways[j - 1] * (x[i] == y[j - 1]) + 1e-200
        ways[low - 1] = 0.0
        scale = ways[low : high + 1].sum()
        ways[low : high + 1] /= scale
        density += np.log2(scale)

    belief = np.zeros(len(flip))
    belief[0] = 1.0
    for j in range(1, len(y)):
        waiting = np.zeros((2, len(flip)))
        waiting[0] = belief
        belief[:] = 0.0
        for _ in range(25):
            moved = np.zeros_like(waiting)
            for parity in range(2):
                for s in range(len(flip)):
                    moved[parity, successor[s, 0]] += waiting[parity, s] * (1 - flip[s])
                    moved[1 - parity, successor[s, 1]] += waiting[parity, s] * flip[s]
            belief += (1 - d) * moved[y[j] ^ y[j - 1]]
            waiting = d * moved
        density -= np.log2(belief.sum())
        belief /= belief.sum()
    return density / length


def confirm_lower():
    source = json.loads((CERTIFICATES / "lower_0.5.json").read_text())
    machine = np.array(source["successor"]), np.array(source["flip"])
    rates = [information_density(source["d"], *machine, 100_000, seed) for seed in range(40)]
    error = np.std(rates, ddof=1) / np.sqrt(len(rates))
    print(f"simulated rate {np.mean(rates):.5f} +- {error:.5f}; certified {source['lower']}")


if __name__ == "__main__":
    confirm_upper(int(sys.argv[1]) if len(sys.argv) > 1 else 24)
    confirm_lower()
