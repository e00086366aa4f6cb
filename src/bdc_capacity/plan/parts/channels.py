"""The bounds on other channels: with insertions, substitutions or more than two symbols."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.numerics.rounding import exact, show_upper
from bdc_capacity.plan.any_channel import channel_jobs
from bdc_capacity.plan.checks import witness_check
from bdc_capacity.plan.job import Config, Job
from bdc_capacity.plan.part import SUMMARY_DIGITS, Part, figure_job
from bdc_capacity.store.tables import read_table


def _jobs(config: Config, have_mb: float) -> list[Job]:
    bounds = channel_jobs(config)
    checks = map(witness_check, bounds)
    return [*bounds, *checks, Job("channel_table"), figure_job(config, "channel_plot")]


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "channel_table" in jobs:
        rows = read_table(results / "channels.csv")
        gaps = [exact(row["upper"]) - exact(row["lower"]) for row in rows]
        least, most = (show_upper(end(gaps), SUMMARY_DIGITS) for end in (min, max))
        yield f"On {len(rows)} other channels the two bounds are from {least} to {most} apart"


CHANNELS = Part(
    "channels",
    purpose="bounds on channels with insertions, substitutions or four letters",
    title="The table of channels",
    jobs=_jobs,
    summary=_summary,
    built_by=("channel_table",),
    rules=("channels", "channel_table", "channel_plot", "verify_channels"),
    tables=("channels.csv",),
    replaces=("certificates/channels/*",),
)
