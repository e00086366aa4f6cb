"""Both bounds on any channel, against enumeration, their definitions and simulation."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from any_channel_truth import (
    entropy,
    laws_of,
    output_law,
    random_channel,
    simulated_rate,
    source_in,
)
from conftest import ROOT

from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.errors import BdcError
from bdc_capacity.proof.general import ambiguity, lower, upper, words
from bdc_capacity.proof.general.ambiguity import WalkSizes, ambiguities
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.graph import brackets, by_window, improve, require_closed, steps_of
from bdc_capacity.proof.general.rewards import window_rewards
from bdc_capacity.proof.general.search.windows import group, list_windows
from bdc_capacity.proof.general.source import Roots, markov_chain, source_chain

# The seed, the inputs, the outputs, m, the window, r, and the longest string if it is not 2.
SHAPES = [
    (0, 2, 2, 3, 3, 0),
    (1, 2, 3, 2, 2, 1),
    (2, 3, 2, 5, 2, 2),
    (3, 2, 4, 2, 3, 2),
    (4, 3, 3, 3, 1, 1),
    (5, 2, 2, 2, 2, 1, 3),
    (6, 2, 2, 1, 3, 0, 3),
]


def identity(strings):
    return np.array([[*range(strings.inputs), *range(strings.outputs)]])


def number(word, size):
    return sum(int(y) * size**j for j, y in enumerate(reversed(word)))


class Case:
    """A random table with a random code."""

    def __init__(self, seed, inputs, outputs, m, window, r, longest=2):
        self.strings = random_channel(seed, inputs, outputs, longest).strings()
        self.seen, self.m, self.r = words.shortened(self.strings, m), m, r
        self.laws, self.size, self.rng = laws_of(self.strings), outputs, np.random.default_rng(seed)
        self.lengths = -np.log2(self.rng.dirichlet(np.ones(outputs), outputs**m).T).ravel()
        self.windows = list_windows(self.strings, identity(self.strings), window)
        self.tails = upper.nominal_tails(self.strings, m, 0.3)
        means = upper.mean_lengths(self.strings, self.lengths)
        self.rewards = window_rewards(self.seen, means, self.tails, self.windows.symbols, r, 2)
        self.length, self.phi, self.beginnings = map(
            cache, (self.length, self.phi, self.beginnings)
        )

    def length(self, s, z):
        first = (s + z + (0,) * self.m)[: self.m + 1]
        return self.lengths[number(first, self.size)] + self.length(s[1:], z) if s else 0

    def phi(self, x):
        law = output_law(self.laws, x)
        return sum(p * self.length(y, ()) for y, p in law.items()) - entropy(law)

    def beginnings(self, x):
        law = np.zeros(self.size**self.r)
        for y, p in output_law(self.laws, x).items():
            law[number((y + (0,) * self.r)[: self.r], self.size)] += p
        return law

    def state(self, w):
        return number(w[::-1], self.strings.inputs)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_every_step_of_every_short_input_is_below_the_bound(shape):
    case, window = Case(*shape), shape[4]
    f = case.rng.normal(size=case.rewards[:, 0].shape)
    steps = steps_of(case.seen, case.windows, case.r)
    bound = brackets(steps, by_window(case.windows, case.rewards), f.T.copy(), 1).max()
    slack = []
    for x in (x for n in range(window + 1, 6) for x in product(range(shape[1]), repeat=n)):
        step, tail = case.phi(x) - case.phi(x[1:]), case.beginnings(x[window + 1 :])
        state = case.state(x[1 : window + 1])
        slack.append(tail @ case.rewards[state, x[0]] - step)
        change = case.beginnings(x[window:]) @ f[case.state(x[:window])] - tail @ f[state]
        assert step + change <= bound + 1e-9
    assert -1e-9 < min(slack) < (0.5 if case.strings.longest <= case.m else 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_kernel_gives_the_rewards_of_the_definition(shape):
    case, m = Case(*shape), shape[3]
    every = list(product(range(case.size), repeat=m))

    def nominal(x):
        law = defaultdict(float)
        for (y, p), (t, chance) in product(
            output_law(case.laws, x).items(), zip(every, case.tails[x[-1]], strict=True)
        ):
            for j in range(m + 1):
                law[(y + t)[:j]] += p * chance
        return law

    for _ in range(4):
        u, *w = case.rng.integers(shape[1], size=shape[4] + 1).tolist()
        before, after = nominal(w), nominal([u, *w])
        cost = {
            z: sum(
                p * case.length(s, z)
                + p * math.log2(after[(s + z)[:m]] / before[z[: max(m - len(s), 0)]])
                for s, p in case.laws[u].items()
            )
            for z in every
        }
        means = [
            sum(p * cost[(y + t)[:m]] for y, p in output_law(case.laws, w).items()) for t in every
        ]
        plain = np.reshape(means, (case.size**case.r, -1)).max(axis=1)
        assert case.rewards[case.state(w), u] == pytest.approx(plain, abs=2.0**-33)


TRANSITIONS = tuple(
    (u, string, chance)
    for u, other in zip("ACGT", "GTAC", strict=True)
    for string, chance in (("", 0.1), (u, 0.8), (other, 0.1))
)
RENAMED = tuple(
    (u, s, p) for u, y in ("0b", "1a") for s, p in (("", 0.1), (y, 0.7), ("?", 0.1), (2 * y, 0.1))
)
SYMMETRIC = {
    "four letters": (Channel(4, deletion=0.1, insertion=0.05, substitution=0.1, max_run=2), 1, 24),
    "gallager": (Channel(3, "gallager", 0.2, 0.1, 0.05), 0, 6),
    "transitions": (Channel(4, "table", table=TRANSITIONS), 0, 8),
    "renamed": (Channel(2, "table", max_run=3, table=RENAMED), 0, 2),
}


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "cut", "order"), SYMMETRIC.values(), ids=SYMMETRIC)
def test_symmetries_change_neither_bound(channel, cut, order):
    strings, rng = channel.strings(cut), np.random.default_rng(0)
    symmetries, inputs = find_symmetries(strings), strings.inputs
    assert len(group(symmetries, inputs)) == order
    orbit = words.orbits(symmetries[:, inputs:], 3)
    weights = rng.integers(50, 100, orbit.max() + 1)
    pairs = (symmetries, 2, weights), (identity(strings), 2, weights[orbit])
    first, second = (upper.code_upper(strings, upper.Code(*x, 3, 4, 1, 0.2, 30), 1) for x in pairs)
    assert first.value == pytest.approx(second.value, abs=1e-9)

    orbit = words.orbits(symmetries[:, :inputs], 3)
    weights = rng.integers(50, 100, orbit.max() + 1) * (np.arange(orbit.max() + 1) > 0)
    pairs = (symmetries, 2, weights), (identity(strings), 2, weights[orbit])
    first, second = (
        lower.general_lower(strings, lower.ChannelSource(*x, 3, 4, 1e-16), 2) for x in pairs
    )
    assert first.value == pytest.approx(second.value, abs=1e-9)


@pytest.mark.parametrize(("channel", "cut", "_"), SYMMETRIC.values(), ids=SYMMETRIC)
def test_the_brackets_and_the_potential_are_the_plain_ones_to_the_last_bit(channel, cut, _):
    """A certificate holds no f, so its claim depends on this."""
    strings = channel.strings(cut)
    windows = list_windows(strings, find_symmetries(strings), 6)
    steps, far = steps_of(strings, windows, 1), windows.symbols[:, 0]
    rewards = np.random.default_rng(0).normal(size=(*windows.successors.shape, strings.outputs))

    def plain(f):
        best = np.full_like(f, -np.inf)
        for w, u in np.argwhere(windows.successors >= 0):
            images = windows.symmetries[windows.moves[w, u], strings.inputs :]
            ahead = f[windows.successors[w, u], images][steps.targets[far[w]]]
            mean = sum((steps.chances[far[w]] * ahead).T)
            best[w] = np.maximum(best[w], rewards[w, u] + mean)
        return best - f

    f, tuned = np.zeros_like(rewards[:, 0]), np.zeros(rewards[:, 0].T.shape)
    for _ in range(3):
        f += 0.8 * ((rise := plain(f)) - rise[0, 0])
    improve(steps, by_window(windows, rewards), tuned, 3, 2)
    assert (f == tuned.T).all()
    assert (plain(f) == brackets(steps, by_window(windows, rewards), tuned, 2).T).all()


def test_eight_letters_have_all_their_symmetries():
    strings = Channel(8, deletion=0.1).strings()
    assert len(list_windows(strings, find_symmetries(strings), 5).symbols) == 52  # Bell's number


def test_a_wrong_list_of_windows_is_refused():
    strings = SYMMETRIC["four letters"][0].strings()
    windows = list_windows(strings, find_symmetries(strings), 4)
    require_closed(strings, windows)
    for change in (
        {"successors": np.where(windows.successors == 3, -1, windows.successors)},
        {"successors": np.where(windows.successors == 3, 4, windows.successors)},
        {"moves": 0 * windows.moves},
        {"symmetries": np.hstack((windows.symmetries[:, :4], windows.symmetries[::-1, 4:]))},
    ):
        with pytest.raises(BdcError):
            require_closed(strings, windows._replace(**change))


@pytest.mark.parametrize(
    ("seed", "inputs", "outputs", "longest"),
    [(0, 2, 2, 2), (1, 3, 2, 1), (2, 2, 3, 3), (3, 2, 2, 9)],
)
def test_the_walk_gives_the_ambiguity_of_enumeration_or_less(seed, inputs, outputs, longest):
    strings, block = (
        random_channel(seed, inputs, outputs, longest).strings(),
        3 if longest > 3 else 4,
    )
    laws, source = laws_of(strings), np.random.default_rng(seed).dirichlet(np.ones(inputs), inputs)
    symbols, exact = np.arange(inputs), np.zeros(inputs)
    roots, chain = Roots(symbols[:, None], symbols, np.ones(inputs)), markov_chain(source, 1)
    for x in product(range(inputs), repeat=block):
        unsure = (
            entropy(laws[x[0]]) + entropy(output_law(laws, x[1:])) - entropy(output_law(laws, x))
        )
        exact[x[0]] += unsure * math.prod(source[x[j - 1], x[j]] for j in range(1, block))
    whole, coarse = (
        ambiguities(strings, chain, roots, WalkSizes(np.full(inputs, x), block, math.inf), 1)[0]
        for x in (1e-16, 3e-3)
    )
    assert (coarse <= whole + 1e-9).all() and (whole <= exact + 1e-9).all() and exact.max() > 1e-3
    assert longest > 7 or whole == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_outputs_law_and_birchs_bound_match_a_hidden_chain(seed):
    """Its state is the last input with the rest of its string, and it moves by one output."""
    strings = random_channel(seed, 2, 2, 3).strings()
    laws, source = laws_of(strings), np.random.default_rng(seed).dirichlet([1, 1], 2)
    states = sorted({(u, s[j:]) for u in (0, 1) for s in laws[u] for j in range(1, len(s) + 1)})
    silent = np.linalg.inv(np.eye(2) - source * [law.get((), 0) for law in laws]) @ source
    moves = np.zeros((2, len(states), len(states)))
    for i, (u, rest) in enumerate(states):
        nexts = [(v, s, silent[u, v] * p) for v in (0, 1) for s, p in laws[v].items() if s]
        for v, s, chance in [(u, rest, 1)] if rest else nexts:
            moves[s[0], i, states.index((v, s[1:]))] += chance
    start = np.linalg.matrix_power(moves.sum(axis=0), 4096)[0]
    law, entropies = np.ones((len(states), 1)), []
    for _ in range(5):
        law = np.hstack([move @ law for move in moves])
        entropies.append(start @ -(law * np.log2(law + 1e-300)).sum(axis=1))
    symbols = lower.stationary(chain := markov_chain(source, 1))
    length = sum(symbols[u] * p * len(s) for u in (0, 1) for s, p in laws[u].items())
    birch = length * (entropies[4] - entropies[3])
    assert lower.output_entropy(strings, chain, symbols, 4) == pytest.approx(birch, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dna", "gallager", "table"])
def test_a_lower_bound_is_below_its_sources_simulated_rate_and_near_it(name):
    strings, chain, bound = source_in(ROOT / f"tests/formats/3/{name}_lower.json")
    rate, error = simulated_rate(strings, chain, 4000)
    assert rate - 0.05 < bound < rate + 3 * error and error < 0.01


def random_source(strings, order, seed, outputs=4, block=5):
    orbit = words.orbits(find_symmetries(strings)[:, : strings.inputs], order + 1)
    weights = np.random.default_rng(seed).integers(20, 100, orbit.max() + 1)
    return lower.ChannelSource(find_symmetries(strings), order, weights, outputs, block, 1e-16)


@pytest.mark.parametrize(
    ("channel", "order"),
    [
        (random_channel(0, 2, 2, max_run=4), 1),
        (random_channel(1, 3, 2, max_run=3), 2),
        (Channel(2, deletion=0.2, max_run=6), 2),
    ],
)
def test_counting_runs_gives_the_bound_of_the_same_source_written_out(channel, order):
    """As one whose order is the limit. With few roots, a run may be longer than a root."""
    strings, run, inputs = channel.strings(), channel.max_run, channel.alphabet
    counted = random_source(strings, order, 0, block=run)
    weights = words.word_weights(counted.weights, counted.symmetries[:, :inputs], order + 1)
    written = [
        weights[number(x[-order - 1 :], inputs)] * (len(set(x)) > 1)
        for x in product(range(inputs), repeat=run + 1)
    ]
    plain = counted._replace(symmetries=identity(strings), order=run, weights=np.array(written))
    first, second = (lower.general_lower(strings, each, 1).value for each in (counted, plain))
    assert first == pytest.approx(second, abs=1e-9)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lower, "MAX_ROOTS", inputs**order)
        assert lower.general_lower(strings, counted, 1).value == pytest.approx(second, abs=1e-9)


@pytest.mark.parametrize(("run", "longest"), [(2, 2), (3, 3), (7, 7), (10**6, 32)])
def test_a_source_that_counts_runs_has_just_the_runs_that_are_allowed(run, longest):
    strings = Channel(3, max_run=run).strings()
    chain = source_chain(strings, random_source(strings, 1, 0))
    reached, found = {(u, u, 1) for u in range(3)}, set()
    while reached:
        found |= reached
        reached = {
            (chain.after[state, u], u, length + 1 if u == last else 1)
            for state, last, length in reached
            for u in np.flatnonzero(chain.chances[state])
            if length <= longest
        } - found
    assert {length for _, _, length in found} == {*range(1, longest + 1)}


def test_a_walk_that_gives_up_says_so_and_only_loses():
    strings = Channel(2, deletion=0.2).strings()
    bound = lower.SourceBound(strings, random_source(strings, 2, 0))
    whole, work = bound.walked(8, 1e-7, 1)
    assert bound.walked(8, 1e-7, 2, work) == (whole, work)
    less, spent = bound.walked(8, 1e-7, 2, work // 3)
    assert less.value < whole.value and work // 3 < spent < work


def test_a_walk_in_short_turns_is_the_same_walk(monkeypatch):
    strings = Channel(2, deletion=0.2).strings()
    bound = lower.SourceBound(strings, random_source(strings, 2, 0))
    whole = bound.walked(14, 1e-5, 1)
    monkeypatch.setattr(ambiguity, "TURN", 500)
    assert whole[1] > 10_000 and bound.walked(14, 1e-5, 1) == whole == bound.walked(14, 1e-5, 3)


def test_the_models_fill_in_the_tables_that_they_describe():
    d, i, s = Fraction(1, 5), Fraction(1, 10), Fraction(3, 10)
    sent, last = 1 - d - i, i / 2 / (1 - i)
    expected = {(): d, (0,): sent * (1 - s) + last * d, (1,): sent * s + last * d}
    expected |= {(y, z): last * sent * (s if z else 1 - s) for y in (0, 1) for z in (0, 1)}
    strings = Channel(2, "davey-mackay", 0.2, 0.1, 0.3, 1).strings(1)
    assert laws_of(strings)[0] == pytest.approx(expected) and strings.charge == 0
    expected = {
        (): d,
        (0,): sent * (1 - s),
        (1,): sent * s,
        **dict.fromkeys(product((0, 1), repeat=2), i / 4),
    }
    assert laws_of(Channel(2, "gallager", 0.2, 0.1, 0.3).strings())[0] == pytest.approx(expected)


@pytest.mark.parametrize("cut", range(3))
def test_the_charge_is_the_entropy_of_marking_what_the_cut_removes(cut):
    def mean_length(strings):
        return sum(k * each[0].sum() for k, each in enumerate(strings.by_length))

    channel = Channel(2, deletion=0.2, insertion=0.1)
    whole = mean_length(channel.strings(15))
    share = 1 - mean_length(channel.strings(cut)) / whole
    marks = whole * entropy({0: share, 1: 1 - share})
    assert marks <= channel.strings(cut).charge < 1.03 * marks
