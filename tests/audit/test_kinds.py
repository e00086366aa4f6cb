"""A new kind of certificate, with its own table, needs only a line in the registry."""

import importlib
import shutil
from fractions import Fraction

import pandas as pd
import pytest

import bdc_capacity
from bdc_capacity.audit import shipped_certificates
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.record import NEWEST_FORMAT as FORMAT
from bdc_capacity.proof import kinds
from bdc_capacity.proof.claims import CertificateKind, Claim, ratio_claim
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.rows import NO_CERTIFICATE, RowKind, strongest, whole
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.tables import COLUMNS

HEADER = "quantity,radicand,root_below,finder,format\n"


def claims(record):
    """A bound on a square root, and also the erasure channel's bound on C(0.5)."""
    root = Claim("root", record.whole("radicand"), "lower", record.number("lower"))
    return [root, ratio_claim("upper", anchor(0.5, 0.5, "toy"))]


def check(record, threads):
    require(Fraction(record.number("lower")) ** 2 <= record.whole("radicand"), "its square is more")


def implied(row, known):
    radicand = whole(row, "radicand", 0, 99)
    own = [claim for claim in known.claims.on("root", "lower") if claim.subject == radicand]
    return {"root_below": strongest("lower", 0, own)}


ROOT = CertificateKind("root", ("radicand", "lower"), claims, check, {"finder": "hand"}, "toy")
ROOT_ROW = RowKind(
    "a square root",
    implied,
    bounds={"root_below"},
    subjects={"radicand"},
    labels={"finder": "hand"},
    quantity="root",
    format=FORMAT,
    published=("roots.csv",),
)


def certificate(path, radicand=2, lower=1.41, format=FORMAT):
    write_record(path, "root", format=format, radicand=radicand, lower=lower, finder="hand")
    return path


@pytest.fixture
def roots(tmp_path):
    certificate(tmp_path / "certificates" / "roots" / "2.json")
    certificate(tmp_path / "certificates" / "roots" / "3.npz", 3, 1.73)
    (tmp_path / "roots.csv").write_text(f"{HEADER}root,2,1.4,hand,{FORMAT}\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kinds.reads, "KINDS", [*kinds.reads.KINDS, ROOT])
        patch.setattr(kinds.finite_rows, "ROWS", [*kinds.finite_rows.ROWS, ROOT_ROW])
        patch.setitem(COLUMNS, "roots", {})
        importlib.reload(kinds)
        yield tmp_path
    importlib.reload(kinds)


def test_its_certificates_and_tables_hold(roots):
    frame = pd.read_csv(roots / "roots.csv")
    frame.attrs = {"format": FORMAT}
    frame.to_parquet(roots / "roots.parquet")
    (roots / "mine.csv").write_text("d,upper,upper_method\n0.6,0.4,toy at d = 0.5\n")
    result = bdc_capacity.verify(roots, strict=True)
    assert (result.failures, result.certificates, result.tables) == ((), 2, 3)
    claims = read_claims(roots.glob("certificates/roots/*"))
    assert claims.bounds("root") == {2: {"lower": 1.41}, 3: {"lower": 1.73}}
    assert len(claims.upper) == 1 and not claims.channels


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
        (f"n,k,upper,format\n1,1,1,{FORMAT}\n", "later release"),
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
    result = bdc_capacity.verify(mine, published=True)
    assert (result.failures, result.certificates, result.tables) == ((), 1, 1)


def test_a_release_without_it_refuses_its_files(refused, tmp_path):
    refused("later release", "verify", certificate(tmp_path / "root.json", format=FORMAT + 1))
    pd.DataFrame({"d": [0.5], "upper": [0.5], "quantity": ["root"]}).to_csv(tmp_path / "a.csv")
    refused("later release", "verify", tmp_path / "a.csv")
    (frame := pd.DataFrame({"root_below": [1.4]})).attrs = {"format": FORMAT + 1}
    frame.to_parquet(tmp_path / "a.parquet")
    refused("later release", "verify", tmp_path / "a.parquet")


def test_no_two_kinds_share_a_name():
    marks = [kind.quantity or kind.marker for kind in kinds.ROWS]
    assert len(set(marks)) == len(marks)
    assert len(kinds.CERTIFICATES) == sum(len(method.KINDS) for method in kinds._METHODS)
