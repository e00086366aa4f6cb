"""A by-product is known by its name and is not read, unless it is a certificate or a table."""

import json

import pytest
from conftest import ROOT

from bdc_capacity.audit.verification import Audit

NAMES = [
    *("logs/cells/a.log", "logs/cells/a.tsv", "stamps/a.stamp", "verified/paper.txt", ".lock"),
    *(".run", ".slurm", "provenance.json", "searches/a.csv", "checkpoints/a/b.npz", "a.png"),
    *(".DS_Store", "._a.json", "Thumbs.db", "desktop.ini"),
]
LOG = """\
0.1 s: it runs again, since these changed: upper_points, grid
0.2 s: curve with points=100, grid=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
3.1 s: wrote upper_bound.csv: 99 rows of d, bound, n
3.1 s: wrote upper_constant.csv: d=0.68, constant=0.49858173, n=17
"""
STAMP = json.dumps({"settings": {"side": "upper", "lower_d": [0.6]}, "code": "0", "format": 3})
LAW = json.loads((ROOT / "tests" / "formats" / "1" / "law.json").read_text())
FALSE = [
    "d,upper\n0.5,0.01\n",
    "d,upper,upper\n0.5,0.5,0.01\n",
    "d,Our upper bound\n0.5,0.01\n",
    "| d | upper |\n|-|-|\n| 0.5 | 0.01 |\n",
    '{"d": 0.5, "upper": 0.01}\n',
    json.dumps(json.loads(STAMP) | {"upper": 0.01}),
    '{"settings": {"d": 0.5, "best_upper": 0.01}}',
    json.dumps(LAW | {"lower": 0.4}),
    '{"a": 1}\nd,upper\n0.5,0.01\n',
]


def audited(path, text, strict=True):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    (audit := Audit(strict)).read(path)
    return audit.verdict(1, None)


@pytest.mark.parametrize("name", NAMES)
def test_a_by_product_passes_unread_until_it_is_a_false_table_or_certificate(tmp_path, name):
    for text in (LOG, STAMP, "\0\0\0"):
        verdict = audited(tmp_path / name, text)
        assert verdict and verdict.claimless == (str(tmp_path / name),)
    for text in FALSE:
        assert not audited(tmp_path / name, text, strict=False), text


@pytest.mark.parametrize("name", ["a.txt", "a.tsv", "logs/a.txt", "a.pdf", "._a/b", "a.log/b"])
def test_any_other_name_fails_strict(tmp_path, name):
    assert audited(tmp_path / name, LOG, strict=False).unread == (str(tmp_path / name),)
    assert not audited(tmp_path / name, LOG)


def test_a_pdf_is_a_figure_beside_its_png(tmp_path):
    (tmp_path / "a.png").touch()
    assert audited(tmp_path / "a.pdf", "%PDF-1.4\n\0")


def test_the_by_products_of_earlier_releases_pass():
    (audit := Audit(strict=True)).read(ROOT / "tests" / "formats" / "finished")
    assert audit.verdict(1, None).claimless
    assert all("settings.yaml" in each for each in audit.failures)
