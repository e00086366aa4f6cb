"""The one way to checkpoint: named groups of arrays in a folder, one file to a name."""

import json
import logging
import time
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.fingerprint import same_code
from bdc_capacity.stages.released_checkpoints import KIND, RELEASED_CODE, read_checkpoint
from bdc_capacity.store.archive import write_record

log = logging.getLogger(__name__)
# After a slow save, the job works this many times as long before the next, within a limit.
WORK_PER_SAVE, LONGEST_WAIT = 20, 240


class SavedArrays(Checkpoint):
    """Saves under `folder` at most every `seconds`. A failed save never stops the job.

    A file is taken back only under the settings and the source code that made it. The `lasting`
    names hold nothing that is taken on trust: they serve any source code, and stay when the job is
    done.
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
        self._remove(".*.partial")

    def _remove(self, pattern: str) -> None:
        for path in self.folder.glob(pattern):
            if path.stem not in self.lasting:
                with suppress(OSError):
                    path.unlink()

    def _save(self, names: list[str]) -> bool:
        began, settings = time.monotonic(), json.dumps(self.settings | {"code": self.code})
        try:
            for name in names:
                path = self.folder / f"{name}.npz"
                write_record(path, KIND, name=name, settings=settings, **self._unsaved[name])
                del self._unsaved[name]
        except BdcError as error:
            log.warning("going on without a new checkpoint: %s", error)
        now = time.monotonic()
        wait = min(WORK_PER_SAVE * (now - began), LONGEST_WAIT) if self.seconds else 0
        self._due = now + max(self.seconds, wait)
        return not self._unsaved

    def _read(self, path: Path, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        record, settings, code = read_checkpoint(path)
        require(record.text("name") == path.stem, "it holds another part of the job")
        require(settings == self.settings, "it was made with other settings")
        known = path.stem in self.lasting or code in RELEASED_CODE or same_code(code, self.code)
        require(known, "it was made by other source code")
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
        except BdcError as error:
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
            self._remove(f"{old}.npz")

    def __enter__(self) -> Checkpoint:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        """The job's results are safely written, unless there is an error."""
        if error is None:
            self._remove("*.npz")
            with suppress(OSError):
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
