"""The least window of each orbit, read from its far end, and the steps between those."""

from collections.abc import Iterable

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.graph import Windows


def group(generators: Ints, inputs: int) -> Ints:
    """One symmetry for each permutation of the inputs that the generators give."""
    shift = np.where(np.arange(generators.shape[1]) < inputs, 0, inputs)
    digits, newest = inputs ** np.arange(inputs), np.arange(generators.shape[1])[None]
    found, keys = [newest], newest[:, :inputs] @ digits
    while len(newest):
        more = np.concatenate([row[newest] for row in generators + shift] or [newest])
        more_keys, firsts = np.unique(more[:, :inputs] @ digits, return_index=True)
        is_new = ~np.isin(more_keys, keys, assume_unique=True, kind="sort")
        found.append(newest := more[firsts[is_new]])
        keys = np.sort(np.concatenate((keys, more_keys[is_new])), kind="stable")
    every = np.concatenate(found)
    return every[np.argsort(every[:, :inputs] @ digits)] - shift


def _least(words: Ints, inputs: int, symmetries: Ints) -> tuple[Ints, Ints]:
    """The number of each word's least image, and the symmetry that gives it.

    That depends only on the order in which the symbols first appear.
    """
    first = np.full((inputs, len(words)), words.shape[1], np.uint8)
    for j in reversed(range(words.shape[1])):
        first[words[:, j], np.arange(len(words))] = j
    digits = inputs ** np.arange(inputs)[::-1]
    orders, kind = np.unique(digits @ first.argsort(axis=0, kind="stable"), return_inverse=True)
    best = np.array([(symmetries[:, x // digits % inputs] @ digits).argmin() for x in orders])[kind]
    return _numbers((symmetries[best, column] for column in words.T), inputs), best


def _numbers(columns: Iterable[Ints], inputs: int) -> Ints:
    numbers = np.zeros(1, np.int64)
    for column in columns:
        numbers = numbers * inputs + column
    return numbers


def _longer(words: Ints, inputs: int, run: int) -> tuple[Ints, np.ndarray]:
    """Each word with each symbol, and whether that keeps the limit on runs."""
    symbols = np.tile(np.arange(inputs, dtype=np.uint8), len(words))
    longer = np.column_stack((words.repeat(inputs, axis=0), symbols))
    too_long = (longer[:, -run - 1 :] == symbols[:, None]).all(axis=1) & (0 < run <= words.shape[1])
    return longer, ~too_long


def list_windows(strings: Strings, generators: Ints, length: int, most: float = np.inf) -> Windows:
    symmetries = group(generators, strings.inputs)
    words: Ints = np.zeros((1, 0), np.uint8)
    for _ in range(length):
        words, allowed = _longer(words, strings.inputs, strings.max_run)
        least = _least(words, strings.inputs, symmetries)[0] == _numbers(words.T, strings.inputs)
        words = words[allowed & least]
        require(len(words) <= most, f"a window of {length} symbols is too long for this machine")
    longer, allowed = _longer(words, strings.inputs, strings.max_run)
    numbers, best = _least(longer[:, 1:], strings.inputs, symmetries)
    successors = np.where(allowed, np.searchsorted(_numbers(words.T, strings.inputs), numbers), -1)
    used, moves = np.unique(best, return_inverse=True)
    targets, labels = (x.astype(np.int32).reshape(len(words), -1) for x in (successors, moves))
    return Windows(words, targets, labels, symmetries[used])
