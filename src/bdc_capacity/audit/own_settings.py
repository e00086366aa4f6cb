"""Knowing a stamp or a run's settings, to which no bound was added, without knowing any setting."""

import re
from functools import cache
from typing import Any

from bdc_capacity.audit import kinds
from bdc_capacity.audit.column_names import hints_at_a_bound
from bdc_capacity.audit.own_logs import may_state_a_bound
from bdc_capacity.store.bundle import ROOT
from bdc_capacity.store.files import read_text


@cache
def _configured() -> set[str]:
    """The settings of a run, such as `upper_points`."""
    return set(re.findall(r"(?m)^(\w+):", read_text(ROOT / "config.yaml")))


def is_plain_name(name: str) -> bool:
    """Whether nobody would take what stands under this name for a bound."""
    reads_as_a_bound = name in kinds.bound_columns() or hints_at_a_bound(name)
    return bool(re.fullmatch("[a-z][a-z0-9_]*", name)) and not reads_as_a_bound


def _has_bare_number(value: Any) -> bool:
    """One that has no name of its own, as it would in a list of jobs."""
    if isinstance(value, list):
        return any(_has_bare_number(each) for each in value if not isinstance(each, dict))
    return bool(re.search(r"\d", str(value)))


def _is_setting(name: str, value: Any) -> bool:
    """Any other name, such as `finite_upper`, may be that of a list of jobs or of a switch."""
    if is_plain_name(name):
        return True
    if name in kinds.bound_columns() or not re.fullmatch("[a-z]+(_[a-z0-9]+)+", name):
        return False
    return name in _configured() or not _has_bare_number(value)


def states_no_bound(value: Any) -> bool:
    """Of a JSON value, at every depth."""
    if isinstance(value, dict):
        return all(_is_setting(name, x) and states_no_bound(x) for name, x in value.items())
    if isinstance(value, list):
        return all(map(states_no_bound, value))
    return not (isinstance(value, str) and may_state_a_bound(value))
