"""The hooks by which a cell is saved, resumed and displayed. The mathematics sees only these."""

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.solvers.cell.blahut_arimoto import State


class Watcher:
    """Keeps nothing and shows nothing."""

    def saved_entropies(self, entropies: Floats) -> set[int]:
        """Fill in the kept rows of the [task, input] array of row entropies, and name them."""
        return set()

    def entropies_done(self, entropies: Floats, task: int) -> None:
        """One more row is complete."""

    def saved_state(self, outputs: int) -> State | None:
        """A state to go on from, for a channel with this many classes of outputs."""
        return None

    def stepped(self, state: State) -> None:
        """Some more iterations are complete, and a run can go on from this state."""

    def enough(self, state: State) -> bool:
        """Whether to stop short of the tolerance."""
        return False

    def finished(self, state: State) -> None:
        """The tolerance is met."""
