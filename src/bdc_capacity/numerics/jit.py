"""How kernels are compiled and cached. No other module leans on a private part of numba.

Each host has a folder of its own, with one subfolder for each state of a kernel's source and of
all that it imports. A cached kernel is one file that begins with its checksum. If that file is
damaged, or cannot be written, the kernel is compiled again.
"""

import hashlib
import logging
import os
import pickle
import platform
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils
from numba.core.caching import FunctionCache, NullCache
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from bdc_capacity.numerics.fingerprint import EDITED, code_hash
from bdc_capacity.numerics.machine import cache_home

log = logging.getLogger(__name__)
# Kernels allocate nothing, which lets them run without reference counts and without the GIL.
# None is called from C, and an entry for C would add a third to the time that compiling takes.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def cache_root() -> Path:
    """Where this host keeps its compiled kernels."""
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_home() / "bdc-capacity"
    return Path(root) / platform.node()


@cache
def _warn_once(message: str) -> None:
    log.warning(message)


def _cannot_cache(error: OSError) -> None:
    _warn_once(
        f"going on without the kernel cache in {cache_root()}: {error.strerror};"
        " NUMBA_CACHE_DIR moves it"
    )


class _CheckedFiles:
    """Stands in for numba's index and data files, which it loads unchecked."""

    def __init__(self, folder: Path, function: Callable[..., Any]):
        self.folder = folder
        self.name = f"{function.__name__}-{function.__code__.co_firstlineno}"
        self.origin = function.__module__, numba.__version__, platform.python_version()

    def _path(self, key: object) -> Path:
        digest = hashlib.sha256(repr((self.origin, key)).encode()).hexdigest()
        return self.folder / f"{self.name}-{digest[:16]}.kernel"

    def load(self, key: object) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum = hashlib.sha256(stored[32:]).digest()
        if stored[:32] != checksum:
            _warn_once(f"replacing damaged kernels in {cache_root()}")
            return None
        stored_key, compiled = pickle.loads(stored[32:])
        return compiled if stored_key == key else None

    def save(self, key: object, compiled: object) -> None:
        data, partial = dumps((key, compiled)), self.folder / f".{uuid.uuid4().hex}.partial"
        try:
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(self._path(key))
        finally:
            with suppress(OSError):
                partial.unlink()


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = usual
        self._cache_file = _CheckedFiles(folder, function)

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _cannot_cache(error)


class _CacheOnFirstUse(NullCache):
    """Hashing a kernel's source takes a while, and most commands call few of those they import."""

    def __init__(self, function: Callable[..., Any]):
        self.function = function

    @cached_property
    def opened(self) -> Any:
        if (code := code_hash(self.function.__module__.partition(".")[2])) != EDITED:
            folder = cache_root() / code
            try:
                folder.mkdir(parents=True, exist_ok=True)
                return _KernelCache(self.function, folder)
            except OSError as error:
                _cannot_cache(error)
            except RuntimeError:  # numba found no folder that it may write to
                _cannot_cache(PermissionError(0, "it cannot be written to"))
        return NullCache()

    def load_overload(self, signature: object, context: object) -> Any:
        return self.opened.load_overload(signature, context)

    def save_overload(self, signature: object, compiled: object) -> None:
        self.opened.save_overload(signature, compiled)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache the machine code where that is possible."""
    compiled = numba.njit(**OPTIONS)(function)
    compiled._cache = _CacheOnFirstUse(function)
    return compiled


class _Inline(CPUDispatcher):
    """Its machine code has no entry for Python, which would crash; Python runs the source."""

    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into the kernels that call it."""
    options = {"nopython": True, "forceinline": True, "no_cpython_wrapper": True, **OPTIONS}
    return _Inline(function, targetoptions=options)


def array_data(context: Any, code: Any, kind: Any, array: Any) -> Any:
    """For an intrinsic: the pointer to an array's first item."""
    return context.make_array(kind)(context, code, array).data


def call_llvm(code: Any, name: str, kind: Any, arguments: Any) -> Any:
    """For an intrinsic: a call of one of LLVM's own functions."""
    return code.call(cgutils.get_or_insert_function(code.module, kind, name), arguments)


def tuple_items(code: Any, value: Any) -> list[Any]:
    """For an intrinsic: the items of a tuple."""
    return cgutils.unpack_tuple(code, value)
