"""Codes that correct one error, whose size and error probability are proved. docs/proof-reads.md.

Each splits the inputs into classes by a checksum, so the largest class has at least its share.
"""

import math
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.finite.counting import MARGIN, input_count
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads.machine import Machine, machine_of

CORRECT, DELETION, INSERTION, SUBSTITUTION, WORSE = range(5)  # what a symbol may become
# By the length of its string, and whether it is in that string.
EVENTS = {(0, False): DELETION, (1, True): CORRECT, (1, False): SUBSTITUTION, (2, True): INSERTION}
ERROR_MARGIN = 1 + 1e-6  # more than the rounding of an error probability
# The errors of which each code corrects one.
CORRECTS = {
    "all words": [],
    "Hamming": [SUBSTITUTION],
    "Varshamov-Tenengolts": [DELETION, INSERTION],
    "Levenshtein": [DELETION, INSERTION, SUBSTITUTION],
}


class KnownCode(NamedTuple):
    name: str
    bits: float  # at most the logarithm of its size
    error: float  # at least the error probability of every codeword


def _classes(q: int, length: int) -> dict[str, int]:
    """The values of each code's checksum. No field has 6 elements, so Hamming's then uses 7."""
    field = 7 if q == 6 else q
    return {
        "all words": 1,
        "Hamming": next(field**r for r in count(1) if field**r > (field - 1) * length),
        "Varshamov-Tenengolts": length + 1 if q == 2 else q * length,
        "Levenshtein": (2 * length) ** (q - 1).bit_length(),
    }


def _steps(channel: Channel, machine: Machine) -> Floats:
    """[what the symbol becomes, state, symbol, next state]: the probability of such a move."""
    inputs, outputs = channel.symbols()
    steps = np.zeros((WORSE + 1, *machine.first.shape, len(machine.first)))
    for (state, symbol), first in np.ndenumerate(machine.first):
        for move in range(first, machine.last[state, symbol]):
            string = [outputs[x] for x in machine.string[move, : machine.string_length[move]]]
            kind = EVENTS.get((len(string), inputs[symbol] in string), WORSE)
            steps[kind, state, symbol, machine.after[move]] += machine.probability[move]
    return steps


def _failure(steps: Floats, insertion: float, corrects: list[int], length: int) -> float:
    """Of one read, if an adversary who sees the state and the errors chooses each symbol."""
    fatal = np.delete(steps, [CORRECT, *corrects], axis=0).sum(axis=(0, 3))
    corrected = steps[corrects].sum(axis=0)
    spent = spare = np.zeros(steps.shape[1])  # by state: with one error already, and with none
    for _ in range(length):
        moved = steps[CORRECT] @ spare + corrected @ spent + fatal
        spent = insertion + (1 - insertion) * (
            steps[CORRECT] @ spent + corrected.sum(axis=2) + fatal
        )
        spare = insertion * (spent if INSERTION in corrects else 1) + (1 - insertion) * moved
        spent, spare = spent.max(axis=1), spare.max(axis=1)
    return float(spare[0]) * ERROR_MARGIN


@lru_cache
def known_codes(channel: Channel, length: int, reads: int) -> list[KnownCode]:
    """With deletions alone the decoder takes the longest read, and otherwise the first."""
    steps, found = _steps(channel, machine := machine_of(channel)), []
    tries = 1 if machine.insertion or steps[INSERTION:].any() else reads
    for name, classes in _classes(channel.alphabet, length).items():
        size = -(-input_count(channel, length) // classes)
        bits = max(math.log2(size) - MARGIN, size.bit_length() - 1)
        failure = _failure(steps, machine.insertion, CORRECTS[name], length)
        found.append(KnownCode(name, bits, min(1.0, failure**tries)))
    return found
