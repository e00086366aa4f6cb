"""The one way to checkpoint: named groups of arrays in a folder, one file to a name.

A file is taken back only under the settings that made it. Its format number says what its arrays
mean, and so it outlasts its release. An edit within a release may change that meaning unnoticed,
so there the hash of the source code must match as well.
"""

import json
import logging
import sys
import time
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.fingerprint import same_code
from bdc_capacity.store.archive import Record, write_record, zip_fields
from bdc_capacity.version import __version__

log = logging.getLogger(__name__)
# Raise FORMAT when an array changes its meaning, and have `_as_today` convert or refuse the old.
KIND, FORMAT = "saved_arrays", 5
# After a slow save, the job works this many times as long before the next, within a limit.
WORK_PER_SAVE, LONGEST_WAIT = 20, 240


def _as_today(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of a file of any format. Before there was one kind, each job had its own."""
    old = Record(fields, FORMAT)
    if (kind := old.text("kind")) == KIND:
        fields["settings"] = dict(json.loads(old.text("settings")))
    elif kind == "runs_search":
        keys = "channel", "parameter", "symbols", "steps", "seed", "code"
        settings = dict(zip(keys, json.loads(old.text("job")), strict=True))
        fields |= {"name": "search", "settings": settings, "done": np.array(old.whole("done"))}
    elif kind == "row_entropies":
        fields["name"] = f"entropies_{old.whole('task')}"
    else:
        require(kind == "cell_state", "it is no checkpoint")
        scalars = {key: old.whole(key) for key in ("iterations", "streak")} | {
            "score": old.number("score"),
            "drafted": (drafted := "draft_rate" in old),
            "draft_rate": old.number("draft_rate") if drafted else 0.0,
            "divergence": old.number("draft_divergence") if drafted else 0.0,
        }
        fields |= {"name": "state"} | {key: np.array(x) for key, x in scalars.items()}
    if "settings" not in fields:
        fields["settings"] = {"n": old.whole("n"), "k": old.whole("k")}
    if fields.get("name") == "state" and "reached" not in fields:
        state = Record(fields, FORMAT)  # twice its gap covers the margins of the tolerance it met
        gap = (
            0
            if state.stored("drafted")
            else state.stored("divergence") - state.stored("draft_rate")
        )
        fields["reached"] = np.array(2 * gap if gap > 0 else sys.float_info.max)
    return fields


class SavedArrays(Checkpoint):
    """Saves under `folder` at most every `seconds`. A failed save never stops the job.

    The `lasting` names hold nothing that is taken on trust: they serve any source code, and stay
    when the job is done.
    """

    def __init__(
        self,
        folder: Path,
        settings: dict[str, Any],
        code: str,
        seconds: float,
        lasting: Collection[str] = (),
    ):
        self.folder, self.settings, self.code = folder, settings, code
        self.seconds, self.lasting = seconds, lasting
        self._due, self._resumed = time.monotonic() + seconds, False
        self._unsaved: dict[str, dict[str, np.ndarray]] = {}
        with suppress(OSError):
            self.discard(".*.partial")

    def discard(self, pattern: str) -> None:
        for path in self.folder.glob(pattern):
            if path.stem not in self.lasting:
                path.unlink()

    def _save(self, names: list[str]) -> bool:
        began, settings = time.monotonic(), json.dumps(self.settings | {"code": self.code})
        try:
            for name in names:
                path = self.folder / f"{name}.npz"
                arrays = self._unsaved[name]
                write_record(path, KIND, format=FORMAT, name=name, settings=settings, **arrays)
                del self._unsaved[name]
        except BdcError as error:
            log.warning("going on without a new checkpoint: %s", error)
        now = time.monotonic()
        wait = min(WORK_PER_SAVE * (now - began), LONGEST_WAIT) if self.seconds else 0
        self._due = now + max(self.seconds, wait)
        return not self._unsaved

    def _read(self, path: Path, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        record = Record(fields := _as_today(zip_fields(path) or {}), FORMAT)
        code = fields["settings"].pop("code", "")
        require(record.text("name") == path.stem, "it holds another part of the job")
        require(fields["settings"] == self.settings, "it was made with other settings")
        is_edited = record.text("version") == __version__ and not same_code(code, self.code)
        require(path.stem in self.lasting or not is_edited, "it was made by other source code")
        saved = {key: record.stored(key) for key in arrays}
        for key, to in arrays.items():
            fits = (saved[key].shape, saved[key].dtype.kind) == (to.shape, to.dtype.kind)
            require(fits and np.isfinite(saved[key]).all(), "its arrays do not fit the job")
            require(saved[key].itemsize >= to.itemsize, "it is too coarse")
        return saved

    def restore(self, name: str, **arrays: np.ndarray) -> bool:
        path = self.folder / f"{name}.npz"
        if not path.exists():
            return False
        try:
            saved = self._read(path, arrays)
        except (ValueError, TypeError) as error:  # BdcError is one
            log.warning("ignoring checkpoint %s: %s", path, error)
            return False
        for key, to in arrays.items():
            to[...] = saved[key]
        log.log(logging.DEBUG if self._resumed else logging.INFO, "resuming from %s", path)
        self._resumed = True
        return True

    def offer(self, name: str, **arrays: np.ndarray) -> None:
        self._unsaved[name] = arrays
        if time.monotonic() >= self._due:
            self._save([*self._unsaved])

    def keep(self, name: str, **arrays: np.ndarray) -> None:
        self._unsaved[name] = arrays
        self._save([name])

    def replace(self, old: str, name: str, **arrays: np.ndarray) -> None:
        self._unsaved.pop(old, None)
        self.offer(name, **arrays)
        if (self.folder / f"{old}.npz").exists() and self._save([*self._unsaved]):
            with suppress(OSError):
                self.discard(f"{old}.npz")

    def __enter__(self) -> Checkpoint:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        """The job's results are safely written, unless there is an error."""
        if error is None:
            with suppress(OSError):
                self.discard("*.npz")
                self.folder.rmdir()


def saving(
    checkpoints: Path | None,
    job: str,
    settings: dict[str, Any],
    code: str,
    seconds: float,
    lasting: Collection[str] = (),
) -> AbstractContextManager[Checkpoint]:
    """The checkpoint of a job while it works and writes its results. No folder, no checkpoint."""
    if checkpoints is None:
        return nullcontext(NO_CHECKPOINT)
    return SavedArrays(checkpoints / job, settings, code, seconds, lasting)
