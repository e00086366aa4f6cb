import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.numerics import machine
from bdc_capacity.store.archive import write_record

pytestmark = pytest.mark.usefixtures("remembering")
CELL, LAW, CODE, SOURCE = "n10_k5.npz", "law.json", "output_code.json", "source.json"
WHOLE = "n5_k5.npz"


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    """Certificates whose claims are all that their witnesses give."""
    folder = tmp_path_factory.mktemp("tight")
    bdc_capacity.cell(10, 5, certificate=folder / CELL)
    bdc_capacity.cell(5, 5, certificate=folder / WHOLE)
    bdc_capacity.rate({3: 0.5, 8: 0.3, 15: 0.2}, d=0.5, certificate=folder / LAW)
    for name in (CODE, SOURCE):
        shutil.copy(ROOT / "tests" / "formats" / "1" / name, folder)
    assert bdc_capacity.verify(folder, strict=True)
    return folder


def alter(path, field, change):
    if path.suffix == ".npz":
        with zipfile.ZipFile(path) as archive, np.load(path) as arrays:
            fields = json.loads(archive.read("fields.json"))
            fields |= {name: arrays[name] for name in ("output", "point")}
    else:
        fields = json.loads(path.read_text())
    fields[field] = change(fields[field])
    write_record(path, **fields)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "field", "change", "words"),
    [
        (CELL, "upper", lambda x: x - 1e-7, "claims upper"),
        (CELL, "lower", lambda x: x + 1e-7, "claims lower"),
        (CELL, "output", lambda x: 0.99 * x + 0.01 / 2**5, "claims upper"),
        (CELL, "output", lambda x: 2 * x, "not a probability distribution"),
        (CELL, "output", lambda x: x[1:], "wrong length"),
        (CELL, "output", lambda x: x * np.nan, "not finite"),
        (CELL, "point", lambda x: x / 20, "claims lower"),
        (CELL, "point", lambda x: x * 1e9, "cannot be normalised"),
        (CELL, "k", lambda x: x - 1, "wrong length"),
        (CELL, "format", lambda x: 99, "format 99"),
        (WHOLE, "upper", lambda x: x - 1e-9, "claims upper"),
        (LAW, "lower", lambda x: x + 1e-7, "claims lower"),
        (LAW, "lengths", lambda x: [z + 1 for z in x], "claims lower"),
        (LAW, "probabilities", lambda x: [2 * p for p in x], "sum to"),
        (LAW, "parameter", lambda x: 0.51, "claims lower"),
        (LAW, "lower", lambda x: "0.1", "wrong type"),
        (CODE, "upper", lambda x: x - 2e-6, "claims upper"),
        (CODE, "repeat", lambda x: x[::-1], "claims upper"),
        (CODE, "repeat", lambda x: [1.5, *x[1:]], "or past them"),
        (CODE, "window", lambda x: 34, "needs about"),
        (SOURCE, "lower", lambda x: x + 2e-6, "claims lower"),
        (SOURCE, "flip", lambda x: [0.5 * p for p in x], "claims lower"),
        (SOURCE, "successor", lambda x: [[-1, 0], *x[1:]], "not a state"),
        (SOURCE, "successor", lambda x: [[s, s] for s in range(len(x))], "mixes too slowly"),
    ],
)
def test_an_altered_certificate_fails(
    refused, tight, tmp_path, name, field, change, words, monkeypatch
):
    monkeypatch.setattr(machine, "memory_mb", lambda: 16000)
    alter(path := Path(shutil.copy(tight / name, tmp_path)), field, change)
    refused(words, "verify", path)


@pytest.mark.parametrize(
    "name", ["n6_k3.npz", LAW, CODE, SOURCE, "upper_bound.csv", "frontier.parquet"]
)
@pytest.mark.parametrize("kept", [0, 0.5, 0.97])
def test_a_cut_off_file_fails(bdc, sound, tmp_path, name, kept):
    run, data = shutil.copytree(sound, tmp_path / "certificates"), (sound / name).read_bytes()
    (run / name).write_bytes(data[: int(kept * len(data))])
    result = bdc("verify", run)
    assert result.status == 1 and name.removesuffix(".csv") in result.err


def test_a_missing_witness_fails(bdc, folder):
    (folder / "n6_k3.npz").unlink()
    assert "n6_k3.csv: row 1: no certificate was given for this row" in bdc("verify", folder).err


def test_nothing_to_check_is_no_pass(refused, tmp_path):
    refused("holds none", "verify", tmp_path)
    refused("does not exist", "verify", tmp_path / "absent")


def test_files_of_format_1_still_hold():
    result = bdc_capacity.verify(ROOT / "tests" / "formats" / "1")
    assert (result.failures, result.certificates, result.tables) == ((), 4, 3)
    assert [Path(name).name for name in result.skipped] == ["state.npz", "entropies_0.npz"]
