# Bounds on whole pools of strands. Each entry of the setting `pools` is a channel, a length and
# some pools, in the terms of the command `bdc pool`. A point is named as in finite.smk.
#
# settings.smk explains the helpers that the rules use.

STRAND = planned("pools/information_{point}")


rule pool_information:
    """Bound by sampling the information of one uniform strand, with one number of reads."""
    output:
        certificate=f"{RESULTS}/certificates/pools/information_{{point}}.json",
        stamp=f"{RESULTS}/stamps/pools/information_{{point}}.stamp",
    log:
        f"{RESULTS}/logs/pools/information_{{point}}.log",
    benchmark:
        f"{RESULTS}/logs/pools/information_{{point}}.tsv"
    priority: STRAND.seconds
    threads: STRAND.threads
    resources:
        mem_mb=STRAND.mem_mb,
        runtime=STRAND.runtime,
    params:
        channel=lambda wildcards: json.dumps(STRAND.argument("channel")(wildcards)),
        length=STRAND.argument("length"),
        reads=STRAND.argument("reads"),
        minutes=STRAND.argument("minutes"),  # the entry's, divided among its numbers of reads
        code=code_version("codes.pool.jobs.find"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.pool.jobs.find"
        " --channel {params.channel:q} --length {params.length} --reads {params.reads}"
        " --minutes {params.minutes} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule pool_table:
    """Derive both bounds at each depth."""
    input:
        certificates=certificates_of("pools"),
    output:
        pool=f"{RESULTS}/pool.csv",
        pool_parquet=f"{RESULTS}/pool.parquet",
        stamp=f"{RESULTS}/stamps/pool_table.stamp",
    log:
        f"{RESULTS}/logs/pool_table.log",
    benchmark:
        f"{RESULTS}/logs/pool_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        settings=json.dumps({"pools": config["pools"]}),
        code=code_version("codes.pool.jobs.table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.pool.jobs.table"
        " --certificates {input.certificates:q} --settings {params.settings:q}"
        " --pool {output.pool:q} --stamp {output.stamp:q} 2> {log:q}"


rule pool_plot:
    """The bits per base against the depth, beside the ceiling that counts only lost strands."""
    input:
        pool=rules.pool_table.output.pool,
    output:
        png=report(f"{FIGURES}/pool.png", caption="../report/pool.rst", category="Finite length"),
        pdf=f"{FIGURES}/pool.pdf",
        stamp=f"{RESULTS}/stamps/figures/pool_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/pool_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/pool_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("codes.pool.figures.draw"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.pool.figures.draw"
        " --pool {input.pool:q} --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify_pools:
    """Check the certificates that have no receipt, and derive the table from the certificates."""
    input:
        files=certificates_of("pools") + but_stamps(rules.pool_table),
        receipts=receipts_of("pools"),
    output:
        verdict=f"{RESULTS}/verified/pools.txt",
        stamp=f"{RESULTS}/stamps/verify_pools.stamp",
    log:
        f"{RESULTS}/logs/verify_pools.log",
    benchmark:
        f"{RESULTS}/logs/verify_pools.tsv"
    priority: planned("verify_pools").seconds
    threads: planned("verify_pools").threads
    resources:
        mem_mb=planned("verify_pools").mem_mb,
        runtime=planned("verify_pools").runtime,
    params:
        code=code_version("paper.verdict.conclude"),
        bdc=BDC,
    message:
        "Verifying, into {output.verdict}"
    shell:
        "{params.bdc} stage paper.verdict.conclude"
        " --files {input.files:q} --receipts {input.receipts:q}"
        " --threads {threads}"
        " --verdict {output.verdict:q} --stamp {output.stamp:q} 2> {log:q}"


rule pools:
    """Target: the bounds on whole pools, and their figure."""
    input:
        rules.pool_table.output,
        rules.pool_plot.output,
        rules.provenance.output,
