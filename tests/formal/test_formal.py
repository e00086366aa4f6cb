"""What can be tested of formal/ without Coq."""

import csv
import json
import os
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from conftest import ROOT

FORMAL = ROOT / "formal"
SOURCES = [path for path in FORMAL.rglob("*.v") if path.parent.name != "generated"]
STATIONARY = ROOT / "results/published/certificates/stationary"
LOWER_D = [0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7]
# What Coq answers to the three questions of assumptions.sh, when all is well.
ANSWERS = {
    "Modules": "Loaded ML Modules:\n  ltac_plugin.cmxs\n",
    "Assumptions": "Axioms:\nClassical_Prop.classic : forall P : Prop, P \\/ ~ P\n"
    "Uint63.add_spec\n  : forall x y : PrimInt63.int,\n    x = y\n",
    "Locate": "Constant Coq.Logic.Classical_Prop.classic\n"
    "Constant Coq.Numbers.Cyclic.Int63.Uint63.add_spec\n",
}
MOCK_COQC = """#!/bin/sh
for file; do :; done
cat "$0.$(grep -oE 'Modules|Assumptions|Locate' "$file" | head -n 1)"
"""


def assumptions(folder, answers):
    (folder / "coqc").write_text(MOCK_COQC)
    (folder / "coqc").chmod(0o755)
    for question, answer in (ANSWERS | answers).items():
        (folder / f"coqc.{question}").write_text(answer)
    env = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run([FORMAL / "assumptions.sh", "Bdc.claims.Kernel"], env=env).returncode


def test_the_standard_librarys_assumptions_pass(tmp_path):
    assert assumptions(tmp_path, {}) == 0


@pytest.mark.parametrize(
    ("question", "line"),
    [
        ("Modules", "  extraction_plugin.cmxs"),
        ("Assumptions", "Checker.walk is assumed to be guarded."),
        ("Assumptions", "Theory:\nType hierarchy is collapsed (logic is inconsistent)"),
        ("Locate", "Constant Bdc.kernel.Kernel50.bound"),
        ("Locate", "Constant Bdc.search.Guess.Classical_Prop.classic"),
        ("Locate", "Constant Bdc.search.Guess.Coq.Logic.Classical_Prop.classic"),
        ("Locate", "Constant Coq.Numbers.Cyclic.Int63.Uint63.add_spec2"),
        ("Locate", "Constant\n  Bdc.search.Guess.Classical_Prop.classic"),
        ("Locate", "No object of suffix Uint63.add_spec"),
    ],
)
def test_any_other_assumption_fails(question, line, tmp_path):
    assert assumptions(tmp_path, {question: f"{ANSWERS[question]}{line}\n"}) == 1


@pytest.mark.parametrize(
    "answers", [*({question: ""} for question in ANSWERS), {"Assumptions": "Axioms:\n"}], ids=str
)
def test_an_empty_answer_fails(answers, tmp_path):
    assert assumptions(tmp_path, answers) == 1


def test_the_claims_import_no_untrusted_file():
    """An import would let that file give a new meaning to a name, a number or a notation."""
    trusted = r"From Coq Require Import .*|Require Import Bdc\.claims\.Claim\."
    for path in [*FORMAL.glob("claims/*.v"), FORMAL / "extracted/Extract.v"]:
        imports = re.findall(r".*\b(?:Import|Export|Include|Load)\b.*", path.read_text())
        assert imports and [line for line in imports if not re.fullmatch(trusted, line)] == []


def test_nothing_is_admitted_and_no_check_is_turned_off() -> None:
    banned = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|bypass_check|Declare ML)\b"
    assert SOURCES and [path.name for path in SOURCES if re.search(banned, path.read_text())] == []


def test_the_statement_fits_on_a_screen_and_needs_no_other_file() -> None:
    text = (FORMAL / "Statement.v").read_text()
    assert text.count("\n") < 55
    assert re.findall(r".*Require.*", text) == ["From Coq Require Import List Reals."]


def test_each_step_of_the_written_proof_has_a_file_of_its_name() -> None:
    steps = re.findall(
        r"(?m)^\*\*(\d\. .*?)\.\*\*", (ROOT / "docs/proof-stationary.md").read_text()
    )
    files = sorted((FORMAL / "proof").glob("Step*.v"))
    assert len(steps) == 5
    for step, path in zip(steps, files, strict=True):
        assert path.read_text().startswith(f"(** {step}:")


def test_the_small_certificates_have_the_sizes_of_their_config() -> None:
    folder = FORMAL / "certificates"
    for entry in yaml.safe_load((folder / "config.yaml").read_text())["frontier_upper"]:
        fields = json.loads((folder / f"upper_{entry['d']}.json").read_text())
        assert entry.items() <= {**fields, "flip": fields["nominal_flip"]}.items()


def test_a_packed_potential_is_within_half_a_unit(tmp_path: Path) -> None:
    heights = np.random.default_rng(0).integers(2**22, size=2**15, dtype=np.int32)
    heights.tofile(tmp_path / "f.bin")
    text = runpy.run_path(str(FORMAL / "search/to_coq.py"))["potential"](tmp_path / "f.bin")
    (unit,) = map(int, re.findall(r"unpack (\d+)", text))
    packed = [int(word, 16) for word in re.findall(r"0x\w+", text)]
    values = [unit * (word >> 15 * k & 32767) for word in packed for k in range(4)]
    assert np.abs(values - heights).max() <= unit / 2


@pytest.mark.parametrize("d", LOWER_D)
def test_a_translated_source_is_the_published_one(d):
    path = STATIONARY / f"lower_{d}.json"
    text = runpy.run_path(str(FORMAL / "search/to_coq.py"))["certificate"](path, None)
    rows = np.array(re.findall(r"\((\d+), (\d+), (\d+)\)", text), int)
    fields = json.loads(path.read_text())
    assert rows[:, :2].tolist() == fields["successor"]
    assert np.abs(rows[:, 2] / 2**26 - fields["flip"]).max() <= 2**-27


def test_each_lower_claim_is_between_the_papers_and_our_published_bound():
    text = (FORMAL / "claims/Extracted.v").read_text()
    claims = dict(re.findall(r"lower_of ([\d.]+) ([\d.]+) Source", text))
    assert [float(d) for d in claims] == LOWER_D
    with (ROOT / "paper_figures/table2.csv").open() as file:
        paper = {row["d"]: row["paper_direct"] for row in csv.DictReader(file)}
    for d, claim in claims.items():
        published = json.loads((STATIONARY / f"lower_{float(d)}.json").read_text())["lower"]
        assert float(paper[d]) < float(claim) <= published
    page = (ROOT / "docs/formal.md").read_text()
    for row in (claims, claims.values(), [paper[d] for d in claims]):
        assert f"| {' | '.join(row)} |" in page


@pytest.mark.parametrize("target", ["formal", "formal-published"])
def test_make_says_so_if_coq_is_missing(target: str, tmp_path: Path) -> None:
    command = [str(shutil.which("make")), target, "CORES=1"]
    run = subprocess.run(command, cwd=ROOT, env={"PATH": tmp_path}, capture_output=True, text=True)
    assert run.returncode and "Coq is needed" in run.stderr
