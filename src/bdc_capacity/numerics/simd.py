"""Vectors for numba kernels. Eight lanes or, if `wide`, 16; of float64 or float32.

The operations are LLVM's portable vector instructions: one AVX-512 instruction each where the
CPU has it, and several narrower ones elsewhere. No fast-math flag is set. `load` and `store`
count in whole vectors of a flat array, and only `cast` changes the precision.
"""

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import array_data, call_llvm, tuple_items

LANES, WIDE = 8, 16
Vec = Any

# log(1 + t) / t, for sqrt(1/2) <= 1 + t < sqrt(2), and 2 atanh(s) / (s ln 2) in powers of s^2.
_LOG_SERIES = [1.4417606, -0.7249042, 0.5175094, -0.3296297]
_ATANH_SERIES = [2 / math.log(2) / (2 * i + 1) for i in range(6)]


class VecType(types.Type):
    def __init__(self, dtype: Any, lanes: int):
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"bdc_vec({dtype}, {lanes})")

    def machine_type(self) -> Any:
        element = ir.DoubleType() if self.dtype == types.float64 else ir.FloatType()
        return ir.VectorType(element, self.lanes)


_vec = VecType(types.float64, LANES)


@register_model(VecType)
class _VecModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VecType) -> None:
        super().__init__(manager, kind, kind.machine_type())


def zeros(vectors: int, dtype: type = np.float64) -> Floats:
    """A flat array of that many vectors, aligned to a cache line."""
    raw: Floats = np.zeros((vectors + 2) * LANES, dtype)
    start = -raw.ctypes.data % 64 // raw.itemsize
    return raw[start : start + vectors * LANES]


def _define_operator(symbol: Any, instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda a, b: a if isinstance(a, VecType) and a == b else None)
    lower = lower_builtin(symbol, VecType, VecType)
    lower(lambda _, code, __, args: getattr(code, instruction)(*args))


for _name in ("add", "sub", "mul", "truediv"):
    for _prefix in ("", "i"):
        _define_operator(getattr(operator, _prefix + _name), "f" + _name.removeprefix("true"))


def _lowered(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Any]:
    return signature, lambda context, code, _, args: emit(code, *args)


def _address(kind: VecType, context: Any, code: Any, signature: Any, args: Any) -> Any:
    data = array_data(context, code, signature.args[0], args[0])
    return code.gep(code.bitcast(data, kind.machine_type().as_pointer()), [args[1]])


def _loading(array: Any, lanes: int) -> Any:
    kind = VecType(array.dtype, lanes)
    return kind(array, types.int64), lambda *call: call[1].load(_address(kind, *call), align=4)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of the array."""
    return _loading(array, LANES)


@intrinsic
def wide(_: Any, array: Any, index: Any) -> Any:
    """The same, if the array is divided into vectors of 16 lanes."""
    return _loading(array, WIDE)


@intrinsic
def four_wide(_: Any, array: Any, index: Any) -> Any:
    """The same with 64 lanes, which keep more additions in flight."""
    return _loading(array, 4 * WIDE)


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Overwrite vector number `index` of the array."""

    def emit(context: Any, code: Any, signature: Any, args: Any) -> None:
        code.store(args[2], _address(value, context, code, signature, args), align=4)

    return types.void(array, types.int64, VecType(array.dtype, value.lanes)), emit


def _shuffled(code: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    chosen = list(lanes)
    return code.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(chosen))(chosen))


def _repeated(kind: VecType, code: Any, scalar: Any) -> Any:
    first = code.insert_element(kind.machine_type()(None), scalar, ir.IntType(32)(0))
    return _shuffled(code, first, first, [0] * kind.lanes)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The value in every lane, in float64."""
    return _lowered(_vec(types.float64), partial(_repeated, _vec))


@intrinsic
def like(_: Any, x: Any, value: Any) -> Any:
    """The value in every lane, with the width and the precision of the vector x."""
    return _lowered(x(x, x.dtype), lambda code, _, scalar: _repeated(x, code, scalar))


@intrinsic
def backwards(_: Any, x: Any) -> Any:
    """The lanes in the opposite order."""
    return _lowered(x(x), lambda code, own: _shuffled(code, own, own, reversed(range(x.lanes))))


@intrinsic
def cast(_: Any, x: Any, array: Any) -> Any:
    """The vector in the precision of the array."""
    kind = VecType(array.dtype, x.lanes)

    def emit(code: Any, value: Any, _: Any) -> Any:
        change = code.fpext if array.dtype == types.float64 else code.fptrunc
        return value if kind == x else change(value, kind.machine_type())

    return _lowered(kind(x, array), emit)


def _width(x: Any) -> int:
    return 64 if x.type.element == ir.DoubleType() else 32


def _fma(code: Any, *args: Any) -> Any:
    kind = ir.FunctionType(args[0].type, [args[0].type] * 3)
    name = f"llvm.fmuladd.v{args[0].type.count}f{_width(args[0])}"
    return call_llvm(code, name, kind, args)


def _max(code: Any, x: Any, y: Any) -> Any:
    return code.select(code.fcmp_ordered(">", x, y), x, y)


def _min(code: Any, x: Any, y: Any) -> Any:
    return code.select(code.fcmp_ordered("<", x, y), x, y)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, fused where the CPU can."""
    return _lowered(a(a, a, a), _fma)


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    """The larger of each pair of lanes."""
    return _lowered(a(a, a), _max)


def _folded(x: Any, join: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(code: Any, lanes: Any) -> Any:
        for step in (x.lanes >> i for i in range(1, x.lanes.bit_length())):
            partners = _shuffled(code, lanes, lanes, (i ^ step for i in range(x.lanes)))
            lanes = join(code, lanes, partners)
        return code.extract_element(lanes, ir.IntType(32)(0))

    return _lowered(x.dtype(x), emit)


@intrinsic
def total(_: Any, x: Any) -> Any:
    """The sum of the lanes, taken in pairs."""
    return _folded(x, lambda code, a, b: code.fadd(a, b))


@intrinsic
def largest(_: Any, x: Any) -> Any:
    """The largest of the lanes."""
    return _folded(x, _max)


def constant(like: Any, value: float) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)


def bits_of(code: Any, x: Any) -> Any:
    return code.bitcast(x, ir.VectorType(ir.IntType(_width(x)), x.type.count))


def horner(code: Any, x: Any, coefficients: list[float]) -> Any:
    *rest, total = (constant(x, c) for c in coefficients)
    for coefficient in reversed(rest):
        total = _fma(code, total, x, coefficient)
    return total


def _log2(code: Any, x: Any) -> Any:
    bits, is_double = bits_of(code, x), _width(x) == 64
    places, least = constant(bits, 52 if is_double else 23), constant(x, math.sqrt(0.5))
    exponent = code.ashr(code.sub(bits, bits_of(code, least)), places)
    m = code.bitcast(code.sub(bits, code.shl(exponent, places)), x.type)
    t, whole = code.fsub(m, constant(x, 1.0)), code.sitofp(exponent, x.type)
    if not is_double:
        return _fma(code, horner(code, t, _LOG_SERIES), t, whole)
    s = code.fdiv(t, code.fadd(m, constant(x, 1.0)))
    return _fma(code, horner(code, code.fmul(s, s), _ATANH_SERIES), s, whole)


def _exp2(code: Any, x: Any) -> Any:
    reach, places, terms = (500.0, 52, 10) if _width(x) == 64 else (70.0, 23, 5)
    x = _min(code, _max(code, x, constant(x, -reach)), constant(x, reach))
    # Adding this constant rounds x to an integer, which lands in the low bits.
    rounder = constant(x, 1.5 * 2.0**places)
    rounded = code.fadd(x, rounder)
    fraction = code.fsub(x, code.fsub(rounded, rounder))
    series = horner(code, fraction, [math.log(2) ** i / math.factorial(i) for i in range(terms)])
    power = bits_of(code, rounded)
    power = code.shl(power, constant(power, places))
    return code.bitcast(code.add(bits_of(code, series), power), x.type)


def elementwise(kind: Any, function: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """Apply to a vector, or to a tuple of 2 or 4 as one wide vector, whose steps then overlap."""
    if isinstance(kind, VecType):
        return _lowered(kind(kind), function)

    def emit(context: Any, code: Any, _: Any, args: Any) -> Any:
        parts, each = tuple_items(code, args[0]), kind.dtype.lanes
        while len(parts) > 1:
            both = range(2 * parts[0].type.count)
            parts = [_shuffled(code, parts[i], parts[i + 1], both) for i in range(0, len(parts), 2)]
        done, firsts = function(code, parts[0]), range(0, len(kind) * each, each)
        parts = [_shuffled(code, done, done, range(first, first + each)) for first in firsts]
        return context.make_tuple(code, kind, parts)

    return kind(kind), emit


@intrinsic
def log2(_: Any, x: Any) -> Any:
    """log x to within 2^-35, for normal x > 0. Finite at 0, so that x log x is 0 there.

    Split x = 2^e m exactly, with sqrt(1/2) <= m < sqrt(2). Then log m = (2 / ln 2) atanh(s) with
    s = (m - 1) / (m + 1) and |s| < 0.1716. The series stops after s^11, which drops less than
    2.6e-11; rounding adds less than 2e-13.

    In float32 it is a polynomial in m - 1, and is within 1.1e-4 before its last rounding. A test
    tries every m.
    """
    return elementwise(x, _log2)


@intrinsic
def exp2(_: Any, x: Any) -> Any:
    """2^x to about 11 digits, with x clipped to [-500, 500] so that no sum leaves the range.

    In float32 it has 4 digits, and clips to [-70, 70].
    """
    return elementwise(x, _exp2)
