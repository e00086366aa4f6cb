"""Saving and resuming a cell.

`state.npz` holds the iteration, and stays after the cell is done so that a tighter tolerance
starts from it. `entropies_<task>.npz` hold the row entropies, and go once the cell is done.
"""

import logging
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.proof.cell.precision import MIN_PROBABILITY
from bdc_capacity.solvers.cell.blahut_arimoto import DEPTHS, State
from bdc_capacity.solvers.cell.watcher import Watcher
from bdc_capacity.solvers.momentum import Momentum
from bdc_capacity.store.archive import Record, read_record, write_record

log = logging.getLogger(__name__)
Saved = TypeVar("Saved")
# The code hash in the row entropies of release 1.0, whose layout and accuracy are those of today.
RELEASED_CODE = "1bc3513516c0a936"


class Checkpoint(Watcher):
    """Saves a cell under `folder` at most every `seconds`. A failed save never stops the cell."""

    def __init__(self, folder: Path, n: int, k: int, seconds: float):
        self.folder, self.n, self.k, self.seconds = folder / f"n{n}_k{k}", n, k, seconds
        self._saved_at = time.monotonic()
        self._unsaved: dict[int, Floats] = {}
        for leftover in self.folder.glob(".*.partial"):
            leftover.unlink(missing_ok=True)

    def _read(self, name: str, kind: str, parse: Callable[[Record], Saved]) -> Saved | None:
        path = self.folder / name
        if not path.exists():
            return None
        try:
            record = read_record(path)
            stamp = record.text("kind"), record.whole("n"), record.whole("k")
            require(stamp == (kind, self.n, self.k), "it belongs to another cell")
            return parse(record)
        except BdcError as error:
            log.warning("ignoring checkpoint %s: %s", path, error)
            return None

    def _write(self, name: str, kind: str, **fields: Any) -> bool:
        try:
            write_record(self.folder / name, kind, n=self.n, k=self.k, **fields)
        except BdcError as error:
            log.warning("going on without a new checkpoint: %s", error)
            return False
        return True

    def _due(self) -> bool:
        return time.monotonic() - self._saved_at >= self.seconds

    def _save_entropies(self) -> None:
        for task, row in list(self._unsaved.items()):
            fields = {"task": task, "code": code_hash("solvers.cell.lno"), "entropies": row}
            fields |= {"coarse": True} if row.itemsize < 8 else {}
            if not self._write(f"entropies_{task}.npz", "row_entropies", **fields):
                break
            del self._unsaved[task]
        self._saved_at = time.monotonic()

    def _save_state(self, state: State) -> None:
        draft = {"draft_rate": state.rate, "draft_divergence": state.divergence}
        self._write(
            "state.npz",
            "cell_state",
            iterations=state.iterations,
            streak=state.search.streak,
            score=state.search.score,
            point=state.search.point,
            previous=state.search.previous,
            best_point=state.best_point,
            best_output=state.best_output,
            depth=state.depth,
            **(draft if state.drafted else {}),
        )

    def saved_entropies(self, entropies: Floats) -> set[int]:
        def fill(record: Record, task: int) -> bool:
            row, codes = record.array("entropies"), (code_hash("solvers.cell.lno"), RELEASED_CODE)
            fits = record.whole("task") == task and row.shape == entropies[task].shape
            require(fits and record.text("code") in codes, "other code wrote it")
            require("coarse" not in record or entropies.itemsize < 8, "it is too coarse")
            entropies[task] = row
            return True

        kept = {
            task
            for task in range(len(entropies))
            if self._read(f"entropies_{task}.npz", "row_entropies", partial(fill, task=task))
        }
        if kept:
            log.info("resuming with %d of %d parts of the row entropies", len(kept), len(entropies))
        return kept

    def entropies_done(self, entropies: Floats, task: int) -> None:
        self._unsaved[task] = entropies[task]
        if self._due():
            self._save_entropies()

    def saved_state(self, outputs: int) -> State | None:
        def parse(record: Record) -> State:
            point, previous, best = map(record.array, ("point", "previous", "best_point"))
            output = record.array("best_output")
            require(
                len(point) == len(previous) == len(best) == len(output) + 1 == outputs + 1
                and output.min() >= MIN_PROBABILITY
                and abs(output.max() - 0.5) <= 0.5
                and min(point[0], best[0], record.whole("streak")) > 0,
                "its arrays do not fit the cell",
            )
            search = Momentum(point, previous, record.whole("streak"), record.number("score"))
            state = State(record.whole("iterations"), search, best, output)
            if "depth" in record:
                state.depth = min(max(record.whole("depth"), 0), len(DEPTHS) - 1)
            if "draft_rate" in record:
                state.rate, state.divergence = map(
                    record.number, ("draft_rate", "draft_divergence")
                )
                state.drafted = True
            return state

        if state := self._read("state.npz", "cell_state", parse):
            log.info("resuming from iteration %d", state.iterations)
        return state

    def stepped(self, state: State) -> None:
        if self._due():
            self._save_state(state)
            self._save_entropies()

    def finished(self, state: State) -> None:
        self._save_state(state)

    def drop_entropies(self) -> None:
        """Call once the results are safely written."""
        for path in self.folder.glob("entropies_*.npz"):
            path.unlink(missing_ok=True)
