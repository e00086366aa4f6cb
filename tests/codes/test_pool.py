"""`bdc pool`, and its tables under `bdc verify`."""

import csv
import json
import math
import shutil

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity import verify
from bdc_capacity.audit.verification import Audit

pytestmark = [pytest.mark.xdist_group("sampler"), pytest.mark.usefixtures("one_thread")]
SIZES = {"length": 30, "strands": 5000, "error": 0.001, "minutes": 0.02, "threads": 1}
SUBSTITUTION = 0.05


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")
    found = bdc_capacity.pool(
        substitution=SUBSTITUTION, depth=[0.5, 2], shared_bases=10, **SIZES, output=folder
    )
    return folder, found


def information(reads):
    """Of a bit that is read so often through the binary symmetric channel."""
    total = 0
    for wrong in range(reads + 1):
        p, other = (
            SUBSTITUTION**x * (1 - SUBSTITUTION) ** (reads - x) for x in (wrong, reads - wrong)
        )
        total += math.comb(reads, wrong) * p * math.log2(2 * p / (p + other))
    return total


@pytest.mark.slow
def test_a_sweep_has_the_limit_of_a_memoryless_channel_between_its_bounds(swept):
    folder, found = swept
    for row in found.itertuples():
        shares = [math.exp(-row.depth) * row.depth**k / math.factorial(k) for k in range(30)]
        bits = 30 * 5000 * sum(x * information(k) for k, x in enumerate(shares))
        limit = (bits - math.log2(math.perm(5000, round(5000 * (1 - shares[0]))))) / (40 * 5000)
        assert row.information == pytest.approx(limit, abs=4 * row.standard_error + 0.001)
        assert limit - 0.06 < row.lower < limit < row.upper
        assert row.lower <= row.lower_bits / (40 * 5000) and row.upper >= row.upper_bits / (
            40 * 5000
        )
    verdict = verify(folder, strict=True)
    assert verdict and verdict.sampled == found.max_reads[0] and verdict.risk <= found.risk[0]


def failures(folder, copy, **changes):
    shutil.copytree(folder / "certificates", copy / "certificates", dirs_exist_ok=True)
    (row,) = csv.DictReader(max(folder.glob("pool_*.csv")).read_text().splitlines())
    row |= {x: y(float(row[x])) if callable(y) else y for x, y in changes.items()}
    (copy / "table.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    return " ".join(verify(copy, strict=True).failures)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("lower is above", {"lower": lambda x: x + 2e-6}),
        ("lower_bits is above", {"lower_bits": lambda x: x + 0.002}),
        ("upper is below", {"upper": lambda x: x - 2e-6}),
        ("upper_bits is below", {"upper_bits": lambda x: x - 0.002}),
        ("information is not", {"information": lambda x: round(x + 1e-4, 6)}),
        ("standard_error is not", {"standard_error": 0.000001}),
        ("no certificate", {"max_reads": 8, "length": 31}),
        ("must name lower", {"sampled": ""}),
        ("must name lower", {"risk": 1e-9}),
        ("depth must be", {"depth": -1}),
        ("later release", {"format": 6}),
        *(
            (words, changes | {"information": "", "standard_error": ""})
            for words, changes in [
                ("lower is above", {"depth": 1.99}),
                ("upper is below", {"depth": 2.01}),
                ("lower is above", {"dispersion": 0.01}),
                ("lower is above", {"error": 0.0009}),
                ("lower is above", {"shared_bases": 11}),
                ("upper is below", {"shared_bases": 9}),
                ("lower_bits is above", {"strands": 4999, "lower": 0, "upper": 1}),
                ("no certificate", {"source": "markov 0123456789abcdef"}),
                ("no certificate", {"max_run": 5}),
                ("no certificate", {"burst": 0.5}),
            ]
        ),
    ],
)
def test_an_altered_table_fails(swept, tmp_path, monkeypatch, words, changes):
    monkeypatch.setattr(Audit, "prove", lambda *_: None)
    assert words in failures(swept[0], tmp_path, **changes)


@pytest.mark.slow
def test_a_certificate_of_another_source_does_not_stand_in(swept, tmp_path, monkeypatch):
    monkeypatch.setattr(Audit, "prove", lambda *_: None)
    blank = {"information": "", "standard_error": ""}
    assert not failures(swept[0], tmp_path, **blank)
    (first,) = (x for x in tmp_path.rglob("*.json") if "reads" not in x.name)
    first.write_text(json.dumps(json.loads(first.read_text()) | {"weights": [[1000, 1001]]}))
    assert "lower is above" in verify(tmp_path).failures[0]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "markdown", "latex", "json"])
def test_what_the_command_prints_passes_verify(bdc, tmp_path, form):
    words = "pool --alphabet 4 --deletion 0.01 --burst 0.3 --max-run 2 --length 20 --depth 0.2"
    words += " --strands 2 1e12 100 --dispersion 1/2 --error 0.3 --minutes 0.005 --digits 3"
    how = ["--json"] if form == "json" else ["--format", form]
    (tmp_path / "table").write_text(bdc(*words.split(), *how, "--output", tmp_path).out)
    assert bdc("verify", "--strict", tmp_path).out.startswith("all hold")


@pytest.mark.slow
def test_the_text_gives_each_standard_and_the_assumption(bdc):
    command = "pool --length 20 --strands 99 --depth 0.1 --error 0.1 --minutes 0.005"
    text = bdc(*command.split()).out
    for words in "is proved", "is sampled", "an estimate", "grouped correctly", "not kept":
        assert words in text


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ("strands must be from 2", "--strands 1"),
        ("strands must be from 2", "--strands 2e12"),
        ("strands must be a whole", "--strands 2.5"),
        ("depth must be from", "--depth 0"),
        ("depth must be from", "--depth 1e999"),
        ("dispersion must be 0, or", "--dispersion -1"),
        ("error must be from", "--error 1"),
        ("length must be from", "--length 0"),
        ("shared_bases must be", "--shared-bases -1"),
        ("cannot write", "--output /dev/null/pool"),
    ],
)
def test_bad_input_is_refused_at_once(refused, words, flags):
    refused(words, *f"pool --length 20 --strands 9 --depth 1 --error 0.1 {flags}".split())


@pytest.mark.slow
def test_the_sample_of_format_5_verifies():
    verdict = verify(ROOT / "tests" / "formats" / "5" / "pool", strict=True)
    assert verdict and (verdict.sampled, verdict.tables) == (2, 1)
