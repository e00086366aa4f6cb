"""What surrounds a stage when it runs as a job of the workflow."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.runner.lock import fenced
from bdc_capacity.runner.stamp_file import Stamp, job_of, write_stamp


@contextmanager
def stamped(path: Path, stamp: Stamp, module: str) -> Iterator[None]:
    """The stamp comes first, so that no result is ever without the settings that made it.

    It is written again if a file was edited meanwhile, or if another job has replaced it.
    """
    with fenced(job_of(str(path))[0]):
        write_stamp(path, stamp, code := code_hash(module))
        written = path.read_bytes()
        yield
        if (now := code_hash(module)) != code or not path.exists() or path.read_bytes() != written:
            write_stamp(path, stamp, now)
