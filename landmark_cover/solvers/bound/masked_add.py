"""A masked vector addition, in plain Python and as the LLVM code that kernels use instead."""

from __future__ import annotations

from typing import Any

import numba.extending
import numpy as np
from llvmlite import ir
from numba import types

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD


def add_where(target: Array, to: int, source: Array, start: int, bits: int) -> None:
    """Add word `start` of `source` to word `to` of `target`, both float32, where bits are set."""
    chosen = np.flatnonzero(int(bits) >> np.arange(WORD) & 1)
    target[to * WORD + chosen] += source[start * WORD + chosen]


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


@numba.extending.overload(add_where, jit_options={'_nrt': False})
def _compiled(target, to, source, start, bits):  # type: ignore[no-untyped-def]
    return lambda target, to, source, start, bits: _add_where(target, source, (to, start, bits))
