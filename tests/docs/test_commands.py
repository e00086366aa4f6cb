"""Every command and Python example of the manual is run, and its output is compared.

A page's blocks run in order, in a folder that holds only examples/. A block after the comment
`<!-- file: NAME -->` is saved as that file, and a `text` block right after an example is its
output, with `...` for what is left out. To keep this quick, `--minutes` is shortened, make and the
workflow are dry runs, and the published certificates are read but not proved again.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import QUICK, ROOT, counts

from bdc_capacity.audit.verification import Audit
from bdc_capacity.cli import main
from bdc_capacity.cli.commands import make_parser
from bdc_capacity.cli.help import targets

DOCS = ROOT / "docs"
# These read results/quick/, or make the report on it.
AFTER_QUICK = [DOCS / "reproduce.md", DOCS / "exploring.md", DOCS / "reference/workflow.md"]
HOW_TO = [
    DOCS / f"{name}.md"
    for name in ("quote", "channels", "finite", "sequencing", "pool", "cluster", "contributing")
]
OTHERS = [
    ROOT / "README.md",
    DOCS / "README.md",
    DOCS / "benchmarks.md",
    *(DOCS / f"reference/{name}.md" for name in ("commands", "functions", "formats")),
]
BLOCK = re.compile(
    r"(?:<!-- file: (?P<file>\S+) -->\n)? *```(?P<language>\w+)\n(?P<body>.*?)```\n"
    r"(?:\n```text\n(?P<output>.*?)```\n)?",
    re.S,
)
MINUTES = "0.01"
# Added to each command that has the flag, to keep it short.
SHORTENED = {"--minutes": MINUTES, "--max-reads": "1"}
# Commands that are not run here, and what runs them.
ELSEWHERE = {
    "pip install .": "tests/install.sh",
    ".ci/run": "continuous integration",
    ".venv/bin/python docs/reference/make_settings.py": "test_reference.py",
    ".venv/bin/python docs/reference/make_interface.py": "test_reference.py",
    ".venv/bin/python docs/run_notebook.py": "test_notebook.py",
}
SHELL_TOOLS = {"cat", "cut", "grep", "head", "sed"}


def name_of(page):
    return str(page.relative_to(ROOT))


def dry_run_make(words):
    recipe = subprocess.check_output([*words, "--dry-run"], cwd=ROOT, text=True)
    for arguments in re.findall(r"-m bdc_capacity (.*)", recipe):
        parsed = make_parser().parse_args(arguments.split())
        assert not parsed.snakemake and all(f"\n  {x} " in targets() for x in parsed.targets)


def assert_shown(shown, printed, exactly):
    """Digits and methods depend on the CPU and the minutes, so by default only a form is held."""
    lines = [line for line in shown.splitlines() if line != "..."]
    for line in lines if exactly else lines[:1]:
        pattern = re.escape(line).replace(re.escape("..."), ".*")
        if not exactly:
            pattern = re.sub(r"\d+(\\\.\d+)?", r"[\\d.]+", pattern)
        assert re.search(rf"(?m)^{pattern}$", printed), f"{line!r} is not in:\n{printed}"


class Reader:
    """Someone who types in the examples of one page."""

    def __init__(self, bdc, capsys, checkout):
        self.bdc, self.capsys, self.checkout = bdc, capsys, checkout
        self.names = {}

    def help(self, command):
        with suppress(SystemExit):
            main([command, "--help"])
        return self.capsys.readouterr().out

    def follow(self, page):
        for block in BLOCK.finditer(page.read_text()):
            body, language, printed = block["body"], block["language"], None
            if block["file"]:
                Path(block["file"]).write_text(body)
            elif language == "python":
                exec(re.sub(r"minutes=[\d.]+", f"minutes={MINUTES}", body), self.names)
                printed = self.capsys.readouterr().out
            elif language == "sh":
                lines = body.replace("\\\n", " ").strip().splitlines()
                printed = "\n".join(filter(None, map(self.command, filter(None, lines))))
            if block["output"] and printed is not None and not body.startswith("make "):
                is_published = "bdc bounds" in body and "--results" not in body
                assert_shown(block["output"], printed, exactly=is_published)

    def command(self, line):
        """What it prints, on either stream."""
        words = shlex.split(line, comments=True)
        if " ".join(words) in ELSEWHERE:
            return ""
        if words[0] == "make":
            return dry_run_make(words)
        if words[0] in SHELL_TOOLS:
            return subprocess.check_output(line, shell=True, text=True)
        if words[0] == "snakemake" or words[:2] == ["bdc", "reproduce"]:
            return self.workflow(words)
        assert words[0] == "bdc", f"no test runs {line}"
        words, file = (words[1:-2], words[-1]) if words[-2] == ">" else (words[1:], None)
        usage = self.help(words[0])
        words += [f"{flag}={value}" for flag, value in SHORTENED.items() if f"[{flag} " in usage]
        # The published results and figures are those of the repository.
        shipped = ("results/published", "paper_figures")
        result = self.bdc(*(ROOT / x if x.startswith(shipped) else x for x in words))
        assert result.status == ("# exits with status 1" in line), (line, result)
        if file:
            Path(file).write_text(result.out)
        return result.err + ("" if file else result.out)

    def workflow(self, words):
        if "--report" in words:
            printed = self.checkout.run(*QUICK, *words[1:])
            assert "Figure 1 of the paper" in (self.checkout.path / words[-1]).read_text()
            return printed
        if words[2:] == ["--preset", "quick"]:
            return getattr(self.checkout, "printed", "")  # the fixture `quick` runs just this
        dry = [] if "--dry-run" in words else ["--dry-run", "--quiet", "rules"]
        if words[0] == "snakemake":
            printed = self.checkout.run(*words[1:], *dry)
        else:
            printed = self.checkout.reproduce(*words[2:], *dry, cwd=Path.cwd())
        assert counts(printed), printed
        return printed


@pytest.fixture
def reader(bdc, capsys, checkout, short_searches, one_thread, tmp_path, monkeypatch):
    prove = Audit.prove

    def prove_unpublished(audit, certificates, *others):
        own = {path: x for path, x in certificates.items() if "published" not in path.parts}
        prove(audit, own, *others)

    monkeypatch.setattr(Audit, "prove", prove_unpublished)
    monkeypatch.setattr(Audit, "_prove_anew", lambda *_: None)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    yield Reader(bdc, capsys, checkout)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.parametrize("page", HOW_TO + OTHERS, ids=name_of)
def test_the_examples_of_a_page_run(reader, page):
    reader.follow(page)


@pytest.mark.parametrize("page", AFTER_QUICK, ids=name_of)
def test_the_examples_that_need_the_quick_run(reader, quick, page):
    shutil.copytree(quick, "results/quick")
    reader.follow(page)


@pytest.mark.parametrize("page", HOW_TO + AFTER_QUICK + OTHERS, ids=name_of)
def test_a_command_in_running_text_exists(page, capsys):
    prose = BLOCK.sub("", page.read_text())
    for words in map(str.split, set(re.findall(r"`([^`]+)`", prose))):
        if words[0] == "bdc" and words[1:] and words[1] not in ("COMMAND", "stage"):
            with pytest.raises(SystemExit, match="0"):
                main([words[1], "--help"])
            text = capsys.readouterr().out
            assert all(x in text for x in words[2:] if x.startswith("--")), words
        elif words[0] == "make" and words[1:] not in ([], ["TARGET"]):
            dry_run_make(words)
        elif re.fullmatch(r"(tests|formal)/\w+\.sh|\.ci/run", words[0]):
            assert os.access(ROOT / words[0], os.X_OK)
            subprocess.run(["bash", "-n", ROOT / words[0]], check=True)
