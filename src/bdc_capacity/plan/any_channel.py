"""The jobs of the target `channels`: a lower and an upper bound at each of its points."""

from bdc_capacity.errors import naming, require
from bdc_capacity.plan.job import START_SECONDS, Config, Job, threads_for
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.results import SIDES
from bdc_capacity.solvers.any_channel.cost import budget


def channel_jobs(config: Config) -> list[Job]:
    jobs = []
    for number, entry in enumerate(config["channels"], 1):
        point = {key: value for key, value in entry.items() if key != "minutes"}
        with naming(f"config channels, entry {number}"):
            channel = Channel(**point)
        minutes = entry.get("minutes", config["channel_minutes"])
        for side in SIDES:
            name, (seconds, memory_mb) = (
                f"channels/{side}_{channel.name}",
                budget(side, minutes),
            )
            jobs.append(
                Job(
                    name,
                    {"side": side, **channel.row(), "minutes": minutes},
                    seconds=START_SECONDS + seconds,
                    memory_mb=memory_mb,
                    threads=threads_for(config, seconds / 3),
                    result=f"certificates/{name}.json",
                    certificate=f"certificates/{name}.json",
                )
            )
    require(len({job.name for job in jobs}) == len(jobs), "channels lists a channel twice")
    return jobs
