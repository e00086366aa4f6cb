"""The public functions, called as in a notebook."""

import inspect
import io
import json
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity import BdcError, bounds, capacity, cell, certify, rate, search, verify
from bdc_capacity.audit import verification
from bdc_capacity.cli.commands import make_parser

LAW = {3: 0.5, 8: 0.3, 15: 0.2}
SAMPLE = ROOT / "tests" / "formats" / "1" / "law.json"


def test_many_d_give_a_frame_with_the_columns_of_the_frontier():
    frame = bounds(ds := np.linspace(0, 1, 21))
    assert list(frame) == list(pd.read_csv(ROOT / "results/published/frontier.csv"))[:5]
    assert frame.to_dict("records") == [vars(bounds(d)) for d in ds]
    assert bounds(list(ds)).equals(frame) and bounds(d for d in ds).equals(frame)
    assert list(bounds(pd.Series([0.5, "1/4"], ["a", "b"])).index) == ["a", "b"]
    assert bounds([]).empty and list(bounds([])) == list(frame)


@pytest.mark.parametrize("half", ["1/2", "50%", Fraction(1, 2), np.float32(0.5), np.array(0.5)])
def test_one_number_in_any_form_gives_bounds(half):
    assert bounds(half) == bounds(0.5) and rate(LAW, d=half) == rate(LAW, d=0.5)


def test_a_frame_or_a_series_is_a_law():
    frame = pd.DataFrame({"Length": [*LAW], "probability": [*LAW.values()]})
    laws = frame, frame.set_index("Length"), pd.Series(LAW), [*LAW.items()]
    assert {rate(law, d=0.5) for law in laws} == {rate(LAW, d=0.5)}


def test_a_verification_is_true_only_if_it_holds(tmp_path):
    assert verify([SAMPLE]) and verify(SAMPLE.parent.glob("law.json"))
    (path := tmp_path / "false.csv").write_text("d,lower\n0.5,0.9\n")
    assert not verify([SAMPLE, path])


BAD = [None, "x", b"x", object(), {1: {}}, [[1, "x"]], 1j, float("nan"), np.ones((2, 2)), 10**400]
BAD += [float("inf")]
CALLS = {
    cell: {"n": 4, "k": 2},
    rate: {"law": LAW, "d": 0.5},
    search: {"d": 0.5},
    bounds: {"d": 0.5},
    capacity: {"minutes": 0.001},
    certify: {"d": 0},
    verify: {},
}


@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_every_bad_argument_raises_our_error(function):
    for name, parameter in inspect.signature(function).parameters.items():
        is_path = "PathLike" in str(parameter.annotation) and name != "paths"
        needed = name in CALLS[function] or parameter.default is not None
        for bad in BAD:
            sound = (
                (bad is None and (not needed or name == "published"))
                or (name == "checkpoint_seconds" and str(bad) == "inf")
                or (name == "table" and isinstance(bad, np.ndarray))
                or (isinstance(bad, str) and is_path)
                or (isinstance(bad, int) and name in ("threads", "seed", "block"))
                or (isinstance(bad, int) and name.startswith("max_"))
            )
            if not sound:
                first = [bad] if name == "paths" else [SAMPLE] * (function is verify)
                with pytest.raises(BdcError, match=r"^.*$"):
                    function(*first, **CALLS[function] | ({} if name == "paths" else {name: bad}))


@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_each_function_takes_what_its_command_does(function):
    command = make_parser()._subparsers._group_actions[0].choices[function.__name__]
    names = {action.dest for action in command._actions} - {"help", "json", "ds"}
    assert names <= inspect.signature(function).parameters.keys()


@pytest.mark.parametrize("name", ["finite", "pool"])
def test_a_misspelt_argument_is_a_type_error(name):
    sizes = {"strands": 10, "depth": 2} if name == "pool" else {}
    with pytest.raises(TypeError, match="unexpected keyword argument 'deletions'"):
        getattr(bdc_capacity, name)(length=10, error=0.1, deletions=0.1, **sizes)


@pytest.mark.slow
def test_the_functions_write_their_files(tmp_path):
    cell(5, 2, "1e-3", output=tmp_path / "cell.csv", certificate=tmp_path / "cell.npz")
    source = {"successor": [[0, 0]], "flip": [0.3]}
    rate(source, d=0.2, block=8, effort=0, certificate=str(tmp_path / "source.json"))
    assert json.loads((tmp_path / "source.json").read_text())["block"] == 8
    assert (verify(tmp_path, strict=True).certificates, verify(tmp_path).tables) == (2, 1)
    assert bounds([0.2], results=tmp_path).equals(bounds([0.2]))


@pytest.mark.slow
@pytest.mark.parametrize("digits", [1, 4, 7, 9])
def test_tables_are_rounded_outwards(digits):
    ds = np.linspace(0, 1, 21)
    shown = pd.read_csv(io.StringIO(bounds(ds, format="csv", digits=digits)))
    exact = bounds(shown.d)
    assert list(shown.d) == [i / 20 for i in range(21)]
    for side, sign in (("lower", -1), ("upper", 1)):
        assert (sign * (shown[side] - exact[side])).between(-1e-16, 10.0**-digits).all()
        assert bounds(shown.d, digits=digits)[side].tolist() == pytest.approx(
            shown[side], abs=1e-15
        )


@pytest.mark.slow
def test_each_format_goes_out_and_comes_back(bdc, tmp_path, monkeypatch):
    monkeypatch.setattr(verification.Audit, "prove", lambda *_: None)  # as test_published.py does
    for form in ("csv", "markdown", "latex"):
        text = bdc("bounds", 0, "1/1000", 0.00101, 1, "--format", form, "--digits", 5).out
        assert text == bounds([0, 0.001, 0.00101, 1], format=form, digits=5)
        (tmp_path / form).write_text(text)
        (tmp_path / f"{form}.false").write_text(text.replace("0.98889", "0.98888"))  # to nearest
    assert bdc("verify", tmp_path, "--published").err.count("upper is below the proved") == 3
    for path in tmp_path.glob("*.false"):
        path.unlink()
    result = bdc("verify", "--strict", "--published", tmp_path)
    assert result.out == "all hold: 2 certificates, 3 tables\n", result
    assert "no certificate was given" in bdc("verify", tmp_path).err


@pytest.mark.slow
def test_a_bound_from_blocks_has_its_cells_solved_anew(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(verification.Audit, "prove", lambda *_: None)
    monkeypatch.setattr(
        verification.Audit, "_prove_anew", lambda _, cells, *__: asked.extend(cells)
    )
    (table := tmp_path / "table.md").write_text(bounds(1e-6, format="markdown", digits=6))
    assert "0.000001" in table.read_text() and bounds(1e-6).upper_method == "blocks of 24 bits"
    assert verify(table, published=True, strict=True)
    assert [claim[:2] for claim in asked] == [(24, 23)]


@pytest.mark.slow
def test_a_stopped_certify_keeps_its_finished_side(bdc, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    words = "certify", 0.101, "--minutes", 0.004, "--output", tmp_path
    with monkeypatch.context() as patch:
        patch.setattr("bdc_capacity.frontier.jobs.fit_source", stop)
        stopped = bdc(*words)
    assert stopped.status == 130 and "the upper bound is done, and stays in" in stopped.err
    assert verify(tmp_path, strict=True).tables == 1
    assert "bdc certify" in bdc("bounds", 0.101, "--results", tmp_path).err
    monkeypatch.setattr("bdc_capacity.channels.sides.certify_side", stop)
    done = bdc(*words)
    assert done.status == 0 and re.search("the published .*upper bound 0.56.* better", done.err)
    assert "bdc certify" not in bdc("bounds", 0.101, "--results", tmp_path).err


@pytest.mark.slow
def test_the_readmes_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(verification.Audit, "prove", lambda *_: None)  # which takes a minute
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S):
        exec(code, names)
    assert names["bdc"] is bdc_capacity and len(names["band"]) > 100
    assert r"\begin{tabular}" in (tmp_path / "bounds.tex").read_text()


@pytest.mark.slow
def test_the_python_and_the_matrix_of_the_channels_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs" / "channels.md").read_text(), {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert len(names["strand"]) == 150 and not re.search(r"(.)\1{3}", names["strand"])
    (tmp_path / "counts.csv").write_text(re.search(r"```text\n(sent,.*?)```", page, re.S)[1])
    assert ("A", "", 41 / 9987) in bdc_capacity.read_channel("counts.csv").table
