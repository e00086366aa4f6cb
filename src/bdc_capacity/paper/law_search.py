"""The jobs that find a run-length distribution. Each writes it, and a row on how it was found."""

from pathlib import Path

import numpy as np

from bdc_capacity.paper.law_file import read_law, write_law
from bdc_capacity.paper.searches.theorem4.objective import RateModel, longest_run
from bdc_capacity.paper.searches.theorem4.searches import (
    ascend,
    best_geometric_law,
    information_loss,
    search_law,
)
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array, law_mapping
from bdc_capacity.store.tables import COLUMNS, write_csv


def find_law(
    method: str,
    channel: str,
    parameter: float,
    span: float,
    law: Path,
    search: Path,
    seed: int = 0,
    hops: int = 0,
    iterations: int = 0,
    start: Path | None = None,
) -> None:
    """Run the heuristic, fit the geometric baseline, or ascend from the distribution in `start`."""
    repeat = RepeatChannel(channel, parameter)
    model, penalty = RateModel(repeat, longest_run(repeat, span)), None
    if start:
        found = ascend(model, read_law(start, law_array), iterations)
    elif method == "geometric":
        found = best_geometric_law(model)
    else:
        found, penalty, _ = search_law(model, seed, hops, iterations)
    write_law(law, law_mapping(found))
    facts = penalty, information_loss(model, found), float(found @ np.arange(len(found)))
    row = zip(COLUMNS["search"], (method, channel, parameter, *facts), strict=True)
    write_csv(search, [dict(row)])
