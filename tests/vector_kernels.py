"""A pytest plugin, for `-p vector_kernels`: the run fails unless its tests use every vector kernel.

numba compiles a kernel at its first call, and a helper with the first kernel that calls it. So in
one process with an empty cache, a function that has no machine code at the end was never used.
"""

import inspect
import pkgutil
from importlib import import_module

import pytest


def works_on_vectors(value):
    """Whether it is numerics/simd.py, an operation on vectors, or compiled and leads to either."""
    from numba.extending import is_jitted

    from bdc_capacity.numerics import simd

    if is_jitted(value):
        named = inspect.getclosurevars(value.py_func).globals.values()
        return any(works_on_vectors(each) for each in named if each is not value)
    return value is simd or isinstance(value, type(simd.load))


def vector_kernels():
    """The package's kernels and inlined helpers that work on vectors, by their full names."""
    from numba.extending import is_jitted

    found = {}
    for layer in ("numerics", "proof", "paper", "channels", "codes", "frontier"):
        package = import_module(f"bdc_capacity.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for value in vars(import_module(module.name)).values():
                if is_jitted(value) and works_on_vectors(value):
                    found[f"{value.py_func.__module__}.{value.py_func.__name__}"] = value
    return found


def pytest_sessionfinish(session):
    kernels = vector_kernels()
    unused = sorted(name for name, kernel in kernels.items() if not kernel.signatures)
    print(f"\nThe tests used {len(kernels) - len(unused)} of {len(kernels)} vector kernels.")
    for name in unused:
        print(f"No test used {name}")
    if unused or not kernels:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
