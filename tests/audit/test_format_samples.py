"""The samples of the files that users write, and of the workflow's own files, still open."""

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.store.tables import read_table

SAMPLES = ROOT / "tests" / "formats"


@pytest.mark.parametrize(
    ("name", "alphabet", "entry"),
    [("table.json", 2, ("0", "00", 0.02)), ("counts.csv", 4, ("T", "", 0.0039))],
)
def test_the_table_of_a_channel(name, alphabet, entry):
    channel = bdc_capacity.read_channel(SAMPLES / "channels" / name)
    assert channel.alphabet == alphabet and entry in channel.table


def test_the_channel_that_fit_writes():
    channel = bdc_capacity.read_channel(SAMPLES / "channels" / "fitted_1.json")
    moves = {move[:4]: move.probability for move in channel.states.moves}
    assert channel.symbols() == ([*"ACGT"], [*"ACGT"])
    assert channel.insertion == pytest.approx(0.01765, abs=1e-5)
    assert moves["deleted", "A", "", "deleted"] == pytest.approx(0.25506, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "rate"),
    [
        ("run_lengths.csv", {"d": 0.5}, 0.0888),
        ("bits.json", {"d": 0.2, "block": 8, "effort": 1e3}, 0.3327),
        ("runs.json", {"d": 0.2}, 0.2311),
    ],
)
def test_an_input_distribution(name, options, rate):
    found = bdc_capacity.rate(SAMPLES / "sources" / name, **options)
    assert found.rate == pytest.approx(rate, abs=1e-3)


@pytest.mark.slow
def test_the_workflows_table_of_several_reads_with_a_stamp_and_a_log():
    folder = SAMPLES / "workflow"
    verdict = bdc_capacity.verify(folder, strict=True)
    assert verdict and (verdict.sampled, verdict.tables, len(verdict.claimless)) == (2, 2, 2)


def test_the_frontier_of_format_1_names_no_certificate():
    row = read_table(SAMPLES / "1" / "frontier.csv")[0]
    assert (row["format"], row["lower_certificate"]) == (1, "") and row["lower"] < row["upper"]


def test_the_frontier_of_format_5_names_its_certificates_and_follows_from_them():
    row = read_table(SAMPLES / "5" / "frontier.csv")[-1]
    assert (row["format"], row["lower_certificate"]) == (5, "stationary/lower_0.5.json")
    certificates = [SAMPLES / "1" / name for name in ("source.json", "output_code.json")]
    verdict = bdc_capacity.verify(certificates, (SAMPLES / "5").glob("frontier*"), strict=True)
    assert verdict and verdict.tables == 3
