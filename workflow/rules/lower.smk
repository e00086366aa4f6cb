# The paper's lower bound on C(d). A `law` is a distribution of the input's run lengths. One is
# found for the deletion channel at each d of the setting lower_d, and for the Poisson repeat
# channel at poisson_lambda (by the heuristic) and at geometric_lambda (the geometric baseline).
#
# settings.smk explains the helpers that the rules use.

SEARCH = planned("search/{method}_{channel}_{parameter}")
EVALUATION = planned("evaluate/{method}_{channel}_{parameter}")
PAPER_LAWS = [job.name.removeprefix("search/") for job in RUN.plan.jobs("paper", "search/")]


rule search_law:
    """Find a run-length distribution by the paper's heuristic, or else the best geometric one.

    The geometric distribution does not use the seed, the hops or the iterations, and is not rerun
    for them.
    """
    output:
        law=f"{RESULTS}/laws/{{method}}_{{channel}}_{{parameter}}.csv",
        search=f"{RESULTS}/searches/{{method}}_{{channel}}_{{parameter}}.csv",
        stamp=f"{RESULTS}/stamps/search/{{method}}_{{channel}}_{{parameter}}.stamp",
    log:
        f"{RESULTS}/logs/search/{{method}}_{{channel}}_{{parameter}}.log",
    benchmark:
        f"{RESULTS}/logs/search/{{method}}_{{channel}}_{{parameter}}.tsv"
    wildcard_constraints:
        method="heuristic|geometric",
    priority: SEARCH.seconds
    resources:
        mem_mb=SEARCH.mem_mb,
        runtime=SEARCH.runtime,
    params:
        span=config["search_span"],
        seed=config["seed"],
        hops=config["search_hops"],
        iterations=config["search_iterations"],
        code=code_version("paper.jobs.find_law"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.jobs.find_law"
        " --method {wildcards.method} --channel {wildcards.channel}"
        " --parameter {wildcards.parameter} --span {params.span} --seed {params.seed}"
        " --hops {params.hops} --iterations {params.iterations}"
        " --law {output.law:q} --search {output.search:q} --stamp {output.stamp:q} 2> {log:q}"


rule evaluate_law:
    """Prove the rate of a run-length distribution, by Theorem 4 of Drinea and Mitzenmacher.

    It also serves the distributions of the rule ascend_law, in frontier.smk.
    """
    input:
        law=f"{RESULTS}/laws/{{method}}_{{channel}}_{{parameter}}.csv",
    output:
        certificate=f"{RESULTS}/certificates/laws/{{method}}_{{channel}}_{{parameter}}.json",
        stamp=f"{RESULTS}/stamps/evaluate/{{method}}_{{channel}}_{{parameter}}.stamp",
    log:
        f"{RESULTS}/logs/evaluate/{{method}}_{{channel}}_{{parameter}}.log",
    benchmark:
        f"{RESULTS}/logs/evaluate/{{method}}_{{channel}}_{{parameter}}.tsv"
    localrule: True
    resources:
        mem_mb=EVALUATION.mem_mb,
    params:
        code=code_version("paper.jobs.certify_law"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.jobs.certify_law"
        " --law {input.law:q}"
        " --method {wildcards.method} --channel {wildcards.channel}"
        " --parameter {wildcards.parameter}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule lower_table:
    """Gather the rates, and turn that of the Poisson channel into a bound at each d."""
    input:
        certificates=certificates_of("paper", "evaluate/"),
        searches=expand(f"{RESULTS}/searches/{{law}}.csv", law=PAPER_LAWS),
    output:
        law_summary=f"{RESULTS}/law_summary.csv",
        law_summary_parquet=f"{RESULTS}/law_summary.parquet",
        lower_bound=f"{RESULTS}/lower_bound.csv",
        lower_bound_parquet=f"{RESULTS}/lower_bound.parquet",
        stamp=f"{RESULTS}/stamps/lower_table.stamp",
    log:
        f"{RESULTS}/logs/lower_table.log",
    benchmark:
        f"{RESULTS}/logs/lower_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        code=code_version("paper.tables.lower_table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.tables.lower_table"
        " --certificates {input.certificates:q} --searches {input.searches:q}"
        " --law-summary {output.law_summary:q} --lower-bound {output.lower_bound:q}"
        " --stamp {output.stamp:q} 2> {log:q}"


rule laws:
    """Target: the paper's run-length distributions."""
    input:
        results_of("paper", "search/"),


rule lower:
    """Target: the paper's lower bound."""
    input:
        rules.lower_table.output,
