"""Choosing the width of the search, the number of samples and the stake, from pilot runs.

Their cost is counted in the edges that they take, and never by the clock.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.codes.goal import SPARE_SECONDS
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.reads.densities import BATCH, MAX_BATCHES, Experiment, Samples, draw_strands
from bdc_capacity.proof.reads.guess import LOG_SHARES, NO_DOUBT, SearchEffort

# Each threshold and number of nodes. A step costs about GROWTH times as much as the one before.
LADDER, GROWTH = ((1e-4, 100), (1e-6, 600), (1e-8, 3000), (1e-10, 15_000)), 4
USUAL_STEP = 1  # a pilot may miss what this step gains, so it is taken whenever it is affordable
EDGE_SECONDS, LAYER_SECONDS, SAMPLE_SECONDS = 3.5e-8, 1.5e-7, 3e-6  # on one core
PILOT_SHARE, LEAST_PILOT_SECONDS, PILOT_STRANDS = 0.03, 0.02, (4, 2048)  # for each step
PROBE_LENGTH = 100  # strands of this length show whether any pilot is affordable
DOUBTED = 0.02  # the share of the strands, those with the least q, that get a wider search
FEWEST_FOR_BOUND, FEWEST_FOR_ESTIMATE = 2 * BATCH, 16  # strands
ENOUGH_STRANDS = 300_000  # for the information; its standard error is then near the fifth decimal
# In bits per input symbol: a change that no decimal shows, and the most that pruning may add to the
# standard error of an estimate.
UNSEEN_CHANGE, MOST_PRUNING_ERROR = 2e-7, 0.005


class Pilot(NamedTuple):
    search: SearchEffort
    seconds: float  # of one sample
    samples: Samples
    spent: float  # the seconds of the pilots so far

    def batches(self, seconds: float, enough: float) -> int:
        """As many as the time pays for, up to enough samples. 0 if they could show nothing."""
        strands = min(seconds / self.seconds, enough, MAX_BATCHES * BATCH)
        return int(strands // BATCH) if strands >= FEWEST_FOR_BOUND else 0


def _ladder(
    experiment: Experiment, seconds: float, threads: int, is_guided: bool
) -> Iterator[Pilot]:
    """A probe, and then ever wider searches of the same strands, for as long as the time lasts."""

    def run(step: int, length: int, strands: int, spent: float) -> Pilot:
        search, shorter = SearchEffort(*LADDER[step], NO_DOUBT), experiment._replace(length=length)
        samples = draw_strands(shorter, search, b"pilot", strands, threads, is_guided)
        layers = length * (experiment.reads + 1)
        each = EDGE_SECONDS * samples.edges.mean() + LAYER_SECONDS * layers + SAMPLE_SECONDS
        return Pilot(search, each * experiment.length / length, samples, spent + strands * each)

    yield (pilot := run(0, min(experiment.length, PROBE_LENGTH), 2, 0.0))
    for step in range(len(LADDER)):
        each = pilot.seconds * (GROWTH if step else 1)
        strands = int(
            np.clip(max(PILOT_SHARE * seconds, LEAST_PILOT_SECONDS) / each, *PILOT_STRANDS)
        )
        if pilot.spent + strands * each > seconds + SPARE_SECONDS:
            return
        yield (pilot := run(step, experiment.length, strands, pilot.spent))


def _changes(narrow: Pilot, wide: Pilot) -> Floats:
    """In the information density of each strand that both have searched."""
    common = min(len(narrow.samples.edges), len(wide.samples.edges))
    return wide.samples.density[:common] - narrow.samples.density[:common]


def bound_pilot(experiment: Experiment, seconds: float, threads: int) -> Pilot:
    """For a sampled bound. A wider search is taken if it gains more than its fewer samples lose."""
    ladder = _ladder(experiment, seconds, threads, is_guided=False)
    pilot = next(ladder)
    for step in range(len(LADDER)):
        if not pilot.batches(seconds / (GROWTH if step else 1), math.inf):
            break
        wider = next(ladder, pilot)
        noise = wider.samples.density.std() / math.sqrt(seconds / wider.seconds)
        if step > USUAL_STEP and _changes(pilot, wider).mean() <= 2 * noise:
            break
        pilot = wider
    if len(log_guess := pilot.samples.log_guess.clip(NO_DOUBT)) < 1 / DOUBTED:
        return pilot
    doubt = float(min(math.floor(np.quantile(log_guess, DOUBTED)), LOG_SHARES[1]))
    each = pilot.seconds * (1 + 2 * GROWTH * DOUBTED)
    return pilot._replace(search=pilot.search._replace(doubt=doubt), seconds=each)


class EstimatePlan(NamedTuple):
    search: SearchEffort
    strands: int  # 0 if there is no estimate
    least_error: float = 0.0  # its standard error must be at least this, to cover the pruning
    least_seconds: float = 0.0  # if there is none; infinite if no search is wide enough


def estimate_plan(experiment: Experiment, seconds: float, threads: int) -> EstimatePlan:
    """The guided search with the least standard error.

    That is at least twice the change that the next wider search makes, and so covers its bias.
    """
    ladder, length = _ladder(experiment, seconds, threads, is_guided=True), experiment.length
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
