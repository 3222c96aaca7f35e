"""Sixteen single-precision numbers as one value in a kernel, for the processor's vector units.

numba vectorizes only long, simple loops with no exponential in them. Arithmetic works
between `Lanes`, and with plain numbers. Positions count through an array as if it were flat, and
are not checked: callers pad their arrays to whole lanes.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.polynomial import Chebyshev, Polynomial
from numpy.random import Generator

from semicomp_core.arrays import Singles, Words
from semicomp_core.runtime.compiler import inline_kernel, kernel

WIDTH = 16
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_WORD = ir.IntType(32)
_WORDS = ir.VectorType(_WORD, WIDTH)
_FUSED = ["contract"]
_LOG2_E = math.log2(math.e)
_POWER = tuple(Chebyshev.interpolate(np.exp2, 5, (-0.5, 0.5)).convert(kind=Polynomial).coef)
_LOGARITHM = tuple(
    Chebyshev.interpolate(lambda x: np.log1p(x) / x, 7, (0.5**0.5 - 1, 2**0.5 - 1))
    .convert(kind=Polynomial)
    .coef
)


def new_stream(rng: Generator) -> Words:
    """The state of `uniform`: a generator of its own for each lane."""
    return rng.integers(1, 2**32, (4, WIDTH), np.uint32)


def aligned_zeros(shape: tuple[int, ...]) -> Singles:
    """An array whose lanes do not straddle cache lines, which would slow every store."""
    room = np.zeros(math.prod(shape) + WIDTH, np.float32)
    start = -room.ctypes.data % (WIDTH * room.itemsize) // room.itemsize
    return room[start : start + math.prod(shape)].reshape(shape)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(build: Callable[..., Any], result: Any, *arguments: Any) -> Any:
    """What numba needs of an intrinsic whose arguments `build` gets as LLVM values."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def lower(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return value

        built = build(builder, *map(lower, signature.args, values))
        return context.get_dummy_value() if built is None else built

    return result(*arguments), generate


def _address(builder: Any, data: Any, position: Any) -> Any:
    return builder.bitcast(builder.gep(data, [position]), _VECTOR.as_pointer())


def _broadcast(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _WORD(0))
    return builder.shuffle_vector(first, first, _WORDS(None))


def _lanewise(build: Callable[..., Any], *arguments: Any) -> Any:
    kinds = [_LANES if argument == _LANES else types.float32 for argument in arguments]
    return _operation(
        lambda builder, *values: build(builder, *(_broadcast(builder, value) for value in values)),
        _LANES,
        *kinds,
    )


def _load(_: Any, array: Any, position: Any) -> Any:
    def build(builder: Any, data: Any, start: Any) -> Any:
        return builder.load(_address(builder, data, start), align=4)

    return _operation(build, _LANES, array, types.intp) if array.dtype == types.float32 else None


def _transpose(_: Any, source: Any, position: Any, stride: Any, target: Any) -> Any:
    """Copy a square of lanes, whose rows lie `stride` apart, with its columns as rows."""

    def build(builder: Any, data: Any, start: Any, step: Any, result: Any) -> None:
        places = [builder.add(start, builder.mul(step, step.type(row))) for row in range(WIDTH)]
        rows = [builder.load(_address(builder, data, place), align=4) for place in places]
        half = WIDTH // 2
        zipped = [lane // 2 + lane % 2 * WIDTH for lane in range(WIDTH)]
        # Zipping the first half of the rows with the second, once for each bit of a position.
        for _ in range(WIDTH.bit_length() - 1):
            rows = [
                builder.shuffle_vector(one, other, _WORDS([lane + later for lane in zipped]))
                for one, other in zip(rows[:half], rows[half:], strict=True)
                for later in (0, half)
            ]
        for row, lanes in enumerate(rows):
            builder.store(lanes, _address(builder, result, start.type(row * WIDTH)), align=4)

    fits = source.dtype == target.dtype == types.float32
    return _operation(build, types.void, source, types.intp, types.intp, target) if fits else None


def _store(_: Any, array: Any, position: Any, value: Any) -> Any:
    def build(builder: Any, data: Any, start: Any, lanes: Any) -> None:
        builder.store(_broadcast(builder, lanes), _address(builder, data, start), align=4)

    kind = _LANES if value == _LANES else types.float32
    fits = array.dtype == types.float32
    return _operation(build, types.void, array, types.intp, kind) if fits else None


def _if_below(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, one: Any, other: Any, first: Any, second: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", one, other), first, second)

    return _lanewise(build, left, right, then, otherwise)


def _call(name: str, value: Any) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        kind, symbol = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{WIDTH}f32"
        return builder.call(builder.module.declare_intrinsic(symbol, fnty=kind), [lanes])

    return _lanewise(build, value)


def _root(_: Any, value: Any) -> Any:
    return _call("sqrt", value)


def _rounded(_: Any, value: Any) -> Any:
    return _call("rint", value)


def _power_of_two(_: Any, whole: Any) -> Any:
    """For whole numbers from −126 to 127, which go straight into the bits of the exponent."""

    def build(builder: Any, lanes: Any) -> Any:
        biased = builder.add(builder.fptosi(lanes, _WORDS), _words(127))
        return builder.bitcast(builder.shl(biased, _words(23)), _VECTOR)

    return _lanewise(build, whole)


def _doublings(_: Any, value: Any) -> Any:
    """The whole part of the binary logarithm of a positive number."""

    def build(builder: Any, lanes: Any) -> Any:
        biased = builder.lshr(builder.bitcast(lanes, _WORDS), _words(23))
        return builder.sitofp(builder.sub(biased, _words(127)), _VECTOR)

    return _lanewise(build, value)


def _uniform(_: Any, stream: Any) -> Any:
    """Odd multiples of 2⁻²⁴ between 0 and 1, by xoshiro128+ (Blackman and Vigna, 2021).

    NumPy's generators give one number at a call, which would take longer than all that uses it.
    """

    def build(builder: Any, data: Any) -> Any:
        rows = builder.bitcast(data, _WORDS.as_pointer())
        places = [builder.gep(rows, [_WORD(row)]) for row in range(4)]
        a, b, c, d = (builder.load(place, align=4) for place in places)
        bits = builder.or_(builder.lshr(builder.add(a, d), _words(8)), _words(1))
        c, d = builder.xor(c, a), builder.xor(d, b)
        turned = builder.or_(builder.shl(d, _words(11)), builder.lshr(d, _words(21)))
        shifted = builder.xor(c, builder.shl(b, _words(9)))
        after = builder.xor(a, d), builder.xor(b, c), shifted, turned
        for place, words in zip(places, after, strict=True):
            builder.store(words, place, align=4)
        return builder.fmul(builder.sitofp(bits, _VECTOR), _VECTOR([2.0**-24] * WIDTH))

    return _operation(build, _LANES, stream) if stream.dtype == types.uint32 else None


def _words(value: int) -> Any:
    return _WORDS([value] * WIDTH)


def _across(_: Any, value: Any) -> Any:
    """The sum over the lanes."""

    def build(builder: Any, lanes: Any) -> Any:
        for half in (WIDTH >> halvings for halvings in range(1, WIDTH.bit_length())):
            order = _WORDS([lane ^ half for lane in range(WIDTH)])
            lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, order), flags=_FUSED)
        return builder.fpext(builder.extract_element(lanes, _WORD(0)), ir.DoubleType())

    return _operation(build, types.float64, _LANES)


def _running_sum(_: Any, value: Any) -> Any:
    """Each lane with all those before it."""

    def build(builder: Any, lanes: Any) -> Any:
        for step in (1 << doublings for doublings in range(WIDTH.bit_length() - 1)):
            order = _WORDS([lane - step if lane >= step else WIDTH for lane in range(WIDTH)])
            lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, _VECTOR(None), order))
        return lanes

    return _lanewise(build, value)


def _positive(_: Any, value: Any) -> Any:
    """A bit for each lane that is above zero, with the first lane's the lowest."""

    def build(builder: Any, lanes: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", lanes, _VECTOR(None)), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return _operation(build, types.int64, _LANES)


def _lowest_bit(_: Any, bits: Any) -> Any:
    return _operation(
        lambda builder, value: builder.cttz(value, ir.IntType(1)(1)), types.uint64, types.int64
    )


def _floor(_: Any, value: Any) -> Any:
    return _call("floor", value)


def _spread(_: Any, value: Any) -> Any:
    return _lanewise(lambda _, lanes: lanes, value)


load = intrinsic(_load)
transpose = intrinsic(_transpose)
store = intrinsic(_store)
if_below = intrinsic(_if_below)
root = intrinsic(_root)
rounded = intrinsic(_rounded)
power_of_two = intrinsic(_power_of_two)
doublings_of = intrinsic(_doublings)
uniform = intrinsic(_uniform)
across = intrinsic(_across)
running_sum = intrinsic(_running_sum)
positive = intrinsic(_positive)
lowest_bit = intrinsic(_lowest_bit)
floor = intrinsic(_floor)
spread = intrinsic(_spread)


def _define(symbol: Any, instruction: str) -> None:
    def build(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=_FUSED)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(_broadcast(builder, value) for value in values))

    def signature_of(left: Any, right: Any) -> Any:
        return _lanewise(build, left, right)[0] if _LANES in (left, right) else None

    type_callable(symbol)(lambda _: signature_of)
    for kinds in [(_LANES, _LANES), (_LANES, types.float32), (types.float32, _LANES)]:
        lower_builtin(symbol, *kinds)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@kernel
def aligned_empty(rows: int, length: int) -> Singles:
    """As `aligned_zeros`, for a kernel's working space."""
    room = np.empty(rows * length + WIDTH, np.float32)
    start = WIDTH - np.int64(room.ctypes.data) // 4 % WIDTH
    return room[start : start + rows * length].reshape((rows, length))


@inline_kernel
def accumulate(array: Singles, position: int, value: Lanes) -> None:
    store(array, position, load(array, position) + value)


@inline_kernel
def larger(left: Lanes, right: Lanes) -> Lanes:
    return if_below(right, left, left, right)


@inline_kernel
def decay(exponent: Lanes) -> Lanes:
    """exp of a number that is at most zero, to six digits. It stops falling at 1e-18.

    The floor keeps products of two such numbers normal: subnormal ones are very slow.
    """
    doublings = larger(exponent * _LOG2_E, -60.0)
    whole = rounded(doublings)
    x, c = doublings - whole, _POWER
    return power_of_two(whole) * (
        c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5]))))
    )


@inline_kernel
def logarithm(value: Lanes) -> Lanes:
    """Of a positive number, to six digits."""
    whole = doublings_of(value * math.sqrt(2.0))
    x, c = value * power_of_two(0.0 - whole) - 1.0, _LOGARITHM
    square = x * x
    even = c[0] + square * (c[2] + square * (c[4] + square * c[6]))
    odd = c[1] + square * (c[3] + square * (c[5] + square * c[7]))
    return whole * (1 / _LOG2_E) + x * (even + x * odd)
