"""Some inputs with their row entropies, and how they are kept in a checkpoint."""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.checkpoint import Checkpoint


class Rows(NamedTuple):
    inputs: Ints
    entropies: Floats

    def union(self, other: "Rows") -> "Rows":
        """In rising order, each input once."""
        inputs, first = np.unique(np.concatenate((self.inputs, other.inputs)), return_index=True)
        return Rows(inputs, np.concatenate((self.entropies, other.entropies))[first])


def _zeros(size: int) -> Rows:
    return Rows(np.zeros(size, np.int64), np.zeros(size))


def offer_rows(checkpoint: Checkpoint, name: str, rows: Rows, **more: np.ndarray) -> None:
    checkpoint.offer(name, size=np.array(len(rows.inputs)), **rows._asdict(), **more)


def saved_rows(checkpoint: Checkpoint, name: str) -> Rows:
    """Empty, if there is no such checkpoint."""
    found = checkpoint.restore(name, size=(size := np.array(0)))
    rows = _zeros(int(size))
    return rows if found and checkpoint.restore(name, **rows._asdict()) else _zeros(0)
