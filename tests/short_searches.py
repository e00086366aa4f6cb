"""Fixtures for the tests of what is done with a bound, and not of how tight it is."""

import pytest

LEAST_SECONDS = "bdc_capacity.channels.searches.source_ladder.LEAST_SECONDS"
SHORT = {
    LEAST_SECONDS: 0.1,
    "bdc_capacity.channels.searches.code_ladder.FIRST_SECONDS": 0.13,
    "bdc_capacity.codes.searches.converse_search.ITERATIONS": 12,
    "bdc_capacity.frontier.searches.runs.ascent.SAMPLE": 30_000,
    "bdc_capacity.frontier.searches.runs.cuts.MOST_SHAPES": 5000,
}


@pytest.fixture
def short_searches(monkeypatch):
    """The least that a search does is otherwise about half a second. The source stays uniform."""
    for name, value in SHORT.items():
        monkeypatch.setattr(name, value)


@pytest.fixture
def fitted_source(short_searches, monkeypatch):
    monkeypatch.setattr(LEAST_SECONDS, 0.5)
