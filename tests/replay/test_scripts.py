"""The scripts of replay/, on small certificates that are true, false and damaged."""

import ast
import importlib
import io
import json
import math
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "replay"))
import certificate  # noqa: E402

# One process compiles the kernels of replay/, which are not cached.
pytestmark = pytest.mark.xdist_group("replay")
SAMPLES = {
    "law": ROOT / "tests/formats/1/law.json",
    "output_code": ROOT / "tests/formats/1/output_code.json",
    "runs": ROOT / "tests/formats/2/runs.json",
    "source": ROOT / "tests/formats/1/source.json",
}
CELL = ROOT / "tests/formats/1/n10_k5.npz"


def judge(kind, path):
    script = importlib.import_module(kind)
    read = getattr(script, "read_zip", certificate.read_json)
    return certificate.judge(path, kind, script.prove, read)


def sample(kind, /, **changes):
    return json.loads(SAMPLES[kind].read_text()) | changes


def judge_text(kind, text, tmp_path):
    path = tmp_path / "certificate.json"
    path.write_text(text)
    return judge(kind, path)


def test_replay_imports_nothing_of_the_package_and_no_logarithm_of_the_system():
    scripts = sorted((ROOT / "replay").glob("*.py"))
    allowed = {"numpy", "numba", *(script.stem for script in scripts), *sys.stdlib_module_names}
    inexact = {"log", "log2", "log10", "log1p", "exp", "exp2", "expm1", "pow", "power", "lgamma"}
    borrowed = []
    for script in scripts:
        for node in ast.walk(ast.parse(script.read_text())):
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= allowed
            elif isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] in allowed
                if node.module in ("math", "numpy"):
                    assert not inexact & {alias.name for alias in node.names}
            elif isinstance(node, ast.keyword):
                assert node.arg != "fastmath"
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("np", "math"):
                borrowed += [(script.name, name) for name in inexact & {node.attr}]
    # The first only chooses an input law, and the second has its answers confirmed.
    assert sorted(set(borrowed)) == [("cell.py", "exp2"), ("finite.py", "exp2")]
    assert len(borrowed) == 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_true_claim_follows(kind):
    status, line = judge(kind, SAMPLES[kind])
    assert status == 0, line
    assert line.startswith("PROVED")


@pytest.mark.slow
def test_the_first_outputs_of_the_tail_are_in_the_state(tmp_path):
    path = ROOT / "tests/formats/2/output_code.json"
    assert judge("output_code", path)[0] == 0
    fields = json.loads(path.read_text())
    for changes in ({"r": 0}, {"upper": fields["upper"] - 1e-4}):
        assert judge_text("output_code", json.dumps(fields | changes), tmp_path)[0] == 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["law", "source"])
def test_the_verdict_turns_at_the_bound_proved(kind, tmp_path):
    bound = importlib.import_module(kind).prove(certificate.read_json(SAMPLES[kind])).lower
    for towards, expected in ((0, 0), (1, 1)):
        fields = sample(kind, lower=math.nextafter(bound, towards))
        assert judge_text(kind, json.dumps(fields), tmp_path)[0] == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("law", {"lower": 0.0887863}),
        ("law", {"probabilities": [0.3, 0.3, 0.4]}),
        ("law", {"parameter": 0.51}),
        ("output_code", {"upper": 0.169171}),
        ("output_code", {"repeat": [0.79, 0.65, 0.57, 0.72]}),
        ("output_code", {"window": 9}),
        ("output_code", {"d": 0.49}),
        ("runs", {"lower": 0.030213}),  # the claim and 6e-6 of ratio
        ("runs", {"sweeps": 0}),
        ("runs", {"lengths": [8, 26, 102, 52], "sweeps": 8}),
        ("source", {"lower": 0.12}),
        ("source", {"flip": [0.3] * 8}),
        ("source", {"d": 0.51}),
        ("source", {"block": 4, "effort": 0}),
    ],
)
def test_a_false_claim_does_not_follow(kind, changes, tmp_path):
    status, line = judge_text(kind, json.dumps(sample(kind, **changes)), tmp_path)
    assert status == 1, line
    assert line.startswith("NOT PROVED")


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        ("law", {"kind": "source"}, "kind"),
        ("law", {"format": 3}, "format"),
        ("law", {"lower": "0.08"}, "lower"),
        ("law", {"lower": math.nan}, "lower"),
        ("law", {"upper": 0.5}, "no upper bound"),
        ("law", {"channel": "erasure"}, "channel"),
        ("law", {"parameter": 1.5}, "parameter"),
        ("law", {"lengths": [3, 3, 15]}, "length"),
        ("law", {"lengths": [0, 8, 15]}, "lengths"),
        ("law", {"lengths": [True, 8, 15]}, "lengths"),
        ("law", {"probabilities": [0.9, 0.3, -0.2]}, "probabilities"),
        ("law", {"probabilities": [0, 0, 0]}, "probabilities"),
        ("output_code", {"repeat": [0.8, 0.6, 0.7, 1.0]}, "repeat"),
        ("output_code", {"m": 2}, "repeat"),
        ("output_code", {"r": 4}, "r must"),
        ("output_code", {"lower": 0.1}, "no lower bound"),
        ("runs", {"lengths": [8, 8, 52, 102]}, "lengths"),
        ("runs", {"transition": [[1, 1, 1, 1]] * 3}, "transition"),
        ("runs", {"transition": [[1, 1, 1, -1]]}, "transition"),
        ("runs", {"transition": [[0, 0, 0, 0]]}, "transition"),
        ("runs", {"transition": np.eye(4).tolist()}, "Doeblin"),
        ("runs", {"behind": [0.5, 1]}, "grid"),
        ("runs", {"ahead": [0, 2, 1]}, "grid"),
        ("source", {"flip": [1.5] * 8}, "flip"),
        ("source", {"successor": [[0, 8]] * 8}, "successor"),
        ("source", {"successor": [[0, -1]] * 8}, "successor"),
        ("source", {"successor": [[0]] * 8}, "successor"),
        ("source", {"successor": [[s, s] for s in range(8)]}, "Doeblin"),
        ("source", {"block": 10.5}, "block"),
    ],
)
def test_a_bad_field_is_refused_by_name(kind, changes, cause, tmp_path):
    status, line = judge_text(kind, json.dumps(sample(kind, **changes)), tmp_path)
    assert status == 2
    assert cause in line.split(": ", 1)[1]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_or_ambiguous_file_is_refused(kind, tmp_path):
    text = json.dumps(sample(kind))
    unclaimed = {key: value for key, value in sample(kind).items() if key not in ("lower", "upper")}
    for damaged in ("", "[]", text[:-9], '{"format": 1, ' + text[1:], json.dumps(unclaimed)):
        status, line = judge_text(kind, damaged, tmp_path)
        assert status == 2
        assert line.startswith("REFUSED")
    assert judge(kind, tmp_path / "absent.json")[0] == 2


@pytest.mark.parametrize(
    ("script", "arguments", "status"),
    [("cell", [CELL], 0), ("cell", [], 2), *((x, [CELL], 2) for x in (*SAMPLES, "any_channel"))],
)
def test_a_script_prints_one_line(script, arguments, status, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(ROOT / f"replay/{script}.py", run_name="__main__")
    assert stop.value.code == status and len("".join(capsys.readouterr()).splitlines()) == 1


@pytest.mark.slow
def test_a_script_runs_from_any_folder(tmp_path):
    command = [sys.executable, ROOT / "replay/any_channel.py", SAMPLES["law"]]
    run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)
    assert (run.returncode, run.stdout) == (2, "") and run.stderr.startswith("REFUSED")


def altered_cell(tmp_path, **changes):
    path = tmp_path / "cell.npz"
    with np.load(CELL) as old, zipfile.ZipFile(path, "w") as new:
        for name in ("output", "point"):
            stream = io.BytesIO()
            np.save(stream, old[name] * changes.pop(name, 1))
            new.writestr(f"{name}.npy", stream.getvalue())
        new.writestr("fields.json", json.dumps(json.loads(old["fields.json"]) | changes))
    return path


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, 0),
        ({"output": 0.5}, 0),  # a law is scaled to sum to 1, so no mass can be smuggled in
        ({"output": 2, "upper": 2.46}, 1),
        ({"lower": 2.46049404}, 1),
        ({"upper": 2.46237169}, 1),
        ({"output": np.linspace(1, 2, 10)}, 1),
        ({"point": 0}, 1),
        ({"k": 1, "lower": 1, "upper": 1}, 0),
        ({"k": 10, "lower": 10, "upper": 9.99}, 1),
        ({"k": 4}, 2),
        ({"output": -1}, 2),
        ({"point": math.nan}, 2),
    ],
)
def test_cells(changes, status, tmp_path):
    assert judge("cell", altered_cell(tmp_path, **changes))[0] == status
