"""The likelihood against a list of all alignments, and the fit against known rates."""

import math
import random

import numpy as np
import pytest
from simulated_reads import NANOPORE, noisy, random_strands, sequenced

from bdc_capacity.sequencing import forward_backward as fb
from bdc_capacity.sequencing.bases import encoded
from bdc_capacity.sequencing.em import fit_rates
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.read_sample import sample_reads

RATES = fb.ErrorRates(deletion=0.15, insertion=0.1, substitution=0.2, burst=0.6)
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
        steps.append((RATES.insertion / 4, [fb.INSERTED], (strand, read[1:], deleted)))
        call, event = {"N": (1 / 4, []), strand[0]: (1 - wrong, [fb.CORRECT])}.get(
            read[0], (wrong / 3, [fb.SUBSTITUTED])
        )
        steps.append((keep * call, [2 * deleted, *event], (strand[1:], read[1:], False)))
    for probability, events, rest in steps:
        for later, later_events in alignments(*rest):
            yield probability * later, events + later_events


@pytest.mark.parametrize(
    ("strand", "read"), [("ACGT", "ACGT"), ("AACG", "TAG"), ("GCA", "GGNAT"), ("TT", "")]
)
def test_the_likelihood_and_the_expected_events_are_those_of_enumeration(strand, read):
    total, events = 0.0, np.zeros(fb.EVENTS)
    for stop in range(len(read) + 1):
        for middle in (read[start:stop] for start in range(stop + 1)):
            for deleted, first in (False, 1 - SHARE), (True, SHARE):
                for probability, listed in alignments(strand, middle, deleted):
                    total += (weight := first * probability * 4 ** len(middle))
                    np.add.at(events, listed, weight)
    banded = fb.BandedRead(encoded(strand), encoded(read), range(-5, 7), range(len(strand)), 0, 0)
    found = fb.expected_events(RATES, fb.packed([banded, banded]), len(strand))
    assert found.log_likelihoods == pytest.approx([math.log2(total)] * 2)
    assert found.by_read[1] == pytest.approx(events / total)
    assert found.by_position.sum(axis=0) == pytest.approx(2 * events / total)


def fitted(strands, reads, threads=1):
    pool = pool_of(strands)
    sample = sample_reads(pool, reads, 0)
    return fit_rates(pool, sample.fitted | sample.scored, threads)


def deviations(found, rates):
    return (np.array(found.rates) - fb.ErrorRates(**rates)) / found.standard_errors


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
    strands = random_strands(rng, 300, 110, **primers)
    found = fitted(strands, sequenced(rng, strands, 1200, rates, junk=0.1))
    assert abs(deviations(found, rates)).max() < 3
    assert found.reads == pytest.approx(0.9 * 1200, abs=35)
    counting_error = math.sqrt(rates["substitution"] / (110 * found.reads))
    assert 0.8 < found.standard_errors.substitution / counting_error < 1.5


@pytest.mark.slow
def test_the_standard_errors_are_the_spread_of_repeated_runs():
    rng, runs = random.Random(8), []
    for _ in range(25):
        strands = random_strands(rng, 40, 60)
        runs.append(deviations(fitted(strands, sequenced(rng, strands, 80)), NANOPORE))
    assert np.sqrt(np.mean(np.square(runs))) == pytest.approx(1, abs=0.2)


def test_copies_of_a_read_do_not_shrink_the_errors_and_threads_change_nothing():
    rng = random.Random(9)
    strands = random_strands(rng, 70, 60)
    reads = [noisy(rng, strand, **NANOPORE) for strand in strands]
    once, often = fitted(strands, reads), fitted(strands, reads * 8)
    assert often.standard_errors == pytest.approx(once.standard_errors, rel=0.05)
    assert fitted(strands, reads * 8, threads=2).rates == often.rates


def test_missing_primers_and_ends_are_not_deletions(caplog):
    strands = random_strands(random.Random(10), 50, 100)
    found = fitted(strands, [x[20:120] for x in strands] + [x[:100] for x in strands])
    assert 0 < max(found.rates[:3]) < 1e-4 and not found.bursts
    assert found.standard_errors.burst > 0.9
    assert "50% of the matched reads lack an end" in caplog.text


def test_errors_are_placed_at_their_position():
    strands = [x[:49] + "ACGTA" + x[54:] for x in random_strands(random.Random(11), 40, 100)]
    found = fitted(strands, strands + [x[:50] + x[53:] for x in strands])
    assert found.bursts == {3: 40}
    assert found.by_position[51, 0] == pytest.approx(0.5, abs=0.03)
    assert found.by_position[70:120, 0].max() < 1e-3
