import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.numerics import machine
from bdc_capacity.store.archive import write_record

pytestmark = pytest.mark.usefixtures("remembering")
CELL = "certificates/cells/n15_k7.npz"
LAW = "certificates/laws/heuristic_deletion_0.5.json"
CODE = "certificates/stationary/upper_0.3.json"
SOURCE = "certificates/stationary/lower_0.5.json"


@pytest.fixture
def run(quick, tmp_path):
    return shutil.copytree(quick, tmp_path / "run")


def alter(path, field, change):
    if path.suffix == ".npz":
        with zipfile.ZipFile(path) as archive, np.load(path) as arrays:
            fields = json.loads(archive.read("fields.json"))
            fields |= {name: arrays[name] for name in ("output", "point")}
    else:
        fields = json.loads(path.read_text())
    fields[field] = change(fields[field])
    write_record(path, **fields)


def test_a_whole_run_holds(bdc, quick):
    result = bdc("verify", quick)
    assert (result.status, result.err) == (0, "")
    assert result.out.startswith("all hold") and "frontier.png" in result.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "field", "change", "words"),
    [
        (CELL, "upper", lambda x: x - 1e-7, "claims upper"),
        (CELL, "lower", lambda x: x + 1e-7, "claims lower"),
        (
            CELL,
            "output",
            lambda x: 0.99 * x + 0.01 / 2**7,
            "claims upper",
        ),
        (CELL, "output", lambda x: 2 * x, "not a probability distribution"),
        (CELL, "output", lambda x: x[1:], "wrong length"),
        (CELL, "output", lambda x: x * np.nan, "not finite"),
        (CELL, "point", lambda x: x / 20, "claims lower"),
        (CELL, "point", lambda x: x * 1e9, "cannot be normalised"),
        (CELL, "k", lambda x: x - 1, "wrong length"),
        (CELL, "format", lambda x: 99, "format 99"),
        ("certificates/cells/n5_k5.npz", "upper", lambda x: x - 1e-9, "claims upper"),
        (LAW, "lower", lambda x: x + 1e-7, "claims lower"),
        (LAW, "lengths", lambda x: [z + 1 for z in x], "claims lower"),
        (LAW, "probabilities", lambda x: [2 * p for p in x], "sum to"),
        (LAW, "parameter", lambda x: 0.51, "claims lower"),
        (LAW, "lower", lambda x: "0.1", "wrong type"),
        (CODE, "upper", lambda x: x - 2e-6, "claims upper"),
        (CODE, "repeat", lambda x: x[::-1], "claims upper"),
        (CODE, "repeat", lambda x: [1.5, *x[1:]], "not strictly between 0 and 1"),
        (CODE, "window", lambda x: 34, "needs about"),
        (SOURCE, "lower", lambda x: x + 2e-6, "claims lower"),
        (SOURCE, "flip", lambda x: [0.9 * p for p in x], "claims lower"),
        (SOURCE, "successor", lambda x: [[-1, 0], *x[1:]], "not a state"),
        (SOURCE, "successor", lambda x: [[s, s] for s in range(len(x))], "mixes too slowly"),
    ],
)
def test_an_altered_certificate_fails(refused, run, name, field, change, words, monkeypatch):
    monkeypatch.setattr(machine, "memory_mb", lambda: 16000)
    alter(run / name, field, change)
    refused(words, "verify", run / name)


@pytest.mark.slow
@pytest.mark.parametrize("name", [CELL, LAW, CODE, SOURCE, "upper_bound.csv", "frontier.parquet"])
@pytest.mark.parametrize("kept", [0, 0.5, 0.97])
def test_a_cut_off_file_fails(bdc, run, name, kept):
    data = (run / name).read_bytes()
    (run / name).write_bytes(data[: int(kept * len(data))])
    result = bdc("verify", run)
    assert result.status == 1 and name.removesuffix(".csv") in result.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "column", "by"),
    [
        ("cells/n15_k7.csv", "upper", -1e-8),
        ("cells/n15_k7.csv", "lower", 1e-8),
        ("capacity_table.csv", "upper", -1e-8),
        ("capacity_table.csv", "lower", 1e-8),
        ("upper_bound.csv", "bound", -1e-8),
        ("upper_constant.csv", "constant", -1e-8),
        ("lower_bound.csv", "direct", 1e-8),
        ("lower_bound.csv", "prc", 0.1),
        ("law_summary.csv", "ratio", 1e-8),
        ("frontier.csv", "lower", 1e-8),
        ("frontier.csv", "upper", -1e-8),
        ("frontier_constants.csv", "constant", -1e-8),
        ("figures/table1.csv", "ours", -1e-4),
        ("figures/table2.csv", "direct", 1e-6),
    ],
)
def test_a_table_that_claims_too_much_fails(refused, run, name, column, by):
    if not name.startswith("frontier"):
        shutil.rmtree(run / "certificates" / "stationary")
        for path in [*run.glob("frontier*"), *run.glob("certificates/laws/ascent*")]:
            path.unlink()
    frame = pd.read_csv(run / name)
    frame.loc[len(frame) - 1 - 8 * (name == "capacity_table.csv"), column] += by
    frame.to_csv(run / name, index=False)
    (run / name).with_suffix(".parquet").unlink(missing_ok=True)
    refused(f"{name}: row", "verify", run)


@pytest.mark.slow
def test_a_missing_witness_fails(bdc, run):
    (run / CELL).unlink()
    assert "n15_k7.csv: row 1: no certificate was given for this row" in bdc("verify", run).err


def test_nothing_to_check_is_no_pass(refused, tmp_path):
    refused("holds none", "verify", tmp_path)
    refused("does not exist", "verify", tmp_path / "absent")


def test_files_of_format_1_still_hold():
    result = bdc_capacity.verify(ROOT / "tests" / "formats" / "1")
    assert (result.failures, result.certificates, result.tables) == ((), 4, 3)
    assert [Path(name).name for name in result.skipped] == ["state.npz", "entropies_0.npz"]
