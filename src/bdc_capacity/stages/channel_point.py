"""The job of one bound on one point of the setting `channels`."""

from pathlib import Path

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.solvers.any_channel.cost import budget
from bdc_capacity.stages.any_channel import certify_side


def find(
    side: str,
    alphabet: int,
    model: str,
    deletion: float,
    insertion: float,
    substitution: float,
    max_insertions: int | None,
    max_run: int | None,
    minutes: float,
    threads: int,
    certificate: Path,
) -> None:
    """Its sizes are those for two threads, whatever it runs on."""
    channel = Channel(
        alphabet=alphabet,
        model=model,
        deletion=deletion,
        insertion=insertion,
        substitution=substitution,
        max_insertions=max_insertions,
        max_run=max_run,
    )
    certify_side(side, channel, budget(side, minutes), threads, certificate)
