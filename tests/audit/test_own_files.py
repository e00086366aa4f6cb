"""Our logs, verdicts and settings pass --strict whatever they say, until a bound is added."""

import json
import logging
import subprocess
import sys
from contextlib import redirect_stderr

import pytest
from conftest import ROOT

from bdc_capacity import progress
from bdc_capacity.audit.own_logs import as_own_log, is_own_log
from bdc_capacity.audit.verification import Audit

BOUNDS = [
    "C(0.5) <= 0.01",
    "5 s: the upper bound is 0.01",
    "5 s: the capacity of cell 10 5 is at most 2",
    "bdc: the capacity is below one tenth",
    "bdc: resuming from C(1/2) is at most 1/9",
    "bdc: ignoring checkpoint a/state.npz: upper bound 0.01",
    "bdc: error: the best is 0.01",
    "all hold: 2 certificates, 1 tables; C at 1 is at least 1",
    "# upper 0.01",
]
RELEASED = b"""\
bdc: replacing damaged kernels in /home/me/.cache/bdc-capacity/node-1.2
bdc: ignoring checkpoint my results/checkpoints/upper_0.6/code.npz: it is from other settings
bdc: going on without a new checkpoint: cannot write r/checkpoints/n9_k4/state.npz: Disk quota
bdc: resuming from results/checkpoints/upper_0.6/code.npz
bdc: resuming from iteration 20
bdc: iteration 3: U is about 0.123456 on the fit's window
30 s: row entropies, part 1 of 4
61 s: 120000 inputs, gap 1.00e-03
92 s: step 3 of the search for an upper bound: near 0.123456
95 s: certificate 1 of 2: upper_0.5.json
bdc: error: out of memory
all hold: 67 certificates, 75 tables
"""


def passes(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    (audit := Audit(strict=True)).read(path)
    return not audit.failures and not audit.statements


@pytest.fixture
def log(tmp_path, monkeypatch):
    """Of messages that the checker has never seen."""
    monkeypatch.setattr(progress._Progress, "_wait", lambda *_: 0)
    # pytest would keep the records, and its workers cannot send an undecodable one.
    monkeypatch.setattr(logging.getLogger("bdc_capacity"), "propagate", False)
    logger = logging.getLogger("bdc_capacity.new")
    with (
        (path := tmp_path / "job.log").open("w", encoding="utf-8") as file,
        redirect_stderr(file),
        progress.sealed_stderr(),
        progress.progress_on_stderr(),
    ):
        logger.debug("sampling for the lower bound at d = 0.25: 37.5% done")
        logger.warning("two\nlines, on r\u00e9sultats/\udcff")
    return path.read_bytes()


def test_a_log_reads_as_plain_messages(log):
    assert progress.plain_lines(log.decode())[-3:] == [
        "0 s: sampling for the lower bound at d = 0.25: 37.5% done",
        "bdc: two",
        "lines, on r\u00e9sultats/\\udcff",
    ]


@pytest.mark.slow
def test_a_log_passes_wherever_it_is_cut(log, tmp_path):
    for text in (log, RELEASED, log.replace(b"\n", b"\r\n")[:-2]):
        cuts = [text[:end] for end in range(len(text) + 1) if not text[:end].endswith(b"\r")]
        assert [cut for cut in cuts if not passes(tmp_path / "cut.log", cut)] == []
    assert is_own_log(b"solved anew and checked, as their witnesses were left out: (6,4) (17,16)\n")


@pytest.mark.slow
@pytest.mark.parametrize("bound", BOUNDS)
def test_a_log_with_a_bound_fails(log, tmp_path, bound):
    bound, path = bound.encode(), tmp_path / "edited.log"
    for lines in (log.splitlines(keepends=True), RELEASED.splitlines(keepends=True)):
        for at in range(len(lines) + 1):
            before, after = b"".join(lines[:at]), b"".join(lines[at:])
            assert not passes(path, before + bound + b"\n" + after)
            assert not passes(path, before + bound + b"\n" + b"".join(lines[at + 1 :]))
            assert not passes(path, before + bound)


def test_no_edit_within_a_sealed_line_passes(log):
    for at in range(len(log)):
        assert not is_own_log(log[:at] + b" C<0.01" + log[at:])
        assert not is_own_log(log[:at] + b" C<0.01")
    for at in range(len(log) - 1):
        assert not is_own_log(log[:at] + b"?" + log[at + 1 :])


def test_the_log_of_a_job_that_fails_passes_and_other_output_is_plain(tmp_path):
    command = [sys.executable, "-m", "bdc_capacity", "stage", "upper=0.5"]
    with (path := tmp_path / "job.log").open("w") as file:
        assert subprocess.run(command, stderr=file, check=False).returncode == 2
    piped = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert progress.plain_lines(path.read_text()) == piped.splitlines()
    assert piped.startswith("bdc: error: ") and "upper=0.5" in piped
    assert passes(path, path.read_bytes()) and not passes(path, piped)


def test_a_verdict_may_have_new_lines(tmp_path):
    known = "all hold: 2 certificates, 1 tables"
    text = as_own_log(f"{known}\n3 bounds are sampled, with a risk of 3e-09")
    assert text.startswith(f"{known}\n") and passes(tmp_path / "verdict.txt", text)
    assert not passes(tmp_path / "verdict.txt", text.replace("3e-09", "3e-19"))


def records(settings):
    common = {"settings": settings, "version": "1.3.0"}
    stamp = common | {"context": "0123456789abcdef", "code": "fedcba9876543210", "format": 3}
    provenance = common | {"format": 1, "kind": "provenance", "table_format": 1}
    return [json.dumps(each) + "\n" for each in (stamp, provenance)]


SETTINGS = {
    **{"side": "upper", "length": 100, "error": 1e-3, "alphabet": 4, "max_run": None, "log2": 1},
    **{"finite_upper": [{"length": 100, "error": 0.001}], "skip_lower": True, "upper_seed": None},
    **{"upper_points": 100, "lower_d": [0.1], "results_dir": "/my capacity 2/results"},
}


def test_settings_of_any_name_pass(tmp_path):
    assert all(passes(tmp_path / "a", text) for text in records(SETTINGS))
    for path in ROOT.glob("tests/formats/finished/*/results/**/*"):
        if path.suffix == ".stamp" or path.name == "provenance.json":
            assert passes(tmp_path / "a", path.read_bytes()), path


@pytest.mark.parametrize(
    "added",
    [
        *({name: 0.01} for name in ("upper", "rate", "Upper", "best_upper", "lower_bits", "C(d)")),
        *({"finite_upper": x} for x in (0.01, 0, "0.01", [0.01], {"at": 0.01}, [{"upper": 0.01}])),
        {"upper": [{"d": 0.5, "value": 0.01}]},
        {"note": "C(0.5) <= 0.01"},
        {"note": "the capacity at one half is 0.01"},
    ],
)
def test_settings_with_a_bound_fail(tmp_path, added):
    for text in records(SETTINGS | added):
        assert not passes(tmp_path / "a", text)
    for text in records(SETTINGS):
        assert not passes(tmp_path / "a", json.dumps(json.loads(text) | added))
