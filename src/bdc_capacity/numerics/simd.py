"""Vectors for numba kernels. Eight lanes, of float64 unless a kernel says otherwise.

The operations are LLVM's portable vector instructions: one AVX-512 instruction each where the
CPU has it, and several narrower ones elsewhere. No fast-math flag is set. `load` and `store`
count in whole vectors of a flat array, and only `cast` and `single` change the precision.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.polynomial import Chebyshev, Polynomial

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import array_data, call_llvm, tuple_items

LANES = 8
Vec = Any

_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
# log(3/2 + t) for |t| <= 1/2 is log(1 / 4r) - (2 / ln 2) sum_j (-r)^j T_j(2t) / j, where
# r = 3 - sqrt 8. The terms past the sixth add less than 2.2e-6.
_RATIO = 3 - math.sqrt(8)
_SERIES = [-math.log2(4 * _RATIO), *(-2 / math.log(2) * (-_RATIO) ** j / j for j in range(1, 7))]
LOG_OFFSET, *_POWERS = map(float, Chebyshev(_SERIES, (-0.5, 0.5)).convert(kind=Polynomial).coef)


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


def loading(array: Any, lanes: int) -> Any:
    kind = VecType(array.dtype, lanes)
    return kind(array, types.int64), lambda *call: call[1].load(_address(kind, *call), align=4)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of the array."""
    return loading(array, LANES)


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Overwrite vector number `index` of the array."""

    def emit(context: Any, code: Any, signature: Any, args: Any) -> None:
        code.store(args[2], _address(value, context, code, signature, args), align=4)

    return types.void(array, types.int64, VecType(array.dtype, value.lanes)), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The value in every lane."""

    def emit(code: Any, scalar: Any) -> Any:
        first = code.insert_element(_vec.machine_type()(None), scalar, ir.IntType(32)(0))
        return code.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lowered(_vec(types.float64), emit)


def _converted(x: Any, dtype: Any) -> tuple[Any, Callable[..., Any]]:
    kind = VecType(dtype, x.lanes)
    change = "fpext" if dtype == types.float64 else "fptrunc"
    return (
        kind,
        lambda code, value, *_: (
            value if kind == x else getattr(code, change)(value, kind.machine_type())
        ),
    )


@intrinsic
def cast(_: Any, x: Any, array: Any) -> Any:
    """The vector in the precision of the array."""
    kind, emit = _converted(x, array.dtype)
    return _lowered(kind(x, array), emit)


@intrinsic
def single(_: Any, x: Any) -> Any:
    """The vector in float32."""
    kind, emit = _converted(x, types.float32)
    return _lowered(kind(x), emit)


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
            partners = ir.VectorType(ir.IntType(32), x.lanes)([i ^ step for i in range(x.lanes)])
            lanes = join(code, lanes, code.shuffle_vector(lanes, lanes, partners))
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


def horner(code: Any, x: Any, coefficients: list[Any]) -> Any:
    """A coefficient is a number or a vector."""
    *rest, total = (constant(x, c) if isinstance(c, float) else c for c in coefficients)
    for coefficient in reversed(rest):
        total = _fma(code, total, x, coefficient)
    return total


def _log2(code: Any, x: Any) -> Any:
    bits = bits_of(code, x)
    exponent = code.ashr(code.sub(bits, constant(bits, _SQRT_HALF)), constant(bits, 52))
    m = code.bitcast(code.sub(bits, code.shl(exponent, constant(bits, 52))), x.type)
    s = code.fdiv(code.fsub(m, constant(x, 1.0)), code.fadd(m, constant(x, 1.0)))
    series = horner(code, code.fmul(s, s), [2 / math.log(2) / (2 * i + 1) for i in range(6)])
    return _fma(code, series, s, code.sitofp(exponent, x.type))


def _short_log2(code: Any, x: Any) -> Any:
    bits = bits_of(code, x)
    one = constant(bits, 127 << 23)
    exponent = code.sitofp(code.ashr(code.sub(bits, one), constant(bits, 23)), x.type)
    mantissa = code.or_(code.and_(bits, constant(bits, (1 << 23) - 1)), one)
    t = code.fsub(code.bitcast(mantissa, x.type), constant(x, 1.5))
    return horner(code, t, [exponent, *_POWERS])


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

    def lanes(start: int, count: int) -> Any:
        return ir.VectorType(ir.IntType(32), count)(list(range(start, start + count)))

    def emit(context: Any, code: Any, _: Any, args: Any) -> Any:
        parts = tuple_items(code, args[0])
        while len(parts) > 1:
            both = lanes(0, 2 * parts[0].type.count)
            parts = [code.shuffle_vector(*parts[i : i + 2], both) for i in range(0, len(parts), 2)]
        wide = function(code, parts[0])
        each = kind.dtype.lanes
        parts = [code.shuffle_vector(wide, wide, lanes(i * each, each)) for i in range(len(kind))]
        return context.make_tuple(code, kind, parts)

    return kind(kind), emit


@intrinsic
def log2(_: Any, x: Any) -> Any:
    """log x to within 2^-35, for normal x > 0. Finite at 0, so that x log x is 0 there.

    Split x = 2^e m exactly, with sqrt(1/2) <= m < sqrt(2). Then log m = (2 / ln 2) atanh(s) with
    s = (m - 1) / (m + 1) and |s| < 0.1716. The series stops after s^11, which drops less than
    2.6e-11; rounding adds less than 2e-13.
    """
    return elementwise(x, _log2) if _vec in (x, x.dtype) else None


@intrinsic
def short_log2(_: Any, x: Any) -> Any:
    """log x - LOG_OFFSET in float32, to within 2.5e-6 and its last rounding. It is finite at 0."""
    return elementwise(x, _short_log2)


@intrinsic
def exp2(_: Any, x: Any) -> Any:
    """2^x to about 11 digits, with x clipped to [-500, 500] so that no sum leaves the range.

    In float32 it has 4 digits, and clips to [-70, 70].
    """
    return elementwise(x, _exp2)
