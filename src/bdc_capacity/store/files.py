"""Atomic writes, and reading text as people save it."""

import io
import json
import logging
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from bdc_capacity.errors import BdcError, require

log = logging.getLogger(__name__)
MAX_TEXT_BYTES = 8 * 10**6
# Each is called just before a file is put in place, and may refuse by raising BdcError.
BEFORE_REPLACING: list[Callable[[], None]] = []


def own_stream(path: Path) -> int | None:
    """1 or 2, if the path leads to where our standard output or error goes."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def is_stream(path: Path) -> bool:
    """Whether to write into what is there, such as a pipe or a device, and not replace it."""
    return bool(own_stream(path)) or (path.exists() and not path.is_file())


@contextmanager
def _streamed(path: Path) -> Iterator[BinaryIO]:
    yield (whole := io.BytesIO())
    descriptor = own_stream(path)
    with os.fdopen(os.dup(descriptor), "wb") if descriptor else path.open("wb") as stream:
        stream.write(whole.getvalue())


def _behind_links(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    require(not target.is_symlink(), f"cannot write {path}: its links form a loop")
    return target


@contextmanager
def _replaced(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as at_end:
        at_end.callback(partial.unlink, missing_ok=True)
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, partial)
        for check in BEFORE_REPLACING:
            check()
        partial.replace(path)
        with suppress(OSError):  # so that the rename outlasts a power cut, where that is possible
            at_end.callback(os.close, folder := os.open(path.parent, os.O_RDONLY))
            os.fsync(folder)


@contextmanager
def atomic(path: Path, /, **summary: object) -> Iterator[BinaryIO]:
    """A file that replaces `path` once it is whole and on disk, or else leaves no trace.

    A link is followed, and a pipe or a device is written to. A job's log gets the `summary`.
    """
    try:
        with _streamed(path) if is_stream(path) else _replaced(_behind_links(path)) as file:
            yield file
    except OSError as error:
        raise BdcError(f"cannot write {path}: {error.strerror or error}") from None
    log.info("wrote %s%s", path, "".join(f", {name}={x}" for name, x in summary.items()))


def write_text(path: Path, text: str, /, **summary: object) -> None:
    with atomic(path, **summary) as file:
        file.write(text.encode())


def require_writable(path: Path) -> None:
    """Fail now rather than after the work."""
    require(not path.is_dir(), f"cannot write {path}: it is a folder")
    if is_stream(path):
        require(own_stream(path) or os.access(path, os.W_OK), f"cannot write {path}: not allowed")
        return
    folder = next(parent for parent in _behind_links(path).parents if parent.exists())
    require(
        folder.is_dir() and os.access(folder, os.W_OK),
        f"cannot write {path}: {folder} is not a folder that can be written to",
    )


def text_stream(file: BinaryIO, start: bytes) -> TextIO:
    """A file in UTF-8, UTF-16 or UTF-32, as its first four bytes tell, with plain newlines.

    Any other byte becomes U+FFFD, so a title or a comment may be in any code page.
    """
    return io.TextIOWrapper(file, json.detect_encoding(start), errors="replace")


def read_text(path: Path) -> str:
    """The text of a file, decoded as by `text_stream`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise BdcError(f"cannot read {path}: {error.strerror}") from None
    require(
        len(data) <= MAX_TEXT_BYTES, f"{path} is over the limit of {MAX_TEXT_BYTES // 10**6} MB"
    )
    text = text_stream(io.BytesIO(data), data).read()
    require("\0" not in text, f"{path} is not a text file; save it as plain text or CSV")
    return text
