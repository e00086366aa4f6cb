import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from bdc_capacity.cli import main

ROOT = Path(__file__).parents[1]
QUICK = ("--configfile", "workflow/presets/quick.yaml")


@pytest.fixture
def bdc(capsys):
    """Run the command in this process."""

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
    """A copy of the repository without its results, and with its own copy of the package."""

    def __init__(self, path):
        self.path = path
        path.mkdir()
        for name in ("Snakefile", "config.yaml", "environment.yml"):
            shutil.copy(ROOT / name, path)
        for name in ("src", "workflow", "profiles"):
            shutil.copytree(ROOT / name, path / name, ignore=shutil.ignore_patterns("__pycache__"))
        cache = str(path.parent / "cache")
        self.env = os.environ | {"PYTHONPATH": str(path / "src"), "XDG_CACHE_HOME": cache}

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
        return subprocess.Popen(command, cwd=self.path, env=self.env, text=True, **options)

    def run(self, *arguments, status=0):
        process = self.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output = process.communicate()[0]
        assert process.returncode == status, output[-4000:]
        return output


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    return Checkout(tmp_path_factory.mktemp("clone") / "a path with spaces")


@pytest.fixture(scope="session")
def quick(checkout):
    """The results of the quick preset. Copy them before changing them."""
    checkout.run(*QUICK)
    return checkout.path / "results" / "quick"
