"""`bdc capacity`, against the capacities that are known, and what `bdc verify` makes of it."""

import json
import math
import shutil

import numpy as np
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity import BdcError, ChannelBounds, capacity, verify
from bdc_capacity.audit import verification
from bdc_capacity.channels import jobs as any_channel
from bdc_capacity.channels.plan import channel_jobs
from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.runner.settings import complete_config
from bdc_capacity.store.tables import COLUMNS, read_table

SAMPLES, PUBLISHED = ROOT / "tests" / "formats" / "3", ROOT / "results" / "published"
pytestmark = pytest.mark.usefixtures("short_searches")
QUICK = {"minutes": 0.002, "threads": 1}
ASYMMETRIC = np.array([[0.7, 0.2, 0.1, 0], [0.1, 0.6, 0, 0.3], [0.3, 0.3, 0.3, 0.1]])


def blahut_arimoto(rows):
    law = np.full(len(rows), 1 / len(rows))
    for _ in range(5000):
        divergences = (rows * np.log2(np.where(rows > 0, rows / (law @ rows), 1))).sum(axis=1)
        law = law * 2**divergences / (law @ 2**divergences)
    return law @ divergences


TRUTHS = {
    "no errors": ({"alphabet": 3}, math.log2(3), 1e-6),
    "symmetric": ({"alphabet": 8, "substitution": 0.5}, 2 - math.log2(7) / 2, 1e-6),
    "Z": ({"table": {0: {0: 1}, 1: {0: "1/2", 1: "50%"}}}, math.log2(1.25), 1e-4),
    "asymmetric": (
        {"table": {u: dict(zip("wxyz", row, strict=True)) for u, row in enumerate(ASYMMETRIC)}},
        blahut_arimoto(ASYMMETRIC),
        2e-3,
    ),
    # Its run lengths pass through a memoryless channel with a cost.
    "duplications": ({"table": {u: {u: 0.95, 2 * u: 0.05} for u in "01"}}, 0.823101, 5e-3),
    "short runs": (
        {"alphabet": 4, "max_run": 3},
        math.log2(max(np.roots([1, -3, -3, -3]).real)),
        2e-3,
    ),
    "no runs": ({"max_run": 1}, 0, 1e-3),
    "all lost": ({"deletion": 1}, 0, 1e-6),
    "all alike": ({"table": {"a": {"x": 1}, "b": {"x": 1}}}, 0, 1e-6),
}


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "truth", "width"), TRUTHS.values(), ids=TRUTHS)
def test_a_known_capacity_is_enclosed_and_verifies(tmp_path, request, channel, truth, width):
    if width > 1e-6:  # on the others, uniform input is best
        request.getfixturevalue("fitted_source")
    found = capacity(**channel, **QUICK, output=tmp_path)
    assert found.lower <= truth <= found.upper <= found.lower + width
    assert verify(tmp_path, strict=True, threads=2)


@pytest.mark.slow
@pytest.mark.parametrize("d", [0.01, 0.3, 0.95])
def test_binary_deletions_overlap_our_own_bounds(d, caplog):
    found, ours = capacity(deletion=d, **QUICK), bdc_capacity.bounds(d)
    assert found.lower <= ours.upper and ours.lower <= found.upper <= 1 - d + 1e-6
    assert d < 0.1 or f"better: see `bdc bounds {d}`" in caplog.text
    assert ("true but far apart" in caplog.text) == (found.upper > 1.112 * found.lower)


@pytest.mark.slow
def test_endless_insertions_are_charged_however_many():
    endless, limited = (capacity(insertion=0.6, max_insertions=k, **QUICK) for k in (None, 10**6))
    assert 0 <= endless.lower < endless.upper <= 1 and limited.upper == endless.upper


@pytest.mark.slow
def test_a_typed_table_gives_a_line_that_verifies_and_no_symbol_in_any_table(bdc, tmp_path):
    text = """{ // mine
        "=": {"": 1/10, "=": .8, "#\\\\": 10%, "#": 0, "\\\\": 0,},
        "%": {"": 0.1, "%": 0.9, "=": 0}}"""
    (tmp_path / "table.txt").write_text(text, "utf-16")
    words = "--table", tmp_path / "table.txt", "--max-run", 2, "--minutes", 0.001, "--json"
    line = bdc("capacity", *words, "--output", out := tmp_path / "out").out
    (out / "answer.json").write_text(line)
    assert "d" not in json.loads(line) and verify(out, strict=True).tables == 2
    assert not set("=#%\\") & set(next(out.glob("*.csv")).read_text())


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_search_that_must_overrun_says_so_before_it_begins(tmp_path, monkeypatch, caplog, side):
    monkeypatch.setattr(any_channel, "UNNOTICED_SECONDS", 0)
    for search in ("proved_sources", "proved_codes"):
        monkeypatch.setattr(any_channel, search, lambda *_: 1 / 0)
    for seconds in (60, 0.001):
        with pytest.raises(ZeroDivisionError):
            search = bdc_capacity.Channel(deletion=0.1), Budget(seconds, 1000), 1
            any_channel.certify_side(side, *search, tmp_path / "bound.json")
        assert (f"the {side} bound needs about" in caplog.text) == (seconds < 1)


@pytest.mark.slow
def test_a_stopped_call_keeps_its_finished_side(bdc, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    words = "capacity", "--deletion", 0.1, "--minutes", 0.001, "--output", tmp_path
    with monkeypatch.context() as patch:
        patch.setattr(any_channel, "proved_codes", stop)
        assert bdc(*words).status == 130 and verify(tmp_path).certificates == 1
    monkeypatch.setattr(any_channel, "proved_sources", stop)
    assert "<= capacity <=" in bdc(*words).out


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("2 to 8 symbols", "--alphabet 9"),
        ("in [0, 1]", "--deletion 1.5"),
        ("more than 1", "--deletion 0.6 --insertion 0.6"),
        ("ever sent", "--insertion 1"),
        ("unknown model", "--model other"),
        ("only davey-mackay", "--model gallager --max-insertions 2"),
        ("at least 1", "--max-run 0"),
        ("minutes must be", "--minutes 0"),
        ("takes no alphabet", "--table t.json --alphabet 2"),
        ("cannot write", "--output /dev/null/here"),
    ],
)
def test_bad_flags(refused, words, arguments):
    refused(words, "capacity", *arguments.split())


@pytest.mark.parametrize(
    ("words", "table"),
    [
        ("sum to 0.9", {"0": {"0": 0.9}, "1": {"1": 1}}),
        ("sum to 0", {"0": {"0": 1}, "1": {"1": 1}, "2": {}}),
        ("not one character", {"00": {"0": 1}, "1": {"1": 1}}),
        ("not a number from 0 up", {"0": {"0": 1.5, "1": -0.5}, "1": {"1": 1}}),
        ("not from 1e-15 to 1", {"0": {"0": 1, "1": 1e-16}, "1": {"1": 1}}),
        ("not a number", {"0": {"0": "most"}, "1": {"1": 1}}),
        ("16 at most", {"0": {17 * "0": 1}, "1": {"1": 1}}),
        ("16 output symbols", {"0": dict.fromkeys("abcdefghijklmnopqrst", 0.05), "1": {"a": 1}}),
        ("2 to 8 symbols", {"0": {"0": 1}}),
        ("given twice", {0: {0: 1}, "0": {"0": 1}, "1": {"1": 1}}),
        ("a table gives", [0.9, 0.1]),
    ],
)
def test_bad_tables(words, table):
    with pytest.raises(BdcError, match=words):
        capacity(table=table)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("dna_upper", lambda c: {"upper": round(c["upper"] - 1e-6, 7)}),
        ("dna_lower", lambda c: {"lower": round(c["lower"] + 1e-6, 7)}),
        ("dna_upper", lambda c: {"max_run": 3}),
        ("dna_lower", lambda c: {"max_run": 1}),
        ("dna_upper", lambda c: {"deletion": 0.019}),
        ("dna_lower", lambda c: {"substitution": 0.031}),
        ("dna_upper", lambda c: {"cut": 0}),
        ("dna_lower", lambda c: {"cut": 99}),
        ("dna_upper", lambda c: {"weights": [0, *c["weights"][1:]]}),
        ("dna_lower", lambda c: {"weights": c["weights"][1:]}),
        ("dna_upper", lambda c: {"m": 30}),
        ("dna_upper", lambda c: {"window": 0}),
        ("dna_lower", lambda c: {"outputs": 30}),
        ("dna_lower", lambda c: {"block": 65}),
        ("dna_lower", lambda c: {"threshold": 0}),
        ("dna_lower", lambda c: {"format": 2}),
        ("dna_lower", lambda c: {"d": 0.02}),
        ("dna_lower", lambda c: {"kind": "source"}),
        ("table_upper", lambda c: {"symmetries": [[1, 0, 2, 1, 0, 2]]}),
        ("table_lower", lambda c: {"symmetries": [[0, 0, 2, 0, 1, 2]]}),
        ("table_lower", lambda c: {"table": c["table"][1:]}),
        ("table_lower", lambda c: {"table": [["a", 1]]}),
        ("table_upper", lambda c: {"deletion": 0.1}),
    ],
)
def test_an_altered_certificate_fails(refused, tmp_path, name, change):
    fields = json.loads((SAMPLES / f"{name}.json").read_text())
    (tmp_path / "altered.json").write_text(json.dumps(fields | change(fields)))
    refused("FAILED", "verify", tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.4794084", "1.4794085"),
        ("1.4841606", "1.4841605"),
        (",,2,", ",,,"),
        ("gallager", "davey-mackay"),
        ("table e", "table f"),
        ("max_run", "longest"),
        ("substitution", "other"),
        ("deletion", "d"),
        ("alphabet,model,deletion", "symbols,model,d"),
    ],
)
def test_a_row_holds_only_for_just_its_channel(tmp_path, old, new):
    folder = shutil.copytree(SAMPLES, tmp_path / "copy")
    (folder / "channels.csv").write_text((SAMPLES / "channels.csv").read_text().replace(old, new))
    assert "channels.csv: row" in verify(folder).failures[0]


def test_a_point_of_the_settings_is_checked_before_any_job():
    for words, points in [
        ("entry 1: an alphabet", [{"alphabet": 1}]),
        ("twice", 2 * [{"alphabet": 2}]),
    ]:
        with pytest.raises(BdcError, match=words):
            channel_jobs(complete_config([{"channels": points}]))


def published(*channel):
    rows = read_table(PUBLISHED / "channels.csv")
    (row,) = (row for row in rows if [*row.values()][:7] == [*channel, None, None])
    return row


@pytest.mark.parametrize(
    ("channel", "width", "trial"),
    [
        ((4, "davey-mackay", 0.002, 0.001, 0.005), 0.00005, (1.912424, 1.912560)),
        ((4, "davey-mackay", 0.01, 0.01, 0.01), 0.0004, (1.737136, 1.738276)),
        ((4, "davey-mackay", 0.05, 0.05, 0.05), 0.007, (1.097094, 1.110215)),
        ((4, "davey-mackay", 0.1, 0, 0), 0.004, (1.390732, 1.403651)),
        ((4, "davey-mackay", 0.5, 0, 0), 0.05, (0.348883, 0.436582)),
        ((2, "davey-mackay", 0.1, 0, 0.03), 0.004, (0.431338, 0.438929)),
        ((2, "gallager", 0.01, 0.01, 0.01), 0.0004, (0.772708, 0.773727)),
    ],
)
def test_the_published_points_are_narrow_and_overlap_a_separate_trial(channel, width, trial):
    """The trials are of a separate float64 program, with no rounding analysis."""
    row = published(*channel)
    assert row["upper"] - row["lower"] <= width
    assert row["lower"] <= trial[1] and trial[0] <= row["upper"]


@pytest.mark.slow
def test_the_published_points_are_the_settings_and_above_simulated_uniform_input(monkeypatch):
    for rate, simulated in ((0.01, 1.7370), (0.05, 1.0952)):
        assert simulated - 0.0003 <= published(4, "davey-mackay", rate, rate, rate)["upper"]
    names = {f"{job.name}.json" for job in channel_jobs(complete_config([]))}
    assert names == {f"channels/{x.name}" for x in PUBLISHED.glob("certificates/channels/*")}
    monkeypatch.setattr(verification.Audit, "prove", lambda *_: None)
    result = verify(PUBLISHED / "channels.csv", published=True, strict=True)
    assert result and result.certificates == len(names)


@pytest.mark.slow
def test_a_channel_stands_in_for_its_arguments():
    channel = bdc_capacity.Channel(np.int64(3), deletion=np.float32(0.25), insertion=0, max_run=2.0)
    assert channel.name == "q3_davey-mackay_0.25_0.0_0.0_run2"
    assert capacity(channel, **QUICK) == capacity(alphabet=3, deletion="1/4", max_run=2, **QUICK)
    with pytest.raises(BdcError, match="takes no deletion"):
        capacity(channel, deletion=0.1)
    for bad in ({"alphabet": 2.5}, {"deletion": None}, {"insertion": [0.1]}, {"max_run": "3"}):
        with pytest.raises(BdcError, match="must be a"):
            bdc_capacity.Channel(**bad)


def test_the_row_of_a_channel_has_the_columns_of_its_table_and_of_its_result():
    columns = [*bdc_capacity.Channel().row(), "lower", "upper"]
    assert columns == [*COLUMNS["channels"]] == [*ChannelBounds(*range(9)).row()][:9]
