"""The fit and the decoder against a list of all alignments, and against known rates."""

import math
import random
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from simulated_reads import NANOPORE, noisy, random_strands, sequenced

from bdc_capacity.sequencing import em
from bdc_capacity.sequencing.bases import encoded
from bdc_capacity.sequencing.decoder import base_factors
from bdc_capacity.sequencing.lattice import (
    ABSENT,
    UNLIKE_FLANK,
    ErrorRates,
    ReadEnds,
    read_batch,
    read_model,
)
from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.molecules import Read, sample_molecules
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.records import SequenceRecord
from bdc_capacity.sequencing.source import CONTEXTS, PoolSource, StrandPrior

RATES = ErrorRates(deletion=0.15, insertion=0.1, substitution=0.2, burst=0.6)
SHARE = RATES.deletion / (1 - RATES.insertion)


def alignments(strand, read, deleted):
    """Each way in which the channel makes exactly this read: its probability and its events."""
    if not strand:
        yield from [] if read else [(1.0, [])]
        return
    delete = RATES.burst if deleted else SHARE * (1 - RATES.burst) / (1 - SHARE)
    keep, wrong = (1 - RATES.insertion) * (1 - delete), RATES.substitution
    steps = [((1 - RATES.insertion) * delete, [2 * deleted + 1], (strand[1:], read, True))]
    if read:
        steps.append((RATES.insertion / 4, [em.INSERTED], (strand, read[1:], deleted)))
        call, event = {"N": (1 / 4, []), strand[0]: (1 - wrong, [em.CORRECT])}.get(
            read[0], (wrong / 3, [em.SUBSTITUTED])
        )
        steps.append((keep * call, [2 * deleted, *event], (strand[1:], read[1:], False)))
    for probability, events, rest in steps:
        for later, later_events in alignments(*rest):
            yield probability * later, events + later_events


ENDS = ReadEnds(*(np.random.default_rng(0).uniform(0.1, 1, x.shape) for x in em.no_ends(4)))
MODEL = read_model(RATES, ENDS)


def flank_weight(side, flank):
    adapter = math.prod(ENDS.flank[0, side, at, base] for at, base in enumerate(encoded(flank)))
    return ENDS.extra[0, side, len(flank)] * ((1 - UNLIKE_FLANK) * adapter + UNLIKE_FLANK)


def explanations(strand, read):
    """Each way to make the read from a stretch of the strand: its weight, events and ends."""
    stretches = (combinations_with_replacement(range(len(x) + 1), 2) for x in (strand, read))
    for (first, last), (start, stop) in product(*stretches):
        weight = ENDS.missing[0, 0, first] * ENDS.missing[0, 1, len(strand) - last]
        weight *= flank_weight(0, read[:start][::-1]) * flank_weight(1, read[stop:])
        # Before the strand's last base, insertions may follow the stretch.
        for trailing in range(stop - start + 1 if last < len(strand) else 1):
            middle = read[start : stop - trailing]
            for deleted, share in (False, 1 - SHARE), (True, SHARE):
                for probability, events in alignments(strand[first:last], middle, deleted):
                    probability *= share * 4 ** len(middle) * RATES.insertion**trailing
                    yield weight * probability, events + [em.INSERTED] * trailing, first, stop


@pytest.mark.parametrize(
    ("strand", "read"), [("ACGT", "ACGT"), ("AACG", "TAG"), ("GCA", "GGNAT"), ("TT", "")]
)
def test_the_expected_counts_are_those_of_enumeration(strand, read):
    total, events, missing, extra = ABSENT, np.zeros(em.EVENTS), np.zeros(5), np.zeros(6)
    for weight, listed, first, stop in explanations(strand, read):
        total += weight
        np.add.at(events, listed, weight)
        missing[first] += weight
        extra[len(read) - stop] += weight
    batches = (read_batch([Read(x, "", 0)] * 2, [(-5, 6)] * 2) for x in (read, strand))
    found = em.expected_counts(MODEL, *batches, (0, 0))
    assert found.by_read[1] == pytest.approx(events / total, abs=1e-6)
    assert found.by_column.sum(axis=0) == pytest.approx(2 * events / total, abs=1e-6)
    assert found.ends.missing[0, 0] == pytest.approx(2 * missing / total, abs=1e-6)
    assert found.ends.extra[0, 1, :6] == pytest.approx(2 * extra / total, abs=1e-6)


def test_the_decoder_gives_the_posterior_of_enumeration():
    table = np.random.default_rng(1).dirichlet([3] * 4, (3, CONTEXTS)).astype(np.float32)
    prior = StrandPrior(table, np.arange(3), np.zeros((3, 4)), np.ones(3), np.full((3, 4), 0.25))
    reads, weights, found = ["AC", "GN", "TAC"], [], []
    for word in product(range(4), repeat=3):
        strand = "".join("ACGT"[base] for base in word)
        source = math.prod(table[range(3), [0, word[0], 4 * word[0] + word[1]], word])
        given = [ABSENT + sum(x[0] for x in explanations(strand, read)) for read in reads]
        weights.append(source * np.cumprod(given))
        molecules = [(Read(read, "", 0),) for read in reads]
        found.append(base_factors(MODEL, prior, encoded(strand), molecules).prod(axis=1))
    assert np.array(found) == pytest.approx(weights / np.sum(weights, axis=0), rel=1e-4)


def fitted(strands, reads, threads=1):
    everyone = list(range(len(strands)))
    matcher = ReadMatcher(PoolSource(pool_of(strands), everyone))
    sample = sample_molecules(matcher, (SequenceRecord(1, x) for x in reads), everyone, 0)
    return em.fit_model(matcher, sample.molecules, threads)


def deviations(found, rates):
    return (np.array(found.rates) - ErrorRates(**rates)) / found.standard_errors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rates", "primers"),
    [
        (NANOPORE, {}),
        (NANOPORE, {"left": "", "right": ""}),
        ({"deletion": 0.004, "insertion": 0.001, "substitution": 0.005, "burst": 0.65}, {}),
    ],
)
def test_the_fit_recovers_the_rates_despite_adapters_junk_and_both_orientations(rates, primers):
    rng = random.Random(7)
    strands = random_strands(rng, 150, 110, **primers)
    found = fitted(strands, sequenced(rng, strands, 600, rates, junk=0.1))
    assert abs(deviations(found, rates)).max() < 3
    assert found.molecules == pytest.approx(0.9 * 600, abs=25)
    counting_error = math.sqrt(rates["substitution"] / (110 * found.molecules))
    assert 0.8 < found.standard_errors.substitution / counting_error < 1.5


@pytest.mark.slow
def test_the_standard_errors_are_the_spread_of_repeated_runs():
    rng, runs = random.Random(8), []
    for _ in range(16):
        strands = random_strands(rng, 40, 60)
        runs.append(deviations(fitted(strands, sequenced(rng, strands, 80)), NANOPORE))
    assert np.sqrt(np.mean(np.square(runs))) == pytest.approx(1, abs=0.25)


def test_copies_of_a_read_do_not_shrink_the_errors_and_threads_change_nothing():
    rng = random.Random(9)
    strands = random_strands(rng, 70, 60)
    reads = [noisy(rng, strand, **NANOPORE) for strand in strands]
    once, often = fitted(strands, reads), fitted(strands, reads * 8)
    assert often.standard_errors == pytest.approx(once.standard_errors, rel=0.05)
    assert fitted(strands, reads * 8, threads=2).rates == often.rates


def test_missing_primers_and_ends_are_not_deletions():
    strands = random_strands(random.Random(10), 50, 100)
    found = fitted(strands, [x[20:120] for x in strands] + [x[:100] for x in strands])
    assert 0 < max(found.rates[:3]) < 1e-4 and not found.bursts
    assert found.standard_errors.burst > 0.9
    assert found.read_share[[10, 60, 110, 130]] == pytest.approx([0.5, 1, 0.5, 0], abs=0.02)


def test_errors_are_placed_at_their_position():
    strands = [x[:49] + "ACGTA" + x[54:] for x in random_strands(random.Random(11), 40, 100)]
    found = fitted(strands, strands + [x[:50] + x[53:] for x in strands])
    assert found.bursts == {3: 40}
    assert found.by_column[51, 0] == pytest.approx(0.5, abs=0.03)
    assert found.by_column[70:120, 0].max() < 1e-3
