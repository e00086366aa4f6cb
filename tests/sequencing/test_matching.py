"""Reads find their strands, the sample of them is fair and bounded, and primers cut them."""

import random
import tracemalloc
from collections import Counter

import pytest
from simulated_reads import (
    LEFT,
    NANOPORE,
    RIGHT,
    fastq,
    noisy,
    other_side,
    random_bases,
    random_strands,
)

from bdc_capacity.sequencing import read_sample
from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.read_sample import add_to_reservoir, sample_reads
from bdc_capacity.sequencing.records import read_records
from bdc_capacity.sequencing.trimming import trimmed

STRANDS = random_strands(random.Random(0), 40, 100)
POOL = pool_of(STRANDS)


def letters(cut):
    return "".join("ACGTN"[base] for base in cut.payload)


def test_noisy_reads_match_in_both_orientations_and_junk_with_primers_does_not():
    rng, matcher = random.Random(1), ReadMatcher(POOL)
    for number, strand in enumerate(STRANDS):
        read = random_bases(rng, 30) + noisy(rng, strand, **NANOPORE) + "NNN"
        assert matcher.match(read) == matcher.match(other_side(read)) == (number, read)
        assert matcher.match(strand[:35] + random_bases(rng, 85) + RIGHT) is None
    assert [matcher.match(read) for read in ("", "ACG", "N" * 140)] == [None] * 3


def test_a_read_that_is_as_near_to_two_strands_is_unmatched():
    first, second, between = (STRANDS[0][:70] + base + STRANDS[0][71:] for base in "ACG")
    matcher = ReadMatcher(pool_of([first, second, *STRANDS[1:]]))
    assert (matcher.match(first).strand, matcher.match(second).strand) == (0, 1)
    assert matcher.match(between) is None


def test_a_long_read_is_cropped_around_its_strand_with_a_warning(caplog):
    rng = random.Random(2)
    read = random_bases(rng, 900) + STRANDS[7] + random_bases(rng, 500)
    assert ReadMatcher(POOL).match(read) == (7, read[830:1110])
    assert sample_reads(POOL, [read], 0).coverage[7] == 1 and "split them first" in caplog.text


@pytest.mark.parametrize("reads", ["ab", "abcd"])
def test_the_reservoir_gives_every_ordered_sample_equally_often(reads):
    rng, found = random.Random(3), Counter()
    for _ in range(12_000):
        kept = []
        for seen, read in enumerate(reads):
            add_to_reservoir(kept, read, seen, 2, rng)
        found[tuple(kept)] += 1
    assert len(found) == len(reads) * (len(reads) - 1)
    assert list(found.values()) == pytest.approx([12_000 / len(found)] * len(found), rel=0.12)


def test_fitted_and_scored_strands_are_apart_and_chosen_without_the_reads():
    some, others = (sample_reads(POOL, reads, 5) for reads in (STRANDS[:9] * 2, ["ACGT"]))
    assert sorted([*some.fitted, *some.scored]) == list(range(40))
    assert list(some.scored) == list(others.scored) != list(sample_reads(POOL, [], 6).scored)
    assert (some.reads, some.coverage.tolist()) == (18, [2] * 9 + [0] * 31)


@pytest.mark.slow
def test_ten_times_the_reads_take_no_more_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(read_sample, "KEPT_IN_SMALL_POOL", 0)
    matcher, peaks = ReadMatcher(POOL), []
    matcher.match(STRANDS[0])
    monkeypatch.setattr(read_sample, "ReadMatcher", lambda _: matcher)  # its index is the larger
    for copies in 10, 100:
        (path := tmp_path / "reads.fastq").write_text(fastq(STRANDS * copies))
        tracemalloc.start()
        sample = sample_reads(POOL, (x.sequence for x in read_records(path)), 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert sample.coverage.tolist() == [copies] * 40
    assert peaks[1] < 1.3 * peaks[0] < 3600 * 140


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("TTGACCA" + LEFT, RIGHT + "GGCATGCAAC"),
        (LEFT[:8] + LEFT[11:], RIGHT[:5] + "TT" + RIGHT[5:]),
        (LEFT[6:], ""),
        ("", ""),
    ],
)
def test_primers_cut_a_read_without_its_strand(before, after):
    payload = STRANDS[3][20:50] + "N" + STRANDS[3][55:120]
    cut = trimmed(POOL, None, before + payload + after)
    assert (letters(cut), cut.helped) == (payload, False)


def test_without_primers_only_an_adapter_is_cut_and_that_counts_as_help():
    pool = pool_of([strand[20:120] for strand in STRANDS])
    strand = pool.strands[0]
    for read, payload, helped in [
        ("GG" + strand[:-1], "GG" + strand[:-1], False),
        ("GGATTACAGG" + strand + "C", strand + "C", True),
        (strand + "GGATTACAGG", strand, True),
    ]:
        cut = trimmed(pool, strand, read)
        assert (letters(cut), cut.helped) == (payload, helped)
