"""How kernels are compiled and cached. No other module leans on a private part of numba.

Each host has a folder of its own, with one subfolder for each state of a kernel's module and of
all that it reaches. A cached kernel is one file that begins with its checksum. If that file is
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
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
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


class _KernelCache(NullCache):
    """Stands in for numba's cache, which loads its files unchecked and sees no imported code."""

    def __init__(self, function: Callable[..., Any]):
        self.function = function

    @cached_property
    def _code(self) -> str:
        """Hashing takes a while, and most commands call few of the kernels that they import."""
        return code_hash(self.function.__module__)

    def _path(self, signature: object, codegen: Any) -> Path:
        versions = numba.__version__, platform.python_version()
        key = self.function.__module__, signature, codegen.magic_tuple(), versions
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return cache_root() / self._code / f"{self.function.__name__}-{digest}.kernel"

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        with suppress(OSError, ImportError, AttributeError):  # no file, or a class has moved since
            stored = self._path(signature, context.codegen()).read_bytes()
            if stored[:32] != hashlib.sha256(stored[32:]).digest():
                _warn_once(f"replacing damaged kernels in {cache_root()}")
            elif (kept := pickle.loads(stored[32:]))[0] == signature:
                return CompileResult._rebuild(context, *kept[1])
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        """Machine code that holds an address of this process cannot be kept."""
        if self._code == EDITED or compiled.library.has_dynamic_globals:
            return
        path, data = self._path(signature, compiled.codegen), dumps((signature, compiled._reduce()))
        partial = path.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(path)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            _warn_once(
                f"going on without the kernel cache in {cache_root()}: {error.strerror};"
                " NUMBA_CACHE_DIR moves it"
            )


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. One at the top of a module is cached."""
    compiled = numba.njit(**OPTIONS)(function)
    if function.__qualname__.isidentifier():  # else its name does not say what it computes
        compiled._cache = _KernelCache(function)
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
