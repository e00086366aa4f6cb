"""The bounds at one point of finite length: which there are, and how they share the time."""

import logging
import math
from functools import cached_property
from pathlib import Path

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.draws import CodeSource, uniform_code_source
from bdc_capacity.proof.reads.densities import Experiment
from bdc_capacity.solvers.finite.code_source import code_source
from bdc_capacity.solvers.finite.cost import budgets, has_converse
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.solvers.finite.sampling_plan import LEAST_SAMPLES, least_seconds
from bdc_capacity.solvers.reads.pilot import Pilot, best_pilot
from bdc_capacity.stages import finite
from bdc_capacity.stages.reads import sample_code, sample_information

log = logging.getLogger(__name__)
# The sampler for one read visits every state of the source. Past so many, that for any number of
# reads is faster.
MOST_VISITED_STATES = 32
MANY_LOST = 0.05


def default_source(channel: Channel, reads: int, threads: int) -> CodeSource:
    """One that is fitted for the capacity, where the bounds on the capacity apply."""
    if has_converse(channel, reads):
        return code_source(channel, threads)
    return uniform_code_source(channel)


class FinitePoint:
    """Its sizes are those that these minutes buy on `planned_threads`, whatever it runs on."""

    def __init__(
        self,
        channel: Channel,
        source: CodeSource,
        goal: Goal,
        minutes: float,
        threads: int,
        planned_threads: int = 2,
        memory_mb: float = math.inf,
    ):
        self.channel, self.goal, self.minutes, self.threads = channel, goal, minutes, threads
        self.experiment = Experiment(channel, source, goal.length, goal.reads)
        self.budgets = budgets(channel, goal, minutes, planned_threads, memory_mb)
        is_small = len(source.weights) <= MOST_VISITED_STATES
        self._has_union_bound = has_converse(channel, goal.reads) and is_small

    @cached_property
    def _pilot(self) -> Pilot:
        _, code, information = self.budgets
        seconds = information + (0 if self._has_union_bound else code)
        pilot = best_pilot(self.experiment, seconds, self.threads)
        if pilot.lost > MANY_LOST:
            log.warning(
                "the decoder loses %.0f%% of the strands, so the information is underestimated and"
                " the sampled bounds are true but weak; more minutes widen its search",
                100 * pilot.lost,
            )
        return pilot

    def least_minutes(self) -> float:
        """Below this there is no achievability bound at the goal's error probability."""
        if self.goal.error is None:
            return 0.0
        if self._has_union_bound:
            seconds = least_seconds(self.channel, self.experiment.source, self.goal)
        else:
            seconds = LEAST_SAMPLES / self.goal.error * self._pilot.seconds
        return self.minutes * seconds / self.budgets.code

    def find(self, side: str, certificate: Path) -> None:
        """The side is "upper", "lower" or "information"."""
        (converse, code, information), rest = self.budgets, (self.threads, certificate)
        if side == "upper":
            finite.prove_converse(self.channel, self.goal, converse, *rest)
        elif side == "information":
            sample_information(self.experiment, self._pilot, information, *rest)
        elif self._has_union_bound:
            finite.sample_achievability(
                self.channel, self.experiment.source, self.goal, code, *rest
            )
        else:
            sample_code(self.experiment, self.goal, self._pilot, code, *rest)


def find(
    alphabet: int,
    model: str,
    deletion: float,
    insertion: float,
    substitution: float,
    max_insertions: int | None,
    max_run: int | None,
    length: int,
    reads: int,
    error: float,
    minutes: float,
    side: str,
    threads: int,
    certificate: Path,
) -> None:
    """One job of the setting `finite`."""
    channel = Channel(alphabet, model, deletion, insertion, substitution, max_insertions, max_run)
    source, goal = default_source(channel, reads, threads), Goal(length, error, reads=reads)
    FinitePoint(channel, source, goal, minutes, threads).find(side, certificate)
