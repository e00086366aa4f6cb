"""The lower bound from a Markov source of runs, against enumeration, balls and simulation."""

from collections import defaultdict
from functools import cache
from itertools import combinations, groupby, pairwise, product
from math import exp, factorial, log2, prod

import brute
import numpy as np
import pytest
from run_source_truth import Balls, simulated_rate

import bdc_capacity
from bdc_capacity.errors import BdcError
from bdc_capacity.frontier.searches.runs import cuts as user
from bdc_capacity.proof.runs.band import sweep
from bdc_capacity.proof.runs.bound import runs_lower
from bdc_capacity.proof.runs.chain import chain_of
from bdc_capacity.proof.runs.entropies import merges_of, noise_upper
from bdc_capacity.proof.runs.steps import kept_steps
from bdc_capacity.proof.runs.weights import band_matrices, output_law
from bdc_capacity.proof.runs.witness import Cuts, RunSource
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array

POISSON, DELETION = RepeatChannel("poisson", 1.0), RepeatChannel("deletion", 0.6)
ROWS = [[0.6, 0.27, 0.13], [0.52, 0.33, 0.15], [0.55, 0.3, 0.15]]
SOURCE = RunSource(np.array([2, 7, 16]), np.array(ROWS))


def runs_rate(lengths, rows, channel):
    flag = "poisson" if channel.kind == "poisson" else "d"
    return bdc_capacity.rate({"lengths": lengths, "transition": rows}, **{flag: channel.parameter})


def powers(low, high, step=1):
    return np.array([0, *2.0 ** np.arange(low, high + 1, step)])


COARSE = Cuts(6, 70, 1e-6, powers(-12, 0, 2), powers(0, 14, 2), 16)


def proved(source=SOURCE, channel=POISSON, **cuts):
    return runs_lower(source, channel, COARSE._replace(**cuts), 1).value


usual = cache(proved)


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(user, "GRID", 12)
    monkeypatch.setattr(user, "MOST_SHAPES", 4000)


def outputs_of(lengths, channel, most):
    """{y: P(y|x)} for the outputs of 1 to `most` bits, one input bit at a time."""
    x = "".join(str(j % 2) * length for j, length in enumerate(lengths))
    if channel.kind == "deletion":
        law = brute.output_law(x, channel.parameter)
    else:
        law, mean = {"": 1.0}, channel.parameter
        for bit in x:
            law, before = defaultdict(float), law
            for y, chance in before.items():
                for k in range(most - len(y) + 1):
                    law[y + bit * k] += chance * exp(-mean) * mean**k / factorial(k)
    return {y: chance for y, chance in law.items() if 1 <= len(y) <= most}


def weight(x, starts, outputs, channel):
    """The product of g d^(odd runs) over the steps between these starts."""
    return prod(
        output_law(channel, x[j], sum(x[j + 2 : end : 2]), k)[-1]
        * exp(channel.log_loss * sum(x[j + 1 : end - 1 : 2]))
        for (j, end), k in zip(pairwise(starts), outputs, strict=True)
    )


def alignments(first, last, steps):
    for inner in combinations(range(first + 1, last), steps - 1):
        if all((b - a) % 2 for a, b in pairwise((first, *inner, last))):
            yield (first, *inner, last)


@pytest.mark.parametrize("channel", [DELETION, RepeatChannel("poisson", 0.7)], ids=str)
def test_the_weights_of_all_alignments_sum_to_the_chance_of_the_output(channel):
    x = [2, 1, 3, 1, 1, 2, 2]
    law = outputs_of(x, channel, 6)
    assert len(law) > 100
    for y, chance in law.items():
        outputs = [len(list(run)) for _, run in groupby(y)]
        # The last step runs on to the end of the input, or to its last run, which leaves nothing.
        end = len(x) - (int(y[0]) + len(outputs) + len(x)) % 2
        total = sum(
            exp(channel.log_loss * sum(x[:first] + x[end:])) * weight(x, starts, outputs, channel)
            for first in range(int(y[0]), end, 2)
            for starts in alignments(first, end, len(outputs))
        )
        assert total == pytest.approx(chance, rel=1e-12)


@pytest.mark.parametrize("channel", [DELETION, POISSON], ids=str)
def test_the_bands_matrices_sum_the_alignments_within_two_runs(channel):
    random = np.random.default_rng(0)
    for _ in range(20):
        true = np.cumsum([2, *(2 * random.integers(0, 3, 4) + 1)])
        x, outputs = random.integers(3, 9, true[-1] + 2), random.integers(1, 4, 4)
        near = [each for each in alignments(2, true[-1], 4) if np.abs(each - true).max() <= 2]
        truth = sum(weight(x, each, outputs, channel) for each in near)
        matrices = [
            band_matrices(channel, x[j - 2 : end + 2 : 2], k)[-1]
            for (j, end), k in zip(pairwise(true), outputs, strict=True)
        ]
        found = np.linalg.multi_dot(matrices)[1, 1] * weight(x, true, outputs, channel)
        assert found == pytest.approx(truth, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("channel", [DELETION, POISSON], ids=str)
def test_independent_runs_and_no_band_give_theorem_4(channel):
    lengths, chances = [3, 8, 14], [0.5, 0.3, 0.2]
    theorem = rate_lower(law_array(dict(zip(lengths, chances, strict=True))), channel).value
    source = RunSource(np.array(lengths), np.array([chances]))
    assert proved(source, channel, depth=14, longest=150, sweeps=0) == pytest.approx(
        theorem, abs=1e-9
    )


@pytest.mark.slow
def test_a_source_gives_the_figures_of_an_earlier_trial():
    assert 0.1078377 <= proved(depth=9, longest=100, sweeps=0) < 0.1078378
    # The trial had another rule for rare steps, which dropped a few more.
    for low, figure in ((-7, 0.12239), (-16, 0.12272)):
        grids = {"behind": powers(low, 0), "ahead": powers(0, 12)}
        assert proved(depth=9, longest=100, threshold=1e-8, **grids) == pytest.approx(
            figure, abs=1e-4
        )


def test_a_sweep_agrees_with_its_plain_twin():
    random = np.random.default_rng(1)
    cuts = COARSE._replace(threshold=1e-3, behind=powers(-4, -2, 2), ahead=powers(1, 5, 2))
    families = kept_steps(chain_of(SOURCE, POISSON), cuts)
    assert {len(family.onward) for family in families} == {1, 3}
    f = random.normal(size=(3, 3, 3, 3, 3, 4))
    twin = np.zeros_like(f)
    for z, t, e, onward, shapes in families:
        for (p, chance, m), (i, j) in product(zip(*shapes, strict=True), np.ndindex(3, 4)):
            a, middle, b = [cuts.behind[i], 1, cuts.ahead[j]] @ m
            x = [np.interp(a / middle, cuts.behind, unit) for unit in np.eye(3)]
            y = [np.interp(b / middle, cuts.ahead, unit) for unit in np.eye(4)]
            earned = log2(middle) + f[:, t, :, e] @ y @ x
            twin[p, :, z, :, i, j] += chance * (onward * earned).sum(axis=(2, 3))
    swept = sweep(families, cuts, f, 1)
    assert np.abs(swept - twin).max() < 1e-13
    assert (swept == sweep(families, cuts, f, 2)).all()


@pytest.mark.parametrize(
    ("kind", "parameter", "lengths"),
    [("deletion", 0.7, [4, 9]), ("poisson", 0.01, [283, 131]), ("deletion", 0.5, [3])],
)
def test_the_allowance_covers_the_distance_from_ball_arithmetic(kind, parameter, lengths):
    rows = [[0.7, 0.3], [0.45, 0.55], [0.2, 0.8], [0.6, 0.4]] if lengths[1:] else [[1.0]]
    cuts = Cuts(2, 5, 3e-4, np.array([0, 0.05, 0.4]), np.array([0, 2.5, 30]), 3)
    source = RunSource(np.array(lengths), np.array(rows))
    found = runs_lower(source, RepeatChannel(kind, parameter), cuts, 1)
    truth = Balls(kind, parameter, lengths, rows).rate(*cuts)
    assert abs(truth - found.value) < found.error / 1000
    assert found.error < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "lengths"), [(POISSON, [2, 7, 16]), (RepeatChannel("deletion", 0.8), [7, 28, 70])]
)
def test_a_bound_is_below_its_sources_simulated_rate_and_near_it(channel, lengths, hurried):
    rate, error = simulated_rate(channel.kind, channel.parameter, lengths, ROWS, 30_000)
    bound = runs_rate(lengths, ROWS, channel).rate
    assert 0.985 * rate - 3 * error < bound < rate + 3 * error
    assert error < 0.004 * rate


@pytest.mark.slow
@pytest.mark.parametrize(
    "coarser",
    [
        {"depth": 2},
        {"depth": 0},
        {"longest": 25},
        {"threshold": 1e-4},
        {"behind": powers(-12, 0, 4)},
        {"ahead": powers(0, 6, 2)},
        {"sweeps": 3},
    ],
    ids=lambda cuts: next(iter(cuts)),
)
def test_a_coarser_cut_never_raises_the_bound(coarser):
    assert proved(**coarser) < usual()


def test_the_tail_charge_covers_the_steps_past_the_depth():
    for length, channel in product((1, 3), (POISSON, DELETION)):
        chain = chain_of(RunSource(np.array([length]), np.ones((1, 1))), channel)
        noise = [noise_upper(chain, merges_of(chain, depth))[0] for depth in (0, 1, 2, 5, 64)]
        assert noise == sorted(noise, reverse=True)


@pytest.mark.parametrize("channel", [DELETION, POISSON], ids=str)
@pytest.mark.parametrize(
    ("lengths", "rows"),
    [([5], [[1]]), ([4, 9], [[0, 1]]), ([4, 9], [[0, 1], [1, 0]]), ([4, 9], [[1, 0], [0, 1]])],
    ids=["one length", "one length in use", "periodic", "two stationary laws"],
)
def test_a_source_with_no_entropy_proves_nothing(lengths, rows, channel):
    assert -0.02 < proved(RunSource(np.array(lengths), np.array(rows)), channel) <= 0


@pytest.mark.parametrize("n", [1, 2, 7, 8])
def test_lengths_that_are_never_sent_change_nothing(n):
    """Eight lengths fill a vector, and the ninth begins another."""
    chances = np.array([[0.6, 0.4]]) if n > 1 else np.ones((1, 1))
    used = RunSource(np.array([2, 7])[:n], chances)
    unused = n + 1 - len(used.lengths)
    padded = RunSource(
        np.r_[20 : 20 + unused, used.lengths], np.pad(chances, ((0, 0), (unused, 0)))
    )
    cuts = {"depth": 3, "longest": 20, "sweeps": 4}
    gains = [proved(each, **cuts) - proved(each, **cuts | {"sweeps": 0}) for each in (used, padded)]
    assert gains[1] == pytest.approx(gains[0], abs=1e-10)


def test_rows_and_the_order_of_lengths_mean_what_the_format_says():
    order = [2, 0, 1]
    shuffled = RunSource(SOURCE.lengths[order], SOURCE.transition[order][:, order])
    two_back = RunSource(SOURCE.lengths, np.array([ROWS[b] for _ in range(3) for b in range(3)]))
    assert [proved(shuffled), proved(two_back)] == pytest.approx([usual()] * 2, abs=1e-10)


@pytest.mark.slow
def test_poisson_lengths_with_decimals_move_to_a_smaller_lambda(hurried):
    rows = [[0.7, 0.3]]
    found = runs_rate([2.25, 9], rows, POISSON)
    assert found == runs_rate([225, 900], rows, RepeatChannel("poisson", 0.01))
    same = runs_rate([9, 36], rows, RepeatChannel("poisson", 0.25))
    assert found.ratio == pytest.approx(same.ratio, abs=1e-5)


@pytest.mark.parametrize(
    ("words", "lengths", "rows"),
    [
        ("must be a number, not .two.", ["two", "7"], [[0.5, 0.5]]),
        ("each entry of 'lengths' must be a number", [[2, 7]], [[0.5, 0.5]]),
        ("must be a list of numbers", [], [[]]),
        ("1 to 16 lengths", list(range(1, 18)), [[1 / 17] * 17]),
        ("must be a number, not nan", [2, float("nan")], [[0.5, 0.5]]),
        ("not between 0", [0, 2], [[0.5, 0.5]]),
        ("not whole", [2.5, 7], [[0.5, 0.5]]),
        ("listed twice", [2, 2], [[0.5, 0.5]]),
        ("a run has 1 to 489 bits", [2, 490], [[0.5, 0.5]]),
        ("equally long lists", [2, 7], [[0.5, 0.5], [1]]),
        ("1, 2 or 4 rows of 2", [2, 7], [[0.5, 0.5]] * 3),
        (r"not in \[0, 1\]", [2, 7], [[1.5, -0.5]]),
        ("must be a number, not nan", [2, 7], [[float("nan"), 1]]),
        ("row 1 of the transition sums to 0.9", [2, 7], [[0.5, 0.5], [0.5, 0.4]]),
    ],
)
def test_a_bad_source_is_refused(words, lengths, rows):
    with pytest.raises(BdcError, match=words):
        runs_rate(lengths, rows, DELETION)


@pytest.mark.parametrize(
    ("words", "cuts"),
    [
        ("depth must", {"depth": -1}),
        ("longest must", {"longest": 10**9}),
        ("sweeps must", {"sweeps": 10**9}),
        ("threshold must", {"threshold": 0.0}),
        ("start at 0", {"behind": np.array([0.5, 1])}),
        ("start at 0", {"ahead": np.array([0, 2, 2.0])}),
        ("between 2", {"ahead": np.array([0, 1e300])}),
        ("2 to 256 points", {"ahead": np.zeros(1)}),
        (
            "evaluations",
            {
                "threshold": 1e-9,
                "sweeps": 200,
                "behind": np.arange(256.0),
                "ahead": np.arange(256.0),
            },
        ),
    ],
)
def test_absurd_cuts_are_refused(words, cuts):
    with pytest.raises(BdcError, match=words):
        proved(**cuts)


def test_tables_that_cannot_fit_are_refused():
    wide = RunSource(np.arange(1, 17) ** 3, np.full((1, 16), 1 / 16))
    channel, fine = RepeatChannel("poisson", 0.01), np.arange(256.0)
    with pytest.raises(BdcError, match="lower the depth"):
        proved(wide, channel, depth=30, sweeps=0)
    with pytest.raises(BdcError, match="GB of memory"):
        proved(wide, channel, behind=fine, ahead=fine)


@pytest.mark.slow
def test_a_file_with_a_source_of_runs_gets_a_certificate(bdc, tmp_path, hurried):
    (path := tmp_path / "mine.json").write_text(f'{{"lengths": [2, 7, 16], "transition": {ROWS}}}')
    result = bdc("rate", path, "--poisson", 1, "--certificate", tmp_path / "proof.json")
    assert "so C(d) >= 0.12" in result.out and bdc("verify", tmp_path / "proof.json").status == 0
