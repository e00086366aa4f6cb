# Bounds on the best code of a given length. Each entry of the setting `finite` is a channel, an
# error probability, some lengths and some numbers of reads, in the terms of the command `bdc finite`.
# The name of a point is that of its channel, as in channels.smk, followed by _length{length}, by
# _reads{reads} if there are several, and by _error{error}.
#
# settings.smk explains the helpers that the rules use.

CONVERSE = planned("finite/upper_{point}")
ACHIEVABILITY = planned("finite/lower_{point}")
INFORMATION = planned("finite/information_{point}")


rule finite_converse:
    """Prove that no code of this length and error probability has a higher rate."""
    output:
        certificate=f"{RESULTS}/certificates/finite/upper_{{point}}.npz",
        stamp=f"{RESULTS}/stamps/finite/upper_{{point}}.stamp",
    log:
        f"{RESULTS}/logs/finite/upper_{{point}}.log",
    benchmark:
        f"{RESULTS}/logs/finite/upper_{{point}}.tsv"
    priority: CONVERSE.seconds
    threads: CONVERSE.threads
    resources:
        mem_mb=CONVERSE.mem_mb,
        runtime=CONVERSE.runtime,
    params:
        alphabet=CONVERSE.argument("alphabet"),
        model=CONVERSE.argument("model"),
        deletion=CONVERSE.argument("deletion"),
        insertion=CONVERSE.argument("insertion"),
        substitution=CONVERSE.argument("substitution"),
        max_insertions=CONVERSE.argument("max_insertions"),  # None is no limit
        max_run=CONVERSE.argument("max_run"),
        length=CONVERSE.argument("length"),
        reads=CONVERSE.argument("reads"),
        error=CONVERSE.argument("error"),
        minutes=CONVERSE.argument("minutes"),  # the entry's own, or else finite_minutes
        side="upper",
        code=code_version("codes.jobs.find"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.jobs.find"
        " --alphabet {params.alphabet} --model {params.model} --deletion {params.deletion}"
        " --insertion {params.insertion} --substitution {params.substitution}"
        " --max-insertions {params.max_insertions} --max-run {params.max_run}"
        " --length {params.length} --reads {params.reads} --error {params.error}"
        " --minutes {params.minutes} --side {params.side} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule finite_achievability:
    """Show by sampling that a random code of this length and error probability reaches a rate."""
    output:
        certificate=f"{RESULTS}/certificates/finite/lower_{{point}}.json",
        stamp=f"{RESULTS}/stamps/finite/lower_{{point}}.stamp",
    log:
        f"{RESULTS}/logs/finite/lower_{{point}}.log",
    benchmark:
        f"{RESULTS}/logs/finite/lower_{{point}}.tsv"
    priority: ACHIEVABILITY.seconds
    threads: ACHIEVABILITY.threads
    resources:
        mem_mb=ACHIEVABILITY.mem_mb,
        runtime=ACHIEVABILITY.runtime,
    params:
        alphabet=ACHIEVABILITY.argument("alphabet"),
        model=ACHIEVABILITY.argument("model"),
        deletion=ACHIEVABILITY.argument("deletion"),
        insertion=ACHIEVABILITY.argument("insertion"),
        substitution=ACHIEVABILITY.argument("substitution"),
        max_insertions=ACHIEVABILITY.argument("max_insertions"),  # None is no limit
        max_run=ACHIEVABILITY.argument("max_run"),
        length=ACHIEVABILITY.argument("length"),
        reads=ACHIEVABILITY.argument("reads"),
        error=ACHIEVABILITY.argument("error"),
        minutes=ACHIEVABILITY.argument("minutes"),  # the entry's own, or else finite_minutes
        side="lower",
        code=code_version("codes.jobs.find"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.jobs.find"
        " --alphabet {params.alphabet} --model {params.model} --deletion {params.deletion}"
        " --insertion {params.insertion} --substitution {params.substitution}"
        " --max-insertions {params.max_insertions} --max-run {params.max_run}"
        " --length {params.length} --reads {params.reads} --error {params.error}"
        " --minutes {params.minutes} --side {params.side} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule finite_information:
    """Estimate the mutual information of a strand and its reads, and bound it by sampling."""
    output:
        certificate=f"{RESULTS}/certificates/finite/information_{{point}}.json",
        stamp=f"{RESULTS}/stamps/finite/information_{{point}}.stamp",
    log:
        f"{RESULTS}/logs/finite/information_{{point}}.log",
    benchmark:
        f"{RESULTS}/logs/finite/information_{{point}}.tsv"
    priority: INFORMATION.seconds
    threads: INFORMATION.threads
    resources:
        mem_mb=INFORMATION.mem_mb,
        runtime=INFORMATION.runtime,
    params:
        alphabet=INFORMATION.argument("alphabet"),
        model=INFORMATION.argument("model"),
        deletion=INFORMATION.argument("deletion"),
        insertion=INFORMATION.argument("insertion"),
        substitution=INFORMATION.argument("substitution"),
        max_insertions=INFORMATION.argument("max_insertions"),  # None is no limit
        max_run=INFORMATION.argument("max_run"),
        length=INFORMATION.argument("length"),
        reads=INFORMATION.argument("reads"),
        error=INFORMATION.argument("error"),
        minutes=INFORMATION.argument("minutes"),  # the entry's own, or else finite_minutes
        side="information",
        code=code_version("codes.jobs.find"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.jobs.find"
        " --alphabet {params.alphabet} --model {params.model} --deletion {params.deletion}"
        " --insertion {params.insertion} --substitution {params.substitution}"
        " --max-insertions {params.max_insertions} --max-run {params.max_run}"
        " --length {params.length} --reads {params.reads} --error {params.error}"
        " --minutes {params.minutes} --side {params.side} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule finite_table:
    """Gather the bounds of each point."""
    input:
        certificates=certificates_of("finite"),
    output:
        finite=f"{RESULTS}/finite.csv",
        finite_parquet=f"{RESULTS}/finite.parquet",
        stamp=f"{RESULTS}/stamps/finite_table.stamp",
    log:
        f"{RESULTS}/logs/finite_table.log",
    benchmark:
        f"{RESULTS}/logs/finite_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        code=code_version("codes.tables.table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.tables.table"
        " --certificates {input.certificates:q}"
        " --finite {output.finite:q} --stamp {output.stamp:q} 2> {log:q}"


rule finite_plot:
    """The rate against the length, beside each channel's capacity from the rule any_channel."""
    input:
        finite=rules.finite_table.output.finite,
        capacities=results_of("finite", "channels/"),
    output:
        png=report(
            f"{FIGURES}/finite.png", caption="../report/finite.rst", category="Finite length"
        ),
        pdf=f"{FIGURES}/finite.pdf",
        stamp=f"{RESULTS}/stamps/figures/finite_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/finite_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/finite_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("codes.figures.draw"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.figures.draw"
        " --finite {input.finite:q} --capacities {input.capacities:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule reads_plot:
    """The rate against the number of reads, beside the figures of Trellis BMA."""
    input:
        finite=rules.finite_table.output.finite,
    output:
        png=report(f"{FIGURES}/reads.png", caption="../report/reads.rst", category="Finite length"),
        pdf=f"{FIGURES}/reads.pdf",
        stamp=f"{RESULTS}/stamps/figures/reads_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/reads_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/reads_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("codes.figures.draw_reads"),
        bdc=BDC,
    shell:
        "{params.bdc} stage codes.figures.draw_reads"
        " --finite {input.finite:q} --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify_finite:
    """Check the certificates that have no receipt, and derive the table from the certificates."""
    input:
        files=certificates_of("finite") + but_stamps(rules.finite_table),
        receipts=receipts_of("finite"),
    output:
        verdict=f"{RESULTS}/verified/finite.txt",
        stamp=f"{RESULTS}/stamps/verify_finite.stamp",
    log:
        f"{RESULTS}/logs/verify_finite.log",
    benchmark:
        f"{RESULTS}/logs/verify_finite.tsv"
    priority: planned("verify_finite").seconds
    threads: planned("verify_finite").threads
    resources:
        mem_mb=planned("verify_finite").mem_mb,
        runtime=planned("verify_finite").runtime,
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


rule finite:
    """Target: the bounds on codes of a given length and on whole pools, and their figures."""
    input:
        rules.finite_table.output,
        rules.finite_plot.output,
        rules.reads_plot.output,
        rules.pools.input,
