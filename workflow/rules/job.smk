# What every job has in common. A rule that inherits from this one adds its files.

from bdc_capacity.runner.snakemake_internals import outputs_of_heir

jobs = config["jobs"]()


wildcard_constraints:
    bound=r"(lower|upper)_q\d[\w.-]+",
    cell=r"n[1-9]\d*_k(0|[1-9]\d*)",
    channel="deletion|poisson",
    d=r"[\d.e-]+",
    method="heuristic|geometric|ascent",
    parameter=r"[\d.e-]+",


rule job:
    output:
        **outputs_of_heir(workflow),
    log:
        jobs.log,
    benchmark:
        jobs.benchmark
    priority: jobs.priority
    retries: jobs.retries()
    threads: jobs.threads
    resources:
        mem_mb=jobs.memory,
        runtime=jobs.minutes,
    params:
        command=jobs.command,
    shell:
        "{params.command:q} --threads {threads} 2> {log:q}"
