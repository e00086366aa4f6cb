"""replay/finite.py, on small certificates that are true, false and damaged."""

import io
import json
import math
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import groupby, product
from pathlib import Path
from zipfile import ZipFile

import converse_truth as listing
import numpy as np
import pytest

from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.searches import converse_search
from bdc_capacity.proof.general.certificate import channel_fields

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "replay"))
import certificate  # noqa: E402
import finite  # noqa: E402

pytestmark = pytest.mark.xdist_group("replay")
FOLDER = ROOT / "tests/formats/4"
NEWER = ROOT / "tests/formats/5"
SAMPLES = [*sorted(FOLDER.glob("*.npz")), NEWER / "converse_burst.npz", NEWER / "converse_runs.npz"]


def contents(path):
    with np.load(path) as archive:
        arrays = {name: archive[name] for name in archive if name != "fields.json"}
        return json.loads(archive["fields.json"]) | arrays


def write(folder, fields):
    """A field that is None is left out."""
    path, plain = folder / "certificate.npz", {}
    with ZipFile(path, "w") as archive:
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                np.save(buffer := io.BytesIO(), value)
                archive.writestr(f"{name}.npy", buffer.getvalue())
            elif value is not None:
                plain[name] = value
        archive.writestr("fields.json", json.dumps(plain))
    return path


def judge(path):
    return certificate.judge(path, certificate.FINITE, finite.prove, finite.read_zip)


@pytest.fixture
def windowed():
    return next(fields for fields in map(contents, SAMPLES) if "m" in fields)


@pytest.mark.slow
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_true_claim_follows_and_a_lower_one_does_not(path, tmp_path):
    status, line = judge(path)
    assert (status, line.split()[0]) == (0, "PROVED"), line
    fields = contents(path)
    status, line = judge(write(tmp_path, fields | {"upper_bits": fields["upper_bits"] - 0.01}))
    assert status == 1 and line.startswith("NOT PROVED"), line


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"format": 3}, "format"),
        ({"kind": "finite_achievability"}, "its kind"),
        ({"upper_bits": None}, "claims no bound"),
        ({"lower_bits": 1}, "no lower bound"),
        ({"error": 1}, "error"),
        ({"start": 10**9}, "start"),
        ({"delay": 27}, "delay"),
        ({"max_run": 0}, "max_run"),
        ({"m": None}, "without m"),
        ({"guess": None}, "guess is missing"),
        ({"guess": np.ones((1, 1, 1, 1), np.uint8)}, "shape"),
        ({"weights": np.array([1, 1, 1])}, "entries"),
        ({"weights": np.array([-1])}, "between"),
        ({"weights": np.array([1.0])}, "int64"),
        ({"log_weights": np.array([np.nan])}, "log_weights"),
        ({"log_weights": np.zeros(0), "slope": 1}, "slope"),
        ({"symmetries": np.array([[1, 0, 0, 1]])}, "symmetries"),
        ({"reads": 2}, "one read"),
        ({"burst": 0.5}, "shape"),
        ({"counts_runs": 2}, "counts_runs"),
        ({"stray": np.zeros(1)}, "may hold only"),
    ],
)
def test_a_damaged_certificate_is_refused(windowed, changes, complaint, tmp_path):
    path = write(tmp_path, windowed | changes)
    status, line = judge(path)
    assert status == 2 and complaint in line.removeprefix(f"REFUSED {path}"), line


@pytest.mark.slow
def test_the_script_refuses_a_truncated_file(tmp_path):
    (path := tmp_path / "short.npz").write_bytes(SAMPLES[0].read_bytes()[:-40])
    command = [sys.executable, ROOT / "replay/finite.py", path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and done.stderr.startswith("REFUSED")


@pytest.mark.slow
@pytest.mark.parametrize("name", listing.WITH_MEMORY)
def test_it_agrees_with_the_package_on_channels_with_memory(name, tmp_path, monkeypatch):
    monkeypatch.setattr(converse_search, "ITERATIONS", 8)
    channel = listing.WITH_MEMORY[name][0]
    fields = converse_search.best_converse(channel, Goal(16, 0.01), Budget(0.05, 1000), 1)
    stated = {"kind": certificate.FINITE, "length": 16, **channel_fields(channel)}
    proved = finite.prove(finite.read_zip(write(tmp_path, stated | fields))).upper
    assert (
        fields["upper_bits"] - 0.002
        < proved
        < fields["upper_bits"]
        < 16 * math.log2(channel.alphabet)
    )


def test_the_binary_symmetric_channel_meets_the_exact_meta_converse():
    """The best test accepts the outputs with the fewest flips, up to a probability of 1 - ε."""
    path = next(FOLDER.glob("upper_q2_davey-mackay_0.0_0.0_0.11_length50_error0.1_*.npz"))
    n, p, rest, accepted = 50, Fraction(11, 100), Fraction(9, 10), 0
    for flips in range(n + 1):
        chance = p**flips * (1 - p) ** (n - flips)
        words = min(math.comb(n, flips), rest / chance)
        accepted, rest = accepted + words, rest - words * chance
    exact = n - math.log2(accepted)
    assert exact <= finite.prove(finite.read_zip(path)).upper <= exact + 0.05


def output_law(x, d, i, most):
    """W(y|x) for bits with unlimited insertions, on the outputs of at most `most` symbols."""
    law = {(): 1.0}
    for u in x:
        law, before = Counter(), law
        for y, chance in before.items():
            for k in range(most - len(y) + 1):
                for inserted in product((0, 1), repeat=k):
                    law[y + inserted] += chance * (i / 2) ** k * d
                    law[(*y, *inserted, u)] += chance * (i / 2) ** k * (1 - i - d)
        law = {y: chance for y, chance in law.items() if len(y) <= most}
    return law


@pytest.mark.parametrize(("max_run", "delay"), [(1, 0), (1, 1)])
def test_the_bound_is_no_better_than_the_worst_input_allows(max_run, delay, tmp_path):
    n, d, i, error, log_weights = 5, 0.002, 0.001, 0.05, np.array([-6.0, 0.0, -6.0])
    fields = {"format": 4, "kind": certificate.FINITE, "alphabet": 2, "model": "davey-mackay"}
    fields |= {"deletion": d, "insertion": i, "substitution": 0, "max_run": max_run}
    fields |= {"length": n, "error": error, "longest": 2, "m": 2, "window": 2, "delay": delay}
    fields |= {"start": 1, "points": 160, "points_per_bit": 8, "drift": 1, "slope": 0}
    fields |= {"shortest": 4, "log_weights": log_weights, "symmetries": np.array([[1, 0, 1, 0]])}
    fields |= {"weights": np.array([1, 30, 40, 20])}
    fields |= {"guess": np.tile(np.array([1, 60, 1], np.uint8), (2, 2, 4, 1))}
    proved = finite.prove(finite.read_zip(write(tmp_path, fields))).upper

    def measure(y):
        omega, padded = np.array([1, 30, 40, 20, 20, 40, 30, 1]).reshape(2, 2, 2), (*y, 0, 1)
        shares = omega / omega.sum(axis=0)
        q = math.prod(shares[padded[j : j + 3]] for j in range(len(y)))
        return q * 2 ** (log_weights[len(y) - 4] + n) if len(y) >= 4 else 0

    b, worst = 2 ** ((np.arange(160) - 80) / 8), 1
    for x in product((0, 1), repeat=n):
        if max(len(list(run)) for _, run in groupby(x)) <= max_run:
            terms = [np.minimum(w, b * measure(y)) for y, w in output_law(x, d, i, 6).items()]
            worst = np.minimum(worst, sum(terms))
    mass, useful = (2 ** (log_weights + n)).sum(), worst > error
    exact = np.log2(b[useful] * mass / (worst[useful] - error)).min()
    assert exact <= proved < n  # below n, so the bound is the recursion's
