"""A certificate of the general method bounds C(d) just when its channel is the deletion channel."""

import json

import pytest
from conftest import ROOT

from bdc_capacity import Channel, bounds, capacity, certify, read_channel, verify
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.frontier.lookup import bounds_at
from bdc_capacity.proof.claims import Claims
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.proof.kinds import claims_of
from bdc_capacity.store.archive import Record

pytestmark = pytest.mark.usefixtures("short_searches")
QUICK = {"minutes": 0.002, "threads": 1}
D = 0.000345  # between the published points, where a short run beats them


def table(first, second=None, **limit):
    second = second or {key.replace("0", "1"): value for key, value in first.items()}
    return read_channel({"0": first, "1": second}, **limit)


def anchors(channel, side):
    fields = {"format": 3, "kind": f"any_channel_{side}", side: 0.45} | channel_fields(channel)
    claims = Claims(claims_of(Record(json.loads(json.dumps(fields))), "mine.json"))
    assert not getattr(claims, "upper" if side == "lower" else "lower")
    return [(float(x.d), float(x.ratio), x.method) for x in getattr(claims, side)]


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_only_two_symbols_with_deletions_alone_are_counted(side):
    lossy = {"": 0.1, "0": 0.9}
    for channel in (
        Channel(deletion=0.1),
        Channel(model="gallager", deletion=0.1),
        Channel(deletion=0.1, max_insertions=2),
        table(lossy),
    ):
        assert anchors(channel, side) == [(0.1, 0.5, "general")]
    for channel in (
        Channel(deletion=0.1, max_run=2),
        Channel(deletion=0.1, max_run=10**9),
        Channel(3, deletion=0.1),
        Channel(deletion=0.1, insertion=1e-15),
        Channel(deletion=0.1, insertion=0.1, max_insertions=0),
        Channel(deletion=0.1, substitution=1e-15),
        Channel(deletion=1),
        table(lossy, max_run=2),
        table(lossy, {"": 0.2, "1": 0.8}),
        table(lossy, lossy),
        table({"": 0.1, "00": 0.9}),
        table({"": 0.1, "0": 0.8, "?": 0.1}),
    ):
        assert anchors(channel, side) == []


@pytest.mark.slow
def test_an_upper_bound_under_a_run_limit_is_never_counted(tmp_path):
    found = capacity(deletion=0.1, max_run=2, **QUICK, output=tmp_path)
    assert found.upper < bounds(0.1).lower, "it would be false of C(d)"
    assert bounds(0.1, results=tmp_path) == bounds(0.1)
    (tmp_path / "mine.csv").write_text(f"d,upper\n0.1,{found.upper}\n")
    assert "no certificate was given" in verify(tmp_path).failures[0]


@pytest.mark.slow
def test_certify_bounds_verify_and_the_frontier_count_the_general_method(bdc, tmp_path):
    found, ours = certify(D, **QUICK, output=tmp_path), bounds(D)
    assert (found.lower_method, found.upper_method) == ("general", "general")
    assert ours.lower < found.lower < found.upper < ours.upper
    best = bounds(D, results=tmp_path)
    assert (best.lower, best.upper, best.upper_method) == (found.lower, found.upper, "your general")
    assert best.certificates == found.certificates
    claims = read_claims(found.certificates.values())
    assert bounds_at(Envelope(claims.lower, claims.upper), D) == found
    (tmp_path / "best.json").write_text(bdc("bounds", D, "--results", tmp_path, "--json").out)
    assert verify(tmp_path, strict=True).tables == 2
    (tmp_path / "false.csv").write_text(f"d,upper\n{D},{found.upper - 1e-9:.9f}\n")
    assert "upper is below the proved" in verify(tmp_path).failures[0]


@pytest.mark.slow
def test_certify_takes_each_bound_from_its_own_method(tmp_path):
    found, ours = certify(0.25, **QUICK, output=tmp_path), bounds(0.25)
    assert (found.lower_method, found.upper_method) == ("finite-state", "general")
    assert found.lower <= ours.upper and ours.lower <= found.upper
    assert verify(tmp_path, strict=True).certificates == 2


@pytest.mark.slow
def test_a_false_general_certificate_is_checked_before_it_is_counted(refused, tmp_path):
    path = certify(D, **QUICK, output=tmp_path).certificates["upper"]
    fields = json.loads(path.read_text())
    path.write_text(json.dumps(fields | {"upper": round(fields["upper"] - 1e-6, 7)}))
    refused("FAILED", "bounds", D, "--results", tmp_path)


def test_each_published_bound_names_the_certificate_that_gives_it():
    rows = (ROOT / "results/published/frontier.csv").read_text().split("\n")[1:-1]
    for d in [*(float(row.partition(",")[0]) for row in rows), 0.0555, 0.500001, 0.995]:
        found = bounds(d)
        claims = read_claims(found.certificates.values())
        proved = bounds_at(Envelope(claims.lower, claims.upper), d)
        assert proved.lower >= found.lower and proved.upper <= found.upper, d
    assert bounds(1e-6).certificates["upper"] == "not shipped"
    assert bounds(0).certificates == {"lower": "closed form", "upper": "closed form"}
