"""The jobs that find a distribution of run lengths, and those that evaluate it."""

from bdc_capacity.plan.job import SHORT_SECONDS, START_SECONDS, Config, Job, spelled_number
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.solvers.law.objective import longest_run


def law_names(method: str, deletions: list[float], lambdas: list[float]) -> list[str]:
    return [
        *(f"{method}_deletion_{d}" for d in deletions),
        *(f"{method}_poisson_{each}" for each in lambdas),
    ]


def _law_settings(law: str) -> Config:
    method, channel, parameter = law.split("_")
    return {"method": method, "channel": channel, "parameter": spelled_number(parameter)}


def search_job(config: Config, law: str) -> Job:
    """For a distribution's name, such as heuristic_deletion_0.5."""
    settings = _law_settings(law) | {"span": config["search_span"]}
    runs = longest_run(RepeatChannel(settings["channel"], settings["parameter"]), settings["span"])
    seconds = START_SECONDS + 1e-6 * runs**2
    if settings["method"] == "heuristic":
        hops, iterations = config["search_hops"], config["search_iterations"]
        settings |= {"seed": config["seed"], "hops": hops, "iterations": iterations}
        seconds += (hops + 1) * iterations * (2e-3 + 2e-5 * runs)
    elif settings["method"] == "ascent":
        settings["iterations"] = config["ascent_iterations"]
        seconds += settings["iterations"] * (4e-4 + 7e-6 * runs)
    return Job(
        f"search/{law}",
        settings,
        seconds=seconds,
        memory_mb=800,
        result=f"laws/{law}.csv",
        is_short=seconds < SHORT_SECONDS,
    )


def rate_job(law: str) -> Job:
    return Job(
        f"evaluate/{law}",
        _law_settings(law),
        memory_mb=600,
        certificate=f"certificates/laws/{law}.json",
        is_short=True,
    )
