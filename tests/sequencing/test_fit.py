"""`bdc fit` and `fit`, from files to figures."""

import gzip
import json
import random

import pytest
from conftest import ROOT
from simulated_reads import NANOPORE, fasta, fastq, random_strands, sequenced, write_example

import bdc_capacity
from bdc_capacity import read_channel

EXAMPLE = ROOT / "examples" / "strands.fasta", ROOT / "examples" / "reads.fastq.gz"


@pytest.fixture(scope="module")
def example():
    return bdc_capacity.fit(*EXAMPLE)


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A run with adapters and no primers, in the current folder."""
    monkeypatch.chdir(tmp_path)
    rng = random.Random(0)
    strands = random_strands(rng, 40, 60, "", "")
    (tmp_path / "strands.fa").write_text(fasta(strands))
    (tmp_path / "reads.fq").write_text(fastq(sequenced(rng, strands[:36], 90)))
    return "fit", "strands.fa", "reads.fq"


def test_the_example_is_what_its_script_writes(tmp_path):
    write_example(tmp_path)
    strands, reads = ((tmp_path / path.name).read_bytes() for path in EXAMPLE)
    assert strands == EXAMPLE[0].read_bytes()
    assert gzip.decompress(reads) == gzip.decompress(EXAMPLE[1].read_bytes())


@pytest.mark.slow
@pytest.mark.xdist_group("fit")
def test_the_example_gives_its_rates_and_reads_of_the_model_agree_with_its_prediction(example):
    for name, rate in NANOPORE.items():
        assert abs(getattr(example, name) - rate) < 3 * getattr(example, f"{name}_error")
    assert example.matched == pytest.approx(0.97 * 2500, abs=20)
    assert (example.payload_length, example.primers, example.helped_reads) == (110, (20, 20), 0)
    assert example.entropy == pytest.approx(2, abs=1e-3) and not example.short_of_model
    assert list(example.information) == [1, 2, 3, 4, 5]
    for count, information in example.information.items():
        error = example.information_error[count] + example.model_information_error[count]
        assert abs(information - example.model_information[count]) < 3 * error
        assert information + example.redundancy[count] == pytest.approx(example.entropy)


@pytest.mark.slow
@pytest.mark.xdist_group("fit")
def test_the_manual_shows_the_examples_output(example):
    page = (ROOT / "docs" / "sequencing.md").read_text()
    for line in example.text().splitlines():
        # The prediction is a simulation, whose draws depend on the last digits of the rates.
        assert (line[:48] if line.count("+-") == 2 else line) in page


@pytest.mark.slow
def test_the_output_is_a_channel_with_a_figure_and_no_figure_passes_as_proved(bdc, small, tmp_path):
    result = bdc(*small, "--output", "channel.json", "--json", "--max-reads", 2)
    found = json.loads(result.out)
    assert (found["reads"], found["standard"]) == (90, "estimate")
    assert found["strands_without_read"] >= 4 and found["coverage"] == found["matched"] / 40
    assert "figure to channel.png" in result.err
    assert (tmp_path / "channel.png").read_bytes().startswith(b"\x89PNG")
    assert read_channel("channel.json").insertion == pytest.approx(found["insertion"])
    assert len(found["by_position"]["deletion"]) == 60 and found["burst_lengths"]["1"] > 0
    assert sum(found["unmatched_reasons"].values()) == found["unmatched"]
    assert bdc(*small, "--output", "channel.json", "--max-reads", 1).status == 0
    (tmp_path / "fit.json").write_text(result.out)
    (tmp_path / "fit.txt").write_text(bdc(*small).out)
    for name in "fit.json", "fit.txt":
        assert bdc("verify", "--strict", name).status != 0


@pytest.mark.slow
def test_the_text_says_what_is_missing(bdc, small):
    text = bdc(*small, "--max-reads", 8).out
    for words in "no primers", "unmatched: like no reference", "too few", "not proved bounds":
        assert words in text


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("references come first", "reads.fq strands.fa"),
        ("cannot read none.fq", "strands.fa none.fq"),
        ("cannot read .", ". reads.fq"),
        ("strands.fa is given twice", "strands.fa strands.fa"),
        ("reads.fq is given twice", "strands.fa reads.fq ./reads.fq"),
        ("no read matches a reference (1 like no reference)", "strands.fa junk.txt"),
        ("and it needs 5", "strands.fa few.txt"),
        ("is an input", "strands.fa junk.txt reads.fq --output reads.fq"),
        ("two outputs", "strands.fa reads.fq --output channel.png"),
        ("run.png would be replaced", "strands.fa reads.fq --output run.json"),
        ("must end in", "strands.fa reads.fq --figure figure.doc"),
        ("from 1 to 8", "strands.fa reads.fq --max-reads 9"),
        ("differ at 0 positions", "strands.fa reads.fq --primers 30 30"),
        ("two lengths", "strands.fa reads.fq --primers -1 3"),
    ],
)
def test_bad_input_is_refused_in_one_line(refused, small, tmp_path, words, arguments):
    (tmp_path / "run.png").write_text("mine")
    (tmp_path / "junk.txt").write_text("G" * 80)
    (tmp_path / "few.txt").write_text((tmp_path / "strands.fa").read_text().split()[1])
    refused(words, "fit", *arguments.split())
