import os
import subprocess
import sys

import matplotlib as mpl
import pytest

from bdc_capacity.jobs import style

OWN = {"text.usetex": True, "axes.facecolor": "red", "font.size": 30, "savefig.bbox": "tight"}


def draw(png):
    with style.run_figure(1, png, miniature=False) as figure:
        figure.add_subplot(xlabel="$d$")
    return png.read_bytes(), png.with_suffix(".pdf").read_bytes()


def test_the_callers_settings_change_no_figure_and_are_kept(tmp_path):
    plain = draw(tmp_path / "plain.png")
    with mpl.rc_context(OWN):
        before = mpl.rcParams.copy()
        assert draw(tmp_path / "own.png") == plain
        with pytest.raises(ZeroDivisionError), style.drawing(1, tmp_path / "failed.png"):
            raise ZeroDivisionError
        assert dict.__eq__(mpl.rcParams, before) and not (tmp_path / "failed.png").exists()


def test_a_first_import_keeps_the_callers_matplotlibrc_backend_and_environment(tmp_path):
    (tmp_path / "matplotlibrc").write_text("axes.facecolor: red\n")
    program = """
import os, pathlib, bdc_capacity
before = dict(os.environ)
from bdc_capacity.jobs.style import drawing
with drawing(1, pathlib.Path("figure.png")):
    pass
import matplotlib
assert (matplotlib.get_backend(), matplotlib.rcParams["axes.facecolor"]) == ("svg", "red")
assert os.environ == before
"""
    env = os.environ | {"MPLBACKEND": "svg"}
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=env, check=True)


@pytest.mark.parametrize("miniature", [True, False])
def test_a_miniature_says_so_on_its_figures(tmp_path, miniature):
    with style.run_figure(1, tmp_path / "small.png", miniature) as figure:
        pass
    assert ("miniature" in figure.get_suptitle()) == miniature
