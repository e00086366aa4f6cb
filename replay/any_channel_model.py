"""The channel of a certificate in exact fractions, its charge, its symmetries and their orbits."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from arithmetic import LOG_E, Array, Interval
from certificate import Fields, require
from numba import njit

MOST_STRINGS = 2**17  # A^K
MOST_SYMMETRIES = 2**16
MOST_WORDS = 2**26

Law = dict[tuple[int, ...], Fraction]  # the strings with a positive probability


class Channel(NamedTuple):
    inputs: int  # Q
    outputs: int  # A
    laws: list[Law]  # W(.|u)
    chances: list[Array]  # W(s|u), rounded once, at [|s|][u, the number of s]
    max_run: int | None
    charge: float  # at least the charge for the cut
    sigma: Array  # the whole group: row g permutes the inputs,
    tau: Array  # and the outputs

    @property
    def longest(self) -> int:
        return len(self.chances) - 1


def table_laws(fields: Fields, inputs: int) -> tuple[list[Law], int]:
    """W and A."""
    for key in ("deletion", "insertion", "substitution"):
        require(key not in fields, f"a table has no {key}")
    rows = fields["table"]
    require(isinstance(rows, list), "table must hold a list")
    for row in rows:
        shaped = isinstance(row, list) and [type(item) for item in row[:-1]] == [str, str]
        require(
            shaped and len(row[0]) == 1, "a row of table is a symbol, a string and a probability"
        )
    table = {(u, s): Fields([("table", p)]).number("table", 0, 10**300) for u, s, p in rows}
    require(len(table) == len(rows), "a row of table is repeated")
    symbols, letters = sorted({u for u, _ in table}), sorted({y for _, s in table for y in s})
    require(len(symbols) == inputs, "alphabet must count the inputs of table")
    laws = []
    for symbol in symbols:
        law = {tuple(map(letters.index, s)): p for (u, s), p in table.items() if u == symbol and p}
        require(law, "an input of table has no output")
        total = sum(law.values())
        laws.append({s: p / total for s, p in law.items()})
    return laws, max(len(letters), 2)


def named_laws(fields: Fields, inputs: int, cut: int) -> list[Law]:
    require("table" not in fields, "a named model has no table")
    d, i, p = (fields.number(key, 0, 1) for key in ("deletion", "insertion", "substitution"))
    require(d + i <= 1, "deletion and insertion must add up to at most 1")
    # Each part is a number of uniform symbols, whether the sent symbol follows, and a probability.
    parts = [(0, False, d), (2, False, i), (0, True, 1 - d - i)]
    if fields["model"] == "davey-mackay":
        require(i < 1, "insertion must be below 1")
        require(inputs ** (cut + 1) <= MOST_STRINGS, "cut is too large")
        e = [i**k for k in range(cut)] + [i**cut / (1 - i)]
        parts = [(k, False, e[k] * d) for k in range(cut + 1)]
        parts += [(k, True, e[k] * (1 - i - d)) for k in range(cut + 1)]
    laws = []
    for u in range(inputs):
        law: Law = defaultdict(Fraction)
        for k, sent, chance in parts:
            for s in product(range(inputs), repeat=k + sent):
                last = (1 - p if s[-1] == u else p / (inputs - 1)) if sent else 1
                law[s] += chance * last / inputs**k
        laws.append({s: chance for s, chance in law.items() if chance})
    return laws


def cut_charge(fields: Fields, cut: int) -> float:
    """At least η log(eμ/η), or 0 if the cut removes nothing."""
    if fields["model"] != "davey-mackay":
        require(cut == 0, "cut must be 0 for this model")
        require("max_insertions" not in fields, "this model has no max_insertions")
        return 0.0
    stated = fields.integer("max_insertions", 0, 2**62) if "max_insertions" in fields else None
    require(stated is None or cut <= stated, "cut must be at most max_insertions")
    d, i = fields.number("deletion", 0, 1), fields.number("insertion", 0, 1)
    if cut == stated or i == 0:
        return 0.0
    eta, mu = i ** (cut + 1) / (1 - i), (1 - d) / (1 - i)
    return float(((LOG_E + Interval.of(mu / eta).log2()) * eta).hi)


def group(fields: Fields, laws: list[Law], outputs: int) -> tuple[Array, Array]:
    """All products of the rows of `symmetries`, each of which must keep W exactly."""
    inputs, generators = len(laws), []
    for row in fields.integer("symmetries", 0, max(inputs, outputs) - 1, depth=2):
        sigma, tau = row[:inputs], row[inputs:]
        permutes = sorted(sigma) == list(range(inputs)) and sorted(tau) == list(range(outputs))
        require(permutes, "a row of symmetries must hold two permutations")
        for u, law in enumerate(laws):
            image = {tuple(tau[y] for y in s): chance for s, chance in law.items()}
            require(image == laws[sigma[u]], "a row of symmetries changes the channel")
        generators.append(sigma + [inputs + y for y in tau])
    elements = [tuple(range(inputs + outputs))]
    seen = set(elements)
    for element in elements:  # the list grows until it is closed
        new = {tuple(generator[x] for x in element) for generator in generators} - seen
        seen |= new
        elements.extend(sorted(new))
        require(len(elements) <= MOST_SYMMETRIES, "the group of symmetries is too large")
    both = np.array(elements)
    return both[:, :inputs].copy(), both[:, inputs:] - inputs


def read_channel(fields: Fields) -> Channel:
    inputs, cut = fields.integer("alphabet", 2, 8), fields.integer("cut", 0, 16)
    models = ("davey-mackay", "gallager", "table")
    require(fields["model"] in models, "model must be davey-mackay, gallager or table")
    if fields["model"] == "table":
        laws, outputs = table_laws(fields, inputs)
    else:
        laws, outputs = named_laws(fields, inputs, cut), inputs
    longest = max(len(s) for law in laws for s in law)
    require(outputs <= 256, "table has too many outputs")
    require(outputs**longest <= MOST_STRINGS, "the strings of table are too long")
    chances = [np.zeros((inputs, outputs**k)) for k in range(longest + 1)]
    for u, law in enumerate(laws):
        for s, chance in law.items():
            chances[len(s)][u, sum(y * outputs**j for j, y in enumerate(s[::-1]))] = float(chance)
    max_run = fields.integer("max_run", 1, 2**62) if "max_run" in fields else None
    charge = cut_charge(fields, cut)
    return Channel(inputs, outputs, laws, chances, max_run, charge, *group(fields, laws, outputs))


def mean_log(law: Law, values: list[Fraction]) -> Interval:
    """The mean of the logarithms of `values`, which has one entry for each string of `law`."""
    return (Interval.of(list(law.values())) * Interval.of(values).log2()).sum()


@njit
def orbits(permutations: Array, length: int) -> tuple[Array, Array, Array]:
    """Each orbit's least member; each word's orbit; and an element that takes the former to it."""
    base = permutations.shape[1]
    orbit, element = np.full(base**length, -1, np.int32), np.zeros(base**length, np.int32)
    least, digits = [0][:0], np.empty(length, np.int64)
    for word in range(base**length):
        if orbit[word] < 0:
            rest = word
            for j in range(length):
                rest, digits[length - 1 - j] = divmod(rest, base)
            for g in range(len(permutations)):
                image = 0
                for digit in digits:
                    image = image * base + permutations[g, digit]
                orbit[image], element[image] = len(least), g
            least.append(word)
    return np.array(least), orbit, element


def word_weights(fields: Fields, permutations: Array, order: int, least: int) -> Array:
    """ω of every word of order + 1 symbols. A sum of 256 of them is exact in float64."""
    require(permutations.shape[1] ** (order + 1) <= MOST_WORDS, "order is too large")
    weights = fields.integer("weights", least, 2**44, depth=1)
    members, orbit, _ = orbits(permutations, order + 1)
    require(len(weights) == len(members), f"weights must have {len(members)} entries")
    return np.array(weights, dtype=np.float64)[orbit]


def has_run(words: Array, base: int, length: int, run: int) -> Array:
    """Whether the last `length` symbols of each word hold a run of over `run` equal symbols."""
    found, streak = np.zeros(words.shape, bool), np.ones(words.shape, np.int64)
    for _ in range(length - 1):
        streak = np.where(words % base == words // base % base, streak + 1, 1)
        found |= streak > run
        words = words // base
    return found
