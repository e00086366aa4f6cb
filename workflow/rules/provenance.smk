# The record of a run's settings.
#
# settings.smk explains the helpers that the rules use.


rule provenance:
    """Record the release and all the settings of the run."""
    output:
        record=f"{RESULTS}/provenance.json",
        stamp=f"{RESULTS}/stamps/provenance.stamp",
    log:
        f"{RESULTS}/logs/provenance.log",
    benchmark:
        f"{RESULTS}/logs/provenance.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        settings=lambda wildcards: json.dumps(config),
        code=code_version("jobs.provenance.record_run"),
        bdc=BDC,
    shell:
        "{params.bdc} stage jobs.provenance.record_run --settings {params.settings:q}"
        " --record {output.record:q} --stamp {output.stamp:q} 2> {log:q}"
