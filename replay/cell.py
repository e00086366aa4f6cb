"""Replay a `cell` certificate: "Lower and upper bounds on one cell" of docs/proofs.md.

    I(p) <= C_{n,k} <= max_x D(P_x || q).

Every input is visited and every output counted, with no use of symmetry: the work is 2^(n+k).
"""

import io
from collections.abc import Iterator
from math import comb
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from arithmetic import Array, Interval
from certificate import Fields, Proved, main, parse, require

MOST_WORK = 34  # n + k
BATCH = 2**16  # pairs (x, y) at a time
ARRAYS = ("output", "point")


def read_zip(path: Path) -> Fields:
    with ZipFile(path) as archive:
        members = ["fields.json", *(f"{name}.npy" for name in ARRAYS)]
        require(sorted(archive.namelist()) == members, f"it must hold just {', '.join(members)}")
        fields = parse(archive.read("fields.json"))
        for name in ARRAYS:
            require(name not in fields, f"{name} is given twice")
            array = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
            require(array.dtype == np.float64 and array.ndim == 1, f"{name} is not a float vector")
            require(np.all(np.abs(array) < 1e100), f"{name} is not finite")
            fields[name] = array
    return fields


def orbits(k: int) -> Array:
    """The number of each word's orbit under complement and reversal."""
    words = np.arange(2**k)
    mirror = np.sum([((words >> j) & 1) << (k - 1 - j) for j in range(k)], axis=0)
    least = np.min([words, mirror, 2**k - 1 - words, 2**k - 1 - mirror], axis=0)
    return np.unique(least, return_inverse=True)[1]


def rows(n: int, k: int) -> Iterator[tuple[Interval, Interval]]:
    """P(y|x) and H(x), for a batch of inputs at a time."""
    for inputs in np.split(np.arange(2**n), min(max(2 ** (n + k) // BATCH, 1), 2**n)):
        # counts[j][x, y]: the ways that the bits of x so far hold the word y of j bits
        counts = [np.full((len(inputs), 2**j), int(j == 0)) for j in range(k + 1)]
        for position in range(n):
            bit = ((inputs >> position) & 1)[:, None]
            for j in range(k, 0, -1):
                counts[j][:, 0::2] += (1 - bit) * counts[j - 1]
                counts[j][:, 1::2] += bit * counts[j - 1]
        chances = Interval.of(counts[k]) / comb(n, k)
        logs = (Interval.of(np.maximum(counts[k], 1)) / comb(n, k)).log2()
        yield chances, -(chances * logs).sum(axis=1)


def prove(fields: Fields) -> Proved:
    n = fields.integer("n", 1, 62)
    k = fields.integer("k", 0, n)
    if k in (0, 1, n):  # no output; one bit, of a constant input; no deletion
        return Proved(f"C_{{{n},{k}}}", lower=k, upper=k)
    require(n + k <= MOST_WORK, f"this replay stops at n + k = {MOST_WORK}")
    orbit, output, point = orbits(k), fields["output"], fields["point"]
    require(len(output) == len(point) - 1 == orbit.max() + 1, "the witness has the wrong size")
    require(output.min() > 0, "the output distribution must be positive")
    q = Interval.of(output[orbit])
    log_q = (q / q.sum()).log2()

    upper, exponents = -np.inf, []
    for chances, entropy in rows(n, k):
        upper = max(upper, (-entropy - (chances * log_q).sum(axis=1)).hi.max())
        exponents.append((chances.hi * point[1:][orbit]).sum(axis=1) - point[0] * entropy.hi)

    # Any weights give a lower bound, so these need no accuracy: p is defined by their values.
    weights = np.exp2(np.array(exponents) - np.max(exponents))
    require(weights.min() >= 0, "the input distribution has a negative probability")
    p = Interval.of(weights) / Interval.of(weights).sum()
    q_p, noise = Interval.of(np.zeros(2**k)), Interval.of(0)
    for batch, (chances, entropy) in enumerate(rows(n, k)):
        q_p += (chances * p[batch, :, None]).sum(axis=0)
        noise += (entropy * p[batch]).sum()
    q_p = q_p[q_p.lo > 2.0**-100]  # each term left out of H(q_p) is at least 0
    lower = -(q_p * q_p.log2()).sum() - noise
    return Proved(f"C_{{{n},{k}}}", lower=lower.lo, upper=upper)


if __name__ == "__main__":
    main("cell", prove, read_zip)
