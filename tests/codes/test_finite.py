"""`bdc finite`, its tables, and what `bdc verify` makes of them."""

import json
import shutil

import finite_truth as truth
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity import Channel
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.store.archive import write_record, zip_fields

pytestmark = pytest.mark.usefixtures("one_thread")
SAMPLES = ROOT / "tests" / "formats" / "4"
SMALL = "--substitution", 0.02, "--minutes", 0.005


@pytest.fixture
def samples(tmp_path):
    """Those on binary deletions."""
    for path in SAMPLES.glob("*q2_davey-mackay_0.1_*_length40_*"):
        shutil.copy(path, tmp_path / f"{path.name.partition('_')[0]}{path.suffix}")
    return tmp_path


@pytest.mark.slow
def test_the_symmetric_channel_lies_between_its_exact_bounds_and_near_them():
    found = bdc_capacity.finite(substitution=0.11, length=200, error=0.01, minutes=0.05, threads=2)
    assert 0 <= found.upper_bits - truth.symmetric_converse(0.11, 200, 0.01) <= 0.1
    assert 69 < found.lower_bits < found.upper_bits - 1
    assert exact(found.lower) * 200 <= exact(found.lower_bits)
    assert exact(found.upper_bits) <= exact(found.upper) * 200
    assert (found.sampled, found.risk) == ("lower information_lower", 1e-9)


@pytest.mark.slow
@pytest.mark.usefixtures("short_searches")
def test_the_two_directions_agree():
    given = {"deletion": 0.1, "length": 40, "minutes": 0.02}
    rate = bdc_capacity.finite(error=0.05, **given)
    below, above = bdc_capacity.finite(
        bits=[rate.lower_bits - 1, rate.upper_bits + 2], **given
    ).itertuples()
    assert below.error_lower <= below.error_upper <= 0.05 <= above.error_lower <= above.error_upper
    assert below.sampled == "error_upper information_lower"


@pytest.mark.slow
def test_long_codes_come_near_the_capacity_and_do_not_cross_it():
    capacity = bdc_capacity.bounds(0.02)
    found = bdc_capacity.finite(deletion=0.02, length=2000, error=0.2, minutes=0.05)
    assert capacity.lower - 0.04 < found.lower < capacity.upper
    assert capacity.lower - 0.02 < found.upper < capacity.upper + 0.06


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3])
@pytest.mark.usefixtures("short_searches")
def test_a_random_table_gets_bounds_that_hold(seed, tmp_path):
    found = bdc_capacity.finite(
        truth.random_table(seed), length=30, error=0.1, minutes=0.005, output=tmp_path
    )
    assert 0 < found.lower_bits < found.upper_bits < 28
    assert bdc_capacity.verify(tmp_path, strict=True).sampled == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "least", "most"),
    [
        (Channel(), 9, 10.2),
        (Channel(deletion=1), 0, 0.2),
        (Channel(substitution=0.5), 0, 0.2),
        (Channel(max_run=1), 0, 6),
        (Channel(alphabet=8, insertion=0.6), 0, 30.2),
    ],
)
@pytest.mark.usefixtures("short_searches")
def test_extreme_channels(channel, least, most):
    found = bdc_capacity.finite(channel, length=10, error=0.1, minutes=0.005)
    assert least - 3 <= found.lower_bits <= found.upper_bits <= most and found.upper_bits >= least


@pytest.mark.slow
@pytest.mark.usefixtures("short_searches")
def test_no_code_is_said_to_fail_always():
    found = bdc_capacity.finite(max_run=1, length=64, bits=60, minutes=0.001)
    assert found.error_lower == 0.9999


def test_a_time_too_short_for_sampling_gives_the_converse_and_the_minutes_needed(bdc):
    result = bdc("finite", *SMALL, "--length", 30, "--error", 1e-7)
    assert "needs at least" in result.err and "too short for sampling" in result.out
    assert result.out.splitlines()[1].startswith("0.0 <= bits <= ")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "markdown", "latex", "json"])
@pytest.mark.parametrize("aim", [("--error", 0.1, 0.2), ("--bits", 6)])
@pytest.mark.usefixtures("short_searches")
def test_every_table_is_labelled_and_holds(bdc, tmp_path, form, aim):
    how = ["--json"] if form == "json" else ["--format", form, "--digits", 2]
    printed = bdc("finite", *SMALL, "--length", 16, *aim, "--output", tmp_path, *how).out
    (tmp_path / "mine.txt").write_text(printed)
    verdict = bdc("verify", tmp_path, "--strict")
    assert "sampled" in printed.lower() and verdict.status == 0, verdict
    assert f"{2 * (len(aim) - 1)} of the certificates sampled and not proved" in verdict.out


@pytest.mark.usefixtures("without_converse")
def test_a_known_code_is_used_named_and_proved(bdc, refused, tmp_path):
    flags = "--deletion", 0.002, "--length", 64, "--error", 0.0075, "--minutes", 0.0005
    text = bdc("finite", *flags, "--output", tmp_path).out
    assert "57.977 <= bits" in text and "the lower bound is proved too" in text
    assert "construction: Varshamov-Tenengolts" in text and bdc_capacity.verify(
        tmp_path, strict=True
    )
    frame = pd.read_csv(table := next(tmp_path.glob("*.csv")), dtype=str).fillna("")
    assert "lower" not in frame.sampled[0].split()
    for words, changes in [
        ("lower_bits is above", {"lower_bits": "57.978", "sampled": "lower information_lower"}),
        ("is sampled", {"error": "0.0074"}),
        ("is sampled", {"construction": "Hamming"}),
        ("is sampled", {"construction": "uniform"}),
        ("construction must be", {"construction": "mine"}),
    ]:
        frame.assign(**changes | {"risk": "1e-9"}).to_csv(table, index=False)
        refused(words, "verify", tmp_path)


def test_a_noiseless_channel_carries_all_words_unless_a_source_is_named():
    given = {"length": 20, "error": 0.01, "minutes": 0.002}
    best, own = (bdc_capacity.finite(source=source, **given) for source in (None, "uniform"))
    assert (best.lower_bits, best.upper_bits, best.construction) == (20, 20.015, "all words")
    assert 19.5 < own.lower_bits < 20 and (own.construction, own.sampled[:6]) == (
        "uniform",
        "lower ",
    )


@pytest.mark.slow
@pytest.mark.usefixtures("without_converse")
def test_more_reads_more_errors_and_more_minutes_never_lower_a_bound(tmp_path):
    given = {"deletion": 0.3, "length": 40, "minutes": 0.003}
    table = bdc_capacity.finite(reads=[3, 2, 1], error=[0.2, 0.199], **given)
    bits = table.lower_bits.to_numpy().reshape(3, 2)
    assert (bits[:-1] >= bits[1:]).all() and (bits[:, 0] >= bits[:, 1]).all() and bits.min() > 5
    given |= {"error": 0.2, "output": tmp_path}
    first, own = (bdc_capacity.finite(source=source, **given) for source in (None, "uniform"))
    given |= {"reads": 3, "minutes": 1e-5}
    later, later_own = (bdc_capacity.finite(source=x, **given) for x in (None, "uniform"))
    assert later.lower_bits >= first.lower_bits and later.construction.startswith("markov")
    assert (later_own.lower_bits, later_own.construction) == (own.lower_bits, "uniform")
    assert later_own.information_lower == own.information_lower > 0
    assert bdc_capacity.verify(tmp_path, strict=True)


def test_a_stopped_run_keeps_its_finished_side(tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("bdc_capacity.codes.jobs.code_claim", stop)
    with pytest.raises(KeyboardInterrupt):
        bdc_capacity.finite(substitution=0.1, length=16, error=0.1, minutes=0.005, output=tmp_path)
    result = bdc_capacity.verify(tmp_path, strict=True)
    assert (result.ok, result.certificates, result.tables, result.sampled) == (True, 1, 1, 0)


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ("give the length", "--error 0.1"),
        ("either error or bits", "--length 9 --error 0.1 --bits 3"),
        ("length must be a whole number", "--length 9.5 --error 0.1"),
        ("length must be from 1 to 10000", "--length 9 10001 --error 0.1"),
        ("error must be from", "--length 9 --error 0"),
        ("error must be from", "--length 9 --error 1"),
        ("all that 9 symbols hold", "--length 9 --bits 9.5"),
        ("minutes must be", "--length 9 --error 0.1 --minutes 0"),
    ],
)
def test_bad_input_is_refused_at_once(refused, words, flags):
    refused(words, "finite", *flags.split())


@pytest.mark.slow
def test_the_verdict_counts_sampled_bounds_apart(samples):
    result = bdc_capacity.verify(samples, strict=True)
    assert (result.ok, result.certificates, result.sampled, result.risk) == (True, 2, 1, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("do not confirm", {"deletion": 0.13}),
        ("does not hold an error", {"length": 36}),
        ("do not confirm", {"batches": 1}),
        ("too long a run", {"max_run": 5}),
        ("does not hold an error", {"largest": 0.1}),
        ("out of range", {"stake": 1.5}),
        ("say that it is sampled", {"standard": "proved"}),
        ("states less", {"risk": 0}),
    ],
)
def test_an_altered_sampled_certificate_fails(refused, samples, words, changes):
    path = samples / "lower.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    refused(words, "verify", path)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"lower_bits": 20.0}, {"error": 0.04}])
def test_samples_do_not_confirm_a_stronger_claim(refused, tmp_path, changes):
    (sample,) = SAMPLES.glob("lower_*_0.11_length50_*")
    (path := tmp_path / "a.json").write_text(json.dumps(json.loads(sample.read_text()) | changes))
    refused("do not confirm", "verify", path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"upper_bits": 23.5},
        {"error": 0.06},
        {"deletion": 0.09},
        {"length": 41},
        {"delay": 0},
        {"points": 4},
    ],
)
def test_an_altered_converse_fails(refused, samples, changes):
    path = samples / "upper.npz"
    fields = {name: x() if callable(x) else x for name, x in zip_fields(path).items()}
    write_record(path, **fields | changes)
    refused("but its witness gives", "verify", path)


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("lower is above", {"lower": 0.43}),
        ("upper_bits is below", {"upper_bits": 23.5}),
        ("no certificate", {"error": 0.06}),
        ("no certificate", {"error": 0.04}),
        ("no certificate", {"length": 41}),
        ("no certificate", {"max_run": 3}),
        ("is sampled", {"sampled": ""}),
        ("is sampled", {"risk": 0}),
        ("is sampled", {"sampled": None, "risk": None}),
        ("later release", {"quantity": None}),
        (
            "no certificate",
            {"quantity": None, "format": None, "lower_bits": None, "upper_bits": None},
        ),
    ],
)
def test_an_altered_row_fails(refused, samples, words, changes):
    """None drops a column. The last row would be a bound on the capacity."""
    frame = pd.read_csv(path := samples / "finite.csv").assign(**changes)
    frame.drop(columns=[name for name in changes if changes[name] is None]).to_csv(
        path, index=False
    )
    refused(words, "verify", samples)
