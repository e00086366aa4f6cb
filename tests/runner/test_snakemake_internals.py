"""If one of these fails after an update of Snakemake, mend runner/snakemake_internals.py."""

import inspect
import json

from snakemake.scheduling import job_scheduler

from bdc_capacity.runner import snakemake_internals

INNER = """
import atexit, json
from pathlib import Path
from bdc_capacity.runner.snakemake_internals import Snakemake

snakemake, seen = Snakemake(workflow), {"events": []}
snakemake.limit_memory(123)
atexit.register(lambda: Path("seen.json").write_text(json.dumps(seen)))

def hear(event):
    seen["events"].append(event["event"])
    if event["event"] == "plan":
        jobs = {job.logs[0]: [job.is_due, job.is_local] for job in snakemake.jobs() if job.logs}
        seen["jobs"], seen["clusters"] = jobs, sorted(snakemake.slurm_clusters())

def look(wildcards):
    if "folder" in seen:  # Snakemake calls it more than once
        return []
    snakemake.listen(hear)
    snakemake.force(snakemake.located("./kept_a"))
    snakemake.forget(snakemake.located("./kept_b"))
    names = "is_module is_controller runs_jobs may_submit uses_slurm leaves_jobs_queued"
    for name in names.split():
        seen[name] = getattr(snakemake, name)
    seen["folder"] = snakemake.folder.name
    seen["flags"] = [snakemake.config_flags(), snakemake.memory_flag(), snakemake.local_cores()]
    seen["targets"] = [snakemake.is_asked_for(x) for x in (rules.first, rules.last)]
    return []

rule first:
    output: stamp="./kept_{x,a|b}"
    log: "{x}.log"
    shell: "touch {output}"

rule last:
    input: "./kept_a", "./kept_b"
    params: look
    resources: clusters="far"
    shell: "false"
"""
OUTER = """
module inner:
    snakefile: "rules/inner.smk"
    prefix: "./sub"

use rule * from inner as my_*
"""


def test_what_we_read_of_a_workflow_and_do_to_it(checkout, tmp_path):
    for name, text in {"rules/inner.smk": INNER, "Snakefile": OUTER, "sub/kept_a": ""}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "sub/kept_b").touch()
    checkout.run("my_last", "--quiet", "all", "progress", cwd=tmp_path, status=1)
    assert json.loads((tmp_path / "seen.json").read_text()) == {
        "events": ["plan", "submit", "finish", "submit", "error"],
        "jobs": {"./sub/a.log": [True, True], "./sub/b.log": [False, True]},
        **dict.fromkeys(("is_module", "is_controller", "runs_jobs"), True),
        **dict.fromkeys(("may_submit", "uses_slurm", "leaves_jobs_queued"), False),
        "folder": "rules",
        "flags": [[[], []], 123, 2],
        "targets": [False, True],
        "clusters": ["", "far"],
    }


def test_what_we_read_in_its_output_and_of_its_profiles():
    """Refusals, Slurm's names and its reasons are in the tests of whole runs."""
    assert snakemake_internals.STOPPING.decode() in inspect.getsource(job_scheduler)
    assert snakemake_internals.has_profile("profiles/default")
    assert not snakemake_internals.has_profile("no such profile")
