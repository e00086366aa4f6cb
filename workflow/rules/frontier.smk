jobs = Jobs(
    "search/ascent_{channel}_{parameter}",
    stage="stages.law_search.find_law",
    settings="method channel parameter span iterations",
)


use rule job from shared as ascend_law with:
    """Climb Theorem 4 itself, from the heuristic's law."""
    input:
        jobs.rerun_if_stale,
        start=f"{RESULTS}/laws/heuristic_{{channel}}_{{parameter}}.csv",
    output:
        law=f"{RESULTS}/laws/ascent_{{channel}}_{{parameter}}.csv",
        search=f"{RESULTS}/searches/ascent_{{channel}}_{{parameter}}.csv",
        stamp=jobs.stamp,


jobs = Jobs(
    "stationary/upper_{d}",
    stage="stages.output_code.find",
    settings="d m flip fit_window window iterations r",
)


use rule job from shared as stationary_upper with:
    """Fit an output code at one d, and prove its upper bound."""
    input:
        jobs.rerun_if_stale,
    output:
        certificate=f"{RESULTS}/certificates/stationary/upper_{{d}}.json",
        stamp=jobs.stamp,


jobs = Jobs(
    "stationary/lower_{d}", stage="stages.bit_source.find", settings="d block contexts effort"
)


use rule job from shared as finite_state_lower with:
    """Fit a source of bits at one d, and prove its lower bound."""
    input:
        jobs.rerun_if_stale,
    output:
        certificate=f"{RESULTS}/certificates/stationary/lower_{{d}}.json",
        stamp=jobs.stamp,


jobs = Jobs(
    "stationary/runs_{d}",
    stage="stages.run_source.find",
    settings="d symbols steps seed threshold grid",
)


use rule job from shared as runs_lower with:
    """Search for a source of runs at one d, and prove its lower bound."""
    input:
        jobs.rerun_if_stale,
    output:
        certificate=f"{RESULTS}/certificates/stationary/runs_{{d}}.json",
        stamp=jobs.stamp,


# Each batch has its own list of outputs, and so a rule of its own. Snakemake takes the name of an
# inherited rule from a variable only if that of the module is one too.
MODULE = "shared"
for batch in PLAN.batches:
    NAME = re.sub(r"\W", "_", batch.job.name)
    jobs = Jobs(
        batch.job.name, stage=f"stages.{batch.kind}.nearby", settings=" ".join(batch.job.settings)
    )

    use rule job from MODULE as NAME with:
        """Evaluate the witnesses of hubs at the points next to them."""
        input:
            jobs.rerun_if_stale,
            hubs=in_results(batch.hubs),
        output:
            certificates=in_results(batch.certificates),
            stamp=jobs.stamp,


jobs = Jobs("frontier_table", stage="stages.frontier_tables.table", settings="grid")


use rule job from shared as frontier_table with:
    """Take the best method at each d."""
    input:
        jobs.rerun_if_stale,
        certificates=FRONTIER_CERTIFICATES,
    output:
        **tables("frontier", "frontier_constants", "frontier_width"),
        stamp=jobs.stamp,
    localrule: True
