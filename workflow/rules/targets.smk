jobs = Jobs("provenance", stage="stages.provenance.record_run", settings="settings")


use rule job from shared as provenance with:
    """Record the release and the settings of the run."""
    input:
        jobs.rerun_if_stale,
    output:
        record=f"{RESULTS}/provenance.json",
        stamp=jobs.stamp,
    localrule: True


rule paper:
    input:
        rules.figures.input,
        rules.provenance.output,


rule frontier:
    input:
        rules.frontier_table.output,
        rules.frontier_plot.output,
        rules.provenance.output,


rule channels:
    input:
        rules.channel_table.output,
        rules.channel_plot.output,
        rules.provenance.output,
