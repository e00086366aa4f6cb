"""What a command shows while it works, what a job logs, and Ctrl-C."""

import io
import logging
import signal
import subprocess
import sys
import time

import pytest
from conftest import wait_for

from bdc_capacity import progress

log = logging.getLogger("bdc_capacity.work")


@pytest.fixture
def stderr(monkeypatch):
    def replace(where):
        module = "ipykernel.iostream" if where == "notebook" else "io"
        stream = type("OutStream", (io.StringIO,), {"__module__": module})()
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setattr(progress, "TICK_SECONDS", 0.002)
        monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
        monkeypatch.setitem(sys.modules, "ipykernel", None)  # to import it is no notebook
        stream.isatty = lambda: where == "terminal"
        return stream

    return replace


@pytest.mark.parametrize("where", ["terminal", "notebook"])
def test_a_watcher_sees_a_live_line_that_leaves_only_the_messages(stderr, where):
    stream = stderr(where)
    with progress.progress_on_stderr(only_if_watched=True):
        wait_for(lambda: "s: working" in stream.getvalue())
        log.warning("take care")
        log.debug("3/4 jobs of {n}", extra={"share": 0.75})
        wait_for(lambda: "3/4 jobs of {n}" in stream.getvalue())
    assert " 75%|" in stream.getvalue()
    first, last = (line.rstrip("\r").rpartition("\r")[2] for line in stream.getvalue().split("\n"))
    assert (first, last.strip()) == ("bdc: take care", "")


def test_a_pipe_gets_a_line_only_now_and_then(stderr, monkeypatch):
    stream = stderr("pipe")
    with progress.progress_on_stderr():
        log.debug("iteration 3", extra={"share": 0.5})
        time.sleep(0.02)
    assert not stream.getvalue()
    monkeypatch.setattr(progress, "LINE_SECONDS", 0.002)
    with progress.progress_on_stderr():
        log.debug("iteration 3", extra={"share": 0.5})
        wait_for(lambda: stream.getvalue().endswith(" s: 50%, iteration 3\n"))


def test_a_function_that_nobody_watches_shows_nothing(stderr, caplog):
    stream = stderr("pipe")
    with progress.progress_on_stderr(only_if_watched=True):
        log.warning("take care")
    assert not stream.getvalue() and caplog.messages == ["take care"]


def test_a_log_has_the_doubling_steps_and_the_last(stderr):
    stream = stderr("pipe")
    with progress.progress_on_stderr(as_log=True):
        for step in range(1, 12):
            log.debug("step %d", step)
        log.info("done")
    assert [x.split()[-1] for x in stream.getvalue().splitlines()] == [*"1248", "11", "done"]


STUCK = """
import hashlib, sys
from bdc_capacity import cli

def stuck():
    print("begun", flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # many minutes in compiled code

cli.make_parser = stuck
sys.exit(cli.main())
"""


@pytest.mark.slow
def test_ctrl_c_ends_a_command_in_the_middle_of_compiled_code():
    with subprocess.Popen([sys.executable, "-c", STUCK], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
