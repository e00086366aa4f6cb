step = Step("search/ascent_{channel}_{parameter}")


rule ascend_law:
    """Climb Theorem 4 itself, from the heuristic's law."""
    input:
        step.check,
        start=f"{RESULTS}/laws/heuristic_{{channel}}_{{parameter}}.csv",
    output:
        law=f"{RESULTS}/laws/ascent_{{channel}}_{{parameter}}.csv",
        search=f"{RESULTS}/searches/ascent_{{channel}}_{{parameter}}.csv",
        stamp=step.stamp,
    log:
        step.log,
    benchmark:
        step.benchmark
    resources:
        mem_mb=step.memory,
        runtime=step.minutes,
    params:
        stage=step.command,
    shell:
        "{params.stage:q} --start {input.start:q} --law {output.law:q}"
        " --search {output.search:q} 2> {log:q}"


for kind in KINDS:
    step = Step(f"{kind.prefix}_{{d}}")

    rule:
        """Find and prove one bound at one d. plan/frontier.py lists the kinds."""
        name:
            kind.rule
        input:
            step.check,
        output:
            certificate=f"{RESULTS}/certificates/{kind.prefix}_{{d}}.json",
            stamp=step.stamp,
        log:
            step.log,
        benchmark:
            step.benchmark
        priority: step.priority
        retries: retries(job for job in PLAN.frontier if job.stage == kind.stage)
        threads: step.threads
        resources:
            mem_mb=step.memory,
            runtime=step.minutes,
        params:
            stage=step.command,
        shell:
            "{params.stage:q} --threads {threads} --certificate {output.certificate:q} 2> {log:q}"


for batch in PLAN.batches:
    step = Step(batch.job.name)

    rule:
        """Evaluate the witnesses of hubs at the points next to them."""
        name:
            re.sub(r"\W", "_", batch.job.name)
        input:
            step.check,
            hubs=[f"{RESULTS}/{name}" for name in batch.hubs],
        output:
            certificates=[f"{RESULTS}/{name}" for name in batch.certificates],
            stamp=step.stamp,
        log:
            step.log,
        benchmark:
            step.benchmark
        resources:
            mem_mb=step.memory,
            runtime=step.minutes,
        params:
            stage=step.command,
        shell:
            "{params.stage:q} --threads {threads} --hubs {input.hubs:q}"
            " --certificates {output.certificates:q} 2> {log:q}"


step = Step("frontier_table")


rule frontier_table:
    """Take the best method at each d."""
    input:
        step.check,
        certificates=FRONTIER_CERTIFICATES,
    output:
        **tables("frontier", "frontier_constants", "frontier_width"),
        stamp=step.stamp,
    log:
        step.log,
    localrule: True
    params:
        stage=step.command,
        folder=results_folder,
    shell:
        "{params.stage:q} --folder {params.folder:q} --certificates {input.certificates:q}"
        " 2> {log:q}"
