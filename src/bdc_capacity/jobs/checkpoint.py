"""The one way to checkpoint: named groups of arrays in a folder, one file to a name.

A file is taken back only under the settings that made it. Its format number says what its arrays
mean, and so it outlasts its release. An edit within a release may change that meaning unnoticed,
so there the hash of the source code must match as well.
"""

import json
import logging
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.fingerprint import same_code
from bdc_capacity.numerics.record import Record
from bdc_capacity.store.archive import write_record, zip_fields
from bdc_capacity.version import __version__

log = logging.getLogger(__name__)
# Raise FORMAT when an array changes its meaning, and have `_as_today` convert or refuse the old.
KIND, FORMAT = "saved_arrays", 5
# After a slow save, the job works this many times as long before the next, within a limit.
WORK_PER_SAVE, LONGEST_WAIT = 20, 240


def _as_today(fields: dict[str, Any]) -> tuple[Record, dict[str, Any]]:
    """A file of any format, and its settings. At first each job had a kind of its own."""
    old = Record(fields, FORMAT)
    if (kind := old.text("kind")) == KIND:
        settings = dict(json.loads(old.text("settings")))
    elif kind == "runs_search":
        keys = "channel", "parameter", "symbols", "steps", "seed", "code"
        settings = dict(zip(keys, json.loads(old.text("job")), strict=True))
        fields |= {"name": "search", "done": np.array(old.whole("done"))}
    else:
        settings = {"n": old.whole("n"), "k": old.whole("k")}
        fields |= {
            "name": "state",
            **{key: np.array(fields.get(key)) for key in ("iterations", "streak", "score")},
            "drafted": np.array("draft_rate" in old),
            "draft_rate": np.array(fields.get("draft_rate", 0.0)),
            "divergence": np.array(fields.get("draft_divergence", 0.0)),
        }
    if (new := Record(fields, FORMAT)).text("name") == "state" and "reached" not in new:
        gap = new.stored("divergence") - new.stored("draft_rate")
        is_known = gap > 0 and not new.stored("drafted")  # twice that gap covers the margins
        fields["reached"] = np.array(2 * gap if is_known else sys.float_info.max)
    return Record(fields, FORMAT), settings


@dataclass
class SavedArrays(Checkpoint):
    """Saves under `folder` at most every `seconds`. A failed save never stops the job.

    The `lasting` names hold nothing that is taken on trust: they serve any source code, and stay
    when the job is done. A bound rests on the `trusted` names, so they serve no other release.
    """

    folder: Path
    settings: dict[str, Any]
    code: str
    seconds: float
    lasting: Collection[str] = ()
    trusted: Collection[str] = ()

    def __post_init__(self) -> None:
        self._due, self._resumed = time.monotonic() + self.seconds, False
        self._unsaved: dict[str, dict[str, np.ndarray]] = {}

    def discard(self, pattern: str) -> None:
        for path in self.folder.glob(pattern):
            if path.stem not in self.lasting:
                path.unlink()

    def _save(self, names: list[str]) -> None:
        began, settings = time.monotonic(), json.dumps(self.settings | {"code": self.code})
        try:
            for name in names:
                path, arrays = self.folder / f"{name}.npz", self._unsaved[name]
                write_record(path, KIND, format=FORMAT, name=name, settings=settings, **arrays)
                del self._unsaved[name]
        except BdcError as error:
            log.warning("going on without a new checkpoint: %s", error)
        now = time.monotonic()
        wait = min(WORK_PER_SAVE * (now - began), LONGEST_WAIT) if self.seconds else 0
        self._due = now + max(self.seconds, wait)

    def _read(self, path: Path, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        record, settings = _as_today(zip_fields(path) or {})
        code = settings.pop("code", "")
        require(record.text("name") == path.stem, "it holds another part of the job")
        require(settings == self.settings, "it was made with other settings")
        is_own = record.text("version") == __version__
        require(is_own or path.stem not in self.trusted, "it is from another release")
        is_edited = is_own and not same_code(code, self.code)
        require(path.stem in self.lasting or not is_edited, "it was made by other source code")
        saved = {key: record.stored(key) for key in arrays}
        for key, to in arrays.items():
            fits = (saved[key].shape, saved[key].dtype.kind) == (to.shape, to.dtype.kind)
            require(fits and np.isfinite(saved[key]).all(), "its arrays do not fit the job")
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


@contextmanager
def saving(checkpoints: Path | None, job: str, *how: Any) -> Iterator[Checkpoint]:
    """For a job while it works and writes its results; `how` is the rest of `SavedArrays`."""
    if checkpoints is None:
        yield NO_CHECKPOINT
        return
    saved = SavedArrays(checkpoints / job, *how)
    with suppress(OSError):
        saved.discard(".*.partial")
    yield saved
    with suppress(OSError):
        saved.discard("*.npz")
        saved.folder.rmdir()
