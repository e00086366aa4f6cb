# The names of the files of a run.


def tables(*names):
    """The outputs `name` and `name_parquet` of each table."""
    kinds = {"": "csv", "_parquet": "parquet"}
    return {name + key: f"{RESULTS}/{name}.{kinds[key]}" for name in names for key in kinds}


def picture(name, category):
    png = report(f"{FIGURES}/{name}.png", caption=f"../report/{name}.rst", category=category)
    return {"png": png, "pdf": f"{FIGURES}/{name}.pdf"}


def printed(name):
    csv = report(f"{FIGURES}/{name}.csv", caption=f"../report/{name}.rst", category="Paper")
    return {"csv": csv, "tex": f"{FIGURES}/{name}.tex", "md": f"{FIGURES}/{name}.md"}


def stating(*steps):
    """The files that some rules write, but for their stamps."""
    return [file for rule in steps for name, file in rule.output.items() if name != "stamp"]


def in_results(names):
    return [f"{RESULTS}/{name}" for name in names]


def law_certificates(laws):
    return [f"{RESULTS}/certificates/laws/{law}.json" for law in laws]


def if_built(target, files):
    """The files, if this run or an earlier one builds `frontier`, or `channels`.

    An input function, because the targets are not known until all rules are read.
    """
    stem = target.removesuffix("s")
    makers = target, f"{stem}_table", f"{stem}_plot", f"verify_{target}"
    return lambda wildcards: (
        files if RUN.wants(target, *(getattr(rules, x) for x in makers)) else []
    )


LAW = "{method}_{channel}_{parameter}"
CELL_CERTIFICATES = [f"{RESULTS}/certificates/{job.name}.npz" for job in PLAN.cells]
LAW_CERTIFICATES = law_certificates(PLAN.paper_laws)
FRONTIER_CERTIFICATES = [
    *law_certificates(PLAN.ascent_laws),
    *in_results(job.result for job in PLAN.frontier),
    *in_results(name for batch in PLAN.batches for name in batch.certificates),
]
CHANNEL_CERTIFICATES = in_results(job.result for job in PLAN.channels)
