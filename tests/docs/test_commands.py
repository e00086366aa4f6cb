"""Every command of the README, the usage page and the how-to pages is run here, or dry-run."""

import os
import re
import shlex
import shutil
import subprocess

import pytest
from conftest import QUICK, ROOT, counts

import bdc_capacity
from bdc_capacity.audit.verification import Audit
from bdc_capacity.cli import main
from bdc_capacity.cli.commands import make_parser
from bdc_capacity.cli.help import targets

PAGES = "README.md", "docs/usage.md", "docs/channels.md", "docs/finite.md"
TEXT = "".join((ROOT / page).read_text() for page in PAGES)
PROGRAM = r"(?:\.venv/bin/)?(?:bdc|snakemake|make|pip|python|conda) |tests/\w+\.sh|\.ci/run"
# What stands in for each placeholder of a synopsis.
EXAMPLES = {
    **{"N": "2", "K": "1", "T": "1e-3", "J": "1", "D": "0.05", "LAMBDA": "3", "COMMAND": "cell"},
    **{"FILE": "law.csv", "PATH": "results/published", "TARGET": "laws", "DIR": "mine"},
    **{"M": "0.01", "F": "markdown", "Q": "4", "I": "0.01", "P": "0.01"},
    **{"EPS": "0.1", "B": "1", "CHANNEL": "--substitution 0.01"},
    **{"NAME": "long", "--solver S": "--solver lno", "--seed S": "--seed 1"},
}


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TEXT, re.S)


def spelled_out(synopsis):
    """With every option, and once for each alternative."""
    if choice := re.search(r"\((.*?) \\\| (.*?)\)", synopsis):
        return [
            x for each in choice.groups() for x in spelled_out(synopsis.replace(choice[0], each))
        ]
    text = re.sub(r"(?<= )\[(.*?)\]", r"\1", synopsis).replace("...", "")
    for name, example in EXAMPLES.items():
        text = re.sub(rf"(?<= ){name}(?= |$)", example, text)
    return [text.removeprefix(".venv/bin/")]


LINES = [line.partition(" #")[0].strip() for block in blocks("sh") for line in block.splitlines()]
SPANS = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", TEXT, flags=re.S))
COMMANDS = sorted(
    {
        command
        for text in [*filter(None, LINES), *(span for span in SPANS if re.match(PROGRAM, span))]
        for command in spelled_out(" ".join(text.split()))
    }
)


def those(pattern):
    return [command for command in COMMANDS if re.match(pattern, command)]


NAMES = those(r"bdc (--version|[a-z]+|\w+ --help|verify --strict)$")
FRAGMENTS = those(r"bdc (cell --checkpoints|reproduce --configfile$)")
RUN = [
    x
    for x in those("bdc (cell|rate|search|bounds|certify|capacity|finite) ")
    if x not in NAMES + FRAGMENTS
]
CHECKS = [command for command in those("bdc verify ") if command not in NAMES]
WORKFLOWS = [x for x in those("bdc reproduce |snakemake ") if x not in NAMES + FRAGMENTS]
MAKE, SCRIPTS = those("make "), those(r"tests/|\.ci/")


def test_no_command_is_left_out():
    tested = NAMES + FRAGMENTS + RUN + CHECKS + WORKFLOWS + MAKE + SCRIPTS
    assert set(COMMANDS) - set(tested) == {"pip install ."}  # which tests/install.sh does
    assert all((NAMES, RUN, CHECKS, WORKFLOWS, MAKE, SCRIPTS))


@pytest.mark.parametrize("command", NAMES + FRAGMENTS)
def test_a_command_or_flag_that_is_only_named_exists(command, capsys):
    name, *flags = command.split()[1:3]
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    text = capsys.readouterr().out
    assert text.startswith((f"usage: bdc {name}", "bdc ")) and all(flag in text for flag in flags)


@pytest.mark.slow
@pytest.mark.parametrize("command", RUN)
def test_a_short_command_prints_a_bound(bdc, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "law.csv").write_text(blocks("csv")[0])
    (tmp_path / "source.json").write_text(blocks("json")[0])
    (tmp_path / "runs.json").write_text(blocks("json")[1])
    (tmp_path / "channel.json").write_text(blocks("json")[2])
    if re.match("bdc (certify|capacity)", command) and "--minutes" not in command:
        command += " --minutes 0.01"
    if command.startswith("bdc finite"):
        command = re.sub(r" --minutes \S+", "", command)
        command += " --minutes 0.01"
    if "--results" in command:
        shutil.copytree(ROOT / "tests" / "formats" / "2", tmp_path / "mine")
    result = bdc(*shlex.split(command)[1:])
    assert result.status == 0 and re.search(
        r"[<>]= \d\.\d{7}|<= (bits|error probability) <=|[|&] \$?0\.\d", result.out
    ), result
    assert "--certificate" not in command or bdc_capacity.verify("mine").ok


@pytest.mark.slow
@pytest.mark.parametrize("command", CHECKS)
def test_a_long_check_finds_its_files(bdc, command, monkeypatch, tmp_path):
    def count(audit, *_):
        return bdc_capacity.Verification(len(audit.statements), 0, tuple(audit.failures), ())

    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(Audit, "verdict", count)
    (tmp_path / "table.tex").write_text(bdc_capacity.bounds(0.05, format="latex"))
    command = command.replace(" mine", " tests/formats/2").replace(" table", f" {tmp_path}/table")
    result = bdc(*shlex.split(command)[1:])
    assert result.status == 0 and int(result.out.split()[2]) >= 2, result


@pytest.mark.parametrize("command", [x for x in WORKFLOWS if "--report" not in x])
def test_a_workflow_plans_its_jobs(checkout, command, tmp_path):
    program, *arguments = shlex.split(command)
    if program == "snakemake":
        assert counts(checkout.run(*arguments, "--dry-run", "--quiet", "rules"))["search_law"]
    else:
        output = checkout.reproduce(*arguments[1:], "--dry-run", "--quiet", "rules", cwd=tmp_path)
        assert counts(output)[
            "any_channel" if {"channels", "finite"} & {*arguments} else "search_law"
        ]


def test_the_report_is_made(checkout, quick):
    (command,) = (x for x in WORKFLOWS if "--report" in x)
    checkout.run(*QUICK, *shlex.split(command)[1:])
    assert "Figure 1 of the paper, recomputed" in (checkout.path / "report.html").read_text()


@pytest.mark.parametrize("command", MAKE)
def test_make_knows_each_target(command):
    recipe = subprocess.check_output([*command.split(), "--dry-run"], cwd=ROOT, text=True)
    for arguments in re.findall(r"-m bdc_capacity (.*)", recipe):
        parsed = make_parser().parse_args(arguments.split())
        assert not parsed.snakemake and all(f"\n  {x} " in targets() for x in parsed.targets)


@pytest.mark.parametrize("command", SCRIPTS)
def test_a_script_can_be_run(command):
    assert os.access(ROOT / command, os.X_OK)
    subprocess.run(["bash", "-n", ROOT / command], check=True)
