"""The redundancy against closed forms, and what may and may not help it."""

import math
import random

import pytest
from simulated_reads import random_strands

from bdc_capacity import Channel
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.scoring import score_reads

STRANDS = random_strands(random.Random(0), 40, 50)
CHANNEL = Channel(alphabet=4, substitution=0.1)
CORRECT, WRONG = -math.log2(0.9), -math.log2(0.1 / 3)  # bits for one base of one read


def scored(reads_of, strands=STRANDS):
    sample = {number: reads_of(number, strand) for number, strand in enumerate(strands)}
    return score_reads(pool_of(strands), sample, CHANNEL, max_reads=3, seed=0, threads=1)


def test_one_read_of_a_substitution_channel_costs_its_log_likelihood():
    found = scored(lambda _, x: [x[:40] + "ACGT".replace(x[40], "")[0] + x[41:]])
    assert found.by_reads[1].mean == pytest.approx((49 * CORRECT + WRONG) / 50, abs=5e-4)
    assert (list(found.by_reads), found.reads, found.helped) == ([1], 40, 0)


def test_each_figure_is_over_the_strands_with_so_many_reads_and_a_lost_strand_costs_two_bits():
    found = scored(lambda number, x: [x] * (0 if number < 10 else 1 if number < 25 else 2))
    twice = -math.log2(0.81 / (0.81 + 0.01 / 3))
    assert {k: x.strands for k, x in found.by_reads.items()} == {1: 30, 2: 15}
    assert found.by_reads[2].mean == pytest.approx(twice, abs=5e-4)
    assert found.at_coverage.mean == pytest.approx((20 + 15 * CORRECT + 15 * twice) / 40, abs=5e-4)
    assert found.at_coverage.standard_error == pytest.approx(0.134, abs=0.002)


def test_an_unknown_base_is_not_filled_in_from_the_strand():
    found = scored(lambda _, x: [x[:30] + "N" * 25 + x[55:]]).by_reads[1]
    expected = (CORRECT + (CORRECT + 3 * WRONG) / 4) / 2
    assert found.mean == pytest.approx(expected, abs=0.1)


def test_shared_bases_within_the_payload_are_paid_for_and_carry_nothing():
    strands = [x[:45] + "GATTACAGAT" + x[45:] for x in STRANDS]
    found = scored(lambda _, x: [x], strands)
    assert found.by_reads[1].mean == pytest.approx(60 * CORRECT / 50, abs=5e-4)
