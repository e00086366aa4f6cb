"""Reads find their strands, mates find each other, and the sample of them is fair and bounded."""

import random
import tracemalloc
from collections import Counter

import pytest
from simulated_reads import (
    LEFT,
    NANOPORE,
    RIGHT,
    noisy,
    other_side,
    random_bases,
    random_strands,
)

from bdc_capacity.sequencing import matching, molecules
from bdc_capacity.sequencing.molecules import Read, merged, sample_molecules
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.records import SequenceRecord
from bdc_capacity.sequencing.source import PoolSource

STRANDS = random_strands(random.Random(0), 40, 100)
STRAND = STRANDS[0]


def matcher_of(strands):
    return matching.ReadMatcher(PoolSource(pool_of(strands), list(range(len(strands)))))


@pytest.fixture(scope="module")
def matcher():
    return matcher_of(STRANDS)


def sampled(matcher, titled, seed=0):
    records = (SequenceRecord(1, read, title) for title, read in titled)
    return sample_molecules(matcher, records, list(range(20)), seed)


def test_noisy_and_partial_reads_match_in_both_orientations_and_junk_has_a_reason(matcher):
    rng = random.Random(1)
    for number, strand in enumerate(STRANDS):
        for read in random_bases(rng, 30) + noisy(rng, strand, **NANOPORE) + "NNN", strand[60:90]:
            assert matcher.match(read) == (number, False)
            assert matcher.match(other_side(read)) == (number, True)
        assert matcher.match(strand[:28] + random_bases(rng, 92) + RIGHT) == matching.ONLY_PRIMER
    assert {matcher.match(read) for read in ("", "ACG")} == {matching.TOO_SHORT}
    assert {matcher.match(base * 140) for base in "GN"} == {matching.UNRELATED}


def test_a_read_that_is_as_near_to_two_strands_is_unmatched():
    first, second, between = (STRAND[:70] + base + STRAND[71:] for base in "ACG")
    matcher = matcher_of([first, second, *STRANDS[1:]])
    assert (matcher.match(first).strand, matcher.match(second).strand) == (0, 1)
    assert matcher.match(between) == matching.AMBIGUOUS


def test_primers_of_part_of_the_pool_match_nothing_and_an_index_alone_tells_strands_apart():
    rng = random.Random(2)
    left, right = random_bases(rng, 30), random_bases(rng, 30)
    indexed = [LEFT + random_bases(rng, 10) + STRAND[30:] for _ in range(40)]
    matcher = matcher_of(indexed + random_strands(rng, 40, 80, left, right))
    assert [matcher.match(x).strand for x in indexed] == list(range(40))
    assert isinstance(matcher.match(left + random_bases(rng, 80) + right), str)


@pytest.mark.parametrize("payloads", [1, 10])
def test_noisy_reads_of_strands_that_differ_only_by_an_index_find_their_own(payloads):
    rng = random.Random(4)
    shared = [random_bases(rng, 88) + RIGHT for _ in range(payloads)]
    indexed = [LEFT + random_bases(rng, 12) + shared[n % payloads] for n in range(200)]
    matcher = matcher_of(indexed + random_strands(rng, 200, 100))
    found = [matcher.match(noisy(rng, x, **NANOPORE)) for x in indexed[:60]]
    own = [x == (number, False) for number, x in enumerate(found) if not isinstance(x, str)]
    assert all(own) and len(own) >= 40  # a sixth of the indices have two errors or more


def test_a_read_that_lacks_the_middle_of_its_strand_matches(matcher):
    assert [matcher.match(x[:40] + x[-40:]).strand for x in STRANDS] == list(range(40))


def test_each_strand_in_a_long_read_is_found_once_in_little_memory(matcher):
    rng = random.Random(3)
    parts = [x + random_bases(rng, rng.choice([0, 9, 400])) for x in STRANDS]
    read = "".join(other_side(x) if n % 2 else x for n, x in enumerate(parts))
    read += random_bases(rng, 200_000)
    tracemalloc.start()
    sample = sampled(matcher, [("long", read)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sample.coverage.tolist() == [1] * 40 and peak < 10**6
    for strand, [(found,)] in sample.molecules.items():
        assert STRANDS[strand] in found.bases and len(found.bases) < 400


@pytest.mark.parametrize(
    ("titles", "count"),
    [
        (["M1:7:{} 1:N:0:ACGT", "M1:7:{} 2:N:0:ACGT"], 1),
        (["r{}/1", "r{}/2"], 1),
        (["SRR12.{} length=140", "SRR12.{} length=140"], 1),
        (["SRR12.{}.1 x", "SRR12.{}.2 x"], 1),
        (["a{}", "b{}", "a{0};b{0}"], 1),
        (["a{}\tdx:i:-1", "b{}\tdx:i:-1", "c{}\tdx:i:1"], 1),
        (["a{}", "b{}"], 2),
        (["a{};size=1", "b{};size=1"], 2),
        (["read{}.1", "read{}.2"], 2),
        (["same", "same"], 2),
        (["", ""], 2),
    ],
)
@pytest.mark.parametrize("depth", [3, 30])
def test_reads_of_one_molecule_count_once(matcher, monkeypatch, titles, count, depth):
    monkeypatch.setattr(molecules, "KEPT_IN_SMALL_POOL", 0)
    titled = [
        (title.format(n), other_side(strand) if at == 1 else strand)
        for at, title in enumerate(titles)
        for n, strand in enumerate(STRANDS * depth)
    ]
    sample = sampled(matcher, titled)
    estimated = depth > 3 and ";b" in titles[-1]
    assert sample.coverage.mean() == pytest.approx(count * depth, rel=0.3 if estimated else 1e-9)
    assert (sample.reads, sample.unmatched.total()) == (len(titled), 0)


def test_mates_are_merged_by_quality_where_they_overlap():
    wrong = STRAND[50:60] + "ACGT".replace(STRAND[60], "")[0] + STRAND[61:]
    for quality, base in ("#", STRAND[60]), ("I", "N"), ("K", wrong[10]):
        mates = Read(STRAND[:90], "I" * 90, 0), Read(wrong, quality * 90, 1)
        for pair in mates, mates[::-1]:
            assert [x.bases for x in merged(pair)] == [STRAND[:60] + base + STRAND[61:]]
    assert merged(apart := (Read(STRAND[:60], "", 0), Read(STRAND[70:], "", 1))) == apart


def test_the_sample_is_bounded_and_any_read_may_come_first(matcher, monkeypatch):
    monkeypatch.setattr(molecules, "KEPT_IN_SMALL_POOL", 0)
    titled = [(f"r{n}", STRAND + "ACGT"[n // 10]) for n in range(40)]
    samples = [sampled(matcher, titled, seed).molecules[0] for seed in range(100)]
    assert max(map(len, samples)) <= molecules.KEPT_PER_STRAND
    firsts = Counter(sample[0][0].bases[-1] for sample in samples)
    assert [firsts[base] for base in "ACGT"] == pytest.approx([25] * 4, abs=13)
