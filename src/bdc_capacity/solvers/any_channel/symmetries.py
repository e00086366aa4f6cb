"""Finding relabellings of the symbols that keep a channel. Any that are missed cost only time."""

from contextlib import suppress
from itertools import permutations

import numpy as np

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.search.windows import group
from bdc_capacity.proof.any_channel.words import require_symmetries


def _signatures(strings: Strings) -> Floats:
    """At [u, y], a number that mixes the chances that strings of each length begin with y."""
    firsts = [
        each.reshape(len(each), strings.outputs, -1).sum(axis=2) for each in strings.by_length[1:]
    ]
    return np.round(sum(np.sqrt(k + 2) * each for k, each in enumerate(firsts)), 12)


def _candidates(inputs: int) -> list[tuple[int, ...]]:
    """First the two that give all others."""
    symbols = range(inputs)
    return [(1, 0, *symbols[2:]), (*symbols[1:], 0), *permutations(symbols)]


def find_symmetries(strings: Strings) -> Ints:
    """Generators, each a permutation of the inputs and then one of the outputs."""
    signatures, inputs = _signatures(strings), strings.inputs
    rows, order = np.sort(signatures, axis=1), np.lexsort(signatures)
    found = np.concatenate((np.arange(inputs), np.arange(strings.outputs)))[None]
    known = {tuple(range(inputs))}
    for labels in _candidates(inputs):
        if labels in known or (rows[[*labels]] != rows).any():
            continue
        outputs = np.empty_like(order)
        outputs[order] = np.lexsort(signatures[[*labels]])
        with suppress(BdcError):
            require_symmetries(strings, symmetry := np.concatenate((labels, outputs))[None])
            found = np.concatenate((found[len(known) == 1 :], symmetry))
            known = set(map(tuple, group(found, inputs)[:, :inputs].tolist()))
    return found
