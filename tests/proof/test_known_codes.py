"""The known codes, built from their checksums and decoded by listing every output."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import finite_truth
import numpy as np
import pytest
import reads_truth

from bdc_capacity import Channel, read_channel
from bdc_capacity.proof.finite.known_codes import known_codes


def hamming(x, q):
    """Over a prime field, with columns whose first entry that is not 0 is 1."""
    words = (word for r in range(1, 9) for word in product(range(q), repeat=r) if word[0] == 1)
    columns = np.array([[0] * (8 - len(word)) + [*word] for word, _ in zip(words, x, strict=False)])
    return tuple(np.array(x) @ columns % q)


def varshamov_tenengolts(x, q):
    if q == 2:
        return np.array(x) @ np.arange(1, len(x) + 1) % (len(x) + 1)
    return sum(x) % q, (np.diff(x) >= 0) @ np.arange(1, len(x)) % len(x)


CHECKSUMS = {
    "all words": lambda x, q: 0,
    "Hamming": hamming,
    "Varshamov-Tenengolts": varshamov_tenengolts,
    "Levenshtein": lambda x, q: tuple(
        (np.array(x) >> b & 1) @ np.arange(1, len(x) + 1) % (2 * len(x)) for b in range(q - 1)
    ),
}
ERASURES = {"a": {"a": 0.97, "?": 0.02, "?a": 0.01}, "b": {"b": 0.98, "": 0.01, "bb": 0.01}}
CHANNELS = {
    "deletions": (Channel(deletion=0.02), 8),
    "substitutions": (Channel(substitution=0.02), 7),
    "a run limit": (Channel(deletion=0.02, substitution=0.01, max_run=2), 8),
    "insertions": (Channel(deletion=0.01, insertion=0.02, max_insertions=1), 5),
    "no insertion": (Channel(deletion=0.01, insertion=0.3, max_insertions=0), 6),
    "gallager": (Channel(model="gallager", deletion=0.01, insertion=0.01), 4),
    "three letters": (Channel(3, deletion=0.01, substitution=0.001), 5),
    "a table": (read_channel(ERASURES), 5),
}


def require_true(channel, strands, w, reads):
    """Every class has the error probability, and the largest has the size."""
    for name, bits, error in known_codes(channel, len(strands[0]), reads):
        classes = defaultdict(list)
        for number, x in enumerate(strands):
            classes[CHECKSUMS[name](x, channel.alphabet)].append(number)
        assert max(map(len, classes.values())) >= 2**bits
        assert max(finite_truth.code_error(w[rows]) for rows in classes.values()) <= error + 1e-12


@pytest.mark.parametrize("name", CHANNELS)
def test_each_code_has_its_size_and_its_error_probability(name):
    strands, _, w = finite_truth.matrix(*CHANNELS[name])
    require_true(CHANNELS[name][0], strands, w, 1)


@pytest.mark.parametrize(("substitution", "reads"), [(0, 1), (0, 2), (0.01, 2)])
def test_bursts_and_several_reads(substitution, reads):
    strands, channel = [*product(range(2), repeat=5)], Channel(deletion=0.05, burst=0.5)
    w = reads_truth.matrix(reads_truth.bursty(2, 0.05, 0, substitution, 0.5, 0), strands)[0]
    channel = replace(channel, substitution=substitution)
    require_true(channel, strands, reads_truth.several(w, reads), reads)


def test_the_closed_forms():
    d, i, s, n = 0.002, 0.001, 0.003, 64
    channel, clean = Channel(deletion=d, insertion=i, substitution=s), (1 - d - i) * (1 - s)
    once = {"all words": 0, "Hamming": (1 - d - i) * s, "Varshamov-Tenengolts": d + i * clean}
    once["Levenshtein"] = once["Hamming"] + once["Varshamov-Tenengolts"]
    codes = known_codes(channel, n, 1)
    for name, _, error in codes:
        assert error == pytest.approx(1 - clean**n - n * once[name] * clean ** (n - 1), rel=2e-6)
    assert [code.bits for code in codes] == pytest.approx([64, 57, 64 - np.log2(65), 57])
    assert known_codes(Channel(), 20, 1)[0] == ("all words", 20, 0)
    assert known_codes(Channel(deletion=1e-15), 10, 2)[0].error == pytest.approx(1e-28, rel=1e-5)
