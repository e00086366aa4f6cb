import os
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

from bdc_capacity.report import style


@pytest.mark.slow
def test_a_users_matplotlib_settings_change_no_figure(tmp_path):
    def draw(folder, **env):
        folder.mkdir(exist_ok=True)
        table = ROOT / "results/published/capacity_table.csv"
        stage = ["stage", "report.heat_map.draw", "--table", table, "--png", "heat_map.png"]
        command = [sys.executable, "-m", "bdc_capacity", *stage]
        subprocess.run(command, cwd=folder, env=os.environ | env, check=True)
        return (folder / "heat_map.png").read_bytes()

    (own := tmp_path / "own").mkdir()
    (own / "matplotlibrc").write_text("text.usetex: True\naxes.facecolor: red\n")
    shutil.copy(own / "matplotlibrc", tmp_path)
    with (tmp_path / "matplotlibrc").open("ab") as file:
        file.write(b"# caf\xe9\n")
    assert draw(own, MATPLOTLIBRC=str(tmp_path), MPLBACKEND="absent") == draw(tmp_path / "plain")


@pytest.mark.parametrize("miniature", [True, False])
def test_a_miniature_says_so_on_its_figures(tmp_path, miniature):
    style.save(figure := style.new_figure(7, 1), tmp_path / "small.png", miniature)
    assert ("miniature" in figure.get_suptitle()) == miniature
