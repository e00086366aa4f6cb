jobs = Jobs(
    f"search/{LAW}",
    stage="stages.law_search.find_law",
    settings="method channel parameter span seed hops iterations",
)


use rule job from shared as search_law with:
    """Find a run-length law: by the paper's heuristic, or the best geometric one."""
    input:
        jobs.rerun_if_stale,
    output:
        law=f"{RESULTS}/laws/{LAW}.csv",
        search=f"{RESULTS}/searches/{LAW}.csv",
        stamp=jobs.stamp,
    wildcard_constraints:
        method="heuristic|geometric",


jobs = Jobs(
    f"evaluate/{LAW}", stage="stages.law_rate.certify_law", settings="method channel parameter"
)


use rule job from shared as evaluate_law with:
    """Evaluate a law by Theorem 4, with its tails charged."""
    input:
        jobs.rerun_if_stale,
        law=f"{RESULTS}/laws/{LAW}.csv",
    output:
        certificate=f"{RESULTS}/certificates/laws/{LAW}.json",
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("lower_table", stage="stages.lower_tables.table")


use rule job from shared as lower_table with:
    """Gather the direct bounds, and convert the Poisson bound to each d."""
    input:
        jobs.rerun_if_stale,
        certificates=LAW_CERTIFICATES,
        searches=[f"{RESULTS}/searches/{law}.csv" for law in PLAN.paper_laws],
    output:
        **tables("law_summary", "lower_bound"),
        stamp=jobs.stamp,
    localrule: True


rule laws:
    input:
        [f"{RESULTS}/laws/{law}.csv" for law in PLAN.paper_laws],


rule lower:
    input:
        rules.lower_table.output,
