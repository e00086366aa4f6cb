"""The figures of runs as they come, against those of clean reads and against closed forms."""

import math
import random

import pytest
from simulated_reads import (
    ILLUMINA,
    NANOPORE,
    fasta,
    fastq,
    noisy,
    other_side,
    random_bases,
    random_strands,
    without_runs,
)

import bdc_capacity

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("fit")]
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"
STRANDS = random_strands(random.Random(0), 100, 120, "", "")


def molecules(strands, rates=ILLUMINA, depth=3):
    rng = random.Random(1)
    return [noisy(rng, strand, **rates) for strand in strands for _ in range(depth)]


def mates(reads, cycles):
    sides = reads, map(other_side, reads)
    return [
        fastq([(x + ADAPTER)[:cycles] for x in side], f"read_{{}} {mate}:N:0")
        for mate, side in enumerate(sides, 1)
    ]


READS = molecules(STRANDS)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    def run(strands, *files, max_reads=3):
        paths = [tmp_path_factory.mktemp("run") / "file" for _ in range(1 + len(files))]
        for path, text in zip(paths, [fasta(strands), *files], strict=True):
            path.write_text(text if isinstance(text, str) else fastq(text))
        return bdc_capacity.fit(*paths, max_reads=max_reads, threads=1)

    return run


@pytest.fixture(scope="module")
def plain(fit):
    return fit(STRANDS, READS)


def test_clean_reads_give_the_figures_of_their_channel(plain):
    assert plain.information == pytest.approx({1: 1.85, 2: 1.97, 3: 2.0}, abs=0.025)
    assert (plain.entropy, plain.dispersion, plain.short_of_model) == (2, 0, [])


@pytest.mark.parametrize(
    "files",
    [
        [[x + "AG" for x in READS]],
        [[(x + ADAPTER)[:121] for x in READS]],
        [READS[::2], fastq(READS[1::2], "second_{}")],
        mates(READS, 90),
        mates(READS, 150),
        ["".join(mates(READS, 120))],
    ],
    ids=["tail", "cycles", "two files", "overlapping mates", "whole mates", "mates in one file"],
)
def test_the_same_molecules_give_the_same_figures(fit, plain, files):
    found = fit(STRANDS, *files)
    assert found.coverage == 3 and not found.unread_bases
    assert found.information == pytest.approx(plain.information, abs=0.02)


@pytest.mark.parametrize(
    ("files", "unread"), [([[x[:90] for x in READS]], (91, 120)), (mates(READS, 45), (46, 75))]
)
def test_bases_that_are_never_read_carry_nothing_and_are_named(fit, plain, files, unread):
    found = fit(STRANDS, *files)
    for count, whole in plain.information.items():
        assert found.information[count] == pytest.approx(0.75 * whole, abs=0.04)
    assert found.unread_bases == [pytest.approx(unread, abs=2)]
    assert "bases {} to {} were seldom".format(*found.unread_bases[0]) in found.text()


def pool_and_bits(kind, rng):
    """Strands, and the bits of one that is drawn at random."""
    if kind == "no repeats":
        return [without_runs(rng, 120) for _ in range(120)], 2 + 119 * math.log2(3)
    if kind == "two primers":
        pairs = [[random_bases(rng, 20) for _ in range(2)] for _ in range(2)]
        return [x for pair in pairs for x in random_strands(rng, 60, 100, *pair)], 201
    if kind == "unequal":
        return [x for n in (74, 77, 80, 86) for x in random_strands(rng, 30, n)], 2 * 79.25
    if kind == "index":  # each of its four digits is written three times
        indices = ["".join("ACGT"[n >> 2 * k & 3] * 3 for k in range(4)) for n in range(256)]
        return [x + random_bases(rng, 60) for x in indices], 8 + 120
    blocks = ["AAC", "ACG", "CTA", "GGT", "GCA", "TAT", "TGC", "CCT"]
    return ["".join(rng.choices(blocks, k=40)) for _ in range(120)], 120


@pytest.mark.parametrize("seed", range(10))
def test_any_pool_with_any_flanks_gives_its_entropy_and_the_figures_of_clean_reads(fit, seed):
    rng = random.Random(seed)
    kind = ["no repeats", "two primers", "unequal", "index", "blocks"][seed % 5]
    strands, bits = pool_and_bits(kind, rng)
    reads = molecules(strands, rng.choice([ILLUMINA, NANOPORE]), depth=2)
    before, after = (random_bases(rng, rng.choice([1, 3, 10, 40])) for _ in range(2))
    flanked = [before[rng.randrange(3) :] + x + after[: rng.randrange(8, 40)] for x in reads]
    flanked = [rng.choice([x, other_side(x)]) for x in flanked]
    files = mates(flanked, int(0.7 * len(flanked[0]))) if seed % 2 else [flanked]
    clean, found = fit(strands, reads), fit(strands, *files)
    assert found.entropy * found.payload_length == pytest.approx(bits, rel=0.01)
    assert found.coverage == pytest.approx(2, abs=0.02)
    assert found.information == pytest.approx(clean.information, abs=0.03)
    assert 0 < found.information[1] < found.information[2] < found.entropy


def test_errors_that_all_reads_share_are_reported_and_more_reads_do_no_harm(fit):
    rng = random.Random(2)
    made = [noisy(rng, x, 0, 0, 0.01, 0) for x in STRANDS]
    found = fit(STRANDS, molecules(made, depth=5), max_reads=5)
    limit = 2 + 0.99 * math.log2(0.99) + 0.01 * math.log2(0.01 / 3)
    assert found.information[5] == pytest.approx(limit, abs=2 * found.information_error[5])
    assert all(found.information[k + 1] > found.information[k] - 0.001 for k in range(1, 5))
    assert 5 in found.short_of_model and "fall short of the model" in found.text()


def test_a_substitution_channel_and_unknown_bases_cost_their_entropy(fit):
    reads = molecules(STRANDS, {"deletion": 0, "insertion": 0, "substitution": 0.1, "burst": 0}, 1)
    found = fit(STRANDS, [x[:30] + "N" * 12 + x[42:] for x in reads])
    expected = 0.9 * (2 + 0.9 * math.log2(0.9) + 0.1 * math.log2(0.1 / 3))
    assert found.information[1] == pytest.approx(expected, abs=3 * found.information_error[1])


def test_a_noiseless_pool_loses_exactly_its_lost_strands_and_its_order(fit):
    found = fit(STRANDS, STRANDS[:40] + STRANDS[40:75] * 6)
    assert found.information_at_coverage == pytest.approx(0.75 * 2, abs=0.002)
    assert 0.001 < found.information_at_coverage_error < 0.005
    order = math.log2(math.perm(100, 75))
    assert found.pool_information == pytest.approx((75 * 240 - order) / 12_000, abs=0.002)
    assert found.dispersion == pytest.approx((0.4 + 0.35 * 36 - 2.5**2 - 2.5) / 2.5**2)
