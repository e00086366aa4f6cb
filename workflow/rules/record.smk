PAPER_TABLES = stating(rules.capacity_table, rules.upper_curve, rules.lower_table)
FRONTIER_TABLES = stating(rules.frontier_table)
step = Step("provenance")


rule provenance:
    """Record the release and the settings of the run."""
    input:
        step.check,
    output:
        record=f"{RESULTS}/provenance.json",
        stamp=step.stamp,
    log:
        step.log,
    localrule: True
    params:
        stage=step.command,
    shell:
        "{params.stage:q} --output {output.record:q} 2> {log:q}"


rule paper:
    input:
        rules.figures.input,
        rules.provenance.output,


rule frontier:
    input:
        rules.frontier_table.output,
        rules.frontier_plot.output,
        rules.provenance.output,


step = Step("verified/{job}")
CHECKED = {
    check.job.name: [f"{RESULTS}/{name}" for name in check.certificates]
    for checks in PLAN.checks.values()
    for check in checks.apart
}


rule check_certificates:
    """Recompute the bounds of one long job from their witnesses."""
    input:
        step.check,
        certificates=lambda wildcards: CHECKED[f"verified/{wildcards.job}"],
    output:
        receipt=f"{RESULTS}/verified/{{job}}.txt",
        stamp=step.stamp,
    log:
        step.log,
    benchmark:
        step.benchmark
    wildcard_constraints:
        job="|".join(re.escape(name.removeprefix("verified/")) for name in CHECKED) or "none",
    priority: step.priority
    threads: step.threads
    resources:
        mem_mb=step.memory,
        runtime=step.minutes,
    params:
        stage=step.command,
    shell:
        "{params.stage:q} --threads {threads} --certificates {input.certificates:q}"
        " --receipt {output.receipt:q} 2> {log:q}"


for part, files in {
    "paper": [
        *CELL_CERTIFICATES,
        *LAW_CERTIFICATES,
        *rules.cells.input,
        *PAPER_TABLES,
        *stating(rules.table1, rules.table2),
    ],
    "frontier": FRONTIER_CERTIFICATES + FRONTIER_TABLES,
}.items():
    step = Step(f"verify_{part}")

    rule:
        """Do the short checks, and follow every bound to the printed tables."""
        name:
            step.name
        input:
            step.check,
            files=files,
            receipts=[f"{RESULTS}/{check.job.name}.txt" for check in PLAN.checks[part].apart],
        output:
            verdict=f"{RESULTS}/verified/{part}.txt",
            stamp=step.stamp,
        log:
            step.log,
        benchmark:
            step.benchmark
        threads: step.threads
        resources:
            mem_mb=step.memory,
            runtime=step.minutes,
        params:
            stage=step.command,
        message:
            "Verifying, into {output.verdict}"
        shell:
            "{params.stage:q} --threads {threads} --files {input.files:q}"
            " --receipts {input.receipts:q} --verdict {output.verdict:q} 2> {log:q}"


rule verify:
    input:
        rules.verify_paper.output,
        with_frontier(rules.verify_frontier.output),


rule publish:
    """Copy the verified tables and the small certificates to published/. Nothing reads them back.

    The copies are no outputs: a rerun would delete the committed ones first.
    """
    input:
        *rules.verify.input,
        paper=[
            *(table for table in PAPER_TABLES if table.endswith(".csv")),
            *CELL_CERTIFICATES,
            *LAW_CERTIFICATES,
            rules.provenance.output.record,
        ],
        frontier=with_frontier(
            [table for table in FRONTIER_TABLES if table.endswith(".csv")] + FRONTIER_CERTIFICATES
        ),
    log:
        f"{RESULTS}/logs/publish.log",
    localrule: True
    params:
        bdc=BDC,
        folder=results_folder,
    message:
        "Publishing to {params.folder}/published"
    shell:
        "{params.bdc:q} stage stages.publication.publish --results {params.folder:q}"
        " --folder {params.folder:q}/published --files {input.paper:q} {input.frontier:q} 2> {log:q}"
