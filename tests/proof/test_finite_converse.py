"""The converse against every input and output of small channels, and against closed forms."""

import itertools

import finite_truth as truth
import numpy as np
import pytest
from scipy.stats import binom

from bdc_capacity import BdcError, Channel, read_channel
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.searches.converse_search import (
    ConverseSizes,
    fitted_witness,
    separated_witness,
)
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid, most_bits, proved_curve
from bdc_capacity.proof.finite.transitions import Shape, all_windows, short_strings
from bdc_capacity.proof.general.words import word_weights


def fitted(channel, length, error, m=2, window=3, delay=1, follows=True):
    strings = short_strings(
        channel, longest := min(m, channel.strings().longest + bool(channel.insertion))
    )
    sizes = ConverseSizes(
        Shape(find_symmetries(strings), m, window, delay, 0), strings.longest, follows, 8
    )
    assert strings.longest <= longest
    return fitted_witness(strings, sizes, Goal(length, error), 1)[0]


def output_measure(channel, witness, length, outputs):
    """Q of each output, from the definition, and its total mass."""
    strings, shape, grid = short_strings(channel, witness.longest), witness.shape, witness.grid
    size, m = strings.outputs, shape.m
    weights = word_weights(witness.weights, shape.symmetries[:, strings.inputs :], m + 1)
    weights = weights.reshape([size] * (m + 1))
    padding = np.unravel_index(shape.start % size**m, [size] * m)
    by_length = dict(enumerate(2**grid.log_weights, grid.shortest))
    by_length = by_length or dict.fromkeys(range(strings.longest * length + 1), 1.0)
    by_length = {j: x * 2 ** (grid.slope * j) for j, x in by_length.items()}

    def measure(y):
        words = [(*y, *padding)[t : t + m + 1] for t in range(len(y))]
        return by_length.get(len(y), 0) * np.prod(
            [weights[x] / weights[:, *x[1:]].sum() for x in words]
        )

    return np.array([*map(measure, outputs)]), sum(by_length.values())


def least_overlap(channel, witness, length, curve):
    """The least over all inputs of the sum of min(W, gamma Q), at each point of the curve."""
    _, outputs, w = truth.matrix(channel, length)
    measure, mass = output_measure(channel, witness, length, outputs)
    scales = 2 ** curve.log_mass[:-1] / mass
    return np.array([np.minimum(w, scale * measure).sum(axis=1).min() for scale in scales])


@pytest.mark.slow
@pytest.mark.parametrize("name", truth.SMALL_CHANNELS)
@pytest.mark.parametrize(("delay", "follows"), [(0, False), (1, True), (2, True)])
def test_the_recursion_stays_below_the_exact_minimum_and_near_it(name, delay, follows):
    channel, length = truth.SMALL_CHANNELS[name]
    witness = fitted(channel, length, 0.2, delay=delay, follows=follows)
    curve = proved_curve(channel, witness, length, 2)
    exact = least_overlap(channel, witness, length, curve)
    assert (curve.at_least[:-1] <= exact).all()
    assert curve.at_least[:-1].max() > 0.8 * exact.max() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_witness_is_sound(seed):
    """The guess may be random, the grid too narrow, and any state the start."""
    random = np.random.default_rng(seed)
    channel, length = [*truth.SMALL_CHANNELS.values()][seed]
    strings = short_strings(channel, 2)
    shape = Shape(find_symmetries(strings), 2, 2, int(random.integers(3)), int(random.integers(8)))
    guess = random.integers(
        0, 30, (*all_windows(strings, shape).moves.shape, strings.outputs**2, strings.longest + 1)
    )
    weights = random.integers(1, 9, len(fitted(channel, length, 0.2).weights))
    grid = Grid(
        16, 2, random.uniform(0, 2), random.uniform(-1, 1), length - 3, random.normal(size=6)
    )
    curve = proved_curve(
        channel, witness := ConverseWitness(2, shape, weights, guess, grid), length, 1
    )
    assert curve.at_least[:-1].any()
    assert (curve.at_least[:-1] <= least_overlap(channel, witness, length, curve)).all()


@pytest.mark.parametrize("longest", [1, 2, 3])
@pytest.mark.parametrize("limit", [None, 0, 1, 2, 5])
def test_the_kept_strings_have_the_stated_probabilities_and_not_those_of_the_cut(longest, limit):
    channel = Channel(deletion=0.1, insertion=0.3, substitution=0.05, max_insertions=limit)
    rows = truth.string_distributions(channel, 6)
    for k, each in enumerate(short_strings(channel, longest).by_length):
        words = list(itertools.product(range(2), repeat=k))
        assert k <= longest
        np.testing.assert_allclose(
            each, [[row.get(s, 0) for s in words] for row in rows], rtol=1e-14
        )


@pytest.mark.slow
@pytest.mark.parametrize(("run", "words"), [(1, 2), (2, 10)])
@pytest.mark.parametrize("delay", [0, 1, 2])
def test_the_padding_is_no_part_of_a_run(run, words, delay):
    """A noiseless channel carries every word that keeps the limit, whatever the padding is."""
    channel = Channel(max_run=run)
    witness = fitted(channel, 4, 0.01, delay=delay)
    for start in range(16):
        padded = witness._replace(shape=witness.shape._replace(start=start))
        assert most_bits(proved_curve(channel, padded, 4, 1), 0.0) >= np.log2(words)


def test_a_run_limit_counts():
    channel = Channel(max_run=1)
    assert most_bits(proved_curve(channel, fitted(channel, 20, 0.01), 20, 1), 0.01) < 10


@pytest.mark.slow
@pytest.mark.parametrize("name", truth.SMALL_CHANNELS)
def test_no_code_beats_the_converse(name):
    channel, length = truth.SMALL_CHANNELS[name]
    w, random = truth.matrix(channel, length)[2], np.random.default_rng(0)
    witnesses = fitted(channel, length, 0.2), separated_witness(channel, Goal(length, 0.2), 0.01)
    for curve in (proved_curve(channel, witness, length, 1) for witness in witnesses):
        for size in (2, 3, 5, 8):
            error = min(truth.code_error(w[random.choice(len(w), size, False)]) for _ in range(50))
            assert most_bits(curve, error) >= np.log2(size)


@pytest.mark.slow
@pytest.mark.parametrize(("d", "length"), [(0.001, 60), (0.01, 30), (0.05, 12)])
def test_the_code_of_varshamov_and_tenengolts_does_not_beat_it(d, length):
    channel, error = Channel(deletion=d), binom.sf(1, length, d)
    bits = most_bits(proved_curve(channel, fitted(channel, length, error, 4, 5), length, 1), error)
    assert length - np.log2(length + 1) <= bits < length + 0.01


def test_the_binary_symmetric_channel_is_within_a_tenth_of_a_bit_of_its_meta_converse():
    channel, exact = Channel(substitution=0.11), truth.symmetric_converse(0.11, 200, 0.01)
    curve = proved_curve(channel, separated_witness(channel, Goal(200, 0.01), 1), 200, 1)
    assert round(exact, 1) == 75.2 and exact <= most_bits(curve, 0.01) <= exact + 0.1


def test_the_erasure_channel_allows_what_its_exact_converse_allows():
    channel = read_channel({"0": {"0": 0.7, "?": 0.3}, "1": {"1": 0.7, "?": 0.3}})
    error = truth.erasure_converse(0.3, 100, 60)
    curve = proved_curve(channel, separated_witness(channel, Goal(100, error), 1), 100, 1)
    assert 60 <= most_bits(curve, error) <= 65


def test_the_bound_does_not_depend_on_the_threads():
    channel = Channel(deletion=0.1)
    witness = fitted(channel, 20, 0.05, 4, 5)
    first, second = (proved_curve(channel, witness, 20, threads).at_least for threads in (1, 2))
    assert (first == second).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("no probability", lambda x: x._replace(weights=0 * x.weights)),
        ("misshapen", lambda x: x._replace(guess=x.guess[1:])),
        ("out of range", lambda x: x._replace(guess=x.guess.astype(int) + 1)),
        ("no such start", lambda x: x._replace(shape=x.shape._replace(start=-1))),
        ("no such window", lambda x: x._replace(shape=x.shape._replace(delay=4))),
        (
            "does not keep",
            lambda x: x._replace(shape=x.shape._replace(symmetries=np.array([[1, 0, 0, 1]]))),
        ),
        ("needs the weights", lambda x: x._replace(grid=x.grid._replace(log_weights=np.empty(0)))),
    ],
)
def test_a_malformed_witness_is_refused(words, change):
    channel = Channel(deletion=0.2)
    with pytest.raises(BdcError, match=words):
        proved_curve(channel, change(fitted(channel, 7, 0.2)), 7, 1)
