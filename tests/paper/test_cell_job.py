import errno
import json
import os
import shutil
from functools import cache

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.jobs import checkpoint
from bdc_capacity.jobs.checkpoint import SavedArrays
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.paper.searches.blocks.saved_state import saved_state, state_arrays
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.store import archive


@pytest.fixture
def cell(bdc, tmp_path):
    def run(*options, n=15, k=6):
        result = bdc("cell", n, k, "--solver", "lno", "--json", "--checkpoints", tmp_path, *options)
        assert result.status == 0
        return bdc_capacity.CellBound(**json.loads(result.out)), result.err

    return run


@cache
def uninterrupted(n, k):
    return bdc_capacity.cell(n, k, solver="lno")


def saved(folder, n, k, kind=SavedArrays, code=None):
    code = code or code_hash(solve_cell)
    return kind(folder / f"n{n}_k{k}", {"n": n, "k": k}, code, 0)


def interrupt(folder, part, after, n=15, k=6, code=None):
    class Interrupted(SavedArrays):
        calls = 0

        def offer(self, name, **arrays):
            super().offer(name, **arrays)
            self.calls += name.startswith(part)
            if self.calls == after:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_cell(n, k, 0.002, "lno", 1, saved(folder, n, k, Interrupted, code))


@pytest.mark.parametrize(
    ("part", "after", "words"),
    [("entropies", 3, "entropies.npz"), ("state", 20, "from iteration 20")],
)
def test_an_interrupted_cell_resumes_to_the_same_bounds(cell, tmp_path, part, after, words):
    interrupt(tmp_path, part, after)
    bound, log = cell()
    assert words in log and bound == uninterrupted(15, 6)
    assert [path.name for path in tmp_path.glob("*/*")] == ["state.npz"]


def test_row_entropies_resume_on_any_number_of_threads(cell, tmp_path):
    interrupt(tmp_path, "entropies", 9)
    bound, log = cell("--threads", 30)
    assert "entropies.npz" in log and bound == uninterrupted(15, 6)


def test_a_tighter_tolerance_starts_from_what_is_there(cell):
    loose = cell()[0]
    tight, log = cell("--tolerance", "1e-4")
    assert f"from iteration {loose.iterations}" in log
    assert tight == bdc_capacity.cell(15, 6, 1e-4, "lno")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "solver"),
    [
        *((7, 3, solver) for solver in ("algorithm1", "algorithm4", "sparse", "lno")),
        (15, 6, "lno"),
        (14, 12, "lno"),  # merged row entropies
        (19, 4, "lno"),  # a list
        (20, 8, "lno"),
    ],
)
def test_a_looser_tolerance_keeps_the_tighter_result(tmp_path, n, k, solver):
    tight, *looser = (
        bdc_capacity.cell(n, k, tolerance, solver, 1, checkpoints=tmp_path)
        for tolerance in (5e-5, 0.002, 0.5)
    )
    for loose in looser:
        assert (loose.lower, loose.upper) == pytest.approx((tight.lower, tight.upper), abs=2e-9)
        assert loose.iterations == tight.iterations


@pytest.mark.slow
@pytest.mark.parametrize("name", ["state.npz", "entropies.npz"])
@pytest.mark.parametrize("damage", ["cut", "flip", "empty"])
def test_a_damaged_checkpoint_is_reported_and_ignored(cell, tmp_path, name, damage):
    interrupt(tmp_path, "state", 5)
    path = tmp_path / "n15_k6" / name
    data = bytearray(path.read_bytes())
    data[data.rindex(b"NUMPY") + 200] ^= 1
    path.write_bytes({"cut": data[:700], "flip": data, "empty": b""}[damage])
    bound, log = cell()
    assert f"ignoring checkpoint {path}" in log and bound == uninterrupted(15, 6)


def test_the_checkpoint_of_another_cell_is_ignored(cell, tmp_path):
    cell(n=14)
    (tmp_path / "n14_k6").rename(tmp_path / "n15_k6")
    bound, log = cell()
    assert "other settings" in log and bound == uninterrupted(15, 6)


def test_a_full_disk_loses_nothing(bdc, cell, tmp_path, monkeypatch):
    interrupt(tmp_path, "state", 20)
    (output := tmp_path / "cell.csv").write_text("earlier")

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        result = bdc(
            "cell", 15, 6, "--solver", "lno", "--checkpoints", tmp_path, "--output", output
        )
    assert result.status == 2 and "No space left" in result.err.splitlines()[-1]
    assert output.read_text() == "earlier" and not list(tmp_path.rglob("*.partial"))
    assert "entropies.npz" in (log := cell()[1]) and "from iteration 20" in log


def test_a_checkpoint_of_format_1_still_resumes(cell, tmp_path):
    shutil.copytree(ROOT / "tests" / "formats" / "1" / "checkpoints", tmp_path, dirs_exist_ok=True)
    bound, log = cell("--tolerance", "1e-5", n=10, k=5)
    assert "resuming from iteration" in log and bound.lower <= 2.460956 and bound.upper >= 2.460954


def test_a_checkpoint_lends_no_bound(cell, tmp_path):
    interrupt(tmp_path, "state", 2, 16, 8)
    saver = saved(tmp_path, 16, 8)
    state = saved_state(saver, 72)
    state.rate = state.divergence = 3.0
    saver.keep("state", **state_arrays(state))
    bound = cell(n=16, k=8)[0]
    assert bound.lower <= 3.422294 and 3.422197 <= bound.upper <= bound.lower + 0.002


@pytest.mark.slow
@pytest.mark.parametrize("shift", [-0.01, 0.01])
def test_a_finished_sieved_cell_lends_no_bound(cell, tmp_path, shift):
    true = cell(n=20, k=8)[0]
    saver = saved(tmp_path, 20, 8)
    state = saved_state(saver, 72)
    state.rate = state.divergence = true.lower + shift
    saver.keep("state", **state_arrays(state))
    bound = cell(n=20, k=8)[0]
    assert bound.lower <= true.upper and true.lower <= bound.upper <= bound.lower + 0.002


def test_other_code_lends_its_iteration_but_not_its_row_entropies(cell, tmp_path):
    interrupt(tmp_path, "state", 20, code="0123456789abcdef")
    log = cell()[1]
    assert "from iteration 20" in log and "other source code" in log
    assert f"ignoring checkpoint {tmp_path}/n15_k6/entropies.npz" in log


@pytest.mark.slow
@pytest.mark.parametrize(("part", "after"), [("entropies", 2), ("entropies", 9), ("listed", 2)])
def test_a_sieved_cell_resumes(cell, tmp_path, part, after):
    interrupt(tmp_path, part, after, 22, 7)
    bound, log = cell(n=22, k=7)
    assert "resuming from" in log and "ignoring" not in log
    assert bound.lower <= uninterrupted(22, 7).upper and uninterrupted(22, 7).lower <= bound.upper
    assert bound == uninterrupted(22, 7) or part == "listed"
    assert [path.name for path in tmp_path.glob("*/*")] == ["state.npz"]


@pytest.mark.slow
def test_a_tighter_tolerance_starts_a_sieved_cell_from_what_is_there(cell):
    loose = cell(n=22, k=7)[0]
    tight, log = cell("--tolerance", "1e-4", n=22, k=7)
    assert f"from iteration {loose.iterations}" in log
    assert loose.lower <= tight.upper <= tight.lower + 1e-4 <= loose.upper + 1e-4


@pytest.mark.parametrize(("n", "k", "part"), [(15, 6, "state"), (20, 7, "listed")])
def test_another_release_lends_its_iteration_but_never_its_row_entropies(
    cell, tmp_path, monkeypatch, n, k, part
):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "__version__", "1.3.9")
        interrupt(tmp_path, part, 2, n, k)
    (bound, log), folder = cell(n=n, k=k), tmp_path / f"n{n}_k{k}"
    assert f"ignoring checkpoint {folder}/entropies.npz: it is from another release" in log
    assert f"resuming from {folder}/{part}.npz" in log
    assert bound.lower <= uninterrupted(n, k).upper and uninterrupted(n, k).lower <= bound.upper


def test_a_checkpoint_of_a_later_format_is_ignored(cell, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT", checkpoint.FORMAT + 1)
        interrupt(tmp_path, "state", 1)
    log = cell()[1]
    assert "later release" in log and "resuming" not in log


def test_one_file_cannot_be_both_outputs(refused, tmp_path):
    path = tmp_path / "cell.npz"
    refused("two outputs", "cell", 4, 2, "--output", path, "--certificate", path)
    assert not path.exists()
