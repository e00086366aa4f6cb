"""Codes of a finite length by listing every input and output, and by closed forms."""

import itertools
from collections import defaultdict

import numpy as np
from scipy.stats import binom

from bdc_capacity import Channel, read_channel


def string_distributions(channel, most_insertions=3):
    """For each input symbol {string: probability}, by the definitions, without long strings."""
    if channel.table:
        inputs, outputs = channel.symbols()
        rows = [{} for _ in inputs]
        for symbol, string, probability in channel.table:
            rows[inputs.index(symbol)][tuple(map(outputs.index, string))] = probability
        return rows
    q, d, i, s = channel.alphabet, channel.deletion, channel.insertion, channel.substitution
    rows = [defaultdict(float) for _ in range(q)]
    for u, row in enumerate(rows):
        plain = {(): d} | {(y,): (1 - d - i) * (1 - s if y == u else s / (q - 1)) for y in range(q)}
        if channel.model == "gallager":
            row |= plain | dict.fromkeys(itertools.product(range(q), repeat=2), i / q**2)
            continue
        limit = channel.max_insertions
        for k in range((most_insertions if limit is None else limit) + 1 if i else 1):
            for inserted, (end, p) in itertools.product(
                itertools.product(range(q), repeat=k), plain.items()
            ):
                row[inserted + end] += (i / q) ** k * p / (1 - i if k == limit else 1)
    return [{string: p for string, p in row.items() if p} for row in rows]


def matrix(channel, length, most_insertions=3):
    """The inputs that keep the run limit, the outputs, and W(y|x)."""
    rows, found = string_distributions(channel, most_insertions), {(): {(): 1.0}}
    for _ in range(length):
        shorter, found = found, {}
        for (x, outputs), u in itertools.product(shorter.items(), range(channel.alphabet)):
            if channel.max_run and x[-channel.max_run :] == (u,) * channel.max_run:
                continue
            longer = found[(*x, u)] = defaultdict(float)
            for (y, p), (string, w) in itertools.product(outputs.items(), rows[u].items()):
                longer[y + string] += p * w
    outputs = sorted({y for each in found.values() for y in each})
    return (
        [*found],
        outputs,
        np.array([[each.get(y, 0) for y in outputs] for each in found.values()]),
    )


def source_probabilities(source, inputs):
    rows, found = source.probabilities(), []
    for x in inputs:
        state, p = 0, 1.0
        for u in x:
            state, p = source.successor[state, u], p * rows[state, u]
        found.append(p)
    return np.array(found)


def random_coding(source, w, others):
    """The dependence-testing and the random-coding union bound, for so many other codewords."""
    joint, mean = source[:, None] * w, source @ w
    testing = np.minimum(joint, others / 2 * source[:, None] * mean).sum()
    rivals = np.stack([source @ (w >= row * (1 - 1e-9)) for row in w])
    return testing, (joint * np.minimum(1, others * rivals)).sum()


def code_error(w):
    """Of the best decoder, for the rows of the codewords."""
    return 1 - w.max(axis=0).sum() / len(w)


def random_table(seed):
    random = np.random.default_rng(seed)
    strings = ["", "0", "1", "00", "01", "10", "11"]
    rows = random.dirichlet(np.full(7, 0.4), 2).round(3) * 0.25
    rows[[0, 1], [1, 2]] += 1 - rows.sum(axis=1)
    return read_channel(
        {str(u): dict(zip(strings, row, strict=True)) for u, row in enumerate(rows)}
    )


def symmetric_converse(p, length, error):
    """The binary symmetric channel's meta-converse (Polyanskiy, Poor and Verdu, Theorem 35)."""
    k = int(binom.ppf(1 - error, length, p))
    share = (1 - error - binom.cdf(k - 1, length, p)) / binom.pmf(k, length, p)
    return -np.log2(binom.cdf(k - 1, length, 0.5) + share * binom.pmf(k, length, 0.5))


def symmetric_union(p, length, bits):
    """The random-coding union bound of that channel (their Theorem 33)."""
    k = np.arange(length + 1)
    return binom.pmf(k, length, p) @ np.minimum(1, 2**bits * binom.cdf(k, length, 0.5))


def erasure_converse(p, length, bits):
    """The least error probability of 2^bits words on the erasure channel (their Theorem 38)."""
    k = np.arange(length + 1)
    return binom.pmf(k, length, p) @ np.maximum(0, 1 - 2.0 ** (length - k - bits))


def erasure_testing(p, length, bits):
    """The dependence-testing bound of that channel (their Theorem 37)."""
    k = np.arange(length + 1)
    return binom.pmf(k, length, p) @ np.minimum(1, 2.0 ** (bits - 1 - length + k))


SMALL_CHANNELS = {
    "deletions": (Channel(deletion=0.2), 7),
    "a run limit": (Channel(deletion=0.15, max_run=2), 7),
    "endless insertions": (Channel(deletion=0.05, insertion=0.1, substitution=0.03), 3),
    "one insertion": (Channel(deletion=0.05, insertion=0.1, max_insertions=1), 4),
    "gallager": (Channel(model="gallager", deletion=0.05, insertion=0.05), 4),
    "three letters": (Channel(alphabet=3, deletion=0.1, substitution=0.05), 4),
    **{f"table {seed}": (random_table(seed), 4) for seed in range(2)},
}
