"""What a result gives besides its bounds: its channel, its source, its certificates, and tables."""

import copy
import io
import json
import math
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity import BdcError, Channel, FiniteStateSource, capacity, read_channel, verify
from bdc_capacity.channels.tables import channel_bounds
from bdc_capacity.proof.general.summary import MEANS, channel_summary

pytestmark = pytest.mark.usefixtures("short_searches")
QUICK = {"minutes": 0.001, "threads": 1}
FLAGS = "--minutes", 0.001, "--threads", 1
SAMPLE = ROOT / "tests" / "formats" / "sources" / "1.json"
NO_00 = FiniteStateSource("01", ["0", "1"], [[0, 1], [0.75, 0.25]], [[0, 1], [0, 1]])


def entropy(p):
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p)


def means(channel):
    return [channel_summary(channel)[name] for name in MEANS]


def test_the_means_of_a_table_come_from_the_fewest_edits():
    rows = {"a": {"": 0.2, "a": 0.3, "ba": 0.1, "bb": 0.1, "b": 0.3}, "b": {"b": 0.9, "aba": 0.1}}
    assert means(read_channel(rows)) == pytest.approx([0.1, 0.2, 0.2 / 0.9])
    assert means(read_channel({"a": {"0": 1}, "b": {"10": 1}})) == [None] * 3
    assert means(read_channel({"a": {"": 1}, "b": {"": 1}})) == [1, 0, 0]


@pytest.mark.parametrize(("model", "limit"), [("gallager", None), ("davey-mackay", 2)])
def test_the_means_of_a_model_are_those_of_its_strings(model, limit):
    channel = Channel(3, model, 0.1, 0.2, 0.3, limit)
    deletion, insertion, substitution = means(channel)
    lengths = [each[0].sum() for each in channel.strings(limit or 0).by_length]
    assert 1 - deletion + insertion == pytest.approx(np.arange(len(lengths)) @ lengths)
    assert (deletion, substitution) == (0.125 if limit else 0.1, 0.3)
    assert means(Channel(insertion=0.2))[1] == 0.25


@pytest.mark.slow
def test_the_answer_says_which_channel_was_read_and_verify_checks_that(bdc, tmp_path):
    (table := tmp_path / "table").write_text("{A: {A: 0.7, ?: 0.2, '': 0.1}, C: {C: 1}}")
    words = "capacity", "--table", table, *FLAGS, "--output", (out := tmp_path / "d=0.1 or so")
    text = bdc(*words).out
    assert "inputs {A, C}, outputs {'?', A, C}" in text
    assert "deletion 0.05, insertion 0, substitution 0.105263" in text
    assert all(str(path) in text for path in out.rglob("*.json"))
    fields = json.loads(bdc(*words, "--json").out)
    (answer := out / "answer.json").write_text(json.dumps(fields))
    assert verify(out, strict=True).tables == 2
    for change in (
        {"mean_deletion": 0.5},
        {"output_symbols": "AC"},
        {"upper_certificate": "C <= 0.1"},
    ):
        answer.write_text(json.dumps(fields | change))
        assert next(iter(change)) in verify(out, strict=True).failures[0]


def test_the_workflows_table_has_just_the_released_columns():
    folder = ROOT / "tests" / "formats" / "3"
    rows = pd.DataFrame(channel_bounds(sorted(folder.glob("*.json"))))
    assert list(rows) == list(pd.read_csv(folder / "channels.csv"))


@pytest.mark.slow
def test_a_sweep_has_every_combination_and_each_form_verifies(bdc, tmp_path):
    errors, options = np.array([0.1, 0.1 + 0.2]), {**QUICK, "output": tmp_path}
    frame = capacity(deletion=[0, "1/100"], substitution=errors, **options)
    points = [*zip(frame.deletion, frame.substitution, strict=True)]
    assert points == [(0, 0.1), (0, 0.3), (0.01, 0.1), (0.01, 0.3)]
    assert all(x.lower <= 1 - entropy(x.substitution) <= x.upper for x in frame[:2].itertuples())
    frame.to_csv(tmp_path / "frame.csv")
    frame.to_parquet(tmp_path / "frame.parquet")
    words = "capacity", "--deletion", 0, "0,01", "--substitution", 0.1, 0.3, *FLAGS
    words += "--output", tmp_path, "--digits", 3
    for form in ("csv", "markdown", "latex"):
        printed = bdc(*words, "--format", form)
        (tmp_path / form).write_text(printed.out)
        assert ("upper_q2_" in printed.out) != ("row 4: upper certificate: " in printed.err)
    (tmp_path / "lines").write_text(bdc(*words, "--json").out)
    shown = pd.read_csv(tmp_path / "csv")
    assert (frame.lower - shown.lower).between(0, 1e-3).all() and shown.lower[0] == 0.531
    assert (shown.upper - frame.upper).between(0, 1e-3).all() and shown.upper[0] == 0.532
    assert verify(tmp_path, strict=True).tables == 4 + 6
    (path := tmp_path / "latex").write_text(path.read_text().replace("0.532", "0.531"))
    assert "upper is below the proved" in verify(tmp_path).failures[0]


@pytest.mark.slow
def test_a_printed_table_shows_a_limit_and_a_users_table(tmp_path):
    table = {u: {u: 0.9, "": 0.1} for u in "ab"}
    for form in ("csv", "markdown", "latex"):
        text = capacity(table=table, max_run=2, **QUICK, output=tmp_path, format=form)
        (tmp_path / form).write_text(text)
    assert "Max run" in text and "Max insertions" not in text
    assert verify(tmp_path, strict=True).tables == 4


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("not both", "--json --format csv"),
        ("digits must be", "--digits 0"),
        ("in [0, 1]", "--deletion 0.1 1.5"),
        ("one at a time", "--deletion 0.1 0.2 --save-source s.json"),
        ("cannot write", "--save-source /dev/null/s.json"),
    ],
)
def test_bad_flags_are_refused_before_any_work(refused, words, arguments):
    refused(words, "capacity", *arguments.split())


@pytest.mark.slow
def test_the_source_achieves_the_capacity_of_the_z_channel(tmp_path, fitted_source):
    table = {"a": {"a": 1}, "z": {"a": 0.5, "z": 0.5}}
    source = capacity(table=table, **QUICK, save_source=tmp_path / "source").source
    assert source.symbols == "az" and FiniteStateSource.load(tmp_path / "source") == source
    assert source.sample(10**5, 1).count("z") / 10**5 == pytest.approx(0.4, abs=0.01)


@pytest.mark.slow
def test_the_source_keeps_the_run_limit_and_has_the_rate(fitted_source):
    found = capacity(alphabet=3, max_run=2, **QUICK)
    text, order = found.source.sample(10**5, 0), len(found.source.states[0])
    assert not any(3 * u in word for u in "012" for word in (text, *found.source.states))
    rows = dict(zip(found.source.states, found.source.probabilities, strict=True))
    bits = [-math.log2(rows[text[i - order : i]][int(text[i])]) for i in range(order, len(text))]
    assert np.mean(bits) == pytest.approx(math.log2(1 + math.sqrt(3)), abs=0.01)
    assert len(str(found.source).splitlines()) == 1 + len(rows)


def test_a_sample_starts_from_the_stationary_distribution():
    starts = Counter(NO_00.sample(2, seed) for seed in range(700))
    assert starts.keys() == {"01", "10", "11"} and abs(starts["01"] - 300) < 50
    assert NO_00.sample(50, 3) == NO_00.sample(50, 3) != NO_00.sample(50, 4)


def test_the_first_format_of_a_source_opens():
    assert FiniteStateSource.load(SAMPLE) == NO_00


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("later release", {"format": 2}),
        ("its kind", {"kind": "source"}),
        ("not a distribution", {"probabilities": [[0, 1], [0.7, 0.2]]}),
        ("not a distribution", {"probabilities": [[0, 1], [1.5, -0.5]]}),
        ("a row for each state", {"probabilities": [[0, 1]]}),
        ("not from 0 to 1", {"next_state": [[0, 1], [0, -1]]}),
        ("whole number", {"next_state": [[0, 1], [0, 0.5]]}),
        ("distinct", {"symbols": "00"}),
        ("more than one stationary", {"next_state": [[0, 0], [1, 1]]}),
    ],
)
def test_bad_sources(tmp_path, words, change):
    (tmp_path / "source").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(BdcError, match=words):
        FiniteStateSource.load(tmp_path / "source").sample(1)


@pytest.mark.slow
def test_every_printed_bound_says_where_its_proof_is(bdc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "law.csv").write_text("length,probability\n3,0.5\n8,0.5\n")
    for command, words in [
        ("cell 5 2", "certificate: not kept"),
        ("cell 5 2 --certificate c.npz", "certificate: c.npz"),
        ("cell 5 1", "closed form"),
        ("rate law.csv --d 0.5", "certificate: not kept"),
        ("rate law.csv --d 0.5 --certificate r.json", "certificate: r.json"),
        ("search --d 0.05", "certificate: not kept"),
        ("bounds 0", "closed form"),
        ("bounds 1e-6", "upper certificate: not shipped"),
        ("bounds 0.9 --digits 3", "upper_0.72.json"),
        ("certify 1", "closed form"),
        ("certify 0.01 --minutes 0.001", "certificate: not kept"),
        ("certify 0.01 --minutes 0.001 --output o", "upper certificate: o/certificates/capacity/"),
        ("capacity --minutes 0.001", "certificate: not kept"),
    ]:
        assert words in bdc(*command.split()).out, command


def test_a_result_keeps_its_certificates_outside_its_fields():
    found = bdc_capacity.bounds(0.5)
    assert list(vars(found)) == list(
        pd.read_csv(io.StringIO(bdc_capacity.bounds(0.5, format="csv")))
    )
    for same in (copy.deepcopy(found), pickle.loads(pickle.dumps(found))):
        assert same == found and same.certificates["upper"].name == "upper_0.5.json"


def test_json_has_just_the_fields_and_verifies_beside_a_source(bdc, tmp_path):
    result = bdc("cell", 5, 2, "--json", "--certificate", tmp_path / "mine.npz")
    assert bdc_capacity.CellBound(**json.loads(result.out)).n == 5 and "mine.npz" in result.err
    (tmp_path / "answers").write_text(result.out + bdc("bounds", 0, "--json").out)
    NO_00.save(tmp_path / "source.json")
    assert verify(tmp_path, strict=True)


def test_a_path_may_begin_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    bdc_capacity.cell(4, 2, certificate="~/mine.npz")
    assert (tmp_path / "mine.npz").exists() and verify("~/mine.npz")
