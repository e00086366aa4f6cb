# A cell is C_{n,k}: the capacity of the channel that takes n bits and keeps k of them, chosen
# uniformly. These are computed: those with n <= n_max and n + k <= sum_max, those with n from
# band_n_min to band_n_max and k >= n - band_depth, and the settings extra_cells and long_cells.
#
# settings.smk explains the helpers that the rules use.

CELL = planned("cells/{cell}")
SMALL_CELLS = [
    job.name.removeprefix("cells/")
    for job in RUN.plan.jobs("paper", "cells/")
    if job.seconds < config["local_seconds"]
]


rule capacity_cell:
    """Bound C_{n,k} from both sides, to within the tolerance."""
    output:
        cell=f"{RESULTS}/cells/{{cell}}.csv",
        certificate=f"{RESULTS}/certificates/cells/{{cell}}.npz",
        stamp=f"{RESULTS}/stamps/cells/{{cell}}.stamp",
    log:
        f"{RESULTS}/logs/cells/{{cell}}.log",
    benchmark:
        f"{RESULTS}/logs/cells/{{cell}}.tsv"
    priority: CELL.seconds
    retries: CELL.retries
    threads: CELL.threads
    resources:
        mem_mb=CELL.mem_mb,
        runtime=CELL.runtime,
    params:
        n=CELL.argument("n"),
        k=CELL.argument("k"),
        tolerance=config["tolerance"],
        solver=config["solver"],
        checkpoints=CHECKPOINTS,
        checkpoint_seconds=incidental(config["checkpoint_seconds"]),
        code=code_version("paper.jobs.run_cell"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.jobs.run_cell"
        " --n {params.n} --k {params.k} --tolerance {params.tolerance} --solver {params.solver}"
        " --threads {threads}"
        " --checkpoints {params.checkpoints:q} --checkpoint-seconds {params.checkpoint_seconds}"
        " --cell {output.cell:q} --certificate {output.certificate:q} --stamp {output.stamp:q}"
        " 2> {log:q}"


rule small_cell:
    """The same, for the cells that are too quick to be worth sending to a cluster."""
    output:
        cell=f"{RESULTS}/cells/{{cell}}.csv",
        certificate=f"{RESULTS}/certificates/cells/{{cell}}.npz",
        stamp=f"{RESULTS}/stamps/cells/{{cell}}.stamp",
    log:
        f"{RESULTS}/logs/cells/{{cell}}.log",
    benchmark:
        f"{RESULTS}/logs/cells/{{cell}}.tsv"
    wildcard_constraints:
        cell="|".join(SMALL_CELLS) or "none",
    retries: CELL.retries
    localrule: True
    threads: CELL.threads
    resources:
        mem_mb=CELL.mem_mb,
    params:
        n=CELL.argument("n"),
        k=CELL.argument("k"),
        tolerance=config["tolerance"],
        solver=config["solver"],
        checkpoints=CHECKPOINTS,
        checkpoint_seconds=incidental(config["checkpoint_seconds"]),
        code=code_version("paper.jobs.run_cell"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.jobs.run_cell"
        " --n {params.n} --k {params.k} --tolerance {params.tolerance} --solver {params.solver}"
        " --threads {threads}"
        " --checkpoints {params.checkpoints:q} --checkpoint-seconds {params.checkpoint_seconds}"
        " --cell {output.cell:q} --certificate {output.certificate:q} --stamp {output.stamp:q}"
        " 2> {log:q}"


ruleorder: small_cell > capacity_cell


rule cells:
    """Target: every cell that the settings name."""
    input:
        results_of("paper", "cells/"),
