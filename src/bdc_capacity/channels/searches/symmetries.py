"""Finding relabellings of the symbols that keep a channel. Any that are missed cost only time."""

from contextlib import suppress
from itertools import permutations

import numpy as np

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.search.windows import group
from bdc_capacity.proof.general.words import require_symmetries

# In entries of the table that are compared, so that the search takes under a second.
MOST_WORK, WORK_PER_TRY = 3 * 10**7, 10**4


def _signatures(strings: Strings) -> Floats:
    """At [u, y], a number that mixes the probabilities of y at each place of each length."""
    total = np.zeros((strings.inputs, strings.outputs))
    for k, each in enumerate(strings.by_length):
        for j in range(k if each.any() else 0):
            places = each.reshape(len(each), strings.outputs**j, strings.outputs, -1)
            total += np.sqrt(k + 1 + j / np.pi) * places.sum(axis=(1, 3))
    return np.round(total, 12)


def find_symmetries(strings: Strings) -> Ints:
    """Generators, each a permutation of the inputs and then one of the outputs."""
    signatures, inputs = _signatures(strings), strings.inputs
    rows, order = np.sort(signatures, axis=1), np.lexsort(signatures)
    found = np.concatenate((np.arange(inputs), np.arange(strings.outputs)))[None]
    known = {tuple(range(inputs))}
    kinds = np.unique(rows, axis=0, return_inverse=True)[1].ravel().tolist()
    tries = MOST_WORK // (inputs * strings.outputs**strings.longest + WORK_PER_TRY)
    swap, rotation = (1, 0, *range(2, inputs)), (*range(1, inputs), 0)  # these give all others
    for labels in (swap, rotation, *permutations(range(inputs))):
        if labels in known or [kinds[u] for u in labels] != kinds:
            continue
        if (tries := tries - 1) < 0:
            break
        outputs = np.empty_like(order)
        outputs[order] = np.lexsort(signatures[[*labels]])
        with suppress(BdcError):
            require_symmetries(strings, symmetry := np.concatenate((labels, outputs))[None])
            found = np.concatenate((found[len(known) == 1 :], symmetry))
            known = set(map(tuple, group(found, inputs)[:, :inputs].tolist()))
    return found
