"""The converse against every input and output of small channels, and against closed forms."""

import itertools

import converse_truth as listing
import finite_truth as truth
import numpy as np
import pytest
from scipy.stats import binom

from bdc_capacity import BdcError, Channel, read_channel
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.searches.converse_search import fitted_witness, separated_witnesses
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid, most_bits, proved_curve
from bdc_capacity.proof.finite.receivers import joined, separate
from bdc_capacity.proof.finite.transitions import Shape, layout_of
from bdc_capacity.proof.general.words import orbits, word_weights

CHANNELS = truth.SMALL_CHANNELS | listing.WITH_MEMORY


@pytest.fixture(autouse=True)
def _short_fits(monkeypatch):
    monkeypatch.setattr("bdc_capacity.codes.searches.converse_search.ITERATIONS", 20)


def seen(channel, reads=1):
    """With the strings of up to two symbols."""
    is_long = channel.insertion or channel.model in ("table", "states")
    return joined(channel, reads, 2 if is_long and (reads == 1 or channel.insertion) else 1, 64)


def fitted(channel, length, error, m=2, window=3, delay=1, follows=True, reads=1, runs=0):
    together = seen(channel, reads)
    shape = Shape(find_symmetries(together.strings), m, window, delay, 0, runs)
    witness, grids, _ = fitted_witness(together, shape, Goal(length, error, reads=reads), 1)
    finer = grids[follows]._replace(points=8 * grids[follows].points, points_per_bit=8)
    return witness._replace(grid=finer, outcomes=64)


def separated(channel, length, error, reads=1, seconds=1):
    return separated_witnesses(channel, Goal(length, error, reads=reads), seconds)[0][0]


def random_witness(channel, length, seed, runs):
    """The guess is random, the grid too narrow, and any state the start."""
    random, together = np.random.default_rng(seed), seen(channel)
    delay, start = int(random.integers(bool(channel.states), 3 - runs)), int(random.integers(8))
    shape = Shape(find_symmetries(together.strings), 2, 2, delay, start, runs)
    guess = random.integers(0, 30, layout_of(together, shape).guess_shape)
    weights = random.integers(1, 9, orbits(shape.symmetries[:, channel.alphabet :], 3).max() + 1)
    tilt = random.uniform(1, 2) + channel.has_memory, random.uniform(-1, 1)
    grid = Grid(16, 2, *tilt, length - 3, random.normal(size=6))
    return ConverseWitness(together.strings.longest, 0, weights, grid, shape, guess)


def output_measure(channel, witness, length, outputs):
    """Q of each output, from the definition, and its total mass."""
    strings, shape, grid = (
        joined(channel, 1, witness.longest, 0).strings,
        witness.shape,
        witness.grid,
    )
    size, m = strings.outputs, shape.m
    weights = word_weights(witness.weights, shape.symmetries[:, strings.inputs :], m + 1)
    weights = weights.reshape([size] * (m + 1))
    padding = np.unravel_index(shape.start % size**m, [size] * m)
    by_length = dict(enumerate(2**grid.log_weights, grid.shortest))
    longest = max(k for k, each in enumerate(strings.by_length) if each.any())
    by_length = by_length or dict.fromkeys(range(longest * length + 1), 1.0)
    by_length = {j: x * 2 ** (grid.slope * j) for j, x in by_length.items()}

    def measure(y):
        words = [(*y, *padding)[t : t + m + 1] for t in range(len(y))]
        return by_length.get(len(y), 0) * np.prod(
            [weights[x] / weights[:, *x[1:]].sum() for x in words]
        )

    return np.array([*map(measure, outputs)]), sum(by_length.values())


def overlaps(channel, witness, length):
    """The inputs; for each, the sum of min(W, b Q) at each point of the grid; and b |Q|."""
    (inputs, outputs, w), grid = listing.matrix(channel, length), witness.grid
    measure, mass = output_measure(channel, witness, length, outputs)
    log_b = (np.arange(grid.points) - grid.points / 2) / grid.points_per_bit
    scales = 2 ** (log_b + length * grid.drift)
    return (
        inputs,
        np.array([np.minimum(w, x * measure).sum(axis=1) for x in scales]).T,
        scales * mass,
    )


def assert_no_measure_does_better(curve, w):
    """On all the inputs, and on random codes. What `w` leaves out might all count."""
    random = np.random.default_rng(0)
    for rows in (w, *(w[random.choice(len(w), size)] for size in (1, 2, 3, 5, 9))):
        most = listing.most_overlap(rows, 2**curve.log_mass) + 1 - rows.sum(axis=1).mean()
        assert (curve.at_least <= most + 1e-12).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize(("delay", "follows"), [(0, False), (1, True), (2, True)])
def test_the_recursion_stays_below_the_exact_minimum_and_near_it(name, delay, follows):
    channel, length = CHANNELS[name]
    witness = fitted(channel, length, 0.2, delay=delay, follows=follows)
    curve, (_, exact, mass) = (
        proved_curve(channel, witness, length, 2),
        overlaps(channel, witness, length),
    )
    assert (curve.at_least[:-1] <= exact.min(axis=0)).all() and (
        mass <= 2 ** curve.log_mass[:-1]
    ).all()
    if delay == 2 or not channel.states:  # else the adversary profits from the states it sees
        assert curve.at_least[:-1].max() > 0.8 * exact.min(axis=0).max() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), [*enumerate(CHANNELS)])
def test_any_witness_is_sound(seed, name):
    channel, length = CHANNELS[name]
    curve = proved_curve(channel, witness := random_witness(channel, length, seed, 0), length, 1)
    assert curve.at_least[:-1].any()
    assert (curve.at_least[:-1] <= overlaps(channel, witness, length)[1].min(axis=0)).all()


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), [*enumerate(CHANNELS)])
def test_counting_runs_bounds_each_class_of_inputs_and_then_all(seed, name):
    channel, length = CHANNELS[name]
    for witness in (random_witness(channel, length, seed, 1), fitted(channel, length, 0.2, runs=1)):
        curve, together = proved_curve(channel, witness, length, 1), seen(channel)
        by_repeats = curve.at_least[:-1].reshape(length + 1, -1)
        # The windows are listed by their orbits, and the padding's first symbol is their last.
        symmetries = witness.shape.symmetries[:, : channel.alphabet]
        windows = np.unique(orbits(symmetries, witness.shape.window), return_index=True)[1]
        after = windows[witness.shape.start // together.strings.outputs**2] % channel.alphabet
        inputs, exact, mass = overlaps(channel, witness, length)
        reached = by_repeats[[np.equal(x, (*x[1:], after)).sum() for x in inputs]]
        added = ((by_repeats[:, None] - reached).clip(0) / (1 - reached)).sum(axis=1)
        assert (reached <= exact).all() and (
            (mass + added).ravel() <= 2 ** curve.log_mass[:-1]
        ).all()
        assert_no_measure_does_better(curve, listing.matrix(channel, length)[2])


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize("reads", [1, 2, 3])
def test_a_receiver_that_is_told_more_gives_a_true_converse(name, reads):
    channel, length = CHANNELS[name]
    length = max(1, length + 1 - reads - (reads == 3))
    w, witnesses = (
        listing.matrix(channel, length, reads)[2],
        [separated(channel, length, 0.2, reads)],
    )
    if reads > 1 and not channel.has_memory and seen(channel, reads).strings.outputs <= 16:
        m = seen(channel, reads).strings.longest
        witnesses.append(fitted(channel, length, 0.2, m, 2, reads=reads, runs=reads % 2))
    for witness in witnesses:
        curve = proved_curve(channel, witness, length, 1, reads)
        assert curve.at_least[:-1].max() > 0.7
        assert_no_measure_does_better(curve, w)


@pytest.mark.parametrize("name", listing.WITH_MEMORY)
def test_the_moves_of_a_channel_with_memory_are_those_of_its_definition(name):
    (first, moves), found = listing.machine(channel := CHANNELS[name][0]), seen(channel)
    names = sorted(first.keys() | {state for state, _ in moves}, reverse=not channel.states)
    strings = [
        s for k in range(found.strings.longest + 1) for s in np.ndindex((channel.alphabet,) * k)
    ]
    expected = [
        moves[state, u][s, after]
        for u, s, after, state in itertools.product(range(channel.alphabet), strings, names, names)
    ]
    assert (found.probability.ravel() <= expected).all()
    np.testing.assert_allclose(found.probability.ravel(), expected, rtol=1e-8)
    np.testing.assert_allclose(found.first, [first.get(name, 0) for name in names], rtol=1e-8)


def told_channel(channel, reads, outcomes):
    """The probability of each pair of outcomes, and of the first state, for two input symbols."""
    probability, after, first = separate(channel, reads, 0, outcomes)
    pairs = np.einsum("c,cuo,covp->uvcop", first, probability, probability[after])
    return pairs.reshape(channel.alphabet**2, -1)


@pytest.mark.parametrize(
    ("channel", "reads"),
    [
        (Channel(3, deletion=0.2, substitution=0.1), 3),
        (Channel(deletion=0.2, substitution=0.1, burst=0.5), 3),
        (Channel(model="gallager", deletion=0.1, insertion=0.1), 3),
        (truth.random_table(0), 2),
        (listing.random_states(0), 2),
    ],
)
def test_merging_outcomes_loses_nothing_and_telling_more_only_helps(channel, reads):
    first, moves = listing.machine(channel)
    shown = {
        key: {(((key[0], *x),), x[1]): p for x, p in row.items()} for key, row in moves.items()
    }
    w = one = listing.listed(first, shown, [*np.ndindex(channel.alphabet, channel.alphabet)])[1]
    for _ in range(reads - 1):
        w = (w[:, :, None] * one[:, None]).reshape(len(w), -1)
    masses = np.linspace(0, len(w), 50)
    exact, whole, cut = (
        listing.most_overlap(x, masses)
        for x in (w, told_channel(channel, reads, 1024), told_channel(channel, reads, 1))
    )
    assert (whole <= exact).all() and (cut <= exact).all() and cut[-1] > 1 - 1e-6
    np.testing.assert_allclose(whole, exact, rtol=1e-6)


@pytest.mark.parametrize("reads", [2, 5, 8])
def test_aligned_reads_with_deletions_alone_are_one_read_with_fewer(reads):
    found = joined(Channel(3, deletion=0.6), reads, 1, 32).probability[:, :, 0, 0]
    expected = np.hstack(Channel(3, deletion=0.6**reads).strings().by_length)
    np.testing.assert_allclose(np.sort(found), np.sort(expected), rtol=1e-6)


@pytest.mark.parametrize("limit", [None, 1])
def test_aligned_reads_with_insertions_know_no_less_and_little_is_dropped(limit):
    channel = Channel(deletion=0.1, insertion=0.1, substitution=0.05, max_insertions=limit)
    strings, inputs = joined(channel, 2, 3, 32).strings, [*np.ndindex(2, 2)]
    moves = {(0, u): {} for u in range(2)}
    for k, each in enumerate(strings.by_length):
        for u, (number, s) in itertools.product(
            range(2), enumerate(np.ndindex((strings.outputs,) * k))
        ):
            moves[0, u][s, 0] = each[u, number, 0, 0]
    aligned, real = listing.listed({0: 1}, moves, inputs)[1], listing.matrix(channel, 2, 2)[2]
    masses = np.linspace(0, 4, 50)
    assert (listing.most_overlap(aligned, masses) <= listing.most_overlap(real, masses)).all()
    assert 0.94 < aligned.sum(axis=1).min() < real.sum(axis=1).min()


@pytest.mark.parametrize("longest", [1, 2, 3])
@pytest.mark.parametrize("limit", [None, 0, 1, 2, 5])
def test_the_kept_strings_have_the_stated_probabilities_and_not_those_of_the_cut(longest, limit):
    channel = Channel(deletion=0.1, insertion=0.3, substitution=0.05, max_insertions=limit)
    rows = truth.string_distributions(channel, 6)
    for k, each in enumerate(joined(channel, 1, longest, 0).strings.by_length):
        words = list(itertools.product(range(2), repeat=k))
        assert k <= longest
        np.testing.assert_allclose(
            each[:, :, 0, 0], [[row.get(s, 0) for s in words] for row in rows], rtol=1e-14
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
    witnesses = fitted(channel, length, 0.2), separated(channel, length, 0.2)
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
    curve = proved_curve(channel, separated(channel, 200, 0.01), 200, 1)
    assert round(exact, 1) == 75.2 and exact <= most_bits(curve, 0.01) <= exact + 0.1


def test_the_erasure_channel_allows_what_its_exact_converse_allows():
    channel = read_channel({"0": {"0": 0.7, "?": 0.3}, "1": {"1": 0.7, "?": 0.3}})
    error = truth.erasure_converse(0.3, 100, 60)
    curve = proved_curve(channel, separated(channel, 100, error), 100, 1)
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
        ("0 or 1", lambda x: x._replace(shape=x.shape._replace(counts_runs=2))),
        ("no such window", lambda x: x._replace(shape=x.shape._replace(delay=3, counts_runs=1))),
        ("number of outcomes", lambda x: x._replace(outcomes=-1)),
        ("needs the weights", lambda x: x._replace(grid=x.grid._replace(log_weights=np.empty(0)))),
    ],
)
def test_a_malformed_witness_is_refused(words, change):
    channel = Channel(deletion=0.2)
    with pytest.raises(BdcError, match=words):
        proved_curve(channel, change(fitted(channel, 7, 0.2)), 7, 1)
