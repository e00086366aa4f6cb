"""The jobs of the target `channels`: a lower and an upper bound at each of its points."""

from bdc_capacity.errors import naming, require
from bdc_capacity.plan.job import START_SECONDS, Config, Job, threads_for
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.solvers.any_channel.cost import budget

SIDES = "lower", "upper"
FLAGS = "alphabet", "model", "deletion", "insertion", "substitution", "max_insertions", "max_run"


def channel_name(channel: Channel) -> str:
    """For its files, such as q4_davey-mackay_0.01_0.01_0.01_run3. It has no symbol of a user's."""
    subject = channel.subject()
    rates = [str(rate) for rate in subject[2:5] if rate is not None]
    limits = {"insertions": channel.max_insertions, "run": channel.max_run}
    words = [f"{name}{limit}" for name, limit in limits.items() if limit is not None]
    return "_".join([f"q{channel.alphabet}", subject.model.replace(" ", "_"), *rates, *words])


def channel_jobs(config: Config) -> list[Job]:
    jobs = []
    for number, entry in enumerate(config["channels"], 1):
        point = {key: value for key, value in entry.items() if key != "minutes"}
        with naming(f"config channels, entry {number}"):
            channel = Channel(**point)
        point = {flag: getattr(channel, flag) for flag in FLAGS}
        minutes = entry.get("minutes", config["channel_minutes"])
        for side in SIDES:
            name, (seconds, memory_mb) = (
                f"channels/{side}_{channel_name(channel)}",
                budget(side, minutes),
            )
            jobs.append(
                Job(
                    name,
                    {"side": side, **point, "minutes": minutes},
                    seconds=START_SECONDS + seconds,
                    memory_mb=memory_mb,
                    threads=threads_for(config, seconds / 3),
                    result=f"certificates/{name}.json",
                    certificate=f"certificates/{name}.json",
                )
            )
    require(len({job.name for job in jobs}) == len(jobs), "channels lists a channel twice")
    return jobs
