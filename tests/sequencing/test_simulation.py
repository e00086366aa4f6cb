"""`Channel.transmit` and `bdc simulate` draw from the channel and the coverage that they state."""

import gzip
import random
from collections import Counter

import pytest
from reads_truth import bursty, output_distribution
from scipy.stats import chisquare
from simulated_reads import NANOPORE, fasta, random_strands

import bdc_capacity
from bdc_capacity import BdcError, Channel, read_channel


def test_reads_have_the_listed_distribution():
    channel = Channel(2, "davey-mackay", 0.15, 0.2, 0.1, max_insertions=1, burst=0.5)
    truth = output_distribution(bursty(2, 0.15, 0.2, 0.1, 0.5, 1), (0, 1, 1))
    seen = Counter(tuple(map(int, x)) for x in channel.transmit("011", 200_000, seed=0))
    assert seen.keys() <= truth.keys()
    assert chisquare([seen[x] for x in truth], [200_000 * p for p in truth.values()]).pvalue > 1e-3


def test_no_long_read_is_rejected():
    channel = Channel(insertion=0.99)
    sizes = [len(channel.transmit("0", seed=seed)[0]) for seed in range(1000)]
    assert sum(sizes) / 1000 == pytest.approx(100, rel=0.1) and max(sizes) > 500


def test_a_strand_is_spelled_in_bases_or_in_the_channels_own_symbols():
    channel = Channel(4, deletion=0.1, insertion=0.1, substitution=0.1)
    bases, digits = (channel.transmit(x * 9, 3, seed=5) for x in ("ACGT", "0123"))
    assert [x.translate(str.maketrans("ACGT", "0123")) for x in bases] == digits
    assert channel.transmit("ACGT" * 50) != channel.transmit("ACGT" * 50)
    table = read_channel({"é": {"éé": 1}, "b": {"?": 1}})
    assert table.transmit("béb", 2) == ["?éé?"] * 2 and table.transmit("") == [""]
    assert Channel(deletion=1).transmit("01", 2) == ["", ""] and table.transmit("b", 0) == []


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("a strand has 'N'", ["ACGN"]),
        ("a strand has '0'", ["ACG0"]),
        ("longer run than max_run", ["AAAA"]),
        ("must be text", [[0, 1]]),
        ("reads must be from 0", ["A", -1]),
        ("reads must be from 0", ["A", 10**12]),
        ("seed must be a whole", ["A", 1, 0.5]),
    ],
)
def test_a_strand_that_the_channel_does_not_take_is_refused(words, arguments):
    with pytest.raises(BdcError, match=words):
        Channel(4, max_run=3).transmit(*arguments)


@pytest.fixture
def strands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = random_strands(random.Random(0), 600, 50)
    (tmp_path / "strands.fa").write_text(fasta(found))
    return found


def test_a_file_is_shuffled_names_its_strands_and_depends_only_on_the_seed(bdc, strands, tmp_path):
    for name, seed in ("a.fq", 1), ("a.fq.gz", 1), ("b.fq", 2):
        assert not bdc(
            "simulate", "strands.fa", "--depth", 20, "--seed", seed, "--output", name
        ).status
    text = (tmp_path / "a.fq").read_text()
    assert text == gzip.decompress((tmp_path / "a.fq.gz").read_bytes()).decode()
    assert text != (tmp_path / "b.fq").read_text()
    titles, reads = text.splitlines()[::4], text.splitlines()[1::4]
    numbers = [int(x.rpartition("_")[2]) - 1 for x in titles]
    assert reads == [strands[x] for x in numbers] and len(set(numbers[:100])) > 80
    assert len({x.split()[0] for x in titles}) == len(reads) == pytest.approx(12_000, abs=400)


@pytest.mark.slow
def test_fit_recovers_the_rates_and_the_dispersion_and_its_command_runs(bdc, strands):
    count = bdc_capacity.simulate(
        "strands.fa", **NANOPORE, depth=4, dispersion=0.4, seed=0, output="reads.fq"
    )
    found = bdc_capacity.fit("strands.fa", "reads.fq", max_reads=1)
    assert found.reads == count and found.dispersion == pytest.approx(0.4, abs=0.1)
    for name, rate in NANOPORE.items():
        assert abs(getattr(found, name) - rate) < 3 * getattr(found, f"{name}_error")
    words = found.text().partition("  bdc ")[2].replace("\\", "").split()
    assert "600 unordered strands of 50 bases, and 40" in bdc(*words[:-3], "--minutes", 0.002).out


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ("is an input", "--output strands.fa"),
        ("takes the symbols '01'", "--alphabet 2"),
        ("longer run", "--max-run 2"),
        ("depth must be", "--depth -1"),
        ("dispersion must be", "--dispersion 1000"),
    ],
)
def test_bad_input_is_refused(refused, strands, words, flags):
    refused(words, *f"simulate strands.fa --depth 1 --seed 0 --output r.fq {flags}".split())
