"""The columns that say how a bound was found, and the files of ours that state no bound."""

import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity

SAMPLES = ROOT / "tests" / "formats"
POINT = "q2_davey-mackay_0.0_0.0_0.11_length50_error0.1"


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("source", "the rate is at most 0.01"),
        ("sampled", "lower and the rate is at most 0.01"),
        ("risk", "none at all"),
        ("risk", "-1"),
    ],
)
def test_prose_fails_even_beside_a_proved_bound(tmp_path, column, text):
    frame = pd.read_csv(SAMPLES / "4" / f"finite_{POINT}.csv").drop(columns=["lower", "lower_bits"])
    converse, table = SAMPLES / "4" / f"upper_{POINT}_0.01min.npz", tmp_path / "mine.csv"
    frame.assign(**{column: text}).to_csv(table, index=False)
    (failure,) = bdc_capacity.verify(converse, table).failures
    assert f"row 1: {column} " in failure


def test_a_fitted_channel_and_a_saved_source_state_no_bound():
    files = SAMPLES / "channels" / "fitted_1.json", SAMPLES / "sources" / "1.json"
    verdict = bdc_capacity.verify(SAMPLES / "1" / "law.json", *files, strict=True)
    assert verdict and verdict.claimless == tuple(map(str, files))


def test_the_verdict_says_for_which_certificates_its_risk_holds(bdc):
    out = bdc("verify", SAMPLES / "4" / f"lower_{POINT}_0.01min.json").out
    assert out.startswith("all hold: 1 certificate, 0 tables;")
    assert "risk is 1e-09, for certificates made in good faith" in out
