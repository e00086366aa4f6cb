"""The sampler for several reads, against listing and against closed forms."""

import os
import signal
from collections import Counter
from itertools import groupby, product
from threading import Timer

import finite_truth
import numba
import numpy as np
import pytest
import reads_truth as truth
from scipy.stats import binom, chisquare

from bdc_capacity import BdcError, Channel, read_channel
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.finite.counting import counted_bits, counted_error, input_count
from bdc_capacity.proof.finite.draws import CodeSource, generator, uniform_code_source
from bdc_capacity.proof.reads import guess
from bdc_capacity.proof.reads.densities import (
    Experiment,
    code_evidence,
    count_errors,
    draw_strands,
    information_evidence,
)
from bdc_capacity.proof.reads.estimate import estimate_of, mean_and_error, strand_entropy
from bdc_capacity.proof.reads.guess import Band, Guesser, SearchEffort
from bdc_capacity.proof.reads.machine import draw_read, machine_of
from bdc_capacity.proof.reads.rivals import Reach
from bdc_capacity.proof.reads.search.model import read_model
from bdc_capacity.proof.reads.shares import LOG_PRIOR_SHARE, LOG_SHARES
from bdc_capacity.proof.reads.tape import ANY, draw_from_tape, log_on_tape
from bdc_capacity.proof.reads.trellis import Pruning, log_guess, new_trellis

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sampler")]
WIDE, GO = SearchEffort(1e-14, 4000), np.zeros(1, bool)
ON_TAPE = numba.njit(lambda *given: log_on_tape(*given))
DRAW = numba.njit(lambda *given: draw_from_tape(*given))
READ = numba.njit(lambda *given: draw_read(*given))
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


def decoder(channel, source, length, search, reads):
    """Its steps run as Python, but for the search of the trellis."""
    sizes, model = np.array([*map(len, reads)]), read_model(machine_of(channel), length, False)
    padded = np.array([[*read, *[0] * (sizes.max() + 1 - len(read))] for read in reads])
    states = np.empty(1), GO
    it = Guesser(source.probabilities(), source.successor, search, False, padded, sizes, *states)
    guess.take_reads(
        it, trellis := new_trellis(model, source, padded, sizes, 16 * search.nodes), None
    )
    return it, trellis, None


def guesser(channel, source, length, search):
    """A function that gives q(strand | reads) of each strand."""

    def guesses(strands, reads):
        given = decoder(channel, source, length, search, reads)
        found = [guess.log_posterior(*given, np.array(x))[0] for x in strands]
        return np.maximum(np.exp2(found), 2**LOG_PRIOR_SHARE * prior(source, strands))

    return guesses


def estimate(experiment, strands, search=None):
    samples = draw_strands(experiment, search or SearchEffort(), b"test", strands, 2, True)
    return estimate_of(experiment, samples)


@pytest.mark.parametrize("name", CASES)
def test_reads_are_drawn_from_the_stated_channel(name):
    (channel, listed), strand, draws = CASES[name], (1, 1, 1, 0), 6000
    machine, random, buffer = machine_of(channel), generator(b"test"), np.empty(40, np.int64)
    seen = Counter(
        tuple(buffer[: READ(random, machine, np.array(strand), buffer)]) for _ in range(draws)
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
@pytest.mark.parametrize("pruning", [Pruning(0.01, 16, False), Pruning(1e-9, 200, False)])
def test_strands_are_drawn_from_the_guess_whatever_is_dropped(name, pruning):
    strands, reads, draws = [*product(range(2), repeat=6)], [(0, 1, 1, 0), (0, 1, 0, 0)], 3000
    trellis, random = decoder(CASES[name][0], MARKOV, 6, SearchEffort(), reads)[1], generator(b"")
    q = np.exp2([log_guess(trellis, pruning, np.array(x), GO, None)[0] for x in strands])
    whole = log_guess(trellis, pruning, np.full(6, ANY), GO, trellis.tape.edges)[0]
    assert whole == pytest.approx(0, abs=1e-8)
    assert np.exp2([ON_TAPE(trellis.tape, np.array(x)) for x in strands]) == pytest.approx(q)
    for row in (drawn := np.empty((draws, 6), np.int64)):
        DRAW(trellis.tape, random, row)
    seen, common = np.bincount(drawn @ 2 ** np.arange(6)[::-1], minlength=64), q * draws > 8
    assert not seen[q == 0].any() and common.sum() > 1
    counts, means = ([*x[common], x[~common].sum() + 1e-9] for x in (seen, draws * q / q.sum()))
    assert chisquare(counts, means).pvalue > 1e-4


def random_code_cases():
    for name in EXACT:
        strands = [*product(range(2), repeat=6)]
        w = truth.several(truth.matrix(CASES[name][1], strands)[0], 1 + (name == "deletions"))
        yield Experiment(CASES[name][0], MARKOV, 6, 1 + (name == "deletions")), WIDE, strands, w
    for channel, length in finite_truth.SMALL_CHANNELS.values():
        if not channel.max_insertions:  # the decoder assumes no limit on them
            strands, _, w = finite_truth.matrix(channel, length)
            yield Experiment(channel, uniform_code_source(channel), length, 1), Band(9), strands, w


def test_the_errors_of_random_codes_agree_with_listing_and_are_never_too_few():
    for experiment, search, strands, w in random_code_cases():
        p, count = prior(experiment.source, strands), 10_000
        found = count_errors(experiment, search, b"test", count, 2, Reach(6.0, 16.0))
        narrow = SearchEffort(0.05, 3, -2.0) if search is WIDE else Band(1)
        rough = count_errors(experiment, narrow, b"test", count, 2, Reach(1.0, 1.0))
        for bits in (0, 2):
            exact, repeating, others = truth.random_codes(p, w, 2**bits)
            seen, doubt = found.counts[:, 256 * bits - (bits > 0)] / count, 2 / count**0.5
            assert seen == pytest.approx([repeating, others], abs=doubt), experiment
            assert min(found.errors(bits)[0], rough.errors(bits)[0]) / count > exact - doubt
            assert found.evidence(bits, exact, 0.05) < EVIDENCE


def test_a_random_code_on_the_symmetric_channel_beats_the_union_bound_and_not_the_converse():
    channel, count = Channel(substitution=0.11), 40_000
    experiment = Experiment(channel, uniform_code_source(channel), 60, 1)
    seen = count_errors(experiment, Band(0), b"test", count, 2, Reach(21.0, 12.0))
    exact = truth.symmetric_random_code(0.11, 60, 20)
    assert seen.errors(20)[0] / count == pytest.approx(exact, abs=4 * (exact / count) ** 0.5)
    assert exact < 0.7 * finite_truth.symmetric_union(0.11, 60, 20)
    assert seen.evidence(20, 1.2 * exact, 0.15) > EVIDENCE > seen.evidence(20, exact, 0.15)
    assert finite_truth.symmetric_converse(0.11, 60, exact) > 20


def test_a_trellis_and_a_band_agree_on_long_random_codes():
    channel, count = Channel(4, deletion=0.02, insertion=0.017, substitution=0.022845), 3200
    experiment = Experiment(channel, uniform_code_source(channel), 110, 1)
    trellis, band = (
        count_errors(experiment, search, b"%d" % seed, count, 2, Reach(156.0, 12.0)).errors(155)[0]
        for seed, search in enumerate([SearchEffort(), Band(9)])
    )
    assert trellis == pytest.approx(band, abs=4 * (2 * band) ** 0.5) and 100 < band < 400


def test_a_random_code_on_three_noisy_reads_has_the_error_of_its_log_likelihood_ratios():
    """A rival differs at each place with probability 1/2, and so gains or loses that ratio."""
    channel, length, bits, count = Channel(substitution=0.15), 100, 67, 8000
    random, exact = np.random.default_rng(0), []
    for ratios in 2 * random.binomial(3, 0.15, (2000, length)) - 3:
        gains = np.ones(1)
        for size in abs(ratios):
            gains = np.convolve(gains, np.r_[0.5, np.zeros(size - 1), 0.5])
        tie = -ratios[ratios < 0].sum()
        rival = gains[tie + 1 :].sum() + truth.TIES * gains[tie]
        exact.append(-np.expm1(-(2.0**bits) * rival).mean())
    experiment = Experiment(channel, uniform_code_source(channel), length, 3)
    seen = count_errors(experiment, SearchEffort(), b"test", count, 2, Reach(bits + 1.0, 12.0))
    assert seen.errors(bits)[0] / count == pytest.approx(np.mean(exact), abs=0.02)
    assert 0.03 < np.mean(exact) < 0.2


@pytest.mark.parametrize("max_run", [None, 2])
def test_distinct_codewords_come_near_all_the_inputs_and_never_past_them(max_run):
    channel = Channel(4, max_run=max_run)
    experiment, most = (
        Experiment(channel, uniform_code_source(channel), 12, 2),
        counted_bits(channel, 12, 0),
    )
    seen = count_errors(experiment, SearchEffort(), b"test", 6400, 2, Reach(most + 2, 8.0))
    assert seen.evidence(most - 0.5, 0.05, 0.5) > EVIDENCE > seen.evidence(most, 0.05, 0.5)
    assert seen.errors(most - 0.5)[0] > 0.2 * 6400  # if words may repeat


def test_a_code_of_distinct_words_errs_no_more_often_than_is_counted():
    """Such codes are drawn, and decoded by their likelihoods."""
    channel, bits, random = Channel(deletion=0.03), 6, np.random.default_rng(0)
    w, mean = finite_truth.matrix(channel, 9)[2], (2 ** (bits / 2) + 4) ** 2
    codes = [w[random.random(512) < mean / 512] for _ in range(100)]
    error = sum(len(code) * finite_truth.code_error(code) for code in codes) / sum(map(len, codes))
    experiment = Experiment(channel, uniform_code_source(channel), 9, 1)
    seen = count_errors(experiment, Band(9), b"test", 40_000, 2, Reach(9.0, 16.0)).errors(bits)[1]
    assert min(map(len, codes)) >= 2**bits and error - 0.005 < seen / 40_000 < 1.15 * error


def test_a_false_claim_passes_no_more_often_than_the_risk():
    channel = Channel(substitution=0.11)
    experiment = Experiment(channel, uniform_code_source(channel), 60, 1)
    counts = (
        count_errors(experiment, Band(0), b"%d" % i, 64, 1, Reach(25.0, 12.0)) for i in range(100)
    )
    exact = truth.symmetric_random_code(0.11, 60, 24)
    assert 1 <= sum(x.evidence(24, exact, 0.3) > np.log(1 / 0.5) for x in counts) <= 50


@pytest.mark.parametrize("name", finite_truth.SMALL_CHANNELS)
def test_a_band_gives_the_information_of_one_read(name):
    channel, length = finite_truth.SMALL_CHANNELS[name]
    (strands, _, w), source = finite_truth.matrix(channel, length), uniform_code_source(channel)
    samples = draw_strands(Experiment(channel, source, length, 1), Band(9), b"test", 16_000, 2)
    (mean, error), exact = (
        mean_and_error(samples.density),
        truth.information(prior(source, strands), w),
    )
    assert exact - 0.007 - 0.1 * bool(channel.max_insertions) - 4 * error < mean < exact + 4 * error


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
    one, two = (
        count_errors(experiment, SearchEffort(), b"", 150, x, Reach(9.0, 5.0)) for x in (1, 7)
    )
    assert np.array_equal(one.counts, two.counts)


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
