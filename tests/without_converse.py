"""A fixture for tests of the lower bounds, since even the least converse takes seconds."""

import pytest


@pytest.fixture
def without_converse(monkeypatch):
    """The upper bound then only counts the inputs."""
    from bdc_capacity.codes import jobs

    budgets = jobs.budgets

    def others(*given):
        return {side: budget for side, budget in budgets(*given).items() if side != "upper"}

    monkeypatch.setattr(jobs, "budgets", others)
