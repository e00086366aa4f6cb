# The frontier: our best bounds on C(d), which go past the paper.
#
# At each d of the setting frontier_d, called a hub, a job fits a witness and proves its bound. Its
# sizes are those of the entry for that d in frontier_upper, frontier_general, frontier_lower or
# frontier_runs. Sizes that no entry gives are a function of d, in frontier/methods.py.
#
# settings.smk explains the helpers that the rules use.

ASCENT = planned("search/ascent_{channel}_{parameter}")
UPPER = planned("stationary/upper_{d}")
GENERAL = planned("stationary/general_{d}")
LOWER = planned("stationary/lower_{d}")
RUNS = planned("stationary/runs_{d}")


rule ascend_law:
    """Improve the heuristic's run-length distribution by gradient ascent on Theorem 4 itself.

    It runs at each d of frontier_d, and on the Poisson channels of frontier_lambdas.
    """
    input:
        start=f"{RESULTS}/laws/heuristic_{{channel}}_{{parameter}}.csv",
    output:
        law=f"{RESULTS}/laws/ascent_{{channel}}_{{parameter}}.csv",
        search=f"{RESULTS}/searches/ascent_{{channel}}_{{parameter}}.csv",
        stamp=f"{RESULTS}/stamps/search/ascent_{{channel}}_{{parameter}}.stamp",
    log:
        f"{RESULTS}/logs/search/ascent_{{channel}}_{{parameter}}.log",
    benchmark:
        f"{RESULTS}/logs/search/ascent_{{channel}}_{{parameter}}.tsv"
    priority: ASCENT.seconds
    resources:
        mem_mb=ASCENT.mem_mb,
        runtime=ASCENT.runtime,
    params:
        method="ascent",
        span=config["search_span"],
        iterations=config["ascent_iterations"],
        code=code_version("paper.jobs.find_law"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.jobs.find_law"
        " --start {input.start:q}"
        " --channel {wildcards.channel} --parameter {wildcards.parameter} --method {params.method}"
        " --span {params.span} --iterations {params.iterations}"
        " --law {output.law:q} --search {output.search:q} --stamp {output.stamp:q} 2> {log:q}"


rule stationary_upper:
    """Fit a distribution of the channel's output, and prove an upper bound with it.

    The sizes come from the setting frontier_upper.
    """
    output:
        certificate=f"{RESULTS}/certificates/stationary/upper_{{d}}.json",
        stamp=f"{RESULTS}/stamps/stationary/upper_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/stationary/upper_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/stationary/upper_{{d}}.tsv"
    priority: UPPER.seconds
    retries: UPPER.retries
    threads: UPPER.threads
    resources:
        mem_mb=UPPER.mem_mb,
        runtime=UPPER.runtime,
    params:
        m=UPPER.argument("m"),  # output bits that the distribution looks at
        flip=UPPER.argument("flip"),  # the flip probability assumed past the window
        fit_window=UPPER.argument("fit_window"),  # input bits that the fit looks at
        window=UPPER.argument("window"),  # input bits that the proof looks at
        iterations=UPPER.argument("iterations"),  # of the fit
        r=UPPER.argument("r"),  # output bits from past the window that the proof follows
        checkpoints=CHECKPOINTS,
        checkpoint_seconds=incidental(config["checkpoint_seconds"]),
        code=code_version("frontier.jobs.find_stationary"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.find_stationary"
        " --d {wildcards.d} --m {params.m} --flip {params.flip} --fit-window {params.fit_window}"
        " --window {params.window} --iterations {params.iterations} --r {params.r}"
        " --threads {threads}"
        " --checkpoints {params.checkpoints:q} --checkpoint-seconds {params.checkpoint_seconds}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule general_upper:
    """Prove an upper bound by the general method, which serves any channel and is best at small d.

    The minutes come from the setting frontier_general, and only choose the sizes of the search.
    """
    output:
        certificate=f"{RESULTS}/certificates/stationary/general_{{d}}.json",
        stamp=f"{RESULTS}/stamps/stationary/general_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/stationary/general_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/stationary/general_{{d}}.tsv"
    priority: GENERAL.seconds
    threads: GENERAL.threads
    resources:
        mem_mb=GENERAL.mem_mb,
        runtime=GENERAL.runtime,
    params:
        minutes=GENERAL.argument("minutes"),
        code=code_version("frontier.jobs.find_general"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.find_general"
        " --d {wildcards.d} --minutes {params.minutes} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule finite_state_lower:
    """Fit a Markov source of bits, and prove a lower bound with it.

    The sizes come from the setting frontier_lower.
    """
    output:
        certificate=f"{RESULTS}/certificates/stationary/lower_{{d}}.json",
        stamp=f"{RESULTS}/stamps/stationary/lower_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/stationary/lower_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/stationary/lower_{{d}}.tsv"
    priority: LOWER.seconds
    threads: LOWER.threads
    resources:
        mem_mb=LOWER.mem_mb,
        runtime=LOWER.runtime,
    params:
        block=LOWER.argument("block"),  # every input of this many bits is listed
        contexts=LOWER.argument("contexts"),  # the most states of the source
        effort=LOWER.argument("effort"),  # how far likely inputs are followed past the block
        code=code_version("frontier.jobs.find_finite_state"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.find_finite_state"
        " --d {wildcards.d} --block {params.block} --contexts {params.contexts}"
        " --effort {params.effort} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule runs_lower:
    """Search for a Markov source of run lengths, and prove a lower bound with it.

    The sizes come from the setting frontier_runs. d = 1 stands for the Poisson repeat channel.
    """
    output:
        certificate=f"{RESULTS}/certificates/stationary/runs_{{d}}.json",
        stamp=f"{RESULTS}/stamps/stationary/runs_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/stationary/runs_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/stationary/runs_{{d}}.tsv"
    priority: RUNS.seconds
    retries: RUNS.retries
    threads: RUNS.threads
    resources:
        mem_mb=RUNS.mem_mb,
        runtime=RUNS.runtime,
    params:
        symbols=RUNS.argument("symbols"),  # how many run lengths the source has
        steps=RUNS.argument("steps"),  # of the search
        seed=RUNS.argument("seed"),
        threshold=RUNS.argument("threshold"),  # the proof drops rarer steps
        grid=RUNS.argument("grid"),  # points on each axis of the proof's grid
        checkpoints=CHECKPOINTS,
        checkpoint_seconds=incidental(config["checkpoint_seconds"]),
        code=code_version("frontier.jobs.find_runs"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.find_runs"
        " --d {wildcards.d} --symbols {params.symbols} --steps {params.steps} --seed {params.seed}"
        " --threshold {params.threshold} --grid {params.grid} --threads {threads}"
        " --checkpoints {params.checkpoints:q} --checkpoint-seconds {params.checkpoint_seconds}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


# The setting frontier_step adds points between the hubs. There the witness of a hub is used again,
# without a fit. The sizes are those of the hub, up to a limit that grows with d: see `nearby` in the
# same module.

NEARBY_UPPER = planned("nearby/upper_{d}")
NEARBY_GENERAL = planned("nearby/general_{d}")
NEARBY_LOWER = planned("nearby/lower_{d}")
NEARBY_RUNS = planned("nearby/runs_{d}")


rule nearby_upper:
    """Prove an upper bound at d, with a blend of the output distributions of the hubs around it."""
    input:
        hubs=NEARBY_UPPER.inputs,  # certificates/stationary/upper_*.json, below and above d
    output:
        certificate=f"{RESULTS}/certificates/nearby/upper_{{d}}.json",
        stamp=f"{RESULTS}/stamps/nearby/upper_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/nearby/upper_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/nearby/upper_{{d}}.tsv"
    priority: NEARBY_UPPER.seconds
    threads: NEARBY_UPPER.threads
    resources:
        mem_mb=NEARBY_UPPER.mem_mb,
        runtime=NEARBY_UPPER.runtime,
    params:
        window=NEARBY_UPPER.argument("window"),
        r=NEARBY_UPPER.argument("r"),
        code=code_version("frontier.jobs.nearby_stationary"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.nearby_stationary"
        " --hubs {input.hubs:q}"
        " --d {wildcards.d} --window {params.window} --r {params.r} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule nearby_general:
    """Prove an upper bound at d by the general method, starting from the nearest hub's witness."""
    input:
        hub=NEARBY_GENERAL.inputs,  # the nearest certificates/stationary/general_*.json
    output:
        certificate=f"{RESULTS}/certificates/nearby/general_{{d}}.json",
        stamp=f"{RESULTS}/stamps/nearby/general_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/nearby/general_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/nearby/general_{{d}}.tsv"
    priority: NEARBY_GENERAL.seconds
    threads: NEARBY_GENERAL.threads
    resources:
        mem_mb=NEARBY_GENERAL.mem_mb,
        runtime=NEARBY_GENERAL.runtime,
    params:
        minutes=NEARBY_GENERAL.argument("minutes"),  # the hub's, up to a limit
        code=code_version("frontier.jobs.nearby_general"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.nearby_general"
        " --hub {input.hub:q}"
        " --d {wildcards.d} --minutes {params.minutes} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule nearby_lower:
    """Prove a lower bound at d, with the source of bits of the nearest hub."""
    input:
        hub=NEARBY_LOWER.inputs,  # the nearest certificates/stationary/lower_*.json
    output:
        certificate=f"{RESULTS}/certificates/nearby/lower_{{d}}.json",
        stamp=f"{RESULTS}/stamps/nearby/lower_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/nearby/lower_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/nearby/lower_{{d}}.tsv"
    priority: NEARBY_LOWER.seconds
    threads: NEARBY_LOWER.threads
    resources:
        mem_mb=NEARBY_LOWER.mem_mb,
        runtime=NEARBY_LOWER.runtime,
    params:
        block=NEARBY_LOWER.argument("block"),
        effort=NEARBY_LOWER.argument("effort"),
        code=code_version("frontier.jobs.nearby_finite_state"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.nearby_finite_state"
        " --hub {input.hub:q}"
        " --d {wildcards.d} --block {params.block} --effort {params.effort} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule nearby_runs:
    """Prove a lower bound at d, with the source of run lengths of the nearest hub."""
    input:
        hub=NEARBY_RUNS.inputs,  # the nearest certificates/stationary/runs_*.json
    output:
        certificate=f"{RESULTS}/certificates/nearby/runs_{{d}}.json",
        stamp=f"{RESULTS}/stamps/nearby/runs_{{d}}.stamp",
    log:
        f"{RESULTS}/logs/nearby/runs_{{d}}.log",
    benchmark:
        f"{RESULTS}/logs/nearby/runs_{{d}}.tsv"
    priority: NEARBY_RUNS.seconds
    threads: NEARBY_RUNS.threads
    resources:
        mem_mb=NEARBY_RUNS.mem_mb,
        runtime=NEARBY_RUNS.runtime,
    params:
        threshold=NEARBY_RUNS.argument("threshold"),
        grid=NEARBY_RUNS.argument("grid"),
        code=code_version("frontier.jobs.nearby_runs"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.jobs.nearby_runs"
        " --hub {input.hub:q}"
        " --d {wildcards.d} --threshold {params.threshold} --grid {params.grid} --threads {threads}"
        " --certificate {output.certificate:q} --stamp {output.stamp:q} 2> {log:q}"


rule frontier_table:
    """Take the best lower and upper bounds at each point.

    Its certificates are those of every hub, of every nearby point, and of the distributions of
    ascend_law.
    """
    input:
        certificates=certificates_of("frontier"),
    output:
        frontier=f"{RESULTS}/frontier.csv",
        frontier_parquet=f"{RESULTS}/frontier.parquet",
        frontier_constants=f"{RESULTS}/frontier_constants.csv",
        frontier_constants_parquet=f"{RESULTS}/frontier_constants.parquet",
        frontier_width=f"{RESULTS}/frontier_width.csv",
        frontier_width_parquet=f"{RESULTS}/frontier_width.parquet",
        stamp=f"{RESULTS}/stamps/frontier_table.stamp",
    log:
        f"{RESULTS}/logs/frontier_table.log",
    benchmark:
        f"{RESULTS}/logs/frontier_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        grid=planned("frontier_table").argument("grid"),  # from frontier_d and frontier_step
        code=code_version("frontier.tables.table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.tables.table"
        " --certificates {input.certificates:q}"
        " --grid {params.grid}"
        " --frontier {output.frontier:q} --constants {output.frontier_constants:q}"
        " --width {output.frontier_width:q} --stamp {output.stamp:q} 2> {log:q}"


rule frontier_plot:
    """Our best bounds beside the paper and the later work."""
    input:
        frontier=rules.frontier_table.output.frontier,
        constants=rules.frontier_table.output.frontier_constants,
    output:
        png=report(f"{FIGURES}/frontier.png", caption="../report/frontier.rst", category="Frontier"),
        pdf=f"{FIGURES}/frontier.pdf",
        stamp=f"{RESULTS}/stamps/figures/frontier_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/frontier_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/frontier_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("frontier.figures.draw"),
        bdc=BDC,
    shell:
        "{params.bdc} stage frontier.figures.draw"
        " --frontier {input.frontier:q} --constants {input.constants:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify_frontier:
    """Prove the certificates that have no receipt, and derive every table from the certificates."""
    input:
        files=certificates_of("frontier") + but_stamps(rules.frontier_table),
        receipts=receipts_of("frontier"),
    output:
        verdict=f"{RESULTS}/verified/frontier.txt",
        stamp=f"{RESULTS}/stamps/verify_frontier.stamp",
    log:
        f"{RESULTS}/logs/verify_frontier.log",
    benchmark:
        f"{RESULTS}/logs/verify_frontier.tsv"
    priority: planned("verify_frontier").seconds
    threads: planned("verify_frontier").threads
    resources:
        mem_mb=planned("verify_frontier").mem_mb,
        runtime=planned("verify_frontier").runtime,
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


rule frontier:
    """Target: the bounds past the paper, and their figure."""
    input:
        rules.frontier_table.output,
        rules.frontier_plot.output,
        rules.provenance.output,
