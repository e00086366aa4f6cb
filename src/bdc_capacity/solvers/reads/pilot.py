"""Choosing the width of the search, the number of samples and the stake, from pilot runs."""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.reads.densities import BATCH, MAX_BATCHES, Experiment, draw_samples
from bdc_capacity.proof.reads.guess import LOG_PRIOR_SHARE, LOG_SHARES, SearchEffort

# Each threshold and number of nodes. A step costs about GROWTH times as much as the one before.
LADDER, GROWTH = ((1e-4, 100), (1e-6, 600), (1e-8, 3000), (1e-10, 15_000)), 3
USUAL_STEP = 1  # a pilot may miss what this step gains, so it is taken whenever it is affordable
EDGE_SECONDS, LAYER_SECONDS, SAMPLE_SECONDS = 2.5e-8, 1.5e-7, 3e-6  # on one core
PILOT_SHARE, MOST_PILOT_BATCHES = 0.03, 64  # for each step
DOUBTED = 0.02  # the share of the strands, those with the least q, that get a wider search
NO_DOUBT, MOST_STAKE = -1e9, 0.9


class Pilot(NamedTuple):
    search: SearchEffort
    seconds: float  # of one sample
    density: Floats

    @property
    def lost(self) -> float:
        """The share of the strands of which the decoder learns nothing."""
        return float(np.mean(self.density <= LOG_PRIOR_SHARE))

    def batches(self, seconds: float, enough: float) -> int:
        """As many as the time pays for, up to enough samples."""
        return int(np.clip(min(seconds / self.seconds, enough) // BATCH, 1, MAX_BATCHES))


def run_pilot(experiment: Experiment, step: int, batches: int, threads: int) -> Pilot:
    """Every step sees the same strands and reads."""
    samples = draw_samples(
        experiment, SearchEffort(*LADDER[step], NO_DOUBT), b"pilot", batches, threads
    )
    doubt = np.quantile(samples.log_guess.clip(NO_DOUBT), DOUBTED)
    layers = experiment.length * (experiment.reads + 1)
    seconds = EDGE_SECONDS * samples.edges.mean() + LAYER_SECONDS * layers + SAMPLE_SECONDS
    search = SearchEffort(*LADDER[step], float(min(math.floor(doubt), LOG_SHARES[1])))
    return Pilot(search, float(seconds) * (1 + 2 * GROWTH * DOUBTED), samples.density)


def best_pilot(experiment: Experiment, seconds: float, threads: int) -> Pilot:
    """A wider search is taken if it gains more than its fewer samples lose."""
    pilot = run_pilot(experiment, 0, 1, threads)
    batches = pilot.batches(PILOT_SHARE * seconds / GROWTH, MOST_PILOT_BATCHES * BATCH)
    for step in range(1, len(LADDER)):
        if GROWTH * pilot.seconds * BATCH > 4 * PILOT_SHARE * seconds:
            break
        wider = run_pilot(experiment, step, batches, threads)
        batches = min(batches, wider.batches(PILOT_SHARE * seconds / GROWTH, math.inf))
        common = min(len(wider.density), len(pilot.density))
        gain = np.mean(wider.density[:common] - pilot.density[:common])
        noise = wider.density.std() / math.sqrt(seconds / wider.seconds)
        if step > USUAL_STEP and gain <= 2 * noise:
            break
        pilot = wider
    return pilot


def stake_for(mean_square: float, samples: int) -> float:
    """The best for so many samples, given their mean square deviation, in units of their range."""
    return float(f"{min(MOST_STAKE, math.sqrt(2 * EVIDENCE / (samples * mean_square + 1e-9))):.3g}")
