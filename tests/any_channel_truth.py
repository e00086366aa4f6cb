"""Any channel by its definition: dictionaries of strings, and simulation.

`python tests/any_channel_truth.py LOWER.json...` simulates the rate of each certificate's source.
"""

import math
import sys
from collections import defaultdict
from pathlib import Path

import numba
import numpy as np

from bdc_capacity.proof.general.certificate import channel_of
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.source import ChannelSource, source_chain
from bdc_capacity.store.archive import read_record


def random_channel(seed, inputs, outputs, longest=2, max_run=None):
    """With no symmetry, and with other symbols at its output."""
    rng, entries = np.random.default_rng(seed), []
    for u in "abcd"[:inputs]:
        strings = {"".join(rng.choice([*"wxyz"[:outputs]], k)) for k in [*range(longest + 1), 1, 1]}
        strings = sorted(
            strings | {"wxyz"[len(entries) % outputs], *"wxyz"[: outputs * (u == "a")]}
        )
        chances = rng.dirichlet(np.ones(len(strings))).tolist()
        entries += [(u, string, chance) for string, chance in zip(strings, chances, strict=True)]
    return Channel(inputs, "table", max_run=max_run, table=tuple(entries))


def laws_of(strings):
    """For each input, {string as a tuple: chance}."""
    return [
        {
            np.unravel_index(s, [strings.outputs] * k) if k else (): each[u, s]
            for k, each in enumerate(strings.by_length)
            for s in np.flatnonzero(each[u])
        }
        for u in range(strings.inputs)
    ]


def output_law(laws, x):
    law = {(): 1.0}
    for u in x:
        longer = defaultdict(float)
        for y, p in law.items():
            for s, chance in laws[u].items():
                longer[y + s] += p * chance
        law = longer
    return law


def entropy(law):
    return -sum(p * math.log2(p) for p in law.values())


@numba.njit
def _number(y, start, k, size):
    number = 0
    for symbol in y[start : start + k]:
        number = number * size + 1 + symbol
    return number


@numba.njit
def _draw(chances, after, weights, size, count, rng):
    x, ends, y = (
        np.empty(count, np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(17 * count, np.int64),
    )
    context, own = 0, 0.0
    for i in range(-1000, count):
        u = min(np.searchsorted(chances[context].cumsum(), rng.random()), chances.shape[1] - 1)
        context = after[context, u]
        if i >= 0:
            s, left = 0, rng.random() - weights[u, 0]
            while left > 0 and s + 1 < weights.shape[1]:
                s += 1
                left -= weights[u, s]
            x[i], own, end = u, own + np.log2(weights[u, s]), ends[i]
            while s:
                y[end], s, end = (s - 1) % size, (s - 1) // size, end + 1
            y[ends[i] : end], ends[i + 1] = y[ends[i] : end][::-1].copy(), end
    return x, ends, y[: ends[-1]], own


@numba.njit
def _log_given_input(weights, size, longest, x, ends, y, band=40):
    """log P(y|x), over the alignments within the band of the true one."""
    old, total = np.zeros(2 * band + 1), 0.0
    old[band] = 1
    for i in range(len(x)):
        new = np.zeros_like(old)
        for j in np.flatnonzero(old > 1e-18):
            start = ends[i] + j - band
            for k in range(min(longest, len(y) - start) + 1):
                place = start + k - ends[i + 1] + band
                if place >= 0 and place < len(new):
                    new[place] += old[j] * weights[x[i], _number(y, start, k, size)]
        total, old = total + np.log2(new.sum()), new / new.sum()
    return total + np.log2(old[band])


@numba.njit
def _log_output(chances, after, start, weights, size, longest, y):
    """log P(the output has y and then the end of a string)."""
    inputs, ahead, total = chances.shape[1], np.zeros((longest + 1, len(chances))), 0.0
    ahead[0] = start
    for j in range(len(y)):
        term, law = ahead[0].copy(), ahead[0].copy()
        while term.sum() > 1e-7 * law.sum():
            silent = np.zeros(len(chances))
            for context in range(len(chances)):
                for u in range(inputs):
                    silent[after[context, u]] += term[context] * chances[context, u] * weights[u, 0]
            term, law = silent, law + silent
        for k in range(1, min(longest, len(y) - j) + 1):
            s = _number(y, j, k, size)
            for context in range(len(chances)):
                for u in range(inputs):
                    ahead[k, after[context, u]] += (
                        law[context] * chances[context, u] * weights[u, s]
                    )
        scale = ahead[1:].sum()
        ahead[:-1], total = ahead[1:] / scale, total + np.log2(scale)
        ahead[-1] = 0
    return total + np.log2(ahead[0].sum())


def simulated_rate(strings, chain, count, batches=8):
    """With its standard error. The mean length and entropy of a string are taken exactly."""
    weights, size, longest = np.hstack(strings.by_length), strings.outputs, strings.longest
    chances, after = chain.chances, chain.after
    start = np.full(len(chances), 1 / len(chances))
    for _ in range(2000):
        start = (start + np.bincount(after.ravel(), (start[:, None] * chances).ravel())) / 2
    symbols, rates = start @ chances, []
    length = symbols @ sum(k * each.sum(axis=1) for k, each in enumerate(strings.by_length))
    for seed in range(batches):
        x, ends, y, own = _draw(chances, after, weights, size, count, np.random.default_rng(seed))
        given = _log_given_input(weights, size, longest, x, ends, y)
        per_output = -_log_output(chances, after, start, weights, size, longest, y) / len(y)
        rates.append(length * per_output - symbols @ strings.entropies() + (given - own) / count)
    return np.mean(rates), np.std(rates, ddof=1) / math.sqrt(batches)


def source_in(path):
    record = read_record(Path(path))
    strings = channel_of(record).strings(record.whole("cut"))
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    source = ChannelSource(symmetries, record.whole("order"), weights, 0, 0, 0)
    return strings, source_chain(strings, source), record.number("lower")


if __name__ == "__main__":
    for path in sys.argv[1:]:
        strings, chain, lower = source_in(path)
        rate, error = simulated_rate(strings, chain, 20_000, batches=64)
        print(f"{Path(path).name}: {lower} against {rate:.5f} +- {error:.5f}", flush=True)
