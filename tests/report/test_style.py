import os
import shutil
import subprocess
import sys

from conftest import ROOT


def test_a_users_matplotlib_settings_change_no_figure(tmp_path):
    def draw(folder, **env):
        folder.mkdir(exist_ok=True)
        table = ROOT / "results/published/capacity_table.csv"
        stage = ["stage", "report.heat_map.draw", "--table", table, "--folder", "."]
        command = [sys.executable, "-m", "bdc_capacity", *stage]
        subprocess.run(command, cwd=folder, env=os.environ | env, check=True)
        return (folder / "heat_map.png").read_bytes()

    (own := tmp_path / "own").mkdir()
    (own / "matplotlibrc").write_text("text.usetex: True\naxes.facecolor: red\n")
    shutil.copy(own / "matplotlibrc", tmp_path)
    with (tmp_path / "matplotlibrc").open("ab") as file:
        file.write(b"# caf\xe9\n")
    assert draw(own, MATPLOTLIBRC=str(tmp_path), MPLBACKEND="absent") == draw(tmp_path / "plain")
