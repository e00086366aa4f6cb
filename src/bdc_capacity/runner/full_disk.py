"""Telling whether a failure was a full disk, which no log on that disk can say."""

import errno
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

PROBE_BYTES = 10**6


def full_disk(folders: Iterable[Path]) -> str:
    """A line that names the first of these folders with no room left, or else none."""
    for folder in map(Path.absolute, folders):
        there = next(each for each in (folder, *folder.parents) if os.path.isdir(each))  # noqa: PTH112
        try:
            with tempfile.TemporaryFile(dir=there) as probe:
                probe.write(os.urandom(PROBE_BYTES))
                probe.flush()
                os.fsync(probe.fileno())
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                return f"the disk that holds {there} is full ({error.strerror})"
    return ""
