"""Settings mean what the user typed, and only the paper's own run writes the paper's figures."""

import pytest
from conftest import DRY, ROOT, TINY

from bdc_capacity import BdcError
from bdc_capacity.jobs.settings_file import read_config, schema
from bdc_capacity.paper.plan import grid_cells
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config, overrides

CONFIG = "n_max: 10\ntolerance: 0.001\nsolver: lno\nlower_d: [0.1, 0.5]\n"


@pytest.mark.parametrize(
    "data",
    [
        *(CONFIG.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16")),
        CONFIG.replace("\n", "\r\n\r\n").encode(),
        CONFIG.replace(" ", "\t").encode(),
        CONFIG.upper().encode(),
        CONFIG.replace("0.001", "1e-3").replace("10", "010").replace("0.1,", "0.10,").encode(),
        CONFIG.replace(",", ";").replace(".", ",").encode(),
        ("My settings\n" + CONFIG).encode(),
    ],
)
def test_configs_as_people_save_them(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data)
    expected = {"n_max": 10, "tolerance": 0.001, "solver": "lno", "lower_d": [0.1, 0.5]}
    assert read_config(tmp_path / "c.yaml") == expected


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("given twice", "n_max: 3\nn_max: 4"),
        ("not valid YAML", "n_max 3\nseed: 1"),
        ("key: value", "- 1"),
        ("key: value", ""),
        ("did you mean 'window'", "frontier_upper: [{windw: 3}]"),
        ("not of type 'integer'", "n_max: 2.5"),
    ],
)
def test_bad_configs(refused, tmp_path, words, text):
    (tmp_path / "c.yaml").write_text(text)
    refused(words, "reproduce", "--configfile", tmp_path / "c.yaml")


@pytest.mark.parametrize(
    ("words", "settings"),
    [
        ("cannot be reached", {"tolerance": 1e-9}),
        ("GB of memory", {"n_max": 36}),
        ("k must be", {"extra_cells": [[5, 6]]}),
        ("limit is", {"lower_d": [0.99]}),
        ("past n_max", {"n_max": 20, "extra_cells": [[21, 5]]}),
        ("upper_0.5 needs about", {"frontier_upper": [{"d": 0.5, "window": 33}]}),
        ("lower_0.5 needs about", {"frontier_lower": [{"d": 0.5, "block": 29}]}),
        ("a window must have", {"frontier_upper": [{"d": 0.5, "window": 35}]}),
        ("lists a d twice", {"frontier_lower": [{"d": 0.5}, {"d": "1/2"}]}),
        ("cannot resume", {"frontier_lower": [{"d": 0.5, "block": 26}], "max_runtime": 1}),
        ("could save nothing", {"checkpoint_seconds": 600, "max_runtime": 10}),
    ],
)
def test_impossible_runs_are_refused_before_any_job(words, settings):
    with pytest.raises(BdcError, match=words):
        for job in Plan(complete_config([settings]), 16000).solvers:
            job.require_fit(16000, settings.get("max_runtime", 0))


def test_the_default_is_the_papers_grid_and_every_key_is_described():
    cells = set(grid_cells(complete_config([])))
    assert {(28, 11), (22, 18), (20, 19), (24, 15), (24, 21), (21, 20)} <= cells and len(
        cells
    ) == 336 + 1
    assert not {(28, 12), (24, 20), (25, 24), (29, 2)} & cells
    assert all("description" in rule for rule in schema()["properties"].values())


@pytest.mark.parametrize(
    ("flags", "figures"),
    [
        ("", "paper_figures"),
        ("n_max=28 max_threads=2 max_runtime=60 default_targets=verify", "paper_figures"),
        ("n_max=12", "results/figures"),
        ("miniature=true", "results/figures"),
        ("frontier_d=[0.37]", "results/figures"),
        ("results_dir=mine", "mine/figures"),
        ("n_max=12 figures_dir=paper_figures", "paper_figures"),
    ],
)
def test_where_the_figures_go(flags, figures):
    assert complete_config(overrides([], flags.split()))["figures_dir"] == figures


def test_an_edited_copy_of_config_yaml_is_an_experiment_unless_it_is_the_checkouts_own(tmp_path):
    copy = tmp_path / "config.yaml"
    copy.write_text((ROOT / "config.yaml").read_text().replace("n_max: 28", "n_max: 12"))
    assert complete_config([read_config(copy)])["figures_dir"] == "results/figures"
    assert complete_config([], own=copy)["figures_dir"] == "paper_figures"


@pytest.mark.parametrize("name", ["1.10", "007", "1e3", "true", "null", "[a]", "a: b", "run$2"])
def test_a_folders_name_stays_text(name):
    for flag in (f"results_dir={name}", f"results_dir='{name}'"):
        assert complete_config(overrides([], [flag]))["results_dir"] == name


@pytest.mark.parametrize("settings", [{"results_dir": 1.1}, {"seed": str(2**53 + 1)}])
def test_a_value_that_may_have_lost_digits_is_refused(settings):
    with pytest.raises(BdcError, match=next(iter(settings))):
        complete_config([settings])


def test_plain_snakemake_takes_settings_as_typed(checkout, tmp_path):
    (file := tmp_path / "mine.yaml").write_text("results_dir: 2.10\nn_max: 010\n")
    output = checkout.run("figures", "-n", "--config", *TINY, "lower_d=0,5", "results_dir=1.10")
    assert "1.10/figures/table1.csv" in output and "paper_figures" not in output
    output = checkout.run("cells", "-n", "--configfile", file, "--config", "sum_max=11")
    assert "2.10/cells/n10_k1.csv" in output
    file.write_text("max_runtime: 24:00:00\n")
    assert "'24:00:00' is not a number" in checkout.run(*DRY, "--configfile", file, status=2)
