"""The bounds on the best code of a given length, beside the capacity of each channel."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from bdc_capacity.channels.plan import channel_jobs
from bdc_capacity.codes.goal import Goal, budgets, goal_name, require_goal
from bdc_capacity.errors import naming, require
from bdc_capacity.jobs.job import (
    START_SECONDS,
    Config,
    Job,
    Part,
    figure_job,
    threads_for,
    witness_check,
)
from bdc_capacity.numerics.rounding import exact, show_upper
from bdc_capacity.proof.general.channel import COLUMNS, Channel
from bdc_capacity.store.tables import read_table

SAMPLER_MB = 700.0


def entry_channel(entry: Config) -> Channel:
    return Channel(**{name: entry[name] for name in COLUMNS if name in entry})


def _point_jobs(config: Config, channel: Channel, goal: Goal, minutes: float) -> Iterator[Job]:
    require_goal(goal)
    point = {"length": goal.length, "reads": goal.reads, "error": goal.error, "minutes": minutes}
    for side, (seconds, memory_mb) in budgets(channel, goal, minutes).items():
        name = f"finite/{side}_{goal_name(channel, goal)}"
        suffix = ".npz" if side == "upper" else ".json"
        yield Job(
            name,
            channel.row() | point | {"side": side},
            seconds=START_SECONDS + seconds,
            memory_mb=memory_mb if side == "upper" else SAMPLER_MB,
            threads=threads_for(config, seconds / 3),
            result=f"certificates/{name}{suffix}",
            certificate=f"certificates/{name}{suffix}",
        )


def _bounds(config: Config, entry: Config) -> Iterator[Job]:
    channel, minutes = entry_channel(entry), entry.get("minutes") or config["finite_minutes"]
    for length, reads in product(entry["lengths"], entry.get("reads", [1])):
        yield from _point_jobs(config, channel, Goal(length, entry["error"], reads=reads), minutes)


def _capacities(config: Config) -> list[Job]:
    """They are only drawn, so they are neither checked nor published with this part."""
    listed = {entry_channel(entry): entry for entry in config["channels"]}
    channels = dict.fromkeys(map(entry_channel, config["finite"]))
    entries = [listed.get(channel, channel.row()) for channel in channels]
    return [replace(job, certificate=None) for job in channel_jobs(config | {"channels": entries})]


def _jobs(config: Config, have_mb: float) -> list[Job]:
    bounds: list[Job] = []
    for number, entry in enumerate(config["finite"], 1):
        with naming(f"config finite, entry {number}"):
            bounds += _bounds(config, entry)
    require(len({job.name for job in bounds}) == len(bounds), "finite lists a point twice")
    figures = (figure_job(config, name) for name in ("finite_plot", "reads_plot"))
    checks = map(witness_check, bounds)
    return [*bounds, *checks, *_capacities(config), Job("finite_table"), *figures]


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "finite_table" in jobs:
        rows = read_table(results / "finite.csv", "finite")
        gaps = [exact(row["upper_bits"]) - exact(row["lower_bits"]) for row in rows]
        least, most = (show_upper(end(gaps), 1) for end in (min, max))
        yield (
            f"At {len(rows)} points of finite length the proved upper and the sampled lower bound"
            f" are from {least} to {most} bits per block apart"
        )


PART = Part(
    "finite",
    place=4,
    purpose="bounds on the best error-correcting code of a given length",
    title="The table of finite lengths",
    jobs=_jobs,
    summary=_summary,
    rules=("finite", "finite_table", "finite_plot", "reads_plot", "verify_finite"),
    tables=("finite.csv",),
)
