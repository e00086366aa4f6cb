"""Channels with memory and several reads, by listing; and the most that a converse can prove."""

import itertools
from collections import defaultdict
from dataclasses import replace

import finite_truth as truth
import numpy as np

from bdc_capacity import Channel, read_channel


def machine(channel):
    """By the definitions: the first states, and {(state, u): {(string, next state): probability}}.

    Strings with over two insertions are left out.
    """
    moves, i = defaultdict(lambda: defaultdict(float)), channel.insertion or 0
    if channel.states:
        inputs, outputs = channel.symbols()
        for state, u, string, after, p in channel.states.moves:
            moves[state, inputs.index(u)][tuple(map(outputs.index, string)), after] += p
        first, size = dict(channel.states.start), len(outputs)
    elif channel.burst is None:
        rows = enumerate(truth.string_distributions(channel, 2))
        return {0: 1}, {(0, u): {(s, 0): p for s, p in row.items()} for u, row in rows}
    else:
        i, size = i * (channel.model != "gallager"), channel.alphabet
        plain = replace(channel, burst=None, max_insertions=0 if i else None)
        mean = channel.deletion / (1 - i)
        first = {True: mean, False: 1 - mean}
        for state, (u, row) in itertools.product(
            first, enumerate(truth.string_distributions(plain))
        ):
            deleted = channel.burst if state else mean * (1 - channel.burst) / (1 - mean)
            for s, p in row.items():
                moves[state, u][s, not s] = p * (1 - deleted) / (1 - mean) if s else deleted
    found = defaultdict(lambda: defaultdict(float))
    for key, k in itertools.product(moves, range((channel.max_insertions or 2) + 1 if i else 1)):
        each = (i / size) ** k * (1 if k == channel.max_insertions else 1 - i)
        for inserted in itertools.product(range(size), repeat=k):
            for (s, after), p in moves[key].items():
                found[key][inserted + s, after] += each * p
    return first, found


def listed(first, moves, inputs):
    """The outputs, and W(y|x) for these inputs."""
    laws = []
    for x in inputs:
        paths = {((), state): p for state, p in first.items()}
        for u in x:
            paths, shorter = defaultdict(float), paths
            for (y, state), p in shorter.items():
                for (s, after), w in moves[state, u].items():
                    paths[y + s, after] += p * w
        laws.append(law := defaultdict(float))
        for (y, _), p in paths.items():
            law[y] += p
    outputs = sorted({y for law in laws for y in law})
    return outputs, np.array([[law[y] for y in outputs] for law in laws])


def matrix(channel, length, reads=1):
    """The inputs that keep the run limit, the outputs of one read, and W for all the reads."""
    inputs = [
        x
        for x in itertools.product(range(channel.alphabet), repeat=length)
        if max(len([*run]) for _, run in itertools.groupby(x)) <= (channel.max_run or length)
    ]
    outputs, one = listed(*machine(channel), inputs)
    w = one
    for _ in range(reads - 1):
        w = (w[:, :, None] * one[:, None]).reshape(len(w), -1)
    return inputs, outputs, w


def most_overlap(w, masses):
    """The largest mean over the rows of the sum of min(W, Q), for any Q of each of these masses.

    A unit of Q at an output is worth the share of the rows that it does not yet cover.
    """
    steps = np.diff(np.sort(w, axis=0), axis=0, prepend=0).sum(axis=1)
    gains = steps * np.arange(len(w), 0, -1) / len(w)
    return np.interp(masses, np.append(0, steps.cumsum()), np.append(0, gains.cumsum()))


def random_states(seed):
    """Two states, which the input steers, and which the strings do not show."""
    random, strings = np.random.default_rng(seed), ["", "0", "1", "01", "11"]
    rows = random.dirichlet(np.full(10, 0.5), (2, 2)).reshape(2, 2, 2, 5) * 0.3
    for state, u in np.ndindex(2, 2):
        rows[state, u, :, 1 + u] += 0.7 * random.dirichlet([2, 2])
    states = {
        "ab"[state]: {
            str(u): {
                x: dict(zip(strings, row, strict=True)) for x, row in zip("ab", by_u, strict=True)
            }
            for u, by_u in enumerate(rows[state])
        }
        for state in range(2)
    }
    stated = {"format": 1, "kind": "channel_with_states", "states": states}
    return read_channel(stated | {"start": {"a": 0.3, "b": 0.7}, "insertion": 0.02 * (seed % 2)})


_SENT = {str(u): {str(u): 0.95, "": 0.05} for u in range(2)}
_REPEATED = {str(u) * 2: {str(u): 0.7, "": 0.3} for u in range(2)}
WITH_MEMORY = {
    "bursts": (Channel(deletion=0.1, burst=0.5), 7),
    "bursts and a run limit": (Channel(deletion=0.1, burst=0.6, max_run=2), 6),
    "bursts and insertions": (Channel(deletion=0.05, insertion=0.04, burst=0.4), 3),
    "bursts and one insertion": (
        Channel(3, deletion=0.05, insertion=0.04, substitution=0.02, max_insertions=1, burst=0.4),
        2,
    ),
    "gallager's bursts": (Channel(model="gallager", deletion=0.1, insertion=0.05, burst=0.3), 4),
    "repeated symbols": (
        read_channel(
            {"format": 1, "kind": "channel_with_states", "states": {"any": _SENT | _REPEATED}}
        ),
        5,
    ),
    **{f"states {seed}": (random_states(seed), 4 - seed) for seed in range(2)},
}
