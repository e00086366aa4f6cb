"""The sampler for several reads, against listing and against closed forms."""

import os
import signal
from collections import Counter
from itertools import groupby, product
from threading import Timer

import numba
import numpy as np
import pytest
import reads_truth as truth
from scipy.stats import binom, chisquare

from bdc_capacity import BdcError, Channel, read_channel
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.finite.counting import counted_bits, counted_error, input_count
from bdc_capacity.proof.finite.draws import CodeSource, generator, uniform_code_source
from bdc_capacity.proof.reads.densities import (
    Experiment,
    code_evidence,
    draw_strands,
    information_evidence,
    mean_and_error,
)
from bdc_capacity.proof.reads.estimate import estimate_of, strand_entropy
from bdc_capacity.proof.reads.guess import (
    LOG_PRIOR_SHARE,
    LOG_SHARES,
    SearchEffort,
    decoder_of,
    log_searches,
    scratch_for,
)
from bdc_capacity.proof.reads.machine import draw_read, machine_of

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("reads")]
WIDE, GO = SearchEffort(1e-14, 4000), np.zeros(1, bool)
MARKOV = CodeSource(np.array([[0, 1], [0, 1]]), np.array([[3, 1], [1, 2]]))


def homopolymer_step(state, preceding, symbol):
    """A third equal symbol is often lost. After any loss the channel is noisy for one symbol."""
    lost = 0.4 if preceding[-2:] == (symbol, symbol) and state == "calm" else 0.05
    flip = 0.3 if state == "noisy" else 0.0
    yield (), "noisy", lost
    yield (symbol,), "calm", (1 - lost) * (1 - flip)
    yield (1 - symbol, symbol), "calm", (1 - lost) * flip


def homopolymer_channel():
    def row(state, word):
        numbers, rows = tuple(map(int, word)), {}
        for string, after, p in homopolymer_step(state, numbers[:-1], numbers[-1]):
            rows.setdefault(after, {})["".join(map(str, string))] = p
        return rows

    words = {"calm": ("0", "1", "000", "111"), "noisy": "01"}
    states = {state: {word: row(state, word) for word in words[state]} for state in words}
    head = {"format": 1, "kind": "channel_with_states", "start": {"calm": 0.7, "noisy": 0.3}}
    return read_channel(head | {"states": states})


CASES = {
    "bursts": (
        Channel(deletion=0.15, substitution=0.1, burst=0.6),
        truth.bursty(2, 0.15, 0, 0.1, 0.6, 0),
    ),
    "deletions": (Channel(deletion=0.3), truth.bursty(2, 0.3, 0, 0, None, 0)),
    "homopolymers": (homopolymer_channel(), ({"calm": 0.7, "noisy": 0.3}, homopolymer_step)),
    "insertions": (
        Channel(deletion=0.1, insertion=0.2, substitution=0.1, max_insertions=1, burst=0.5),
        truth.bursty(2, 0.1, 0.2, 0.1, 0.5, 1),
    ),
}
EXACT = "bursts", "deletions", "homopolymers"  # the decoder assumes no limit on insertions


def prior(source, strands):
    rows, found = source.probabilities(), []
    for strand in strands:
        state, p = 0, 1.0
        for symbol in strand:
            state, p = source.successor[state, symbol], p * rows[state, symbol]
        found.append(p)
    return np.array(found)


def guesser(channel, source, length, search):
    """A function that gives q(strand | reads) of each strand."""
    given = decoder_of(machine_of(channel), source, length, False), search, scratch_for(search)

    def guesses(strands, reads):
        sizes = np.array([*map(len, reads)])
        padded = np.array([[*read, *[0] * (sizes.max() + 1 - len(read))] for read in reads])
        found = [log_searches(*given, np.array(x), padded.copy(), sizes, GO)[0] for x in strands]
        return np.maximum(np.exp2(found), 2**LOG_PRIOR_SHARE * prior(source, strands))

    return guesses


def estimate(experiment, strands, search=None):
    samples = draw_strands(experiment, search or SearchEffort(), b"test", strands, 2, True)
    return estimate_of(experiment, samples)


@pytest.mark.parametrize("name", CASES)
def test_reads_are_drawn_from_the_stated_channel(name):
    (channel, listed), strand, draws = CASES[name], (1, 1, 1, 0), 6000
    machine, random, buffer = machine_of(channel), generator(b"test"), np.empty(40, np.int64)
    drawn = numba.njit(lambda *given: draw_read(*given))
    seen = Counter(
        tuple(buffer[: drawn(random, machine, np.array(strand), buffer)]) for _ in range(draws)
    )
    expected = truth.output_distribution(listed, strand)
    assert seen.keys() <= expected.keys()
    common = [y for y, p in expected.items() if p * draws > 10]
    counts, means = [seen[y] for y in common], [draws * expected[y] for y in common]
    rest = [draws - sum(counts)], [draws - sum(means) + 1e-9]
    assert chisquare(counts + rest[0], means + rest[1]).pvalue > 1e-4


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("reads", [1, 2, 4])
def test_a_wide_search_gives_the_posterior(name, reads):
    (channel, listed), strands = CASES[name], [*product(range(2), repeat=5)]
    (w, outputs), random = truth.matrix(listed, strands), np.random.default_rng(reads)
    guess = guesser(channel, MARKOV, 5, WIDE)
    for sent in random.integers(len(strands), size=4):
        columns = random.choice(len(outputs), reads, p=w[sent])
        posterior = prior(MARKOV, strands) * w[:, columns].prod(axis=1)
        posterior /= posterior.sum()
        found = guess(strands, [outputs[y] for y in columns])
        likely = posterior > 1e-3
        assert found[likely] == pytest.approx(2 ** LOG_SHARES[0] * posterior[likely], rel=1e-7)


def test_a_wide_search_gives_the_posterior_with_unlimited_insertions():
    channel, strands = (
        Channel(3, deletion=0.1, insertion=0.2, substitution=0.1),
        [*product(range(3), repeat=2)],
    )
    w, outputs = truth.matrix(truth.bursty(3, 0.1, 0.2, 0.1, None, 4), strands)
    reads = (2, 0, 1), (2,), ()
    posterior = w[:, [*map(outputs.index, reads)]].prod(axis=1)
    found = guesser(channel, uniform_code_source(channel), 2, WIDE)(strands, reads)
    assert found == pytest.approx(2 ** LOG_SHARES[0] * posterior / posterior.sum(), rel=1e-7)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    "search", [SearchEffort(0.1, 1), SearchEffort(0.05, 3, 0.0), SearchEffort(1e-3, 10, -3.0)]
)
def test_the_guess_sums_to_at_most_1_whatever_is_dropped_and_whatever_the_reads(name, search):
    """It would not, if the pruning looked at the strand."""
    strands, random = [*product(range(2), repeat=7)], np.random.default_rng(0)
    guess, sums = guesser(CASES[name][0], MARKOV, 7, search), []
    for count in (1, 2, 3, 8, 1, 2):
        reads = [random.integers(2, size=random.integers(3, 9)) for _ in range(count)]
        sums.append(guess(strands, reads).sum())
    assert 2**-12.01 <= min(sums) <= max(sums) <= 1
    assert max(sums) > 0.5 or search.nodes == 1


@pytest.mark.parametrize("name", CASES)
def test_the_samples_agree_with_listing(name):
    (channel, listed), length = CASES[name], 3 if name == "insertions" else 4
    strands = [*product(range(2), repeat=length)]
    p, w = prior(MARKOV, strands), truth.several(truth.matrix(listed, strands)[0], 2)
    samples = draw_strands(Experiment(channel, MARKOV, length, 2), WIDE, b"test", 32_000, 2)
    (mean, error), exact = mean_and_error(samples.density), truth.information(p, w)
    loss = 0.007 if name in EXACT else 0.15
    assert exact - loss - 4 * error < mean < exact + 4 * error
    assert information_evidence(samples, exact, 9, 0.3) < EVIDENCE
    assert information_evidence(samples, exact - loss - 0.1, 9, 0.3) > EVIDENCE
    bound = truth.dependence_testing(p, w, 1.5)
    assert code_evidence(samples, 1.5, bound, 0.1) < EVIDENCE
    assert code_evidence(samples, 1.5, bound + 0.05, 0.1) > EVIDENCE


@pytest.mark.parametrize("name", CASES)
def test_the_estimate_agrees_with_listing_even_under_a_limit_on_insertions(name):
    (channel, listed), strands = CASES[name], [*product(range(2), repeat=3)]
    p, w = prior(MARKOV, strands), truth.several(truth.matrix(listed, strands)[0], 2)
    mean, error = estimate(Experiment(channel, MARKOV, 3, 2), 32_000)
    assert abs(mean - truth.information(p, w) / 3) < 3.5 * error < 0.01
    assert strand_entropy(MARKOV, 3) == pytest.approx(-p @ np.log2(p))


def test_a_guided_search_keeps_the_strands_that_a_narrow_one_loses():
    channel = Channel(4, deletion=0.02, insertion=0.017, substitution=0.022845)
    experiment = Experiment(channel, uniform_code_source(channel), 2000, 3)
    narrow = SearchEffort(1e-4, 100, -1e9)
    assert draw_strands(experiment, narrow, b"test", 16, 2).density.mean() / 2000 < 1.9
    assert estimate(experiment, 16, narrow)[0] == pytest.approx(1.974, abs=0.005)


def test_ctrl_c_stops_a_search_that_would_take_hours():
    channel = Channel(4, deletion=0.2, insertion=0.2, substitution=0.2)
    experiment = Experiment(channel, uniform_code_source(channel), 2000, 8)
    draw_strands(experiment._replace(length=1, reads=1), WIDE, b"compile", 1, 1)
    Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        draw_strands(experiment, WIDE, b"test", 10_000, 1, True)
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("reads", [1, 2, 3, 5, 8])
def test_reads_of_a_memoryless_channel_are_one_memoryless_channel(reads):
    erasure = read_channel({"0": {"0": 0.4, "?": 0.6}, "1": {"1": 0.4, "?": 0.6}})
    closed_forms = {
        Channel(substitution=0.2): truth.symmetric_information(0.2, reads),
        erasure: 1 - 0.6**reads,
    }
    for channel, exact in closed_forms.items():
        experiment = Experiment(channel, uniform_code_source(channel), 300, reads)
        mean, error = estimate(experiment, 160)
        assert abs(mean - exact) < 4 * error + 1e-5 and error < 0.005


def test_the_error_of_a_random_code_on_erasures_has_its_closed_form():
    channel = read_channel({"0": {"0": 0.5, "?": 0.5}, "1": {"1": 0.5, "?": 0.5}})
    experiment = Experiment(channel, uniform_code_source(channel), 40, 2)
    samples, seen = draw_strands(experiment, SearchEffort(), b"test", 25_600, 2), np.arange(41)
    exact = binom.pmf(seen, 40, 0.75) @ np.minimum(1, 2.0 ** (25 - 1 - seen))
    assert (
        code_evidence(samples, 25, exact, 0.2)
        < EVIDENCE
        < code_evidence(samples, 25, exact + 0.015, 0.2)
    )


@pytest.mark.parametrize(
    ("reads", "trial", "trial_error"),
    [(2, 1.8677, 0.0016), (3, 1.9756, 0.001), (5, 1.9982, 0.0006)],
)
def test_the_channel_of_trellis_bma_gives_the_figures_of_a_separate_program(
    reads, trial, trial_error
):
    channel = Channel(4, deletion=0.02, insertion=0.017, substitution=0.022845)
    experiment = Experiment(channel, uniform_code_source(channel), 110, reads)
    mean, error = estimate(experiment, 1000 // reads)
    assert abs(mean - trial) < 3 * np.hypot(error, trial_error)


def test_a_long_strand_does_not_underflow():
    channel = Channel(substitution=0.3)
    experiment = Experiment(channel, uniform_code_source(channel), 10_000, 1)
    mean, error = mean_and_error(
        draw_strands(experiment, SearchEffort(), b"test", 32, 1).density / 1e4
    )
    assert abs(mean - truth.symmetric_information(0.3, 1)) < 4 * error < 0.005


def test_the_samples_do_not_depend_on_the_threads():
    experiment = Experiment(CASES["insertions"][0], MARKOV, 20, 3)
    one, two = (
        draw_strands(experiment, SearchEffort(), b"test", 150, threads) for threads in (1, 7)
    )
    assert np.array_equal(one.density, two.density) and one.density.std() > 1


def longest_run(strand):
    return max(len([*run]) for _, run in groupby(strand))


@pytest.mark.parametrize(("q", "limit"), [(2, 1), (2, 3), (3, 2), (4, None), (2, 50)])
def test_the_inputs_are_counted_and_drawn_under_a_run_limit(q, limit):
    channel, strands = Channel(q, max_run=limit), [*product(range(q), repeat=6)]
    allowed = np.array([longest_run(strand) <= (limit or 6) for strand in strands])
    assert input_count(channel, 6) == allowed.sum()
    assert 2 ** counted_bits(channel, 6, 0.5) == pytest.approx(2 * allowed.sum())
    assert counted_error(channel, 6, np.log2(4 * allowed.sum())) == pytest.approx(0.75)
    p = prior(uniform_code_source(channel), strands)
    assert np.array_equal(p > 0, allowed) and p.max() < 2 * p[allowed].min()


def test_no_proved_bound_takes_a_channel_with_memory():
    for name in ("bursts", "homopolymers"):
        with pytest.raises(BdcError, match="no proved bound"):
            CASES[name][0].strings()
