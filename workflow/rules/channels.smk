# Bounds on other channels. Each entry of the setting `channels` is one point, in the terms of the
# command `bdc capacity`. Its name is q{alphabet}_{model}_{deletion}_{insertion}_{substitution},
# followed by _insertions{max_insertions} and _run{max_run} if it has those limits.
#
# settings.smk explains the helpers that the rules use.

CHANNEL = planned("channels/{side}_{point}")


rule any_channel:
    """Find and prove the lower or the upper bound on the capacity of one channel.

    The minutes only choose the sizes of the search, so the bound does not depend on the clock.
    """
    output:
        certificate=f"{RESULTS}/certificates/channels/{{side}}_{{point}}.json",
        stamp=f"{RESULTS}/stamps/channels/{{side}}_{{point}}.stamp",
    log:
        f"{RESULTS}/logs/channels/{{side}}_{{point}}.log",
    benchmark:
        f"{RESULTS}/logs/channels/{{side}}_{{point}}.tsv"
    priority: CHANNEL.seconds
    threads: CHANNEL.threads
    resources:
        mem_mb=CHANNEL.mem_mb,
        runtime=CHANNEL.runtime,
    params:
        alphabet=CHANNEL.argument("alphabet"),
        model=CHANNEL.argument("model"),
        deletion=CHANNEL.argument("deletion"),
        insertion=CHANNEL.argument("insertion"),
        substitution=CHANNEL.argument("substitution"),
        max_insertions=CHANNEL.argument("max_insertions"),  # None is no limit
        max_run=CHANNEL.argument("max_run"),
        minutes=CHANNEL.argument("minutes"),  # the entry's own, or else channel_minutes
        code=code_version("channels.jobs.find"),
        bdc=BDC,
    shell:
        "{params.bdc} stage channels.jobs.find"
        " --side {wildcards.side} --alphabet {params.alphabet} --model {params.model}"
        " --deletion {params.deletion} --insertion {params.insertion}"
        " --substitution {params.substitution} --max-insertions {params.max_insertions}"
        " --max-run {params.max_run} --minutes {params.minutes} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule channel_table:
    """Gather both bounds of each channel."""
    input:
        certificates=certificates_of("channels"),
    output:
        channels=f"{RESULTS}/channels.csv",
        channels_parquet=f"{RESULTS}/channels.parquet",
        stamp=f"{RESULTS}/stamps/channel_table.stamp",
    log:
        f"{RESULTS}/logs/channel_table.log",
    benchmark:
        f"{RESULTS}/logs/channel_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        code=code_version("channels.tables.table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage channels.tables.table"
        " --certificates {input.certificates:q}"
        " --channels {output.channels:q} --stamp {output.stamp:q} 2> {log:q}"


rule channel_plot:
    """The bounds on the other channels, and the gaps between them."""
    input:
        channels=rules.channel_table.output.channels,
    output:
        png=report(f"{FIGURES}/channels.png", caption="../report/channels.rst", category="Channels"),
        pdf=f"{FIGURES}/channels.pdf",
        stamp=f"{RESULTS}/stamps/figures/channel_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/channel_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/channel_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("channels.figures.draw"),
        bdc=BDC,
    shell:
        "{params.bdc} stage channels.figures.draw"
        " --channels {input.channels:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify_channels:
    """Prove the certificates that have no receipt, and derive the table from the certificates."""
    input:
        files=certificates_of("channels") + but_stamps(rules.channel_table),
        receipts=receipts_of("channels"),
    output:
        verdict=f"{RESULTS}/verified/channels.txt",
        stamp=f"{RESULTS}/stamps/verify_channels.stamp",
    log:
        f"{RESULTS}/logs/verify_channels.log",
    benchmark:
        f"{RESULTS}/logs/verify_channels.tsv"
    priority: planned("verify_channels").seconds
    threads: planned("verify_channels").threads
    resources:
        mem_mb=planned("verify_channels").mem_mb,
        runtime=planned("verify_channels").runtime,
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


rule channels:
    """Target: the bounds on other channels, and their figure."""
    input:
        rules.channel_table.output,
        rules.channel_plot.output,
        rules.provenance.output,
