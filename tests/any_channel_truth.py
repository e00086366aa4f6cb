"""Any channel by its definition: dictionaries of strings, and simulation.

`python tests/any_channel_truth.py LOWER.json...` simulates the rate of each certificate's source.
"""

import math
import sys
from bisect import bisect
from collections import defaultdict
from pathlib import Path

import numba
import numpy as np

from bdc_capacity.proof.general.certificate import source_of
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.source import source_chain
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
            tuple(int(s) // strings.outputs**j % strings.outputs for j in range(k)[::-1]): float(
                each[u, s]
            )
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


def _draw(chain, laws, count, rng):
    """The input, where each string ends, the output, and log P(the strings | the input)."""
    state, x, limits, after = (
        0,
        [],
        chain.chances.cumsum(axis=1)[:, :-1].tolist(),
        chain.after.tolist(),
    )
    for uniform in rng.random(count + 1000).tolist():
        x.append(bisect(limits[state], uniform))
        state = after[state][x[-1]]
    x, choices = x[1000:], [(list(law), np.cumsum([*law.values()])[:-1].tolist()) for law in laws]
    sent = [
        choices[u][0][bisect(choices[u][1], p)] for u, p in zip(x, rng.random(count), strict=True)
    ]
    own = sum(math.log2(laws[u][s]) for u, s in zip(x, sent, strict=True))
    return np.array(x), np.cumsum([0, *map(len, sent)]), [y for s in sent for y in s], own


def _chances_at(strings, y):
    """[j, k, u]: the probability that u gives the k symbols of y from j on, or 0 past its end."""
    chances, numbers = np.zeros((len(y) + 1, strings.longest + 1, strings.inputs)), 0
    for k, each in enumerate(strings.by_length):
        numbers = numbers[:-1] * strings.outputs + y[k - 1 :] if k else np.zeros(len(y) + 1, int)
        chances[: len(numbers), k] = each.T[numbers]
    return chances


@numba.njit
def _log_given_input(chances, x, ends, law, band):
    """log P(y|x), over the alignments near the true one. `law` is that of the position in y."""
    total = 0.0
    for i in range(len(x)):
        low, high, scale = max(ends[i] - band, 0), min(ends[i + 1] + band, len(law) - 1), 0.0
        for j in range(high, low - 1, -1):
            value = 0.0
            for k in range(min(chances.shape[1], j - low + 1)):
                value += law[j - k] * chances[j - k, k, x[i]]
            law[j], scale = value, scale + value
        for j in range(low, high + 1):
            law[j] /= scale
        total += math.log2(scale)
    return total + math.log2(law[-1])


def _log_output(chances, chain, start):
    """log P(the output has y and then the end of a string)."""
    states, lost = len(start), chain.chances * chances[0, 0]
    moves = np.eye(states)[chain.after]  # [state, u, next state]
    waits = np.linalg.inv(np.eye(states) - np.einsum("su,sut->st", lost, moves))
    sends = waits @ (chain.chances[..., None] * moves).reshape(states, -1)
    ahead, total = np.zeros((chances.shape[1], states)), 0.0
    ahead[0] = start
    for here in chances[:-1, 1:]:
        later = ahead[1:] + here @ (ahead[0] @ sends).reshape(-1, states)
        total += math.log2(scale := later.sum())
        ahead[:-1] = later / scale
    return total + math.log2(ahead[0].sum())


def simulated_rate(strings, chain, count, batches=8):
    """With its standard error. The mean length and entropy of a string are taken exactly."""
    chances, after, laws = chain.chances, chain.after, laws_of(strings)
    start = np.full(len(chances), 1 / len(chances))
    for _ in range(2000):
        start = (start + np.bincount(after.ravel(), (start[:, None] * chances).ravel())) / 2
    symbols, rates = start @ chances, []
    length = symbols @ sum(k * each.sum(axis=1) for k, each in enumerate(strings.by_length))
    for seed in range(batches):
        x, ends, y, own = _draw(chain, laws, count, np.random.default_rng(seed))
        along = _chances_at(strings, np.array(y))
        given = _log_given_input(along, x, ends, np.eye(1, len(along))[0], 40)
        per_output = -_log_output(along, chain, start) / len(y)
        rates.append(length * per_output - symbols @ strings.entropies() + (given - own) / count)
    return np.mean(rates), np.std(rates, ddof=1) / math.sqrt(batches)


def source_in(path):
    strings, source = source_of(record := read_record(Path(path)))
    return strings, source_chain(strings, source), record.number("lower")


if __name__ == "__main__":
    for path in sys.argv[1:]:
        strings, chain, lower = source_in(path)
        rate, error = simulated_rate(strings, chain, 20_000, batches=64)
        print(f"{Path(path).name}: {lower} against {rate:.5f} +- {error:.5f}", flush=True)
