"""The lower bound of docs/proof-general.md.

    C >= B - sum_u π(u) H(W(.|u)) + G - charge.

φ is homogeneous and grows with each probability, so a rounding in a probability counts as one in
the term.
A path's output y is kept as its *key*, the number of the word 1 y.
"""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from any_channel_model import MOST_WORDS, Channel, has_run, mean_log, orbits, word_weights
from arithmetic import LOG_ERROR, Array, Interval, below, log2, product, stationary
from certificate import Fields, require
from numba import config, njit

LENGTHS = 8  # the lengths of S_1 from 7 on are merged
STACK = 2**22  # twice the checker's, so that no input is retired sooner for want of room
NEGLIGIBLE = 2.0**-300  # φ takes a smaller probability as 0, so that underflow cannot matter
LONGEST_RUN = 32  # that a source counts
SCATTER = 0x2545F4914F6CDD1D

# A term of G passes through a sum over one input's paths (2^22), one over the retired strings
# (2^18), one over the roots (2^13), and under 64 roundings for each of at most 256 symbols.
ROUNDINGS_OF_G = 2**22 + 2**19


class Source(NamedTuple):
    """A state is a context, with the length of the last run if that is counted."""

    states: list[tuple[int, int]]
    chances: Array  # at most that of u, at [state, u]
    following: Array


class Setting(NamedTuple):
    """The strings of each u are listed by falling probability, and the last probability is 0."""

    chance: Array  # W(s|u), rounded once
    rest: Array  # the sum of the probabilities from this string on
    number: Array
    scale: Array  # A^|s|
    length: Array  # |s|, merged
    width: int  # of a vector p
    largest_key: int  # that can take one more string
    source: Array  # at most the probability of u in a state, at [state, u]
    following: Array  # the next state
    block: int
    threshold: float


class Stack(NamedTuple):
    keys: Array
    vectors: Array
    masses: Array  # sum(p)
    values: Array  # φ(p)
    slots: Array  # a hash table from the keys of the newest paths to their places


@njit(inline="always", error_model="numpy")
def phi(vectors: Array, i: int) -> tuple[float, float]:
    """sum(p), and at most φ(p) but for len(p) + 2 roundings, for a row of <= 256 probabilities."""
    mass, value = 0.0, 0.0
    for j in range(vectors.shape[1]):
        mass += vectors[i, j] if vectors[i, j] > NEGLIGIBLE else 0.0
    for j in range(vectors.shape[1]):
        if NEGLIGIBLE < vectors[i, j] < mass:  # the second LOG_ERROR covers the quotient
            value += vectors[i, j] * max(log2(mass / vectors[i, j]) - 2 * LOG_ERROR, 0.0)
    return mass, value


@njit(error_model="numpy")
def sum_of_phi(vectors: Array) -> float:
    """At most the sum of φ over the rows, but for as many roundings as entries, and 3."""
    total = 0.0
    for i in range(len(vectors)):
        total += phi(vectors, i)[1]
    return total


def last_symbols(source: Source) -> Array:
    return np.array([context % source.chances.shape[1] for context, _ in source.states])


def output_entropy(channel: Channel, machine: Source, pi: Array, outputs: int) -> float:
    """At most B."""
    source, following = machine.chances, machine.following
    (contexts, inputs), base, chances = source.shape, channel.outputs, channel.chances
    silent = np.zeros((contexts, contexts))
    np.put_along_axis(silent, following, below(source * chances[0][:, 0], 2), axis=1)
    series = np.eye(contexts)
    for _ in range(12):  # each round doubles the number of terms
        series = below(series + product(silent, series), contexts + 1)
        silent = below(product(silent, silent), contexts)

    nu, total = [np.ones((contexts, 1))], 0.0
    for j in range(1, outputs + 2):
        spoken = np.zeros((contexts, base**j))  # the part in which the next string is not empty
        for u in range(inputs):
            for k in range(1, channel.longest + 1):
                heads = chances[k][u].reshape(base ** min(k, j), -1).sum(axis=1)
                rests = source[:, u, None] * nu[max(j - k, 0)][following[:, u]]
                for head in np.flatnonzero(heads):
                    spoken.reshape(contexts, len(heads), -1)[:, head] += heads[head] * rests
        roundings = base**channel.longest + inputs * channel.longest + contexts + 4
        nu.append(below(product(series, spoken), roundings))
        entropies = np.array([sum_of_phi(row.reshape(-1, base)) for row in nu[j]])  # H_(j-1)
        longer = np.zeros(inputs)  # Pr[|S| > p], for J - p = j - 1
        for law in chances[outputs + 2 - j :]:
            longer += law.sum(axis=1)
        terms = pi * longer[last_symbols(machine)] * entropies
        total += below(terms.sum(), base**j + roundings + 8)
    return below(total, outputs + 1)


@njit(error_model="numpy")
def append(
    s: Setting, stack: Stack, first: int, end: int, u: int, weight: float
) -> tuple[int, float]:
    """Put the next paths after the old. Return their end, and the sum of φ over those retired.

    If they do not fit, the end is -1.
    """
    keys, vectors, masses, values, slots = stack
    chance, number, scale, rest = s.chance[u], s.number[u], s.scale[u], s.rest[u]
    likely = 0  # the strings that the heaviest path can take
    heaviest = weight * masses[first:end].max()
    while chance[likely] > 0 and heaviest * chance[likely] >= s.threshold:
        likely += 1
    size = 2
    while size < min(2 * (end - first) * likely, len(slots)):
        size *= 2
    slots[:size].fill(-1)
    top, retired = end, 0.0
    for i in range(first, end):
        j, mass = 0, weight * masses[i]
        while j < likely and mass * chance[j] >= s.threshold and keys[i] <= s.largest_key:
            key = keys[i] * scale[j] + number[j]
            slot = ((key ^ (key >> 29)) * SCATTER >> 36) & (size - 1)
            while slots[slot] >= 0 and keys[slots[slot]] != key:
                slot = (slot + 1) & (size - 1)
            if slots[slot] < 0:
                if top == len(keys):
                    return -1, 0.0
                slots[slot], keys[top] = top, key
                for k in range(s.width):
                    vectors[top, k] = 0.0
                top += 1
            place = slots[slot]
            for k in range(s.width):
                vectors[place, k] += vectors[i, k] * chance[j]
            j += 1
        retired += values[i] * rest[j]
    return top, retired


@njit(error_model="numpy")
def explore(
    s: Setting, stack: Stack, root: Array, first: int, end: int, n: int, state: int, weight: float
) -> float:
    """The part of G from the paths `first` to `end` of an input of n symbols.

    Within the root, the state is already that at the root's end.
    """
    vectors, masses, values, here = stack.vectors, stack.masses, stack.values, 0.0
    for i in range(first, end):
        masses[i], values[i] = phi(vectors, i)
        here += values[i]
    if n >= s.block or end - first < 2:  # all that follows one path is in proportion to it
        return weight * here
    total = 0.0
    for u in range(s.source.shape[1]):
        new = weight * (s.source[state, u] if n >= len(root) else 1.0 * (u == root[n]))
        if new > NEGLIGIBLE:
            top, retired = append(s, stack, first, end, u, new)
            total += new * (retired if top >= 0 else here)
            if top > end:
                following = s.following[state, u] if n >= len(root) else state
                total += explore(s, stack, root, end, top, n + 1, following, new)
    return total


@njit(nogil=True)
def from_root(s: Setting, room: int, root: Array, state: int, weight: float) -> float:
    """The part of G from one root, with room for a power of 2 of paths.

    A first string that is retired has φ = 0.
    """
    keys, vectors = np.empty(room, np.int64), np.empty((room, s.width))
    stack = Stack(keys, vectors, np.empty(room), np.empty(room), np.empty(2 * room, np.int32))
    u, end = root[0], np.int64(0)
    while s.chance[u, end] > 0 and weight * s.chance[u, end] >= s.threshold and end < room:
        keys[end] = s.scale[u, end] + s.number[u, end]
        vectors[end].fill(0.0)
        vectors[end, s.length[u, end]] = s.chance[u, end]
        end += 1
    return explore(s, stack, root, np.int64(0), end, np.int64(1), state, weight)


def setting(channel: Channel, source: Source, block: int, threshold: float) -> Setting:
    base, longest = channel.outputs, channel.longest
    chances = np.hstack([*channel.chances, np.zeros((channel.inputs, 1))])
    numbers = np.concatenate([*(np.arange(base**k) for k in range(longest + 1)), [0]])
    lengths = np.repeat([*range(longest + 1), 0], [*(base**k for k in range(longest + 1)), 1])
    ranks = np.argsort(-chances, axis=1, kind="stable")
    chance = np.take_along_axis(chances, ranks, axis=1)
    rest = np.cumsum(chance[:, ::-1], axis=1)[:, ::-1].copy()
    width, largest_key = min(longest + 1, LENGTHS), 2**63 // base**longest - 1
    strings = numbers[ranks], base ** lengths[ranks], np.minimum(lengths[ranks], width - 1)
    machine = source.chances, source.following
    return Setting(chance, rest, *strings, width, largest_key, *machine, block, threshold)


def ambiguity(channel: Channel, s: Setting, source: Source, pi: Array, order: int) -> float:
    """At most G."""
    inputs, length = channel.inputs, order
    ends = {(context, state): pi[state] for state, (context, _) in enumerate(source.states)}
    while length < s.block and inputs ** (length + 1) <= 4096:
        longer: dict[tuple[int, int], float] = defaultdict(float)
        for (word, state), chance in ends.items():
            for u in range(inputs):
                longer[word * inputs + u, s.following[state, u]] += chance * s.source[state, u]
        ends = {end: below(chance, LONGEST_RUN + 1) for end, chance in longer.items()}
        length += 1
    least, orbit, _ = orbits(channel.sigma, length)
    numbers = {state: number for number, state in enumerate(source.states)}
    roots: dict[tuple[int, int], float] = defaultdict(float)
    for (word, state), chance in ends.items():
        if chance > 0:
            image = least[orbit[word]]
            roots[image, numbers[image % inputs**order, source.states[state][1]]] += chance
    words, states = np.array(list(roots), np.int64).reshape(-1, 2).T
    symbols = words[:, None] // inputs ** np.arange(length)[::-1] % inputs
    weights = below(np.array(list(roots.values())), len(ends))
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        parts = pool.map(partial(from_root, s, STACK), symbols, states, weights)
        return below(sum(parts, 0.0), ROUNDINGS_OF_G)


def string_entropy(channel: Channel, source: Source, pi: Array) -> Interval:
    """Its upper bound is at least sum_u π(u) H(W(.|u)): π's missing mass gets the largest H."""
    entropies = np.array([-mean_log(law, list(law.values())).lo for law in channel.laws])
    savings = below(entropies.max() - entropies)
    saved = below((pi * savings[last_symbols(source)]).sum(), len(pi))
    return Interval.of(entropies.max()) - saved


def read_source(fields: Fields, channel: Channel, order: int) -> Source:
    """A run is counted, from order + 1 symbols on, if the weights alone do not keep max_run."""
    inputs, contexts = channel.inputs, channel.inputs**order
    weights, limit = word_weights(fields, channel.sigma, order, 0), 0
    if channel.max_run:
        run = min(channel.max_run, order)
        if weights[has_run(np.arange(len(weights)), inputs, run + 1, run)].any():
            require(channel.max_run > order, "the source can break max_run")
            limit = min(channel.max_run, LONGEST_RUN)
    constant = [u * (contexts - 1) // (inputs - 1) for u in range(inputs)]
    states = [(context, 0) for context in range(contexts)]
    states += [(context, run) for context in constant for run in range(order + 1, limit + 1)]
    numbers = {state: number for number, state in enumerate(states)}
    rows, following = np.zeros((len(states), inputs)), np.zeros((len(states), inputs), np.int64)
    for number, (context, run) in enumerate(states):
        for u in range(inputs):
            longer = max(run, order) + 1 if limit and context == constant[u] else 0
            rows[number, u] = weights[context * inputs + u] if longer <= limit else 0
            following[number, u] = numbers[(context * inputs + u) % contexts, min(longer, limit)]
    require(rows.sum(axis=1).all(), "the weights after a context are all 0")
    return Source(states, below(rows / rows.sum(axis=1, keepdims=True)), following)


def lower_bound(fields: Fields, channel: Channel) -> float:
    inputs, order = channel.inputs, fields.integer("order", 1, 10)
    outputs, block = fields.integer("outputs", 0, 25), fields.integer("block", 1, 256)
    threshold = float(fields.number("threshold", 0, 1))
    require(inputs**order <= 1024, "order is too large")
    source = read_source(fields, channel, order)
    size = len(source.states)
    require(size * channel.outputs ** (outputs + 1) <= MOST_WORDS, "outputs is too large")
    step = np.zeros((size, size))
    np.put_along_axis(step, source.following, source.chances, axis=1)
    try:
        pi = stationary(step)
    except ArithmeticError:  # the source is not known to be ergodic
        return 0.0
    b = output_entropy(channel, source, pi, outputs)
    g = ambiguity(channel, setting(channel, source, block, threshold), source, pi, order)
    return float((Interval.of(b) - string_entropy(channel, source, pi) + g - channel.charge).least)
