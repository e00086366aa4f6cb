"""`bdc finite` with several reads, a user's source and errors with memory."""

import json
import math
import shutil

import pandas as pd
import pytest
import reads_truth as truth
from conftest import ROOT

import bdc_capacity
from bdc_capacity import BdcError, Channel, FiniteStateSource, finite, read_channel
from bdc_capacity.channels.reading.states import write_state_channel

pytestmark = [pytest.mark.xdist_group("sampler"), pytest.mark.usefixtures("one_thread")]
SAMPLES = ROOT / "tests" / "formats"
STATES = {
    "format": 1,
    "kind": "channel_with_states",
    "states": {
        "good": {x: {"good": {x: 0.9}, "bad": {"": 0.1}} for x in "01"},
        "bad": {x: {"good": {x: 0.5}, "bad": {"": 0.5}} for x in "01"},
    },
}


@pytest.fixture
def samples(tmp_path):
    """Those on three reads with bursts."""
    for path in SAMPLES.glob("4/*_reads3_*"):
        shutil.copy(path, tmp_path / f"{path.name.partition('_')[0]}{path.suffix}")
    return tmp_path


@pytest.mark.slow
def test_more_reads_carry_more_and_never_get_the_converse_of_one(tmp_path):
    given = {"length": 60, "error": 0.05, "minutes": 0.01, "output": tmp_path}
    one, three = finite(substitution=0.11, reads=[1, 3], **given).itertuples()
    assert one.upper_bits < three.lower_bits < three.upper_bits < 60
    for row in (one, three):
        exact = truth.symmetric_information(0.11, row.reads)
        assert exact - 0.06 < row.information_lower < exact
        assert abs(row.information - exact) < 4 * row.standard_error + 2e-4
        assert row.sampled == "lower information_lower"
    assert bdc_capacity.verify(tmp_path, strict=True).sampled == 4


@pytest.mark.slow
@pytest.mark.usefixtures("without_converse")
def test_the_two_directions_agree_with_several_reads(tmp_path):
    given = {"deletion": 0.1, "length": 30, "reads": 2, "minutes": 0.01, "output": tmp_path}
    rate = finite(error=0.05, **given)
    assert 0.035 < finite(bits=rate.lower_bits + 0.01, **given).error_upper < 0.075
    assert bdc_capacity.verify(tmp_path, strict=True)


@pytest.mark.slow
def test_without_an_error_probability_there_is_just_the_information(bdc, tmp_path):
    flags = "--deletion", 0.1, "--length", 20, "--minutes", 0.003, "--output", tmp_path
    text = bdc("finite", *flags).out
    assert "an estimate" in text and "sampled" in text and "error-correcting code" not in text
    row = json.loads(bdc("finite", *flags, "--json").out)
    assert row["quantity"] == "information" and not {"lower", "upper"} & row.keys()
    assert bdc("verify", tmp_path, "--strict").status == 0


@pytest.mark.slow
@pytest.mark.usefixtures("without_converse")
def test_a_burst_is_stated_and_only_finite_takes_it(bdc, refused):
    flags = "--deletion", 0.1, "--burst", 0.5, "--length", 20, "--minutes", 0.003
    text = bdc("finite", *flags, "--error", 0.1).out
    assert "burst 0.5" in text and "per input symbol: deletion 0.1," in text
    refused("unrecognized arguments", "capacity", "--deletion", 0.1, "--burst", 0.5)


@pytest.mark.slow
def test_a_source_shows_what_a_constraint_costs(tmp_path):
    given = {"alphabet": 4, "length": 200, "minutes": 0.003}
    free, limited = (finite(source="uniform", max_run=x, **given) for x in (None, 1))
    assert (free.source, limited.source) == ("uniform", "uniform")
    assert (free.information, free.standard_error) == (2, 0)
    assert limited.information == pytest.approx((2 + 199 * math.log2(3)) / 200, abs=5e-7)
    skewed = FiniteStateSource("TGCA", ["s"], [[0.5, 0.25, 0.25, 0]], [[0] * 4])
    skewed.save(tmp_path / "source.json")
    found = finite(source=tmp_path / "source.json", **given)
    assert (found.information, found.standard_error) == (1.5, 0)
    assert found == finite(source=skewed, **given) and found.source.startswith("markov ")


@pytest.mark.slow
@pytest.mark.parametrize(
    "channel",
    [Channel(deletion=1), Channel(substitution=0.5), Channel(deletion=0.1, substitution=0.5)],
)
def test_a_useless_channel_has_no_information(channel):
    found = finite(channel, length=20, reads=2, source="uniform", minutes=0.002)
    assert (str(found.information), found.information_lower) == ("0.0", 0)


def test_an_unlucky_estimate_is_raised_to_the_lower_bound(tmp_path, monkeypatch):
    monkeypatch.setattr("bdc_capacity.proof.reads.certificate.estimate_of", lambda *_: (0.1, 0.01))
    found = finite(deletion=0.05, length=20, source="uniform", minutes=0.002, output=tmp_path)
    assert found.information == found.information_lower > 0.5 and bdc_capacity.verify(tmp_path)


@pytest.mark.slow
def test_the_estimate_of_long_strands_agrees_with_an_independent_recursion():
    """That gives 0.36486 ± 0.00035, with the default source."""
    found = finite(deletion=0.2, length=1472, minutes=0.1, threads=2)
    assert abs(found.information - 0.36486) < 2.5 * found.standard_error < 0.012


@pytest.mark.slow
def test_without_time_for_an_unbiased_estimate_there_is_none(bdc, tmp_path):
    flags = [
        "--deletion",
        "0.3",
        "--insertion",
        "0.2",
        "--length",
        "10000",
        "--reads",
        "8",
        "--minutes",
        "0.001",
    ]
    result = bdc("finite", *flags, "--error", 0.1, "--output", tmp_path)
    assert "no unbiased estimate of the information, which needs at least" in result.err
    assert "no sampled achievability bound, which needs at least" in result.err
    assert "no estimate" in result.out and "information =" not in result.out
    assert bdc_capacity.verify(tmp_path, strict=True)


@pytest.mark.slow
def test_an_altered_estimate_fails(refused, tmp_path):
    found = finite(deletion=0.1, length=10, minutes=0.001, output=tmp_path)
    fields = json.loads((path := found.certificates["information"]).read_text())
    for words, changes in [
        ("not that of its samples", {"information": found.information + found.standard_error}),
        ("not that of its samples", {"standard_error": found.standard_error / 2}),
        ("do not confirm", {"information_lower": found.information + 0.01}),
        ("out of range", {"estimate_strands": 1}),
    ]:
        path.write_text(json.dumps(fields | changes))
        refused(words, "verify", path)


@pytest.mark.slow
def test_the_source_of_a_capacity_reaches_about_that_capacity():
    capacity = bdc_capacity.capacity(deletion=0.1, minutes=0.005)
    found = finite(deletion=0.1, length=200, source=capacity.source, minutes=0.02)
    doubt = 3 * found.standard_error
    assert capacity.lower - doubt < found.information < capacity.upper + 0.02 + doubt


@pytest.mark.slow
def test_a_source_is_matched_to_a_table_by_its_symbols():
    table = {"a": {"a": 1}, "b": {"b": 1}, "c": {"a": 1}}
    given = {"table": table, "length": 10, "minutes": 0.002}
    for symbols, information in (("abc", 1), ("cab", 0)):
        source = FiniteStateSource(symbols, ["s"], [[0.5, 0.5, 0]], [[0] * 3])
        assert finite(source=source, **given).information == information
    with pytest.raises(BdcError, match="the source has the symbols 'abd'"):
        finite(source=FiniteStateSource("abd", ["s"], [[0.5, 0.5, 0]], [[0] * 3]), **given)


def test_a_source_must_keep_the_run_limit():
    with pytest.raises(BdcError, match="too long a run for max_run 3"):
        finite(max_run=3, length=9, source=FiniteStateSource("01", ["s"], [[0.5, 0.5]], [[0, 0]]))


def test_the_first_state_is_stationary_unless_it_is_given():
    start = dict(read_channel(STATES).states.start)
    assert start == pytest.approx({"good": 5 / 6, "bad": 1 / 6})
    assert read_channel(STATES | {"start": "bad"}).states.start == (("bad", 1.0),)


@pytest.mark.slow
def test_a_written_channel_is_the_one_with_that_burst(tmp_path):
    stated = Channel(4, deletion=0.1, insertion=0.05, substitution=0.02, burst=0.6)
    write_state_channel(tmp_path / "channel.json", stated, "ACGT")
    given = {"length": 20, "reads": 2, "minutes": 0.005}
    own = finite(stated, **given)
    read = finite(table=tmp_path / "channel.json", **given, output=tmp_path / "out")
    assert abs(own.information - read.information) < 6 * own.standard_error
    assert read.input_symbols == "ACGT" and bdc_capacity.verify(tmp_path / "out", strict=True)
    for name in ("mean_deletion", "mean_insertion"):
        assert getattr(read, name) == pytest.approx(getattr(own, name))


def test_the_sample_of_a_channel_with_states_opens():
    channel = read_channel(SAMPLES / "channels" / "1.json")
    assert (channel.alphabet, channel.insertion, len(channel.states.names())) == (2, 0.01, 10)


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("reads format 1", {"format": 2}),
        ('begins "format"', {"kind": "other"}),
        ("'burst' is unknown", {"burst": 0.5}),
        ("'ugly' is used but not defined", {"start": "ugly"}),
        ("'bad' is used but not defined", {"states": {"good": STATES["states"]["good"]}}),
        ("no row for the input '1'", {"states": {"s": {"0": {"0": 1}, "01": {"1": 1}}}}),
        ("sum to 0.9", {"states": {"s": {"0": {"0": 0.9}, "1": {"1": 1}}}}),
        ("more than one stationary", {"states": {x: {"0": {"0": 1}, "1": {"1": 1}} for x in "st"}}),
        ("insertion must be in", {"insertion": 2}),
        ("gives, for each state", {"states": [1]}),
    ],
)
def test_a_bad_channel_with_states_is_refused(words, changes):
    with pytest.raises(BdcError, match=words):
        read_channel(STATES | changes)


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ("reads must be from 1 to 8", "--reads 9"),
        ("reads must be a whole number", "--reads 1.5"),
        ("burst must be at least 0 and below 1", "--burst 1"),
        ("burst cannot be as small", "--deletion 0.8 --burst 0.1"),
        ("there is no such file", "--source unifrom"),
    ],
)
def test_bad_flags_are_refused_at_once(refused, words, flags):
    refused(words, "finite", "--length", 9, *flags.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "words", "changes"),
    [
        ("lower", "do not confirm", {"lower_bits": 26.0}),
        ("lower", "do not confirm", {"reads": 2}),
        ("lower", "do not confirm", {"error": 0.02}),
        ("lower", "say that it is sampled", {"standard": "proved"}),
        ("lower", "fixed must be", {"fixed": "nothing"}),
        ("lower", "out of range", {"nodes": 0}),
        ("information", "do not confirm", {"information_lower": 0.93}),
        ("information", "do not confirm", {"deletion": 0.2}),
        ("information", "not that of its samples", {"information": 0.99}),
        ("information", "not that of its samples", {"standard_error": 1e-5}),
    ],
)
def test_an_altered_certificate_fails(refused, samples, file, words, changes):
    path = samples / f"{file}.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    refused(words, "verify", path)


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("no certificate", {"reads": 2}),
        ("no certificate", {"reads": None}),
        ("no certificate", {"burst": None}),
        ("no certificate", {"source": "markov 0123456789abcdef"}),
        ("no certificate", {"upper_bits": 30}),
        ("information_lower is above", {"information_lower": 0.95}),
        ("not those of a certificate", {"information": 0.99}),
        ("must name information_lower", {"sampled": "lower"}),
        ("must name lower", {"sampled": "information_lower"}),
        ("mean_deletion is not", {"mean_deletion": 0.2}),
    ],
)
def test_an_altered_row_fails(refused, samples, words, changes):
    """None drops a column."""
    frame = pd.read_csv(path := samples / "finite.csv", dtype=str).assign(**changes)
    frame.drop(columns=[x for x in changes if changes[x] is None]).to_csv(path, index=False)
    refused(words, "verify", samples)


@pytest.mark.slow
@pytest.mark.parametrize("reads", ["length24_error", "reads2"])
@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("", {}),
        ("do not confirm", {"lower_bits": 23.0}),
        ("do not confirm", {"error": 0.05}),
        ("do not confirm", {"deletion": 0.15}),
        ("do not confirm", {"horizon": 0}),
        ("out of range", {"depth": 17}),
        ("has format 5", {"format": 4}),
    ],
)
def test_a_random_code_holds_unless_it_is_altered(refused, tmp_path, reads, words, changes):
    (sample,) = SAMPLES.glob(f"5/finite/lower_*{reads}*")
    (path := tmp_path / "a.json").write_text(json.dumps(json.loads(sample.read_text()) | changes))
    if changes:
        refused(words, "verify", path)
    else:
        assert bdc_capacity.verify(path, strict=True).sampled == 1


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "sampled"), [("4", 6), ("5/finite", 5)])
def test_the_samples_of_each_format_hold(folder, sampled):
    files = [path for path in (SAMPLES / folder).iterdir() if path.is_file()]
    verdict = bdc_capacity.verify(*files, strict=True)
    assert verdict and verdict.sampled == sampled


def test_the_converse_of_one_read_proves_nothing_for_two(refused, tmp_path):
    for path in SAMPLES.glob("4/upper_q2_davey-mackay_0.1_*"):
        shutil.copy(path, tmp_path)
    columns = (
        "quantity,alphabet,model,deletion,insertion,substitution,length,error,upper_bits,reads"
    )
    (tmp_path / "t.csv").write_text(f"{columns}\ncode rate,2,davey-mackay,0.1,0,0,40,0.05,30,2\n")
    refused("no certificate", "verify", tmp_path)


def test_no_bound_on_the_capacity_is_read_as_one_with_bursts_or_reads(refused, tmp_path):
    for column in ("burst", "reads"):
        (tmp_path / "t.csv").write_text(f"d,upper,{column}\n0.5,0.6,2\n")
        refused(f"{column!r} cannot be checked", "verify", tmp_path)
