"""How a long computation hands out its state, and takes it back after an interruption."""

import numpy as np


class Checkpoint:
    """Keeps nothing. A check always runs with this one, so it computes everything itself."""

    def restore(self, name: str, **arrays: np.ndarray) -> bool:
        """Fill all the arrays with what was kept under this name, or else change none."""
        return False

    def offer(self, name: str, **arrays: np.ndarray) -> None:
        """The arrays may be kept, now or at any later offer, until the name is offered again."""

    def keep(self, name: str, **arrays: np.ndarray) -> None:
        """Keep these arrays now."""

    def discard(self, pattern: str) -> None:
        """Delete the files that match, or else fail."""


NO_CHECKPOINT = Checkpoint()
