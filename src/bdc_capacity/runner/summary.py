"""What `bdc reproduce` says at the end. It quotes only tables that are current."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.numerics.rounding import exact, show_lower, show_upper
from bdc_capacity.runner.progress import Run, duration
from bdc_capacity.store.tables import Row, read_table

DIGITS, MOST_FAILURES, LOG_LINES = 6, 3, 12
MINIATURE = (
    "This is a miniature: its bounds are true, but far weaker than those that `bdc bounds` gives."
)


def _shown(path: str | Path) -> Path:
    return (
        Path(path).relative_to(Path.cwd()) if Path(path).is_relative_to(Path.cwd()) else Path(path)
    )


def _central(table: Path) -> Row:
    return min(read_table(table), key=lambda row: abs(row["d"] - 0.5))


def _at_least(constant: float, up_to: float = 1) -> str:
    where = "every d" if up_to == 1 else f"d <= {up_to}"
    return f"  C(d) >= {show_lower(constant, DIGITS)} (1-d) for {where}"


def _at_most(row: Row) -> str:
    return f"  C(d) <= {show_upper(row['constant'], DIGITS)} (1-d) for d >= {row['d']}"


def _paper(results: Path, jobs: set[str]) -> Iterator[str]:
    if jobs & {"lower_table", "upper_curve"}:
        yield "By the paper's methods:"
    if "lower_table" in jobs:
        row = _central(results / "lower_bound.csv")
        yield f"  C({row['d']}) >= {show_lower(max(row['direct'], row['prc']), DIGITS)}"
        laws = read_table(results / "law_summary.csv")
        yield _at_least(max(law["ratio"] for law in laws if law["channel"] == "poisson"))
    if "upper_curve" in jobs:
        row = _central(results / "upper_bound.csv")
        yield f"  C({row['d']}) <= {show_upper(row['bound'], DIGITS)}"
        yield _at_most(read_table(results / "upper_constant.csv")[0])


def _frontier(results: Path) -> Iterator[str]:
    row = _central(results / "frontier.csv")
    lower, upper = show_lower(row["lower"], DIGITS), show_upper(row["upper"], DIGITS)
    yield "Past the paper:"
    yield f"  {lower} <= C({row['d']}) <= {upper}"
    for row in read_table(results / "frontier_constants.csv"):
        yield _at_least(row["constant"], row["d"]) if row["side"] == "lower" else _at_most(row)
    width = read_table(results / "frontier_width.csv")[0]["largest_width"]
    yield f"  at every d the two bounds are at most {show_upper(width, DIGITS)} apart"


def _channels(results: Path) -> Iterator[str]:
    rows = read_table(results / "channels.csv")
    widths = [exact(row["upper"]) - exact(row["lower"]) for row in rows]
    least, most = (show_upper(end(widths), DIGITS) for end in (min, max))
    yield f"On {len(rows)} other channels the two bounds are from {least} to {most} apart"


def _verdicts(results: Path, jobs: set[str]) -> Iterator[str]:
    for part, title, made in (
        ("paper", "The paper's run", any(job.startswith(("cells/", "lower_t")) for job in jobs)),
        ("frontier", "The frontier", "frontier_table" in jobs),
        ("channels", "The table of channels", "channel_table" in jobs),
    ):
        if f"verify_{part}" in jobs:
            verdict = (results / "verified" / f"{part}.txt").read_text().partition("\n")[0]
            yield f"{title} is verified; {verdict}"
        elif made:
            yield f"{title} was not verified by this run; the target `verify` does that"


def summary(run: Run, log: Path, now: float) -> str:
    results, jobs = Path(run.plan["results"]), {job["name"] for job in run.plan["jobs"].values()}
    lines = [
        f"Ran {len(run.work)} jobs in {duration(now - run.began)}."
        if run.work
        else "Every result is up to date.",
        *[MINIATURE] * run.plan["miniature"],
        *_paper(results, jobs),
        *(_frontier(results) if "frontier_table" in jobs else ()),
        *(_channels(results) if "channel_table" in jobs else ()),
        *_verdicts(results, jobs),
        f"Results: {_shown(results)}/",
    ]
    if any(job.startswith("figures/") for job in jobs):
        lines.append(f"Figures: {_shown(run.plan['figures'])}/")
    if run.plan["publishes"]:
        lines.append(f"Published: {_shown(run.plan['published'])}/")
    return "\n".join([*lines, f"Log: {log}"])


def _tail(path: Path) -> list[str]:
    lines = path.read_text(errors="replace").splitlines() if path.is_file() else []
    return [f"  {line[:300]}" for line in lines[-LOG_LINES:]]


def failure(run: Run, log: Path) -> str:
    """The end of each failed job's log, or else of Snakemake's."""
    lines, told = [], False
    for job, paths in list(run.failed.items())[:MOST_FAILURES]:
        lines.append(f"bdc: FAILED {run.name(job)}")
        for path in paths:
            if tail := _tail(Path(path)):
                lines, told = [*lines, f"{_shown(path)}:", *tail], True
    if len(run.failed) > MOST_FAILURES:
        lines.append(f"bdc: and {len(run.failed) - MOST_FAILURES} more jobs")
    if not told:
        lines += ["bdc: Snakemake's last words:", *_tail(log)]
    return "\n".join([*lines, f"What is finished is kept. The full log is {log}"])
