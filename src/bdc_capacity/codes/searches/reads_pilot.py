"""Choosing the decoder and its width from pilot runs, whose cost is counted and never timed."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.codes.goal import SPARE_SECONDS
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.finite.likelihood import MAX_BAND
from bdc_capacity.proof.reads.densities import BATCH, Experiment, Samples, Search, draw_strands
from bdc_capacity.proof.reads.guess import NO_DOUBT, Band, SearchEffort
from bdc_capacity.proof.reads.machine import machine_of
from bdc_capacity.proof.reads.search.model import read_lengths
from bdc_capacity.proof.reads.shares import LOG_SHARES

# Each threshold and number of nodes. A step costs about GROWTH times as much as the one before.
_SIZES, GROWTH = ((1e-4, 100), (1e-6, 600), (1e-8, 3000), (1e-10, 15_000)), 4
LADDER = [SearchEffort(*sizes, NO_DOUBT) for sizes in _SIZES]
USUAL_STEP = 1  # a pilot may miss what this step gains, so it is taken whenever it is affordable
# On one core: for each edge and each layer of the trellis, and for each row and place of the band.
EDGE_SECONDS, LAYER_SECONDS, ROW_SECONDS, PLACE_SECONDS = 3.5e-8, 1.5e-7, 8e-9, 0.4e-9
SYMBOL_SECONDS, SAMPLE_SECONDS = 4e-8, 1e-6
# A band visits every state of the source; past so many, a trellis is faster.
MOST_BANDED_STATES = 32
PILOT_SHARE, LEAST_PILOT_SECONDS, PILOT_STRANDS = 0.03, 0.02, (4, 2048)  # for each step
PROBE_LENGTH = 100  # strands of this length show whether any pilot is affordable
DOUBTED = 0.02  # the share of the strands, those with the least q, that get a wider search
FEWEST_FOR_BOUND, FEWEST_FOR_ESTIMATE = 2 * BATCH, 16  # strands
ENOUGH_STRANDS = 500_000  # for the information; its standard error is then near the fifth decimal
# In bits per input symbol: a change that no decimal shows, and the most that pruning may add to the
# standard error of an estimate.
UNSEEN_CHANGE, MOST_PRUNING_ERROR = 2e-7, 0.005


class Pilot(NamedTuple):
    search: Search
    seconds: float  # of one sample
    samples: Samples
    spent: float  # the seconds of the pilots so far

    def batches(self, seconds: float, enough: float) -> int:
        """As many as the time pays for, up to enough samples. 0 if they could show nothing."""
        strands = min(seconds / self.seconds, enough)
        return int(strands // BATCH) if strands >= FEWEST_FOR_BOUND else 0


def sample_seconds(experiment: Experiment, search: Search, work: float) -> float:
    if isinstance(search, Band):
        row = ROW_SECONDS + PLACE_SECONDS * (2 * search.band + 1)
        return SAMPLE_SECONDS + SYMBOL_SECONDS * experiment.length + row * work
    layers = experiment.length * (experiment.reads + 1)
    return SAMPLE_SECONDS + LAYER_SECONDS * layers + EDGE_SECONDS * work


def _ladder(
    experiment: Experiment, searches: list[Search], seconds: float, threads: int, is_guided: bool
) -> Iterator[Pilot]:
    """A probe, and then each search of the same strands, for as long as the time lasts."""

    def run(search: Search, length: int, strands: int, spent: float) -> Pilot:
        shorter = experiment._replace(length=length)
        samples = draw_strands(shorter, search, b"pilot", strands, threads, is_guided)
        each = sample_seconds(shorter, search, samples.work.mean())
        return Pilot(search, each * experiment.length / length, samples, spent + strands * each)

    yield (pilot := run(searches[0], min(experiment.length, PROBE_LENGTH), 2, 0.0))
    for step, search in enumerate(searches):
        each = pilot.seconds * (GROWTH if step else 1)
        wanted = max(PILOT_SHARE * seconds, LEAST_PILOT_SECONDS) / each
        strands = int(np.clip(wanted, *PILOT_STRANDS))
        if pilot.spent + strands * each > seconds + SPARE_SECONDS:
            return
        yield (pilot := run(search, experiment.length, strands, pilot.spent))


def _searches(experiment: Experiment, error: float) -> list[Search]:
    """A band is so wide that the true alignment leaves it far more rarely than errors happen."""
    channel, source, length, reads = experiment
    if reads > 1 or channel.has_memory or len(source.weights) > MOST_BANDED_STATES:
        return [*LADDER]
    deviation = read_lengths(machine := machine_of(channel), length)[1]
    band = max((deviation + 1) * math.sqrt(math.log(200 / error) / 2), machine.string.shape[1] + 1)
    return [Band(min(math.ceil(band), MAX_BAND) if deviation > 1e-3 else 0)]


def _changes(narrow: Pilot, wide: Pilot) -> Floats:
    """In the information density of each strand that both have searched."""
    common = min(len(narrow.samples.work), len(wide.samples.work))
    return wide.samples.density[:common] - narrow.samples.density[:common]


def bound_pilot(experiment: Experiment, seconds: float, threads: int, error: float = 1e-4) -> Pilot:
    """For a sampled bound. A wider search is taken if it gains more than its fewer samples lose."""
    searches = _searches(experiment, error)
    pilot = next(ladder := _ladder(experiment, searches, seconds, threads, is_guided=False))
    for step in range(len(searches)):
        if not pilot.batches(seconds / (GROWTH if step else 1), math.inf):
            break
        wider = next(ladder, pilot)
        count, density = seconds / wider.seconds, wider.samples.density
        loss = 2 * density.std() / math.sqrt(count) + EVIDENCE * density.max() / count  # in a test
        if step > USUAL_STEP and _changes(pilot, wider).mean() <= loss:
            break
        pilot = wider
    log_guess = pilot.samples.log_guess.clip(NO_DOUBT)
    if isinstance(pilot.search, Band) or len(log_guess) < 1 / DOUBTED:
        return pilot
    doubt = float(min(math.floor(np.quantile(log_guess, DOUBTED)), LOG_SHARES[1]))
    each = pilot.seconds * (1 + 2 * GROWTH * DOUBTED)
    return pilot._replace(search=pilot.search._replace(doubt=doubt), seconds=each)


class EstimatePlan(NamedTuple):
    search: Any  # a SearchEffort
    strands: int  # 0 if there is no estimate
    least_error: float = 0.0  # its standard error must be at least this, to cover the pruning
    least_seconds: float = 0.0  # if there is none; infinite if no search is wide enough


def estimate_plan(experiment: Experiment, seconds: float, threads: int) -> EstimatePlan:
    """The guided search with the least standard error.

    That is at least twice the change that the next wider search makes, and so covers its bias.
    """
    ladder, length = _ladder(experiment, [*LADDER], seconds, threads, True), experiment.length
    narrow = next(ladder, next(ladder))  # the probe, if no pilot is affordable
    plans, needed = {}, math.inf
    for _ in LADDER[1:]:
        # The fewest strands cost about as much as the wider pilot.
        cost = narrow.spent + 2 * FEWEST_FOR_ESTIMATE * narrow.seconds - SPARE_SECONDS
        if cost > seconds or not (wide := next(ladder, None)):
            needed = cost
            break
        changes, deviation = _changes(narrow, wide) / length, wide.samples.density.std() / length
        change = abs(changes.mean()) + changes.std() / math.sqrt(len(changes))
        pruning = 2 * max(change - UNSEEN_CHANGE, 0.0)
        affordable = (seconds - wide.spent) / narrow.seconds
        strands = int(np.clip(affordable, FEWEST_FOR_ESTIMATE, ENOUGH_STRANDS))
        sampling = deviation / math.sqrt(strands)
        if pruning <= max(sampling, MOST_PRUNING_ERROR):
            plans[max(sampling, pruning)] = EstimatePlan(narrow.search, strands, pruning)
        if pruning <= sampling:
            break
        narrow = wide
    return plans[min(plans)] if plans else EstimatePlan(narrow.search, 0, least_seconds=needed)
