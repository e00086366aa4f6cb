"""A new kind of certificate, with its own table, needs only a line in the registry."""

import shutil
from fractions import Fraction

import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.audit import kinds, shipped_certificates
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.comparison import NO_CERTIFICATE, compare, whole
from bdc_capacity.audit.family import CertificateKind, KindFamily, RowKind
from bdc_capacity.errors import require
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.store.archive import write_record

FORMAT = kinds.newest_format() + 1
HEADER = "quantity,radicand,root_below,finder,format\n"


def check(record, threads):
    require(Fraction(record.number("lower")) ** 2 <= record.whole("radicand"), "its square is more")


def claim(record, claims):
    """A bound on a square root, and also the erasure channel's bound on C(0.5)."""
    claims.add_bound("root", record.whole("radicand"), "lower", record.number("lower"))
    claims.upper.append(anchor(0.5, 0.5, "toy"))


def check_row(row, known):
    bounds = known.claims.bounds("root").get(whole(row, "radicand", 0, 99))
    require(bounds, NO_CERTIFICATE)
    compare(row, "root_below", "lower", bounds["lower"], True)


ROOTS = KindFamily(
    certificates=[
        CertificateKind(
            name="root",
            format=FORMAT,
            fields=("radicand", "lower"),
            check=check,
            claim=claim,
            labels={"finder": "hand"},
            methods="toy",
        )
    ],
    rows=[
        RowKind(
            about="a square root",
            quantities={"root"},
            format=FORMAT,
            bounds={"root_below"},
            subjects={"radicand"},
            labels={"finder": "hand"},
            check=check_row,
            rests_on=lambda row, shipped: {("root", whole(row, "radicand", 0, 99))},
        )
    ],
    shipped_certificates=["certificates/roots/*"],
    shipped_tables=["roots.csv"],
)


def certificate(path, radicand=2, lower=1.41, format=FORMAT):
    write_record(path, "root", format=format, radicand=radicand, lower=lower, finder="hand")
    return path


@pytest.fixture
def roots(tmp_path, monkeypatch):
    monkeypatch.setattr(kinds, "FAMILIES", [*kinds.FAMILIES, ROOTS])
    certificate(tmp_path / "certificates" / "roots" / "2.json")
    certificate(tmp_path / "certificates" / "roots" / "3.npz", 3, 1.73)
    (tmp_path / "roots.csv").write_text(f"{HEADER}root,2,1.4,hand,{FORMAT}\n")
    return tmp_path


def test_its_certificates_and_tables_hold(roots):
    frame = pd.read_csv(roots / "roots.csv")
    frame.attrs = {"format": FORMAT}
    frame.to_parquet(roots / "roots.parquet")
    (roots / "mine.csv").write_text("d,upper,upper_method\n0.6,0.4,toy at d = 0.5\n")
    result = bdc_capacity.verify(roots, strict=True)
    assert (result.failures, result.certificates, result.tables) == ((), 2, 3)
    claims = read_claims(roots.glob("certificates/roots/*"))
    assert claims.bounds("root") == {2: {"lower": 1.41}, 3: {"lower": 1.73}}
    assert len(claims.upper) == 2 and not claims.channels


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}root,2,1.42,hand,{FORMAT}\n", "root_below is above the proved"),
        (f"{HEADER}root,5,1,hand,{FORMAT}\n", NO_CERTIFICATE),
        (f"{HEADER}root,2,1,above 1.5,{FORMAT}\n", "column 'finder' is not proved"),
        (f"{HEADER}root,2,1,hand,{FORMAT + 1}\n", "later release"),
        (f"{HEADER}cube root,2,1,hand,{FORMAT}\n", "later release"),
        ("quantity,radicand,root_below,upper\nroot,2,1,1\n", "'upper' cannot be checked in a row"),
        ("d,upper,radicand\n0.5,0.5,2\n", "'radicand' cannot be checked in a row on C(d)"),
        ("d,upper,finder\n0.5,0.5,hand\n", "column 'finder' is not proved"),
        (f"d,upper,format\n0.5,0.5,{FORMAT}\n", "later release"),
        ("", "it is empty"),
    ],
)
def test_its_rows_are_checked_and_kept_apart(refused, roots, text, words):
    (roots / "roots.csv").write_text(text)
    refused(words, "verify", roots, "--strict")


def test_its_certificates_are_checked(refused, roots):
    refused("its square is more", "verify", certificate(roots / "a.json", lower=1.42))
    refused("later release", "verify", certificate(roots / "a.json", format=FORMAT + 1))


def test_what_it_ships_is_found(roots, tmp_path_factory, monkeypatch):
    shutil.copy(roots / "roots.csv", mine := tmp_path_factory.mktemp("mine"))
    monkeypatch.setattr(shipped_certificates, "PUBLISHED", roots)
    result = bdc_capacity.verify(published=True)
    assert (result.failures, result.certificates, result.tables) == ((), 2, 1)
    shutil.copy(ROOT / "results" / "published" / "cell_summary.csv", roots)
    result = bdc_capacity.verify(mine, published=True)
    assert (result.failures, result.certificates, result.tables) == ((), 1, 1)


def test_a_release_without_it_refuses_its_files(refused, tmp_path):
    refused("later release", "verify", certificate(tmp_path / "root.json"))
    pd.DataFrame({"d": [0.5], "upper": [0.5], "quantity": ["root"]}).to_csv(tmp_path / "a.csv")
    refused("later release", "verify", tmp_path / "a.csv")
    (frame := pd.DataFrame({"root_below": [1.4]})).attrs = {"format": FORMAT}
    frame.to_parquet(tmp_path / "a.parquet")
    refused("later release", "verify", tmp_path / "a.parquet")


def test_no_two_kinds_share_a_name_and_all_that_ships_has_a_family():
    names = [kind.name for family in kinds.FAMILIES for kind in family.certificates]
    marks = [x for kind in kinds.row_kinds() for x in (*kind.quantities, kind.marker) if x]
    assert len(set(names)) == len(names) and len(set(marks)) == len(marks)
    shipped = ROOT.glob("results/published/certificates/*/*.json")
    assert set(shipped) <= set(shipped_certificates._certificates())
