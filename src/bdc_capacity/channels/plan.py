"""The bounds on other channels: with insertions, substitutions or more than two symbols."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.channels.searches.cost import workflow_budget
from bdc_capacity.errors import naming, require
from bdc_capacity.jobs import job
from bdc_capacity.jobs.job import Config, Job, Part
from bdc_capacity.jobs.results import SIDES
from bdc_capacity.numerics.rounding import exact, show_upper
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.store.tables import read_table


def channel_jobs(config: Config) -> list[Job]:
    """A lower and an upper bound for each entry of the setting `channels`."""
    jobs = []
    for number, entry in enumerate(config["channels"], 1):
        point = {key: value for key, value in entry.items() if key != "minutes"}
        with naming(f"config channels, entry {number}"):
            channel = Channel(**point)
        minutes = entry.get("minutes", config["channel_minutes"])
        for side in SIDES:
            seconds, memory_mb = workflow_budget(side, minutes)
            name, cost = f"channels/{side}_{channel.name}", (job.START_SECONDS + seconds, memory_mb)
            settings = {"side": side, **channel.row(), "minutes": minutes}
            threads = job.threads_for(config, seconds / 3)
            jobs.append(job.certificate_job(name, settings, cost, threads=threads))
    require(len({each.name for each in jobs}) == len(jobs), "channels lists a channel twice")
    return jobs


def _jobs(config: Config, have_mb: float) -> list[Job]:
    bounds = channel_jobs(config)
    checks = map(job.witness_check, bounds)
    return [*bounds, *checks, Job("channel_table"), job.figure_job(config, "channel_plot")]


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "channel_table" in jobs:
        rows = read_table(results / "channels.csv")
        gaps = [exact(row["upper"]) - exact(row["lower"]) for row in rows]
        least, most = (show_upper(end(gaps), job.SUMMARY_DIGITS) for end in (min, max))
        yield f"On {len(rows)} other channels the two bounds are from {least} to {most} apart"


PART = Part(
    "channels",
    place=3,
    purpose="bounds on channels with insertions, substitutions or four letters",
    title="The table of channels",
    jobs=_jobs,
    summary=_summary,
    rules=("channels", "channel_table", "channel_plot", "verify_channels"),
    tables=("channels.csv",),
)
