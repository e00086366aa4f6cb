"""Fixtures for the tests of what is done with a bound, and not of how tight it is."""

import pytest

SEARCHES = "bdc_capacity.channels.searches"


@pytest.fixture
def short_searches(monkeypatch):
    """The least that a search does is otherwise about half a second. The source stays uniform."""
    monkeypatch.setattr(f"{SEARCHES}.source_ladder.LEAST_SECONDS", 0.1)
    monkeypatch.setattr(f"{SEARCHES}.code_ladder.FIRST_SECONDS", 0.13)
    monkeypatch.setattr("bdc_capacity.frontier.searches.runs.ascent.SAMPLE", 30_000)
    monkeypatch.setattr("bdc_capacity.frontier.searches.runs.cuts.MOST_SHAPES", 5000)


@pytest.fixture
def fitted_source(short_searches, monkeypatch):
    monkeypatch.setattr(f"{SEARCHES}.source_ladder.LEAST_SECONDS", 0.5)
