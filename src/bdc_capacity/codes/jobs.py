"""The bounds at one point of finite length: which there are, and how they share the time."""

import logging
import math
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.codes.goal import SPARE_SECONDS, Goal, budgets, has_converse
from bdc_capacity.codes.searches.converse_search import best_converse, least_converse_seconds
from bdc_capacity.codes.searches.default_source import code_source
from bdc_capacity.codes.searches.reads_claims import code_claim, information_claim
from bdc_capacity.codes.searches.reads_pilot import EstimatePlan, Pilot, bound_pilot, estimate_plan
from bdc_capacity.codes.searches.sampling_plan import LEAST_SAMPLES, confirmed_claim, least_seconds
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import round_up
from bdc_capacity.proof.finite.certificate import FORMAT, sampled_fields
from bdc_capacity.proof.finite.draws import CodeSource, uniform_code_source
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads.certificate import DECIMALS, GUIDED, GUIDED_FORMAT, estimate_fields
from bdc_capacity.proof.reads.densities import Experiment
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)
# The sampler for one read visits every state of the source. Past so many, that for any number of
# reads is faster.
MOST_VISITED_STATES = 32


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
        self.channel, self.source, self.goal, self.minutes = channel, source, goal, minutes
        self.threads, self.planned_threads = threads, planned_threads
        self.experiment = Experiment(channel, source, goal.length, goal.reads)
        self.budgets = budgets(channel, goal, minutes, planned_threads, memory_mb)
        is_small = len(source.weights) <= MOST_VISITED_STATES
        self._has_union_bound = has_converse(channel, goal.reads) and is_small

    @cached_property
    def _code_pilot(self) -> Pilot:
        return bound_pilot(self.experiment, self.budgets["lower"].seconds, self.threads)

    @cached_property
    def _estimate(self) -> EstimatePlan:
        seconds = self.goal.estimate_share * self.budgets["information"].seconds
        return estimate_plan(self.experiment, seconds, self.threads)

    def least_minutes(self, side: str) -> float:
        """Below this the side has no bound, or the information no estimate."""
        if side == "upper":
            seconds = least_converse_seconds(self.channel, self.goal) - SPARE_SECONDS
        elif side == "information":
            seconds = self._estimate.least_seconds / self.goal.estimate_share
        elif self._has_union_bound:
            seconds = least_seconds(self.channel, self.source, self.goal, self.planned_threads)
        else:
            seconds = LEAST_SAMPLES / (self.goal.error or 1) * self._code_pilot.seconds
        return self.minutes * seconds / self.budgets[side].seconds

    def _information(self) -> dict[str, Any]:
        experiment, threads = self.experiment, self.threads
        seconds = (1 - self.goal.estimate_share) * self.budgets["information"].seconds
        pilot = bound_pilot(experiment, seconds, threads)
        fields = information_claim(experiment, pilot, seconds, threads)
        (threshold, nodes, _), strands, least_error, _ = self._estimate
        if strands and (found := estimate_fields(experiment, threshold, nodes, strands, threads)):
            error = max(found["standard_error"], round_up(least_error, DECIMALS))
            fields |= found | {"standard_error": error}
        return fields | {"format": GUIDED_FORMAT, "reads": self.goal.reads}

    def find(self, side: str, certificate: Path) -> None:
        require_writable(certificate)
        channel, goal, budget, threads = self.channel, self.goal, self.budgets[side], self.threads
        if side == "upper":
            kind, fields = "finite_converse", best_converse(channel, goal, budget, threads)
        elif side == "information":
            kind, fields = GUIDED, self._information()
        elif self._has_union_bound:
            kind = "finite_achievability"
            fields = confirmed_claim(channel, self.source, goal, budget.seconds, threads)
        else:
            kind = "reads_achievability"
            fields = code_claim(self.experiment, goal, self._code_pilot, budget.seconds, threads)
        head = {"format": FORMAT, "code": code_hash(__name__)}
        stated = channel_fields(channel) | {"length": goal.length}
        source = {} if side == "upper" else sampled_fields(self.source)
        write_record(certificate, kind, **head | stated | fields | source)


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
