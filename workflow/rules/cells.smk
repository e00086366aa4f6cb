SMALL_CELLS = [job.name for job in PLAN.cells if job.seconds < config["local_seconds"]]
jobs = Jobs("cells/{cell}", stage="stages.cell.run_cell", settings="n k tolerance solver")


use rule job from shared as capacity_cell with:
    """Enclose C_{n,k} to within the tolerance. Its checkpoint is no output: a rerun deletes those."""
    input:
        jobs.rerun_if_stale,
    output:
        cell=f"{RESULTS}/cells/{{cell}}.csv",
        certificate=f"{RESULTS}/certificates/cells/{{cell}}.npz",
        stamp=jobs.stamp,


use rule job from shared as small_cell with:
    """The same, for the cells that are not worth sending to a cluster."""
    input:
        jobs.rerun_if_stale,
    output:
        cell=f"{RESULTS}/cells/{{cell}}.csv",
        certificate=f"{RESULTS}/certificates/cells/{{cell}}.npz",
        stamp=jobs.stamp,
    wildcard_constraints:
        cell="|".join(name.removeprefix("cells/") for name in SMALL_CELLS) or "none",
    localrule: True


ruleorder: small_cell > capacity_cell


rule cells:
    input:
        in_results(job.result for job in PLAN.cells),
