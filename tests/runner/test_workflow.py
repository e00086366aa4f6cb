import os
import re
import shlex
import shutil
import signal
import subprocess
from contextlib import suppress

import pandas as pd
import psutil
import pytest
from conftest import DRY, QUICK, REPRODUCE, ROOT, TINY, Checkout, counts, has_ended, wait_for
from filelock import FileLock

import bdc_capacity
from bdc_capacity.numerics.rounding import show_lower, show_upper


def planned(checkout, *arguments, **options):
    """The rules that a run of the quick preset would start."""
    return set(counts(checkout.run(*arguments, *QUICK, *DRY, **options)))


def test_quick_preset_writes_every_output_and_nothing_elsewhere(checkout, quick):
    columns = {
        "capacity_table": ["n", "k", "lower", "upper", "source", "parents", "split"],
        "upper_bound": ["d", "bound", "n", "extended_from"],
        "lower_bound": ["d", "direct", "prc"],
        "frontier": ["d", "lower", "upper", "lower_method", "upper_method"],
    }
    columns["frontier"] += ["lower_certificate", "upper_certificate", "format"]
    for name, expected in columns.items():
        frame = pd.read_parquet(quick / f"{name}.parquet")
        assert list(frame) == expected
        assert frame.to_csv(index=False) == (quick / f"{name}.csv").read_text()
    made = {path.name for path in (quick / "figures").iterdir()}
    figures = "figure1 heat_map laws frontier channels finite reads pool"
    assert made == {
        *(f"{x}.{y}" for x in figures.split() for y in ("pdf", "png")),
        *(f"{x}.{y}" for x in ("table1", "table2") for y in ("csv", "tex", "md")),
    }
    assert set(pd.read_csv(quick / "cell_summary.csv").solver) == {"lno", "closed form"}
    assert "all hold" in (quick / "verified" / "frontier.txt").read_text()
    assert {path.name for path in quick.parent.iterdir()} == {"quick"}
    assert not (checkout.path / "paper_figures").exists()


def test_the_quick_run_prints_a_short_summary(checkout, quick):
    lines = checkout.printed.splitlines()
    row = pd.read_csv(quick / "frontier.csv").set_index("d").loc[0.5]
    assert len(lines) <= 40 and "Figures: results/quick/figures/" in lines
    assert f"  {show_lower(row.lower, 6)} <= C(0.5) <= {show_upper(row.upper, 6)}" in lines
    assert any(line.startswith("This is a miniature") for line in lines)
    assert sum("is verified; all hold" in line for line in lines) == 5
    assert "rule stationary_upper" in (checkout.path / lines[-1].removeprefix("Log: ")).read_text()


def test_every_file_is_named_by_a_rule(checkout, quick):
    untracked = checkout.run(*QUICK, "--list-untracked").splitlines()
    ours = [line for line in untracked if line.startswith("results/quick/")]
    assert ours and not [x for x in ours if not re.search(r"/checkpoints/|\.tsv|reasons", x)]
    assert (quick / "logs/cells/n8_k4.tsv").exists()


def test_a_second_run_has_nothing_to_do(checkout, quick):
    output = checkout.run(*QUICK)
    assert "Nothing to be done" in output and "Every result is up to date" in output
    assert "Proved, by the paper's methods:\n  C(0.5) >= 0.104" in output


def test_a_report_gives_the_settings_of_the_tables_that_it_shows(checkout, quick):
    checkout.run(*QUICK, "--report", "other.html", "--config", "tolerance=0.0123")
    report = (checkout.path / "other.html").read_text()
    assert "tolerance = 0.002." in report and "gap of at most 0.0123" not in report


def test_results_copied_without_snakemakes_records(checkout, quick, tmp_path):
    shutil.copytree(quick, tmp_path / "results" / "quick")
    arguments = "--preset", "quick", *DRY, "--config"
    rules = counts(checkout.reproduce(*arguments, "tolerance=1e-3", cwd=tmp_path))
    assert rules["small_cell"] == len(pd.read_csv(quick / "cell_summary.csv"))
    assert not {"search_law", "stationary_upper", "table2"} & set(rules)
    changes = "seed=1", "upper_points=50", "checkpoint_seconds=5"
    rules = counts(checkout.reproduce(*arguments, *changes, cwd=tmp_path))
    assert {"search_law", "upper_curve", "provenance"} <= set(rules)
    assert not {"small_cell", "capacity_table", "stationary_upper"} & set(rules)
    output = checkout.reproduce("publish", "--preset", "quick", cwd=tmp_path)
    published = tmp_path / "results" / "quick" / "published"
    assert (published / "frontier.csv").read_text() == (quick / "frontier.csv").read_text()
    assert "Published: results/quick/published/" in output and "Ran " not in output


@pytest.mark.parametrize(
    ("edits", "reruns", "spared"),
    [
        (
            {"errors.py": '# A comment.\n"""Words."""', "jobs/style.py": 'BLUE = "blue"'},
            {"figure1"},
            {"small_cell", "search_law", "stationary_upper", "finite_state_lower", "upper_curve"},
        ),
        (
            {"paper/searches/blocks/solve.py": "solve_cell = solve_cell"},
            {"small_cell"},
            {"search_law", "stationary_upper"},
        ),
        (
            {"numerics/rounding.py": "UNIT_ROUNDOFF = 1e-15"},
            {"small_cell", "evaluate_law", "stationary_upper", "finite_state_lower"},
            set(),
        ),
    ],
)
def test_an_edit_reruns_the_stages_that_use_it(checkout, quick, tmp_path, edits, reruns, spared):
    clone = Checkout(tmp_path / "clone")
    for module, text in edits.items():
        with (clone.path / "src" / "bdc_capacity" / module).open("a") as file:
            file.write(text + "\n")
    rules = planned(checkout, env=clone.env)
    assert reruns <= rules and not spared & rules


def test_the_config_beside_the_snakefile_counts_wherever_the_package_is(checkout, tmp_path):
    clone = Checkout(tmp_path / "clone", checkout.server)
    settings = clone.path / "config.yaml"
    settings.write_text(settings.read_text().replace("n_max: 28", "n_max: 4"))
    assert counts(clone.run("cells", *DRY))["small_cell"] == 10
    assert counts(clone.reproduce("cells", *DRY))["small_cell"] == 10


def test_a_first_run_publishes_the_frontier_at_a_new_d(checkout, tmp_path):
    settings = "frontier_d=[0.37]", "lower_d=[0.5]", *TINY
    output = checkout.reproduce("frontier", "publish", "-n", "-p", "-C", *settings, cwd=tmp_path)
    rules = counts(output)
    assert rules["stationary_upper"] == rules["finite_state_lower"] == rules["verify_frontier"] == 1
    (command,) = (line for line in output.splitlines() if "publication.publish" in line)
    assert "results/frontier.csv" in command and "stationary/upper_0.37.json" in command
    assert "results/figures/table1.csv" in output and "paper_figures" not in output
    assert not (tmp_path / "results").exists()


def test_the_frontier_counts_the_general_method(checkout, quick, tmp_path):
    results = shutil.copytree(quick, tmp_path / "results")
    words = "--preset", "quick", "-C", "results_dir=results", "frontier_upper=[]"
    checkout.reproduce("results/frontier.csv", *words, cwd=tmp_path)
    assert pd.read_csv(results / "frontier.csv").upper_method[0] == "general"
    point = "results/certificates/nearby/general_0.11.json"
    checkout.reproduce(point, *words, "frontier_step=9", cwd=tmp_path)
    assert bdc_capacity.verify(tmp_path / point, strict=True).ok


def test_a_certificate_can_be_asked_for_at_any_d(checkout):
    files = [f"results/certificates/stationary/{side}_0.83.json" for side in ("upper", "lower")]
    rules = counts(checkout.run(*files, *DRY, "--config", *TINY))
    assert rules == {"stationary_upper": 1, "finite_state_lower": 1}


def test_the_workflow_is_a_module_with_a_prefix(checkout, tmp_path):
    (tmp_path / "config.yaml").write_text("the importer's own: file\n")
    page = (ROOT / "docs/reference/workflow.md").read_text()
    example = re.search(
        r"```snakemake\n(.*?)```", page.partition("## As a Snakemake module")[2], re.S
    )[1]
    (tmp_path / "Snakefile").write_text(example.replace("path/to/bdc-capacity", str(checkout.path)))
    settings = "importers_own=1"
    checkout.run("--config", settings, cwd=tmp_path)
    results = tmp_path / "deletion" / "results"
    assert {path.name for path in tmp_path.glob("[!.]*")} == {
        "Snakefile",
        "config.yaml",
        "deletion",
    }
    assert (results / "checkpoints/n4_k2").is_dir() and bdc_capacity.verify(results).ok
    with FileLock(results / ".lock"):
        assert "another run" in checkout.run("--config", settings, cwd=tmp_path, status=2)
    targets = "bdc_frontier", "bdc_publish"
    rules = counts(checkout.run(*targets, *DRY, "--config", settings, cwd=tmp_path))
    assert {"bdc_verify_frontier", "bdc_table1"} <= set(rules) and "bdc_upper_curve" not in rules


def test_snakemakes_lint_misses_only_conda_environments(checkout):
    """The rules run the package that is beside Snakemake, so they name no environment."""
    output = checkout.run("--lint", "--config", *TINY, status=1)
    lints = set(re.findall(r"(?m)^ +\* (.*):$", output))
    assert lints == {"Specify a conda environment or container for each rule."}


def test_every_rule_is_plain():
    """No rule inherits or is generated, and each one with an output shows all that it does."""
    text = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))
    assert not re.search(r"(?m)^ *(use rule|module) |^ +rule ", text)
    for rule in re.findall(r"(?m)^rule \w+:\n(?: .*\n|\n)*", text):
        assert '"""' in rule
        if "    output:" in rule:
            assert all(f"    {x}:" in rule for x in ("log", "resources", "params", "shell")), rule
            assert f"stage {re.search(r'code_version[(].([a-z_.0-9]*)', rule)[1]}" in rule


def test_each_printed_command_remakes_its_files_when_pasted_after_the_run(checkout, tmp_path):
    law = "my results/certificates/laws/geometric_deletion_0.5.json"
    words = "upper", law, "-s", checkout.path / "Snakefile", "-C", "results_dir=my results"
    words += "n_max=4", "sum_max=2", "extra_cells=[[4, 2]]", "search_span=20", "solver=sparse"
    lines = checkout.run(*words, "--printshellcmds", cwd=tmp_path).splitlines()
    assert ",sparse," in (tmp_path / "my results/cells/n4_k2.csv").read_text()
    assert "Proved, by the paper's methods:" in lines and "Results: my results/" in lines
    (advice,) = (line for line in lines if line.startswith("To check these bounds"))
    program, *suggested = shlex.split(advice.partition(": ")[2])
    rules = counts(checkout.run(*suggested, *DRY, program=[program], cwd=tmp_path))
    assert "verify_paper" in rules and not {"small_cell", "capacity_cell"} & set(rules)
    commands = [x.removeprefix("Shell command: ") for x in lines if " -m bdc_capacity stage " in x]
    made = [*tmp_path.glob("my results/*_bound.csv"), *tmp_path.glob("*/certificates/*/*")]
    before = {path: path.read_bytes() for path in made}
    shutil.rmtree(tmp_path / "my results/checkpoints")
    for path in made:
        path.unlink()
    subprocess.run(["sh", "-ec", "\n".join(commands)], cwd=tmp_path, env=checkout.env, check=True)
    assert len(made) == 4 and {path: path.read_bytes() for path in made} == before
    # Snakemake takes a benchmark file for an output, so it may make the tables once more.
    again = counts(checkout.run(*words, *DRY, cwd=tmp_path))
    assert set(again) <= {"capacity_table", "upper_curve", "upper"}


@pytest.mark.parametrize("folder", ["default", "profiles/default"])
def test_a_folder_of_the_users_is_not_taken_for_our_profile(checkout, tmp_path, folder):
    (tmp_path / folder).mkdir(parents=True)
    assert counts(checkout.reproduce("cells", *DRY, "-C", *TINY, cwd=tmp_path))["small_cell"] == 4


def test_bad_settings_get_one_line(checkout):
    output = checkout.run("--config", "nmax=3", status=2)
    (line,) = (line for line in output.splitlines() if "profile" not in line)
    assert "did you mean 'n_max'" in line


def test_a_job_too_large_for_the_machine_is_refused_before_any_starts(checkout):
    settings = "frontier_upper=[{d: 0.5, window: 33}]"
    output = checkout.run(
        "frontier", "--resources", "mem_mb=16000", "-C", settings, "results_dir=large", status=2
    )
    assert "bdc: error: job stationary/upper_0.5 needs about" in output.splitlines()[-1]
    assert not (checkout.path / "large" / "logs").exists()


def kill_when(checkout, arguments, ready):
    """Start a workflow, and SIGKILL it and all that it started once `ready` holds."""
    process = checkout.start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    wait_for(ready, process)
    os.kill(process.pid, signal.SIGSTOP)
    for each in [*psutil.Process(process.pid).children(recursive=True), process]:
        with suppress(psutil.NoSuchProcess):
            each.kill()
    process.wait()


def test_a_run_killed_in_mid_cell_resumes(checkout):
    run = checkout.path / "it's $killed; twice"
    settings = [f"results_dir={run.name}", "checkpoint_seconds=0"]
    arguments = [f"{run.name}/cells/n19_k14.csv", "--config", *settings]
    kill_when(checkout, arguments, (run / "checkpoints" / "n19_k14" / "state.npz").exists)
    assert not (run / "cells" / "n19_k14.csv").exists()
    checkout.run(*arguments)
    assert "resuming from iteration" in (run / "logs" / "cells" / "n19_k14.log").read_text()
    cell = pd.read_csv(run / "cells" / "n19_k14.csv").iloc[0]
    published = pd.read_csv(ROOT / "results/published/cell_summary.csv").set_index(["n", "k"])
    assert cell.lower <= published.upper[19, 14] and published.lower[19, 14] <= cell.upper
    assert cell.upper <= cell.lower + 0.002
    assert bdc_capacity.verify(run).ok


def test_a_run_killed_between_cells_ends_with_the_same_cells(checkout, quick):
    run, arguments = checkout.path / "broken", ["table", *QUICK, "--config", "results_dir=broken"]
    arguments += ["n_max=6", "sum_max=8"]
    kill_when(checkout, arguments, lambda: len(list(run.glob("cells/*.csv"))) > 2)
    assert not (run / "capacity_table.csv").exists()
    checkout.run(*arguments)
    mine, whole = (pd.read_csv(folder / "cell_summary.csv") for folder in (run, quick))
    assert len(mine) == len(mine.merge(whole, on=["n", "k", "lower", "upper"])) == 15


def test_reproduce_shows_the_log_of_a_failed_job(checkout, tmp_path):
    arguments = "table", "--config", "n_max=2", "sum_max=3"
    (tmp_path / "home").touch()
    closed = {"XDG_CACHE_HOME": str(tmp_path / "home")}
    output = checkout.reproduce(*arguments, cwd=tmp_path, env=closed)
    assert "home cannot be written to" in output and "Proved" not in output
    (tmp_path / "results/cells/n2_k1.csv").write_text("n,k,lower,upper\n2,1,1.")
    lines = checkout.reproduce(*arguments, "--quiet", cwd=tmp_path, status=1).splitlines()
    assert "bdc: FAILED capacity_table" in lines and len(lines) < 15
    assert any("n2_k1.csv is damaged" in line for line in lines)


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("0.3 GB is here", "--resources mem_mb=300 --cores 1 laws"),
        ("unrecognized arguments: --resorces", "--resorces"),
        ("no target 'fronteer'", "fronteer"),
    ],
)
def test_reproduce_passes_flags_on_and_refuses_in_one_line(checkout, words, arguments):
    (line,) = checkout.reproduce(*arguments.split(), "--config", *TINY, status=2).splitlines()
    assert words in line


def test_reproduce_finds_the_users_named_profile(checkout, tmp_path):
    (profile := tmp_path / "snakemake" / "slurm").mkdir(parents=True)
    (profile / "config.yaml").write_text("resources: {mem_mb: 200}\n")
    env = {"XDG_CONFIG_HOME": str(tmp_path)}
    assert "0.2 GB is here" in checkout.reproduce(
        "laws", "--profile", "slurm", "-n", env=env, status=2
    )


def test_sigterm_to_reproduce_ends_snakemake_and_its_jobs(checkout, tmp_path):
    arguments = "results/cells/n26_k12.csv", "--config", *TINY
    process = checkout.start(*arguments, program=REPRODUCE, cwd=tmp_path, stderr=subprocess.PIPE)
    wait_for((tmp_path / "results/stamps/cells/n26_k12.stamp").exists, process)
    family = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    assert "stopped" in process.communicate()[1] and process.returncode == 128 + signal.SIGTERM
    assert len(family) >= 2 and not (tmp_path / "results/cells/n26_k12.csv").exists()
    assert all(map(has_ended, family))


def test_a_job_ends_when_snakemake_alone_is_killed(checkout, tmp_path):
    arguments = "results/cells/n27_k13.csv", "--config", *TINY
    process = checkout.start(
        "-s", checkout.path / "Snakefile", *arguments, cwd=tmp_path, stderr=subprocess.DEVNULL
    )
    wait_for((tmp_path / "results/stamps/cells/n27_k13.stamp").exists, process)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    wait_for(lambda: all(map(has_ended, family)))
    assert family and not (tmp_path / "results/cells/n27_k13.csv").exists()
