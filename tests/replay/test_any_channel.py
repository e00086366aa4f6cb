"""replay/any_channel.py, on small certificates that are true, false and damaged."""

import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest

from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.lower import general_lower
from bdc_capacity.proof.general.source import ChannelSource
from bdc_capacity.proof.general.upper import Code, general_upper
from bdc_capacity.proof.general.words import orbits

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "replay"))
import any_channel  # noqa: E402
import any_channel_lower  # noqa: E402
import certificate  # noqa: E402

# One process compiles the kernels of replay/, which are not cached.
pytestmark = pytest.mark.xdist_group("replay")
FOLDER = ROOT / "tests/formats/3"
SAMPLES = [f"{name}_{side}" for name in ("dna", "gallager", "table") for side in ("lower", "upper")]
LOPSIDED = ("a", "", 0.1), ("a", "x", 0.9), ("b", "y", 0.8), ("b", "xy", 0.2)


def sample(name, /, **changes):
    """A change to None removes the field."""
    fields = json.loads((FOLDER / f"{name}.json").read_text()) | changes
    return {key: value for key, value in fields.items() if value is not None}


def judge(fields):
    parsed = certificate.parse(json.dumps(fields).encode())
    return certificate.judge(
        Path("x"), certificate.ANY_CHANNEL, any_channel.prove, lambda _: parsed
    )


def bound(name, /, **changes):
    proved = any_channel.prove(certificate.parse(json.dumps(sample(name, **changes)).encode()))
    return getattr(proved, name.split("_")[1])


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_true_claim_follows(name):
    status, line = judge(sample(name))
    assert status == 0, line
    assert line.startswith("PROVED")


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_claim_moved_the_wrong_way_does_not_follow(name):
    fields, side = sample(name), name.split("_")[1]
    fields[side] += 1e-4 if side == "lower" else -1e-4
    status, line = judge(fields)
    assert status == 1, line
    assert line.startswith("NOT PROVED")


def test_both_ends_meet_on_a_binary_symmetric_channel():
    capacity = 1 + 0.1 * math.log2(0.1) + 0.9 * math.log2(0.9)
    changes = {"deletion": 0, "insertion": 0, "substitution": 0.1, "order": 1, "weights": [1, 1]}
    assert capacity - 1e-9 < bound("gallager_lower", **changes) < capacity
    assert capacity < bound("gallager_upper", **changes, window=3) < capacity + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("side", "sizes"),
    [("lower", {"threshold": 0, "block": 4}), ("upper", {"m": 2, "window": 4, "r": 2})],
)
def test_the_symmetries_do_not_change_a_bound(side, sizes):
    name, changes = f"dna_{side}", {"cut": 1, "max_insertions": 1, "order": 2, **sizes}
    weights = [0 if side == "lower" else 2, 5, 4, 3, 6]  # aaa, aab, aba, abb, abc
    patterns = [(0, 0, 0), (0, 0, 2), (0, 1, 0), (0, 1, 1), (0, 1, 2)]
    words = [(a, b, c) for a in range(4) for b in range(4) for c in range(4)]
    spread = [weights[patterns.index(tuple(map(word.index, word)))] for word in words]
    plain = bound(name, **changes, weights=spread, symmetries=[[0, 1, 2, 3] * 2])
    assert bound(name, **changes, weights=weights) == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize(("name", "sign"), [("dna_lower", -1), ("dna_upper", 1)])
def test_a_cut_is_charged(name, sign):
    eta, mu = 0.01**4 / 0.99, 0.98 / 0.99
    changes = {"window": 3} if sign > 0 else {}
    charge = sign * (bound(name, **changes) - bound(name, **changes, max_insertions=3))
    assert charge == pytest.approx(eta * math.log2(math.e * mu / eta), rel=1e-6)


def replayed(side, channel, witness):
    fields = {"format": 3, "kind": f"any_channel_{side}", side: 0, "cut": 0}
    fields |= channel_fields(channel) | witness._asdict()
    text = json.dumps(fields, default=np.ndarray.tolist)
    return getattr(any_channel.prove(certificate.parse(text.encode())), side)


@pytest.mark.parametrize(
    ("channel", "order", "block"),
    [
        (Channel(2, "table", max_run=5, table=LOPSIDED), 1, 4),
        (Channel(4, deletion=0.1, max_run=9), 2, 7),
    ],
)
def test_a_source_that_counts_runs_gives_the_checkers_bound(channel, order, block):
    symmetries = find_symmetries(strings := channel.strings())
    count = orbits(symmetries[:, : strings.inputs], order + 1).max() + 1
    source = ChannelSource(symmetries, order, 9 - np.arange(count), 3, block, 1e-16)
    ours = general_lower(strings, source, 1).value
    assert replayed("lower", channel, source) == pytest.approx(ours, abs=1e-8) and ours > 0


@pytest.mark.parametrize(("order", "m"), [(1, 1), (1, 3), (2, 2)])
def test_strings_longer_than_the_code_sees_give_the_checkers_bound(order, m):
    rows = (("", 0.3), ("{}", 0.68), ("{}011", 0.01), ("1{}0001", 0.01))
    channel = Channel(2, "table", table=tuple((u, s.format(u), p) for u in "01" for s, p in rows))
    symmetries = find_symmetries(strings := channel.strings())
    words = np.arange(2 ** (order + 1))
    repeats = np.isin(words >> (order - 1), (0, 3))
    code = Code(symmetries, order, 5 + 3 * repeats, m, 5, 1, 0.2, 40)
    ours = general_upper(strings, code, 1).value
    assert replayed("upper", channel, code) == pytest.approx(ours, abs=1e-8) and ours < 0.69


def test_a_full_stack_only_lowers_the_bound(monkeypatch):
    roomy = bound("dna_lower")
    monkeypatch.setattr(any_channel_lower, "STACK", 512)
    assert bound("dna_lower", block=1) < bound("dna_lower") < roomy


def test_a_source_that_is_not_ergodic_proves_only_0():
    assert bound("gallager_lower", order=1, weights=[1, 0]) == 0


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("dna_lower", {"kind": "source"}, "kind"),
        ("dna_lower", {"format": 2}, "format"),
        ("dna_lower", {"upper": 2}, "no upper bound"),
        ("dna_lower", {"model": "other"}, "model"),
        ("dna_lower", {"alphabet": 9}, "alphabet"),
        ("dna_lower", {"deletion": 0.995}, "deletion"),
        ("dna_lower", {"substitution": -0.1}, "substitution"),
        ("dna_lower", {"max_insertions": 2}, "cut"),
        ("dna_lower", {"cut": 12}, "cut"),
        ("dna_lower", {"table": []}, "table"),
        ("dna_lower", {"symmetries": [[1, 0, 2, 3, 0, 1, 2, 3]]}, "changes the channel"),
        ("dna_lower", {"symmetries": [[0, 0, 2, 3, 0, 0, 2, 3]]}, "permutations"),
        ("dna_lower", {"weights": [1, 3, 2, 2, 2]}, "max_run"),
        ("dna_lower", {"max_run": 1}, "max_run"),
        ("dna_lower", {"weights": [0, 0, 2, 2, 2]}, "weights"),
        ("dna_lower", {"weights": [0, 3, 2, 2]}, "weights"),
        ("dna_lower", {"outputs": 20}, "outputs"),
        ("dna_lower", {"threshold": -1}, "threshold"),
        ("dna_lower", {"block": None}, "block"),
        ("dna_upper", {"weights": [0] * 51}, "weights"),
        ("dna_upper", {"order": 0}, "order"),
        ("dna_upper", {"m": 3}, "order"),
        ("dna_upper", {"r": 5}, "r is"),
        ("dna_upper", {"window": 20}, "window"),
        ("dna_upper", {"stay": 1.5}, "stay"),
        ("gallager_upper", {"cut": 1}, "cut"),
        ("gallager_upper", {"max_insertions": 1}, "max_insertions"),
        ("table_lower", {"symmetries": [[1, 0, 2, 1, 0, 2]]}, "changes the channel"),
        ("table_upper", {"symmetries": [[1, 0, 2, 1, 0, 2]]}, "changes the channel"),
        ("table_upper", {"deletion": 0.1}, "deletion"),
        ("table_upper", {"alphabet": 4}, "alphabet"),
        ("table_upper", {"table": [["a", "x", -1]]}, "table"),
        ("table_upper", {"table": [["a", "x"]]}, "table"),
        ("table_upper", {"table": [["a", "x", 1]] * 2}, "repeated"),
    ],
)
def test_a_bad_field_is_refused_by_name(name, changes, cause):
    status, line = judge(sample(name, **changes))
    assert status == 2
    assert line.startswith("REFUSED")
    assert cause in line
