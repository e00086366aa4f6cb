"""The cache of kernels."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from conftest import Checkout
from numba._dispatcher import compute_fingerprint

from bdc_capacity.numerics import jit
from bdc_capacity.numerics.arrays import entropy_terms


def triple(x):
    return 3 * x


triple.__module__ = entropy_terms.__module__


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def loaded_from_cache():
    compiled = jit.kernel(triple)
    assert compiled(5) == 15
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("damage", ["cut", "flip", "empty"])
def test_a_damaged_kernel_is_compiled_again(kernels, caplog, damage):
    assert not loaded_from_cache() and loaded_from_cache()
    (path,) = kernels.rglob("*.kernel")
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes({"cut": data[:500], "flip": data, "empty": b""}[damage])
    assert not loaded_from_cache() and loaded_from_cache()
    assert f"damaged kernels in {kernels}" in caplog.text


def test_a_full_cache_is_named_and_done_without(kernels, caplog, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", full)
    assert not loaded_from_cache() and not loaded_from_cache()
    (warning,) = caplog.messages
    assert str(kernels) in warning and "No space left" in warning


def test_a_home_that_cannot_be_written_to_is_named_and_done_without(tmp_path, caplog, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    assert not loaded_from_cache()
    assert f"without the kernel cache in {tmp_path}/home/.cache" in caplog.text


EDIT_AFTER_IMPORT = """
import sys
from bdc_capacity.numerics import factor, {}
if sys.argv[1:]:
    open(factor.__file__, "w").write(sys.argv[1])
from bdc_capacity.numerics.scale import scale
print(scale(1))
"""


@pytest.mark.slow
@pytest.mark.parametrize("imported_before", ["jit", "scale"])
def test_a_kernel_is_not_cached_under_the_hash_of_code_that_it_did_not_see(
    kernels, tmp_path, imported_before
):
    clone = Checkout(tmp_path / "clone")
    numerics = clone.path / "src" / "bdc_capacity" / "numerics"
    (numerics / "factor.py").write_text("FACTOR = 2")
    (numerics / "scale.py").write_text(
        "from bdc_capacity.numerics.factor import FACTOR\n"
        "from bdc_capacity.numerics.jit import kernel\n"
        "@kernel\ndef scale(x):\n    return FACTOR * x\n"
    )
    command = [sys.executable, "-c", EDIT_AFTER_IMPORT.format(imported_before)]
    assert subprocess.check_output([*command, "FACTOR = 30"], env=clone.env) == b"2\n"
    assert subprocess.check_output(command, env=clone.env) == b"30\n"


def test_two_kernels_of_one_factory_are_not_confused(kernels):
    def times(factor):
        def scale(x):
            return factor * x

        scale.__module__ = triple.__module__
        return jit.kernel(scale)

    assert (times(2)(1), times(3)(1)) == (2, 3)


def test_numba_tells_long_tuples_apart_by_their_first_items():
    """Up to 0.60 it lost the first 40 bytes of a fingerprint, and so confused the precisions."""
    rest = [np.zeros(1, np.int64)] * 8
    single, double = (compute_fingerprint((np.zeros(1, x), *rest)) for x in (np.float32, float))
    assert single.startswith(b"(A") and double.startswith(b"(A") and single != double


def test_the_private_parts_of_numba_that_kernels_lean_on(kernels):
    """If this fails after an update of numba, mend numerics/jit.py."""
    compiled = jit.kernel(triple)
    assert "_cache" in vars(numba.njit(triple)), "numba keeps its cache elsewhere"
    assert compiled(1) == 3 and [path.suffix for path in kernels.rglob("*.*")] == [".kernel"]
    with pytest.raises(Exception, match="NRT"):
        numba.njit(**jit.OPTIONS)(lambda: np.zeros(1).sum())()
    helper = jit.inline(triple)
    assert helper(2) == numba.njit(lambda x: helper(x))(2) == 6
