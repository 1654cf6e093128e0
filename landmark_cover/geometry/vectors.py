"""Plane vectors as complex numbers, which kernels hold without allocating."""

from __future__ import annotations

from landmark_cover.common.compiler.jit import inner


@inner
def cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@inner
def dot(u: complex, v: complex) -> float:
    return u.real * v.real + u.imag * v.imag
