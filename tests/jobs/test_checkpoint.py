"""The jobs that earlier releases left unfinished go on from all but their row entropies."""

import json
import logging
import shutil
from functools import partial

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.frontier.jobs import find_runs, find_stationary

SAMPLES = ROOT / "tests" / "formats"


@pytest.fixture
def resumed(tmp_path, caplog, monkeypatch):
    """The result of a job that is given a sample, once it is seen to have used all of it."""
    logger = logging.getLogger("bdc_capacity.jobs.checkpoint")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    caplog.set_level(logging.DEBUG, logger.name)
    monkeypatch.setattr("bdc_capacity.jobs.checkpoint.__version__", "a later release")

    def run(job, format, name, *files):
        sample = SAMPLES / str(format) / "checkpoints" / name
        folder = shutil.copytree(sample, tmp_path / name)
        assert set(files) <= {path.stem for path in folder.iterdir()}
        result = job(checkpoints=tmp_path)
        for path in sample.iterdir():
            is_used = not path.stem.startswith(("entropies", "prefix", "window", "known"))
            assert (f"resuming from {folder / path.name}" in caplog.text) == is_used
        assert "ignoring" not in caplog.text
        return result

    return run


@pytest.mark.parametrize(
    ("format", "n", "k", "files"),
    [
        (1, 10, 5, ["state"]),
        (1, 13, 5, ["entropies_0"]),
        (2, 19, 4, ["entropies_0", "state"]),
        (3, 13, 5, ["entropies_0", "state"]),
        (3, 22, 7, ["prefix", "window", "known", "listed"]),
        (4, 13, 5, ["entropies_0", "state"]),
    ],
)
def test_a_cell(resumed, format, n, k, files):
    job = partial(bdc_capacity.cell, n, k, solver="lno", threads=1)
    bound, fresh = resumed(job, format, f"n{n}_k{k}", *files), job()
    assert bound.lower <= fresh.upper and fresh.lower <= bound.upper <= bound.lower + 0.002


def test_a_finished_cell_keeps_its_tighter_result(resumed):
    job = partial(bdc_capacity.cell, 22, 4, solver="lno", threads=1)
    bound = resumed(job, 3, "n22_k4", "state")
    assert (bound.lower, bound.upper) == pytest.approx((1.835202455, 1.835216814), abs=2e-8)


@pytest.mark.parametrize(
    ("format", "d", "r", "files"),
    [
        (2, 0.6, 2, ["code", "rewards_1"]),
        (3, 0.6, 2, ["fit"]),
        (3, 0.5, 2, ["code", "rewards_0", "potential"]),
        (3, 0.4, 0, ["code", "rewards_0", "potential"]),
        (4, 0.5, 2, ["code", "rewards_1"]),
        (5, 0.5, 2, ["code", "rewards_1"]),
    ],
)
def test_an_output_code(resumed, tmp_path, format, d, r, files):
    def job(**saving):
        sizes = {"m": 4, "flip": 0.25, "fit_window": 8, "window": 10, "iterations": 25, "r": r}
        path = tmp_path / "upper.json"
        find_stationary(d=d, **sizes, threads=1, certificate=path, **saving)
        assert bdc_capacity.verify(path)
        return json.loads(path.read_text())["upper"]

    assert resumed(job, format, f"upper_{d}", *files) == pytest.approx(job(), abs=1e-4)


@pytest.mark.parametrize("format", [2, 3, 4])
def test_a_search_for_runs(resumed, tmp_path, format):
    def job(**saving):
        sizes = {"symbols": 3, "steps": 4, "seed": 0, "threshold": 1e-5, "grid": 6}
        find_runs(1.0, **sizes, threads=1, certificate=tmp_path / "runs.json", **saving)
        return json.loads((tmp_path / "runs.json").read_text())["lengths"]

    assert resumed(job, format, "runs_1.0", "search") == job()
