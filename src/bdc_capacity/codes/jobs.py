"""The bounds at one point of finite length: which there are, and how they share the time."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.codes.goal import SPARE_SECONDS, Goal, budgets
from bdc_capacity.codes.searches.converse_search import best_converse, least_converse_seconds
from bdc_capacity.codes.searches.default_source import code_source, default_source, deletes_often
from bdc_capacity.codes.searches.reads_claims import LEAST_ERRORS, code_claim, information_claim
from bdc_capacity.codes.searches.reads_pilot import EstimatePlan, Pilot, bound_pilot, estimate_plan
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import round_up
from bdc_capacity.proof.finite.certificate import sampled_fields
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads import certificate as sampled
from bdc_capacity.proof.reads.densities import Experiment
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable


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
        is_own_source: bool = False,
    ):
        self.channel, self.goal, self.minutes = channel, goal, minutes
        self.threads, self.is_own_source = threads, is_own_source
        self.experiment = Experiment(channel, source, goal.length, goal.reads)
        self.budgets = budgets(channel, goal, minutes, planned_threads, memory_mb)

    @cached_property
    def _code(self) -> tuple[Experiment, Pilot]:
        """Several reads with many deletions may do better from the source of one read."""
        channel, threads, options = self.channel, self.threads, [self.experiment]
        if self.goal.reads > 1 and not self.is_own_source and deletes_often(channel):
            options.append(self.experiment._replace(source=code_source(channel, threads)))
        seconds, error = self.budgets["lower"].seconds, self.goal.error or 1e-6
        pilots = [(each, bound_pilot(each, seconds, threads, error)) for each in options]
        return max(pilots, key=lambda pair: pair[1].samples.density.mean())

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
        else:
            seconds = LEAST_ERRORS / (self.goal.error or 1) * self._code[1].seconds
        return self.minutes * seconds / self.budgets[side].seconds

    def _information(self) -> dict[str, Any]:
        experiment, threads = self.experiment, self.threads
        seconds = (1 - self.goal.estimate_share) * self.budgets["information"].seconds
        pilot = bound_pilot(experiment, seconds, threads)
        fields = information_claim(experiment, pilot, seconds, threads)
        (threshold, nodes, _), strands, least_error, _ = self._estimate
        sizes = threshold, nodes, strands
        if strands and (found := sampled.estimate_fields(experiment, *sizes, threads)):
            error = max(found["standard_error"], round_up(least_error, sampled.DECIMALS))
            mean = max(found["information"], fields["information_lower"])
            fields |= found | {"information": mean, "standard_error": error}
        return fields | sampled_fields(experiment.source)

    def find(self, side: str, certificate: Path) -> None:
        require_writable(certificate)
        channel, goal, budget, threads = self.channel, self.goal, self.budgets[side], self.threads
        if side == "upper":
            kind, fields = "finite_converse", best_converse(channel, goal, budget, threads)
        elif side == "information":
            kind, fields = sampled.GUIDED, self._information()
        else:
            kind, (experiment, pilot) = sampled.RANDOM_CODE, self._code
            fields = code_claim(experiment, goal, pilot, budget.seconds, threads)
            fields |= sampled_fields(experiment.source)
        head = {"format": sampled.WRITTEN_FORMAT, "code": code_hash(__name__)}
        stated = channel_fields(channel) | {"length": goal.length, "reads": goal.reads}
        write_record(certificate, kind, **head | stated | fields)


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
