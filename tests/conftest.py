import gc
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from bdc_capacity.cli import main

gc.set_threshold(50_000)  # or numba's many objects are searched for cycles again and again
pytest_plugins = ["short_searches", "sound_folder", "without_converse"]
ROOT = Path(__file__).parents[1]
QUICK = ("--configfile", "workflow/presets/quick.yaml")
DRY = ("--dry-run", "--quiet", "rules")
SNAKEMAKE, REPRODUCE = ("snakemake",), ("bdc_capacity", "reproduce")
# Settings for a table of a few instant cells.
TINY = ("n_max=3", "sum_max=4")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since a test often waits for the disk or for another process."""
    return os.cpu_count() + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process makes the quick run, and takes every test that needs it.

    It first takes the other tests of the group "sampler", so that those kernels compile only once.
    """
    items.sort(key=lambda item: "quick" in item.fixturenames)
    for item in items:
        if "checkout" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        if "quick" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("sampler"))


@pytest.fixture(autouse=True)
def _ctrl_c_reaches_children():
    """A shell starts background jobs with SIGINT ignored, and their children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def one_thread(monkeypatch):
    """The default is all cores, with which the same minutes would buy more work on more cores."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


def wait_for(condition, process=None):
    """Until it holds, which it must within two minutes and before the process ends."""
    for _ in range(12000):
        if condition():
            return
        assert process is None or process.poll() is None
        time.sleep(0.01)
    pytest.fail("waited in vain")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def bdc(capsys, monkeypatch):
    """Run the command in this process. However slow the machine, it prints no line of progress."""
    monkeypatch.setattr("bdc_capacity.progress.LINE_SECONDS", 1e6)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def refused(bdc):
    """Assert that a command gives one line with these words, and a non-zero exit."""

    def check(words, *arguments):
        result = bdc(*arguments)
        assert result.status != 0
        assert len(result.err.splitlines()) == 1, result.err
        assert words in result.err
        assert not result.out

    return check


class Checkout:
    """A copy of the workflow. Without a fork server, it has its own copy of the package too."""

    def __init__(self, path, server=None):
        self.path, self.server, self.env = path, server, dict(os.environ)
        path.mkdir()
        for name in ("Snakefile", "config.yaml"):
            shutil.copy(ROOT / name, path)
        for name in ("workflow", "profiles", *["src"] * (server is None)):
            shutil.copytree(ROOT / name, path / name)
        if server is None:
            self.env["PYTHONPATH"] = str(path / "src")

    def start(self, *arguments, program=SNAKEMAKE, cwd=None, env=None, **options):
        command = [sys.executable, "-m", *program, "--cores", "2", *map(str, arguments)]
        env = self.env | (env or {})
        return subprocess.Popen(command, cwd=cwd or self.path, env=env, text=True, **options)

    def run(self, *arguments, status=0, program=SNAKEMAKE, cwd=None, env=None):
        """All that it prints."""
        env = env or {}
        with tempfile.NamedTemporaryFile("r") as file:
            if self.server and "PYTHONPATH" not in env:
                command = [*program, "--cores", "2", *map(str, arguments)]
                request = command, str(cwd or self.path), self.env | env, file.name
                print(json.dumps(request), file=self.server.stdin, flush=True)
                found = int(self.server.stdout.readline())
            else:
                with Path(file.name).open("w") as stream:
                    options = {"cwd": cwd, "env": env, "stdout": stream, "stderr": stream}
                    found = self.start(*arguments, program=program, **options).wait()
            output = file.read()
        assert found == status, output[-4000:]
        return output

    def reproduce(self, *arguments, **options):
        return self.run(*arguments, program=REPRODUCE, **options)


def counts(output):
    """How many jobs of each rule a dry run lists."""
    found = {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", output)}
    return {rule: count for rule, count in found.items() if rule != "total"}


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    command = [sys.executable, "-P", ROOT / "tests" / "fork_server.py"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        yield Checkout(tmp_path_factory.mktemp("clone") / "a path with spaces", server)


@pytest.fixture(scope="session")
def quick(checkout):
    """The results of the quick preset. Copy them before changing them."""
    checkout.printed = checkout.reproduce("--preset", "quick")
    return checkout.path / "results" / "quick"
