# Checking a run, and publishing it. Each part has its own verdict, such as the rule verify_paper.
#
# settings.smk explains the helpers that the rules use.

CHECK = planned("verified/{job}")


rule check_certificates:
    """Prove the certificates of one long job again, from their witnesses alone.

    The receipt lists their hashes. Checks shorter than local_seconds are left to the verdict.
    """
    input:
        certificates=CHECK.inputs,  # that of the job, or those of the nearby points of one hub
    output:
        receipt=f"{RESULTS}/verified/{{job}}.txt",
        stamp=f"{RESULTS}/stamps/verified/{{job}}.stamp",
    log:
        f"{RESULTS}/logs/verified/{{job}}.log",
    benchmark:
        f"{RESULTS}/logs/verified/{{job}}.tsv"
    wildcard_constraints:
        job=r"\w+/[^/]+",  # as cells/n24_k12
    priority: CHECK.seconds
    threads: CHECK.threads
    resources:
        mem_mb=CHECK.mem_mb,
        runtime=CHECK.runtime,
    params:
        code=code_version("paper.verdict.prove"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.verdict.prove"
        " --certificates {input.certificates:q}"
        " --threads {threads}"
        " --receipt {output.receipt:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify:
    """Target: a verdict on the paper's run, and on each other part that is built."""
    input:
        verdicts,


rule publish:
    """Target: verify, then copy the CSV tables and the certificates of each part that is built.

    They go to published_dir, by default results/published, and no rule reads them there. A cell's
    certificate of over 100 to 600 kB is only listed, in omitted.csv. Of two upper bounds at a nearby
    point, only the tighter is copied. A published file is replaced only by one whose bounds are at
    least as tight. The copies are not outputs, or a rerun would delete the committed ones first.
    """
    input:
        verdicts=verdicts,
        files=all_published_files,
    log:
        f"{RESULTS}/logs/publish.log",
    localrule: True
    params:
        results=incidental(RUN.results),
        folder=incidental(RUN.published),  # the setting published_dir
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.publication.publish --files {input.files:q}"
        " --results {params.results:q} --folder {params.folder:q} 2> {log:q}"


rule publish_channels:
    """Target: the same for the other channels alone, which need nothing of the paper's run."""
    input:
        built=rules.channels.input,
        verdict=rules.verify_channels.output.verdict,
        files=published_files(CHANNELS),
    log:
        f"{RESULTS}/logs/publish_channels.log",
    localrule: True
    params:
        results=incidental(RUN.results),
        folder=incidental(RUN.published),  # the setting published_dir
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.publication.publish --files {input.files:q}"
        " --results {params.results:q} --folder {params.folder:q} 2> {log:q}"
