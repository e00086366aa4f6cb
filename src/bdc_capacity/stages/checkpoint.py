"""Saving and resuming a job whose state is named groups of arrays, one file to a name."""

import json
import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.checkpoint import Progress
from bdc_capacity.store.archive import read_record, write_record

log = logging.getLogger(__name__)
KIND = "saved_arrays"
# After a slow save, the job works this many times as long before the next, within a limit.
WORK_PER_SAVE, LONGEST_WAIT = 20, 240


class SavedArrays(Progress):
    """Saves under `folder` at most every `seconds`. A failed save never stops the job.

    Each file is stamped with the settings, and is taken back only under the same ones.
    """

    def __init__(self, folder: Path, settings: dict[str, Any], seconds: float):
        self.folder, self.seconds = folder, seconds
        self._stamp = json.dumps(settings, sort_keys=True)
        self._due = time.monotonic() + seconds
        self._unsaved: dict[str, dict[str, np.ndarray]] = {}
        self._remove(".*.partial")

    def _remove(self, pattern: str) -> None:
        for path in self.folder.glob(pattern):
            with suppress(OSError):
                path.unlink()

    def _save(self) -> bool:
        began = time.monotonic()
        try:
            for name, arrays in list(self._unsaved.items()):
                path = self.folder / f"{name}.npz"
                write_record(path, KIND, name=name, settings=self._stamp, **arrays)
                del self._unsaved[name]
        except BdcError as error:
            log.warning("going on without a new checkpoint: %s", error)
        now = time.monotonic()
        wait = min(WORK_PER_SAVE * (now - began), LONGEST_WAIT) if self.seconds else 0
        self._due = now + max(self.seconds, wait)
        return not self._unsaved

    def restore(self, name: str, **arrays: np.ndarray) -> bool:
        path = self.folder / f"{name}.npz"
        if not path.exists():
            return False
        try:
            record = read_record(path)
            require(
                [*map(record.text, ("kind", "name", "settings"))] == [KIND, name, self._stamp],
                "it was made with other settings or other code",
            )
            saved = {key: record.array(key, to.dtype.type, to.ndim) for key, to in arrays.items()}
            fits = all(saved[key].shape == to.shape for key, to in arrays.items())
            require(fits, "its arrays do not fit the job")
        except BdcError as error:
            log.warning("ignoring checkpoint %s: %s", path, error)
            return False
        for key, to in arrays.items():
            to[...] = saved[key]
        log.info("resuming from %s", path)
        return True

    def offer(self, name: str, **arrays: np.ndarray) -> None:
        self._unsaved[name] = arrays
        if time.monotonic() >= self._due:
            self._save()

    def replace(self, old: str, name: str, **arrays: np.ndarray) -> None:
        self._unsaved.pop(old, None)
        self.offer(name, **arrays)
        if (self.folder / f"{old}.npz").exists() and self._save():
            self._remove(f"{old}.npz")

    def clear(self) -> None:
        """Call once the results are safely written."""
        self._remove("*.npz")
        with suppress(OSError):
            self.folder.rmdir()
