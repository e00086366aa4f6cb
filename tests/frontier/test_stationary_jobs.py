"""The job of a stationary upper bound: its certificate, its refusals and its checkpoints."""

import errno
import json
import logging
import os

import pytest

from bdc_capacity.errors import BdcError
from bdc_capacity.frontier import jobs
from bdc_capacity.jobs.checkpoint import SavedArrays
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config

JOB = {"d": 0.6, "m": 4, "flip": 0.25, "fit_window": 8, "window": 10, "iterations": 25, "r": 2}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """The certificates of jobs that were never interrupted, by their r."""
    path, found = tmp_path_factory.mktemp("fresh") / "upper.json", {}
    for r in (0, 2):
        jobs.find_stationary(**JOB | {"r": r}, threads=1, certificate=path)
        found[r] = json.loads(path.read_text())
    return found


@pytest.fixture
def run(tmp_path, caplog, monkeypatch):
    """Run the job, and return its certificate. The log is in `caplog`."""
    logger = logging.getLogger("bdc_capacity.jobs.checkpoint")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    caplog.set_level(logging.DEBUG, logger.name)

    def job(checkpoints=tmp_path / "saved", **changes):
        path = tmp_path / "upper.json"
        options = {"checkpoints": checkpoints, "checkpoint_seconds": 0}
        jobs.find_stationary(**JOB | changes, threads=1, certificate=path, **options)
        return json.loads(path.read_text())

    return job


@pytest.fixture
def interrupt(run, monkeypatch):
    def after(phase, count, **changes):
        offer, names = SavedArrays.offer, []

        def dying(self, name, **arrays):
            offer(self, name, **arrays)
            names.append(name.partition("_")[0])
            if names.count(phase) == count:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(SavedArrays, "offer", dying)
            run(**changes)

    return after


@pytest.mark.parametrize("r", [0, 2])
def test_the_certificate_verifies(run, bdc, tmp_path, r):
    assert run(r=r)["r"] == r and bdc("verify", tmp_path / "upper.json").status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "alter",
    [
        lambda c: c | {"upper": round(c["upper"] - 3e-5, 7)},
        lambda c: c | {"d": 0.59},
        lambda c: c | {"window": 9},
        lambda c: c | {"nominal_flip": 0.6},
        lambda c: c | {"m": 5},
        lambda c: c | {"repeat": c["repeat"][::-1]},
        lambda c: c | {"repeat": [1.5, *c["repeat"][1:]]},
        lambda c: {key: value for key, value in c.items() if key != "r"},
        *(lambda c, r=r: c | {"r": r} for r in (1, 0, -1, 5, 10**6, 2.5, "2", True, None)),
    ],
)
def test_an_altered_certificate_fails(fresh, bdc, tmp_path, alter):
    (path := tmp_path / "altered.json").write_text(json.dumps(alter(fresh[2])))
    result = bdc("verify", path)
    assert result.status != 0 and "Traceback" not in result.err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"r": 5}, "r must be from 0 to m = 4"),
        ({"r": -1}, "-1"),
        ({"fit_window": 3}, "window"),
        ({"iterations": -1}, "iterations"),
    ],
)
def test_bad_settings_are_refused_before_any_work(changes, words):
    with pytest.raises(BdcError, match=words):
        settings = complete_config([{"frontier_d": [0.6], "frontier_upper": [JOB | changes]}])
        Plan(settings, 16000).job("stationary/upper_0.6")


def test_a_job_that_its_machine_cannot_hold_is_refused():
    settings = complete_config([{"frontier_upper": [JOB | {"window": 34, "m": 16, "r": 16}]}])
    with pytest.raises(BdcError, match="GB of memory"):
        Plan(settings, 16000).job("stationary/upper_0.6").require_fit(16000, 0)


@pytest.mark.slow
@pytest.mark.parametrize("r", [0, 2])
@pytest.mark.parametrize(
    ("phase", "count", "file"),
    [
        *(("fit", 3, "fit"), ("fit", 17, "fit"), ("code", 1, "code")),
        *(("rewards", 3, "rewards_2"), ("potential", 2, "potential")),
    ],
)
def test_an_interrupted_job_resumes_to_the_same_certificate(
    run, fresh, interrupt, caplog, tmp_path, r, phase, count, file
):
    interrupt(phase, count, r=r)
    assert run(r=r) == fresh[r]
    assert f"resuming from {tmp_path}/saved/upper_0.6/{file}.npz" in caplog.text
    assert "ignoring" not in caplog.text and not list((tmp_path / "saved").iterdir())


def test_a_resumed_job_does_not_repeat_its_work(run, interrupt, monkeypatch):
    interrupt("rewards", 3)
    names = []
    monkeypatch.setattr(SavedArrays, "offer", lambda self, name, **arrays: names.append(name))
    run()
    assert names[:6] == [*(f"rewards_{i}" for i in range(3, 8)), "potential"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "damage"),
    [("code", "cut"), ("rewards_1", "swap"), ("rewards_1", "flip"), ("potential", "empty")],
)
def test_a_damaged_checkpoint_is_reported_and_ignored(
    run, fresh, interrupt, caplog, tmp_path, file, damage
):
    interrupt("potential", 1)
    path = tmp_path / "saved" / "upper_0.6" / f"{file}.npz"
    data, other = bytearray(path.read_bytes()), path.with_stem("rewards_0").read_bytes()
    data[data.index(b"NUMPY") + 150] ^= 1
    path.write_bytes({"cut": data[:300], "flip": data, "empty": b"", "swap": other}[damage])
    assert run() == fresh[2] and f"ignoring checkpoint {path}" in caplog.text


def test_rewards_are_not_used_without_the_distribution_that_they_are_of(
    run, interrupt, tmp_path, monkeypatch
):
    """Another release, or another CPU, may fit another one."""
    interrupt("potential", 1)
    (tmp_path / "saved" / "upper_0.6" / "code.npz").unlink()
    fit = jobs.fit_code
    monkeypatch.setattr(jobs, "fit_code", lambda *sizes: fit(*sizes[:4], 3, *sizes[5:]))
    assert run() == run(None)


def test_the_checkpoints_of_other_settings_are_ignored(run, fresh, interrupt, caplog):
    interrupt("potential", 1, flip=0.3)
    assert run() == fresh[2]
    assert "other settings" in caplog.text and "resuming" not in caplog.text


def test_a_full_disk_does_not_stop_the_job(run, fresh, caplog, monkeypatch, tmp_path):
    fsync = os.fsync

    def full(descriptor):
        if list((tmp_path / "saved").rglob(".*.partial")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", full)
    assert run() == fresh[2] and "No space left" in caplog.text
