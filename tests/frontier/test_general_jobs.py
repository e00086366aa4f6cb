"""The witness of one deletion probability, on the binary deletion channel at another."""

import json

import pytest
from conftest import ROOT

from bdc_capacity import BdcError, verify
from bdc_capacity.frontier.jobs import find_general, nearby_general


@pytest.mark.slow
def test_a_nearby_bound_holds_and_is_almost_that_of_a_search(tmp_path):
    hub, searched, moved = (tmp_path / f"{name}.json" for name in ("hub", "searched", "moved"))
    for d, path in ((0.05, hub), (0.052, searched)):
        find_general(d, 0.008, 1, path)
    nearby_general(0.052, 1, hub, 1, moved)
    old, best, found = (json.loads(path.read_text()) for path in (hub, searched, moved))
    assert (found["deletion"], found["order"]) == (0.052, old["order"]) and verify(moved)
    assert found["upper"] == pytest.approx(best["upper"], abs=1e-4)


def test_a_hub_of_another_channel_is_refused(tmp_path):
    with pytest.raises(BdcError, match="not of the binary deletion channel"):
        nearby_general(0.1, 1, ROOT / "tests/formats/3/dna_upper.json", 1, tmp_path / "moved.json")
