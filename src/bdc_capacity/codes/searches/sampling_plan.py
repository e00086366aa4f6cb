"""Fixing a sampled claim, and the sizes of its test, from pilot runs. The test is independent."""

import logging
import math
from decimal import ROUND_CEILING
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom

from bdc_capacity.codes.goal import SPARE_SECONDS, Goal
from bdc_capacity.codes.results import BIT_DIGITS
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.rounding import round_down, significant
from bdc_capacity.proof.finite.achievability import (
    BATCH,
    MAX_BAND,
    MAX_BATCHES,
    MAX_RIVALS,
    RandomCode,
    Sampling,
)
from bdc_capacity.proof.finite.betting import EVIDENCE, TRIES
from bdc_capacity.proof.finite.certificate import CodeSubject, is_confirmed
from bdc_capacity.proof.finite.draws import CodeSource, insertion_of, noise_of
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
# Seconds on one core: for each symbol of a sample, for each row of a recursion, and for each place.
SYMBOL_SECONDS, ROW_SECONDS, PLACE_SECONDS = 4e-8, 6e-9, 0.35e-9
# Shares of the time: the first pilot, each later one, and the test if all goes as expected.
FIRST_SHARE, PILOT_SHARE, TEST_SHARE = 0.03, 0.08, 0.6
MOST_PILOTS = 7
PATIENCE = 2.5  # a test may take this many times as long before it fails
# After a test that fails, the claim gives away this many bits, or its error grows by this factor.
RETREAT_BITS, RETREAT_FACTOR = 1.0, 1.3
LEAST_SAMPLES = 3 * EVIDENCE  # over the error probability; fewer cannot show that it is so small
ENOUGH_SAMPLES = 2e5  # likewise; more gain under a twentieth of a bit
RIVALS, UNION_GAIN = 1.0, 2.0  # the second is a first guess, in bits
STAKES = np.geomspace(1e-4, 0.95, 60)


class SampledClaim(NamedTuple):
    """Some code has at least 2^bits words, and at most this error probability."""

    bits: float
    error: float
    how: Sampling


def band_for(channel: Channel, goal: Goal) -> int:
    """So wide that the true alignment leaves it far more rarely than errors happen."""
    masses = np.stack([each.mean(axis=0).sum() for each in channel.strings().by_length])
    lengths, insertion = np.arange(len(masses)), insertion_of(channel)
    variance = masses @ (lengths - masses @ lengths) ** 2 + insertion / (1 - insertion) ** 2
    if variance < 1e-12:
        return 0
    total = (math.sqrt(goal.length * variance) + 1) ** 2
    band = math.sqrt(total * math.log(200 / (goal.error or 1e-6)) / 2)
    return min(max(math.ceil(band), len(masses)), MAX_BAND)


def sample_seconds(channel: Channel, source: CodeSource, goal: Goal) -> tuple[float, float]:
    """Of one sample, and of each rival that is drawn for it."""
    width, lengths = 2 * band_for(channel, goal) + 1, channel.strings().longest + 1
    row = lengths * (ROW_SECONDS + PLACE_SECONDS * width)
    own = SYMBOL_SECONDS + row + width * (3e-9 if insertion_of(channel) else 1e-9)
    sample, rival = own + (source.weights.size + 1) * row, own + SYMBOL_SECONDS
    return goal.length * sample, goal.length * rival


def least_seconds(channel: Channel, source: CodeSource, goal: Goal, threads: int) -> float:
    """Below this there is no sampled bound. The least pilot is a batch on one thread."""
    each = sample_seconds(channel, source, goal)[0]
    pilots = MOST_PILOTS * BATCH * threads * each - SPARE_SECONDS
    return max(pilots, LEAST_SAMPLES / (goal.error or 1) * each / TEST_SHARE)


class _Pilot(NamedTuple):
    z: Floats
    density: Floats
    stratum: Ints
    importance: Floats
    unseen: float


class _Planner:
    def __init__(
        self, channel: Channel, source: CodeSource, goal: Goal, seconds: float, threads: int
    ):
        self.channel, self.source, self.goal, self.threads = channel, source, goal, threads
        self.sample_cost, self.rival_cost = sample_seconds(channel, source, goal)
        most = ENOUGH_SAMPLES / (goal.error or 1e-9) * self.sample_cost
        self.seconds, self.pilots = min(seconds, most), 0
        counts = binom(goal.length, noise_of(channel).disturbed)
        last = min(int(counts.isf(1e-3 * (goal.error or 1e-7))) + 1, goal.length)
        self.strata = counts.pmf(np.arange(last + 1))

    def importance(self, weights: Ints) -> Floats:
        return self.strata * weights.sum() / weights.clip(1)

    def sampling(self, shares: Floats, rivals: float, range_over: float = 0.0) -> Sampling:
        """The range is that of an error in any stratum, or else at least `range_over`."""
        weights = np.ceil(2**30 * shares / shares.sum()).astype(np.int64)
        largest = 1.001 * float(self.importance(weights).max())
        largest = float(f"{min(max(largest, range_over), 1e5) * 1.001:.4g}")
        return Sampling(band_for(self.channel, self.goal), weights, largest, rivals, 0.5, 1)

    def pilot(self, bits: float, how: Sampling, samples: float) -> _Pilot:
        code = RandomCode(self.channel, self.source, self.goal.length, max(bits, 0), how)
        least = min(4 * BATCH, SPARE_SECONDS / MOST_PILOTS / self.sample_cost)
        self.pilots, batches = self.pilots + 1, math.ceil(max(samples, least) / BATCH)
        seed = b"pilot %d" % self.pilots
        z, density, stratum = np.vstack([*code.samples(seed, batches, self.threads)]).T
        strata = stratum.astype(int)
        return _Pilot(z, density, strata, self.importance(how.strata)[strata], code.unseen)

    def cost(self, pilot: _Pilot, bits: float, how: Sampling) -> float:
        """The mean seconds of a sample, by those of a pilot with other strata."""
        if not how.rivals:
            return self.sample_cost
        importance = self.importance(how.strata)[pilot.stratum]
        union = np.exp2((bits - pilot.density).clip(max=50))
        draws = union * np.maximum(how.rivals, 2 * importance / how.largest)
        draws *= (importance * union <= how.largest) * (draws <= MAX_RIVALS) * (1 + (union > 1) / 2)
        mean_draws = float(np.mean(draws * pilot.importance / importance))
        return self.sample_cost + self.rival_cost * mean_draws


def _dependence_testing(pilot: _Pilot, bits: float) -> float:
    terms = np.exp2((bits - 1 - pilot.density).clip(max=0))
    return float(np.mean(pilot.importance * terms)) + 1e-300


def _allowance(pilot: _Pilot, error: float, largest: float, samples: float) -> tuple[float, float]:
    """How many times more frequent the pilot's Z may be for the test to pass; and its stake."""
    claimed = max(error - pilot.unseen, 0)
    values, counts = np.unique(np.minimum(pilot.z, largest).astype(np.float16), return_counts=True)
    scaled = np.minimum(values.astype(float) / largest, 1)
    gain = np.log1p(STAKES * claimed / largest)
    loss = -np.log1p(-(STAKES / np.exp(gain))[:, None] * scaled) @ counts / len(pilot.z)
    least_loss = 1e-3 * STAKES * pilot.z.mean() / largest + 1e-300
    factors = (gain - EVIDENCE / samples) / np.maximum(loss, least_loss)
    doubt = 1 + pilot.z.std() / math.sqrt(len(pilot.z)) / (pilot.z.mean() + 1e-300)
    return float(factors.max() / doubt), float(STAKES[factors.argmax()])


def _claim(planner: _Planner, first: _Pilot, bits: float, rivals: float) -> SampledClaim | None:
    """By one of the two bounds, starting from a guess of the bits."""
    goal, strata = planner.goal, planner.strata
    seconds, error = TEST_SHARE * planner.seconds, goal.error or _dependence_testing(first, bits)
    # Most strata give no error, but must be drawn often enough to show that.
    errors = np.exp2(2 * (bits - first.density).clip(max=0))
    seen = np.bincount(first.stratum, minlength=len(strata)).clip(1)
    mean_squares = np.bincount(first.stratum, errors, len(strata)) / seen
    spread = np.maximum.accumulate(np.sqrt(mean_squares)) + 1e-30
    samples = seconds / planner.sample_cost
    for _ in range(4):  # the strata decide the cost of the rivals, and so the number of samples
        plain = float(np.clip(math.sqrt(2 * EVIDENCE / (samples * error)), 0.2, 0.8))
        shares = plain * strata + (1 - plain) * strata * spread / (strata @ spread)
        how = planner.sampling(shares, rivals, bool(rivals) * samples * error / (100 * EVIDENCE))
        samples = seconds / planner.cost(first, bits, how)
    for _ in range(3):
        samples = seconds / planner.cost(first, bits, how)
        pilot = planner.pilot(bits, how, samples * PILOT_SHARE / TEST_SHARE)
        if goal.error is None:
            options = np.geomspace(1e-9, 1, 400)
            passing = (x for x in options if _allowance(pilot, x, how.largest, samples)[0] >= 1)
            error = next(passing, 1.0)
        factor, stake = _allowance(pilot, error, how.largest, samples)
        if factor <= 0:
            return None
        batches = min(math.ceil(PATIENCE * samples / BATCH), MAX_BATCHES)
        how = how._replace(stake=round(stake, 6), batches=batches)
        if goal.error is None:
            return SampledClaim(bits, error, how)
        centre = bits - UNION_GAIN * bool(rivals)
        below, above = (_dependence_testing(first, centre + x) for x in (-1, 1))
        # The slope is only a guess, so a step up is taken to be steep.
        slope = math.log(above / below) / 2 * (1.25 if factor > 1 else 0.9)
        step = float(np.clip(math.log(factor) / max(slope, 0.01), -8, 4))
        bits += step
        if abs(math.log(factor)) < 0.35:
            break
    return SampledClaim(bits, error, how)


def _planned_claim(
    channel: Channel, source: CodeSource, goal: Goal, seconds: float, threads: int
) -> SampledClaim | None:
    """The better of the dependence-testing and the random-coding union bound, if there is one."""
    planner = _Planner(channel, source, goal, seconds, threads)
    how = planner.sampling(planner.strata**0.35, 0.0)
    first = planner.pilot(0, how, FIRST_SHARE * planner.seconds / planner.sample_cost)
    bits = goal.bits
    if bits is None:
        ends = -10, 3 * goal.length + 100
        below, above = (_dependence_testing(first, x) - (goal.error or 0) for x in ends)
        if not below < 0 < above:
            return None
        bits = brentq(lambda x: _dependence_testing(first, x) - (goal.error or 0), *ends, xtol=1e-3)
    guesses = (bits, 0.0), (bits + UNION_GAIN * (goal.bits is None), RIVALS)
    claims = filter(None, (_claim(planner, first, *guess) for guess in guesses))
    return max(claims, key=lambda claim: (claim.bits, -claim.error), default=None)


def confirmed_claim(
    channel: Channel, source: CodeSource, goal: Goal, seconds: float, threads: int
) -> dict[str, Any]:
    """As fields of a certificate. If no claim passes its test, it is the trivial one."""
    if claim := _planned_claim(channel, source, goal, seconds, threads):
        for failures in range(TRIES):
            error = min(1.0, significant(claim.error * RETREAT_FACTOR**failures, ROUND_CEILING))
            bits = max(0.0, round_down(claim.bits - RETREAT_BITS * failures, BIT_DIGITS))
            error, bits = goal.error or error, goal.bits or bits
            if is_confirmed(
                CodeSubject(channel, goal.length, error), bits, source, claim.how, threads
            ):
                return {"error": error, "lower_bits": bits, **claim.how._asdict()}
            log.debug("the samples do not confirm that claim, so a weaker one is tried")
    no_test = Sampling(0, np.ones(1, int), 1.0, 0.0, 0.5, 1)
    return {"error": goal.error or 1.0, "lower_bits": goal.bits or 0.0, **no_test._asdict()}
