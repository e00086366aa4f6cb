"""The bounds on whole pools, against the depth of sequencing."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.codes.goal import Goal, budgets, goal_name, require_goal
from bdc_capacity.codes.plan import SAMPLER_MB, entry_channel
from bdc_capacity.errors import naming
from bdc_capacity.jobs.job import (
    START_SECONDS,
    Config,
    Job,
    Part,
    certificate_job,
    figure_job,
    witness_check,
)
from bdc_capacity.numerics.rounding import exact, show_upper
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.pool.bounds import Pool, require_pool
from bdc_capacity.store.tables import read_table


def entry_of(entry: Config) -> tuple[Channel, list[Pool]]:
    """What an entry of the setting `pools` states."""
    channel = entry_channel(entry)
    others = entry.get("dispersion", 0.0), entry["error"]
    return channel, [Pool(entry["strands"], float(depth), *others) for depth in entry["depths"]]


def _samplers(entry: Config) -> Iterator[Job]:
    (channel, pools), minutes = entry_of(entry), entry["minutes"] / entry["max_reads"]
    for pool in pools:
        require_pool(pool)
    for reads in range(1, entry["max_reads"] + 1):
        require_goal(goal := Goal(entry["length"], None, reads=reads))
        flags = {
            "channel": channel.row(),
            "length": goal.length,
            "reads": reads,
            "minutes": minutes,
        }
        seconds = START_SECONDS + budgets(channel, goal, minutes)["information"].seconds
        name = f"pools/information_{goal_name(channel, goal)}"
        yield certificate_job(name, flags, (seconds, SAMPLER_MB))


def _jobs(config: Config, have_mb: float) -> list[Job]:
    """Entries that differ only in their pools share the samples of the last."""
    named: dict[str, Job] = {}
    for number, entry in enumerate(config["pools"], 1):
        with naming(f"config pools, entry {number}"):
            named |= {job.name: job for job in _samplers(entry)}
    table = Job("pool_table", {"settings": {"pools": config["pools"]}})
    samplers = [*named.values()]
    return [*samplers, *map(witness_check, samplers), table, figure_job(config, "pool_plot")]


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "pool_table" in jobs:
        rows = read_table(results / "pool.csv")
        gaps = [exact(row["upper"]) - exact(row["lower"]) for row in rows]
        yield f"The bounds on {len(gaps)} pools are within {show_upper(max(gaps), 2)} bits per base"


PART = Part(
    "pools",
    place=5,
    purpose="bounds on whole pools of DNA strands, which `finite` builds too",
    title="The table of pools",
    jobs=_jobs,
    summary=_summary,
    rules=("finite", "pools", "pool_table", "pool_plot", "verify_pools"),
    tables=("pool.csv",),
)
