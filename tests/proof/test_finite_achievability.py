"""The kind `finite_achievability` against enumeration, and against closed forms."""

import finite_truth as truth
import numpy as np
import pytest
from scipy.stats import binom

from bdc_capacity import BdcError, Channel, read_channel
from bdc_capacity.codes.searches.default_source import code_source
from bdc_capacity.proof.finite.achievability import (
    Sampling,
    noise_of,
    passes_test,
    stratified_samples,
)
from bdc_capacity.proof.finite.draws import CodeSource, random_bits, require_source

UNIFORM = CodeSource(np.zeros((1, 2), np.int64), np.ones((1, 2), np.int64))


def every_stratum(channel, length, rivals=0.0, band=None, largest=40.0, batches=1):
    """Drawn with weights that are not their probabilities."""
    weights = 1 + (
        1000 * binom.pmf(range(length + 1), length, noise_of(channel).disturbed) ** 0.5
    ).astype(int)
    return Sampling(3 * length if band is None else band, weights, largest, rivals, 0.5, batches)


def passes(channel, length, how, error, seed):
    """For codes of two words."""
    samples = stratified_samples(channel, UNIFORM, length, 1.0, how, b"%d" % seed)
    return passes_test(samples, error, how, 1)


def mean_error(channel, source, length, bits, how, batches=50):
    """With its standard error."""
    samples = stratified_samples(channel, source, length, bits, how, b"test")
    z = np.hstack([samples.batch(i, np.zeros(1, bool)) for i in range(batches)])
    assert z.min() >= 0 and z.max() <= how.largest
    return z.mean(), z.std() / np.sqrt(len(z))


@pytest.mark.slow
@pytest.mark.parametrize("name", truth.SMALL_CHANNELS)
def test_both_bounds_agree_with_enumeration(name):
    channel, length = truth.SMALL_CHANNELS[name]
    source = code_source(channel, 1)
    inputs, _, w = truth.matrix(channel, length, 4 if length == 3 else 3)
    probabilities = truth.source_probabilities(source, inputs)
    assert probabilities.sum() == pytest.approx(1)
    testing, union = truth.random_coding(probabilities, w, 2.0)
    mean, doubt = mean_error(channel, source, length, 1.0, every_stratum(channel, length))
    # The decoder's model does not limit the insertions, which can only raise the bound.
    assert testing - 4 * doubt <= mean <= testing + 4 * doubt + 0.02 * bool(channel.max_insertions)
    mean, doubt = mean_error(channel, source, length, 1.0, every_stratum(channel, length, 8.0))
    assert union - 4 * doubt <= mean <= 1.1 * union + 4 * doubt


@pytest.mark.slow
def test_ties_count_as_errors():
    """With deletions alone, many codewords are just as likely as the one that was sent."""
    channel, length = Channel(deletion=0.1), 9
    w = truth.matrix(channel, length)[2]
    source = np.full(len(w), 1 / len(w))
    union = truth.random_coding(source, w, 8.0)[1]
    beaten = np.stack([source @ (w > row * (1 + 1e-9)) for row in w])
    without_ties = (source[:, None] * w * np.minimum(1, 8 * beaten)).sum()
    mean, doubt = mean_error(channel, UNIFORM, length, 3.0, every_stratum(channel, length, 4.0))
    assert without_ties < 0.6 * union and mean == pytest.approx(union, abs=4 * doubt + 0.03 * union)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rivals", "largest", "band"), [(0.05, 40.0, 3), (8.0, 6.0, 3), (0.0, 40.0, 0), (1.0, 40.0, 1)]
)
def test_few_rivals_a_small_range_or_a_narrow_band_only_raise_the_bound(rivals, largest, band):
    channel, length = truth.SMALL_CHANNELS["deletions"]
    w = truth.matrix(channel, length)[2]
    exact = truth.random_coding(np.full(len(w), 1 / len(w)), w, 4.0)[bool(rivals)]
    mean, doubt = mean_error(
        channel, UNIFORM, length, 2.0, every_stratum(channel, length, rivals, band, largest)
    )
    assert mean >= exact - 4 * doubt


@pytest.mark.slow
def test_the_closed_forms_of_the_symmetric_and_the_erasure_channel():
    symmetric = Channel(substitution=0.11)
    mean, doubt = mean_error(
        symmetric, UNIFORM, 30, 6.0, every_stratum(symmetric, 30, 2.0, 0, 400.0)
    )
    exact = truth.symmetric_union(0.11, 30, 6.0)
    assert exact - 4 * doubt <= mean <= 1.2 * exact + 4 * doubt
    erasure = read_channel({"0": {"0": 0.7, "?": 0.3}, "1": {"1": 0.7, "?": 0.3}})
    mean, doubt = mean_error(erasure, UNIFORM, 1200, 820.0, every_stratum(erasure, 1200, band=0), 8)
    assert mean == pytest.approx(truth.erasure_testing(0.3, 1200, 820), abs=4 * doubt)


def test_a_true_claim_passes_and_a_false_one_does_not():
    channel, length = truth.SMALL_CHANNELS["deletions"]
    w = truth.matrix(channel, length)[2]
    exact = truth.random_coding(np.full(len(w), 1 / len(w)), w, 2.0)[0]
    how = every_stratum(channel, length, largest=3.0, batches=200)._replace(stake=0.3)
    assert passes(channel, length, how, 1.2 * exact, 0)
    assert not any(passes(channel, length, how, 0.999 * exact, seed) for seed in range(2))


def test_strata_that_are_never_drawn_count_as_errors():
    channel = Channel(deletion=0.1)
    how = Sampling(5, np.array([1, 0, 1]), 2.0, 0.0, 0.5, 50)
    unseen = stratified_samples(channel, UNIFORM, 40, 1.0, how, b"").unseen
    assert unseen == pytest.approx(1 - binom.pmf([0, 2], 40, 0.1).sum(), abs=1e-7)
    assert not passes(channel, 40, how, unseen, 0) and passes(channel, 40, how, 0.9, 0)


def test_the_generator_is_xoshiro256_plus_plus():
    """The first outputs from the state 1, 2, 3, 4, by the recurrence in whole numbers."""
    state, mask = np.array([1, 2, 3, 4], np.uint64), 2**64 - 1
    a, b, c, d = 1, 2, 3, 4
    for step in range(50):
        total = (a + d) & mask
        expected = ((total << 23 | total >> 41) + a) & mask
        assert step or expected == 41943041
        with np.errstate(over="ignore"):
            assert random_bits(state) == expected >> 11
        a, b, c, d = (
            a ^ d ^ b,
            b ^ c ^ a,
            c ^ a ^ (b << 17 & mask),
            ((d ^ b) << 45 | (d ^ b) >> 19) & mask,
        )


@pytest.mark.slow
@pytest.mark.parametrize("run", [1, 2, 3, 7])
def test_a_source_must_keep_the_run_limit(run):
    source = code_source(Channel(deletion=0.1, max_run=run), 1)
    require_source(source, Channel(max_run=run))
    for looser in (UNIFORM, code_source(Channel(deletion=0.1, max_run=run + 1), 1)):
        with pytest.raises(BdcError, match="too long a run"):
            require_source(looser, Channel(max_run=run))


def test_a_range_that_does_not_hold_an_error_is_refused():
    channel = Channel(deletion=0.1)
    with pytest.raises(BdcError, match="range"):
        passes(channel, 9, every_stratum(channel, 9, largest=1.0), 0.5, 0)
