"""Channels with states and several reads, by listing. It shares nothing with the package.

A channel here is (start, step): start[state] is a probability, and step(state, preceding, symbol)
lists (string, next state, probability). Strands and strings are tuples of numbers.
"""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy.stats import binom


def bursty(q, deletion, insertion, substitution, burst, most_insertions):
    """Davey and MacKay's channel, whose state says whether the last symbol was deleted."""
    mean = deletion / (1 - insertion)
    burst = mean if burst is None else burst

    def step(state, _, symbol):
        deleted = burst if state else mean * (1 - burst) / (1 - mean)
        for k in range(most_insertions + 1):
            each = (insertion / q) ** k * (1 if k == most_insertions else 1 - insertion)
            for inserted in product(range(q), repeat=k):
                yield inserted, True, each * deleted
                for out in range(q):
                    noise = 1 - substitution if out == symbol else substitution / (q - 1)
                    yield (*inserted, out), False, each * (1 - deleted) * noise

    return {True: mean, False: 1 - mean}, step


def output_distribution(channel, strand):
    start, step = channel
    paths = {((), state): p for state, p in start.items()}
    for place, symbol in enumerate(strand):
        later = defaultdict(float)
        for (output, state), p in paths.items():
            for string, after, share in step(state, strand[:place], symbol):
                if share:
                    later[output + string, after] += p * share
        paths = later
    outputs = defaultdict(float)
    for (output, _), p in paths.items():
        outputs[output] += p
    return dict(outputs)


def matrix(channel, strands):
    """W[strand, output], and the outputs."""
    rows = [output_distribution(channel, strand) for strand in strands]
    outputs = sorted({y for row in rows for y in row})
    return np.array([[row.get(y, 0.0) for y in outputs] for row in rows]), outputs


def several(w, reads):
    """The matrix of so many independent reads."""
    joint = np.ones((len(w), 1))
    for _ in range(reads):
        joint = (joint[:, :, None] * w[:, None, :]).reshape(len(w), -1)
    return joint


def densities(prior, w):
    """Each information density that can occur, and its probability."""
    joint = prior[:, None] * w
    used = joint > 0
    return np.log2(w[used] / np.broadcast_to(joint.sum(axis=0), w.shape)[used]), joint[used]


def information(prior, w):
    values, probabilities = densities(prior, w)
    return float(values @ probabilities)


def dependence_testing(prior, w, bits):
    values, probabilities = densities(prior, w)
    return float(np.minimum(1, 2 ** (bits - 1 - values)) @ probabilities)


TIES = (np.arange(16) + 0.5) / 16  # the share of the equally likely words that win a tie


def random_codes(prior, w, others):
    """With so many other independent codewords: the error probability of the best decoder.

    Then its bounds by a Poisson process, with and without copies of the sent word.
    """
    found = np.zeros(3)
    for p, row in zip(prior, w, strict=True):
        columns, row = w[:, row > 0], row[row > 0]
        better = prior @ (columns > row * (1 + 1e-9))
        ties = prior @ (columns > row * (1 - 1e-9)) - better
        rival, t = better + np.outer(TIES, ties), np.minimum(prior @ columns / row * 1.0056, 1)
        with np.errstate(divide="ignore"):
            rates = -np.log1p(-rival), rival / (1 - t), (rival - p * TIES[:, None]) + 1e9 * (t == 1)
        found += p * np.array([1 - np.exp(-others * x).mean(axis=0) @ row for x in rates])
    return found


def symmetric_random_code(flip, length, bits):
    """The error probability of 2^bits uniform words on the binary symmetric channel."""
    flips = np.arange(length + 1)
    rival = binom.cdf(flips - 1, length, 0.5) + np.outer(TIES, binom.pmf(flips, length, 0.5))
    return binom.pmf(flips, length, flip) @ -np.expm1(-(2**bits) * rival).mean(axis=0)


def symmetric_information(flip, reads):
    """Of so many reads of one uniform bit."""
    total = 0.0
    for wrong in range(reads + 1):
        own, other = (flip**k * (1 - flip) ** (reads - k) for k in (wrong, reads - wrong))
        total += math.comb(reads, wrong) * own * math.log2(2 * own / (own + other))
    return total
