"""The search for a source of runs, its checkpoints and its certificates."""

import json

import pytest

from bdc_capacity.errors import BdcError
from bdc_capacity.frontier.jobs import find_runs
from bdc_capacity.frontier.searches.runs import ascent
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config

pytestmark = pytest.mark.usefixtures("short_searches")
SMALL = {"symbols": 3, "steps": 4, "seed": 0, "threshold": 1e-5, "grid": 6, "threads": 1}


def make(path, d=1.0, **settings):
    find_runs(d, certificate=path, **SMALL | settings)
    return json.loads(path.read_text())


@pytest.fixture
def certificate(tmp_path):
    return make(tmp_path / "first.json")


def test_the_seed_matters_and_fixes_the_result(certificate, tmp_path):
    assert make(tmp_path / "same.json", threads=2) == certificate
    assert make(tmp_path / "other.json", seed=1)["transition"] != certificate["transition"]


@pytest.mark.parametrize(
    ("d", "copies", "theorem_4"),
    [(1.0, 0.01, 0.12221), (0.9, 0.1, 0.1324)],
)
def test_the_search_beats_its_start_and_the_best_law(d, copies, theorem_4, tmp_path, bdc):
    settings = {"symbols": 4, "threshold": 1e-6, "grid": 8}
    start = make(tmp_path / "start.json", d, steps=0, **settings)
    found = make(tmp_path / "found.json", d, steps=12, **settings)
    assert found["lower"] / copies > max(theorem_4, start["lower"] / copies + 0.001)
    assert bdc("verify", tmp_path / "found.json").status == 0


def test_an_interrupted_search_resumes_to_the_same_certificate(certificate, tmp_path, monkeypatch):
    direction, taken = ascent.direction, []

    def stop_once(source, channel, random):
        taken.append(random.bit_generator.seed_seq.entropy[1])
        if len(taken) == 3:
            raise KeyboardInterrupt
        return direction(source, channel, random)

    monkeypatch.setattr(ascent, "direction", stop_once)
    saving = {"checkpoints": tmp_path / "saved", "checkpoint_seconds": 0}
    with pytest.raises(KeyboardInterrupt):
        make(tmp_path / "runs.json", **saving)
    saved = (path := tmp_path / "saved" / "runs_1.0" / "search.npz").read_bytes()
    assert make(tmp_path / "runs.json", **saving) == certificate
    assert taken == [0, 1, 2, 2, 3]

    # Neither a damaged checkpoint nor that of another seed is used.
    for content, seed in ((saved[:-40], 0), (saved, 1)):
        path.parent.mkdir()
        path.write_bytes(content)
        make(tmp_path / "runs.json", seed=seed, **saving)
        assert taken[-5:] == [3, 0, 1, 2, 3]


def test_an_altered_certificate_fails(certificate, tmp_path, bdc):
    for change in [
        {},
        {"lower": round(certificate["lower"] + 1e-7, 9)},
        {"parameter": 0.009},
        {"lengths": certificate["lengths"][::-1]},
        {"transition": [[1 / 3] * 3]},
        {"depth": 1},
        {"longest": 20},
        {"threshold": 1e-4},
        {"behind": certificate["behind"][::2]},
        {"ahead": certificate["ahead"][::2]},
        {"sweeps": 2},
        {"lengths": [length + 0.5 for length in certificate["lengths"]]},
    ]:
        (path := tmp_path / "runs.json").write_text(json.dumps(certificate | change))
        assert bool(bdc("verify", path).status) == bool(change), change


@pytest.mark.parametrize(
    ("words", "sizes"),
    [
        ("12", {"symbols": 13}),
        ("seed|negative", {"seed": -1}),
        ("threshold", {"threshold": 0.0}),
        ("grid", {"grid": 2}),
        ("too fine", {"grid": 256, "threshold": 1e-11}),
    ],
)
def test_a_job_that_cannot_finish_is_refused_before_its_search(words, sizes):
    with pytest.raises(BdcError, match=words):
        settings = complete_config([{"frontier_runs": [{"d": 1} | sizes]}])
        Plan(settings, 16000).job("stationary/runs_1.0")
