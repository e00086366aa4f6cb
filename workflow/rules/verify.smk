PAPER_TABLES = stating(rules.capacity_table, rules.upper_curve, rules.lower_table)
FRONTIER_TABLES = stating(rules.frontier_table)
PUBLISHED_CHANNELS = [rules.channel_table.output.channels, *CHANNEL_CERTIFICATES]
PUBLISH = [*rule_jobs.BDC, "stage", "stages.publication.publish"]
PUBLISH += ["--results", str(RUN.results), "--folder", str(RUN.published), "--files"]
CHECKED = {
    check.job.name.removeprefix("verified/"): in_results(check.certificates)
    for checks in PLAN.checks.values()
    for check in checks.apart
}
jobs = Jobs("verified/{job}", stage="stages.receipt.prove")


use rule job from shared as check_certificates with:
    """Recompute the bounds of one long job from their witnesses."""
    input:
        jobs.rerun_if_stale,
        certificates=lambda wildcards: CHECKED[wildcards.job],
    output:
        receipt=f"{RESULTS}/verified/{{job}}.txt",
        stamp=jobs.stamp,
    wildcard_constraints:
        job="|".join(map(re.escape, CHECKED)) or "none",


jobs = Jobs("verify_paper", stage="stages.verdict.conclude")


use rule job from shared as verify_paper with:
    """Do the paper's short checks, and follow every bound to the printed tables."""
    input:
        jobs.rerun_if_stale,
        files=[
            *CELL_CERTIFICATES,
            *LAW_CERTIFICATES,
            *rules.cells.input,
            *PAPER_TABLES,
            *stating(rules.table1, rules.table2),
        ],
        receipts=in_results(f"{check.job.name}.txt" for check in PLAN.checks["paper"].apart),
    output:
        verdict=f"{RESULTS}/verified/paper.txt",
        stamp=jobs.stamp,
    message:
        "Verifying, into {output.verdict}"


jobs = Jobs("verify_frontier", stage="stages.verdict.conclude")


use rule job from shared as verify_frontier with:
    """The same for the frontier."""
    input:
        jobs.rerun_if_stale,
        files=FRONTIER_CERTIFICATES + FRONTIER_TABLES,
        receipts=in_results(f"{check.job.name}.txt" for check in PLAN.checks["frontier"].apart),
    output:
        verdict=f"{RESULTS}/verified/frontier.txt",
        stamp=jobs.stamp,
    message:
        "Verifying, into {output.verdict}"


jobs = Jobs("verify_channels", stage="stages.verdict.conclude")


use rule job from shared as verify_channels with:
    """The same for the other channels."""
    input:
        jobs.rerun_if_stale,
        files=CHANNEL_CERTIFICATES + stating(rules.channel_table),
        receipts=in_results(f"{check.job.name}.txt" for check in PLAN.checks["channels"].apart),
    output:
        verdict=f"{RESULTS}/verified/channels.txt",
        stamp=jobs.stamp,
    message:
        "Verifying, into {output.verdict}"


rule verify:
    input:
        rules.verify_paper.output,
        if_built("frontier", rules.verify_frontier.output),
        if_built("channels", rules.verify_channels.output),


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
        frontier=if_built(
            "frontier",
            [table for table in FRONTIER_TABLES if table.endswith(".csv")] + FRONTIER_CERTIFICATES,
        ),
        channels=if_built("channels", PUBLISHED_CHANNELS),
    log:
        f"{RESULTS}/logs/publish.log",
    localrule: True
    params:
        command=lambda wildcards: PUBLISH,
    shell:
        "{params.command:q} {input.paper:q} {input.frontier:q} {input.channels:q} 2> {log:q}"


rule publish_channels:
    """The same for the other channels alone, which need nothing of the paper's run."""
    input:
        rules.channels.input,
        rules.verify_channels.output,
        channels=PUBLISHED_CHANNELS,
    log:
        f"{RESULTS}/logs/publish_channels.log",
    localrule: True
    params:
        command=lambda wildcards: PUBLISH,
    shell:
        "{params.command:q} {input.channels:q} 2> {log:q}"
