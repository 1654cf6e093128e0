"""Operations that numba cannot express, each beside the plain Python that it stands for.

The LLVM code names no processor: vectors become AVX, SSE or NEON as the machine allows.
"""

import functools
import threading
from typing import Any

import numba.extending
import numpy as np
from llvmlite import ir
from numba import types

from landmark_cover.common.arrays import Array

WORD = 32  # landmarks in one word of a bit set

_TICKET_LOCK = threading.Lock()
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def popcount(bits: int) -> int:
    """The number of set bits."""
    return int(bits).bit_count()


def take_ticket(counter: Array) -> int:
    """Return `counter[0]` and add one to it, atomically."""
    with _TICKET_LOCK:
        counter[0] += 1
        return int(counter[0]) - 1


def wedge_bits(points: Array, word: int, wedge: tuple[float, ...]) -> int:
    """A bit for each of `points[word]` (x row, y row) that is in the wedge and within reach."""
    eye_x, eye_y, right_x, right_y, left_x, left_y, reach2 = np.array(wedge, np.float32)
    x, y = points[word, 0] - eye_x, points[word, 1] - eye_y
    inside = (right_x * y >= right_y * x) & (left_x * y < left_y * x) & (x * x + y * y <= reach2)
    return sum(1 << int(i) for i in np.flatnonzero(inside))


def add_where(target: Array, to: int, source: Array, start: int, bits: int) -> None:
    """Add word `start` of `source` to word `to` of `target`, both float32, where bits are set."""
    chosen = np.flatnonzero(int(bits) >> np.arange(WORD) & 1)
    target[to * WORD + chosen] += source[start * WORD + chosen]


@numba.extending.intrinsic
def _popcount(typing: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@numba.extending.intrinsic
def _take_ticket(typing: Any, counter: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(counter)(context, builder, args[0]).data
        return builder.atomic_rmw('add', data, _I64(1), 'monotonic')

    return types.int64(counter), emit


@numba.extending.intrinsic
def _wedge_bits(typing: Any, points: Any, word: Any, numbers: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), WORD)

        def spread(i: int) -> Any:
            value = builder.fptrunc(builder.extract_value(args[2], i), ir.FloatType())
            first = builder.insert_element(vector(ir.Undefined), value, _I32(0))
            return builder.shuffle_vector(first, first, ir.VectorType(_I32, WORD)(None))

        def row(i: int) -> Any:
            data = context.make_array(points)(context, builder, args[0]).data
            offset = builder.add(builder.mul(args[1], _I64(2 * WORD)), _I64(i * WORD))
            address = builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
            return builder.load(address, align=4)

        x, y = builder.fsub(row(0), spread(0)), builder.fsub(row(1), spread(1))
        times, compare = builder.fmul, builder.fcmp_ordered
        right = compare('>=', times(spread(2), y), times(spread(3), x))
        left = compare('<', times(spread(4), y), times(spread(5), x))
        near = compare('<=', builder.fadd(times(x, x), times(y, y)), spread(6))
        inside = builder.and_(builder.and_(right, left), near)
        return builder.zext(builder.bitcast(inside, ir.IntType(WORD)), _I64)

    return types.int64(points, types.int64, types.UniTuple(types.float64, 7)), emit


@numba.extending.intrinsic
def _add_where(typing: Any, target: Any, source: Any, numbers: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), WORD)

        def address(i: int) -> Any:
            data = context.make_array(signature.args[i])(context, builder, args[i]).data
            words = builder.bitcast(data, vector.as_pointer())
            return builder.gep(words, [builder.extract_value(args[2], i)])

        bits = builder.trunc(builder.extract_value(args[2], 2), ir.IntType(WORD))
        mask = builder.bitcast(bits, ir.VectorType(ir.IntType(1), WORD))
        old = builder.load(address(0), align=4)
        new = builder.fadd(old, builder.load(address(1), align=4))
        builder.store(builder.select(mask, new, old), address(0), align=4)
        return context.get_dummy_value()

    return types.none(target, source, types.UniTuple(types.int64, 3)), emit


def _compile_as(plain: Any, compiled: Any) -> None:
    @functools.wraps(compiled)
    def choose(*types_of_arguments: Any) -> Any:
        return compiled

    numba.extending.overload(plain, jit_options={'_nrt': False})(choose)


_compile_as(popcount, lambda bits: _popcount(bits))
_compile_as(take_ticket, lambda counter: _take_ticket(counter))
_compile_as(
    add_where, lambda target, to, source, start, bits: _add_where(target, source, (to, start, bits))
)
_compile_as(wedge_bits, lambda points, word, wedge: _wedge_bits(points, word, wedge))
