"""The jobs of the two bounds at one point of the setting `finite`.

Their sizes are those for two threads, whatever they run on.
"""

from pathlib import Path

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.solvers.finite.code_source import code_source
from bdc_capacity.solvers.finite.cost import budgets
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.stages.finite import prove_converse, sample_achievability


def find(
    alphabet: int,
    model: str,
    deletion: float,
    insertion: float,
    substitution: float,
    max_insertions: int | None,
    max_run: int | None,
    length: int,
    error: float,
    minutes: float,
    side: str,
    threads: int,
    certificate: Path,
) -> None:
    channel = Channel(
        alphabet=alphabet,
        model=model,
        deletion=deletion,
        insertion=insertion,
        substitution=substitution,
        max_insertions=max_insertions,
        max_run=max_run,
    )
    goal, (converse, seconds) = Goal(length, error), budgets(minutes)
    if side == "upper":
        prove_converse(channel, goal, converse, threads, certificate)
    else:
        sample_achievability(
            channel, code_source(channel, threads), goal, seconds, threads, certificate
        )
