"""Functions and distributions on words of n symbols, as arrays whose last axis counts the words.

A word's first symbol is its highest digit. `weights[k]` gives a weight to each string of k symbols.
"""

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.general.channel import Strings

MAX_WEIGHT = 2**31


def _heads(weights: list[np.ndarray], words: int) -> list[np.ndarray]:
    """The weights of each length that has any, with longer strings cut to the length of a word."""
    cut = (x if len(x) <= words else x.reshape(words, -1).sum(axis=1) for x in weights)
    return [each for each in cut if each.any()]


def pulled(weights: list[np.ndarray], values: np.ndarray) -> np.ndarray:
    """z -> the sum over s of weight(s) value(the first n symbols of s z)."""
    total = np.zeros_like(values)
    for each in _heads(weights, values.shape[-1]):
        short = each @ values.reshape(*values.shape[:-1], len(each), -1)
        total += np.repeat(short, len(each), axis=-1)
    return total


def pushed(weights: list[np.ndarray], law: np.ndarray) -> np.ndarray:
    """The distribution of the first n symbols of s z, for s by its weight and z by this one."""
    total = np.zeros_like(law)
    for each in _heads(weights, law.shape[-1]):
        short = law.reshape(-1, len(each)) @ np.ones(len(each), law.dtype) if len(each) > 1 else law
        short = short.reshape(*law.shape[:-1], law.shape[-1] // len(each))
        total += (each[:, None] * short[..., None, :]).reshape(law.shape)
    return total


def of_input(strings: Strings, u: int) -> list[Floats]:
    return [each[u] for each in strings.by_length]


def shortened(strings: Strings, m: int) -> Strings:
    """Each string cut to its first m symbols. No word of m symbols can tell the difference."""
    if strings.longest <= m:
        return strings
    shape = strings.inputs, strings.outputs**m, -1
    firsts = np.sum([each.reshape(shape).sum(axis=2) for each in strings.by_length[m:]], axis=0)
    return strings._replace(by_length=[*strings.by_length[:m], firsts])


def relabelled(labels: Ints, length: int) -> Ints:
    """The number of each word once each symbol y has become labels[y]."""
    numbers = np.zeros(1, np.int64)
    for _ in range(length):
        numbers = (numbers[:, None] * len(labels) + labels).ravel()
    return numbers


def require_symmetries(strings: Strings, symmetries: Ints) -> None:
    """Each row is a permutation of the inputs, and then one of the outputs, that keeps W."""
    require(symmetries.shape[1:] == (strings.inputs + strings.outputs,), "a symmetry is misshapen")
    for row in symmetries:
        inputs, outputs = np.split(row, [strings.inputs])
        for labels in (inputs, outputs):
            require(sorted(labels) == [*range(len(labels))], "a symmetry is no permutation")
        for k, each in enumerate(strings.by_length):
            kept = (each[inputs][:, relabelled(outputs, k)] == each).all()
            require(kept, "a symmetry does not keep the channel")


def orbits(relabellings: Ints, length: int) -> Ints:
    """The orbit of each word, numbered in order of their least members."""
    images = [relabelled(labels, length) for labels in relabellings]
    least, before = np.arange(relabellings.shape[1] ** length), None
    while before is None or (least != before).any():
        before = least
        for image in images:
            least = np.minimum(least, least[image])
        least = least[least]
    return np.unique(least, return_inverse=True)[1]


def word_weights(weights: Ints, relabellings: Ints, length: int) -> Floats:
    """The weight of each word, from that of its orbit."""
    orbit = orbits(relabellings, length)
    require(len(weights) == orbit.max() + 1, "there must be one weight for each orbit")
    require(0 <= weights.min() <= weights.max() <= MAX_WEIGHT, "a weight is out of range")
    return weights[orbit].astype(np.float64)
