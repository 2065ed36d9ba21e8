"""Lambert's contour integral, from which every view factor here is built.

A uniform diffuse surface sends to a point the vector E/2π Σ θ n, summed over the edges of its
outline: θ is the angle that an edge subtends, and n the unit normal of the plane through the edge
and the point. The flux on a receiver is that vector's component along the receiver's normal,
provided that the whole surface lies in front of the receiver.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import inlined
from spillsim.runtime.lanes import Lanes, Mask, any_of, where

Vector = tuple[Any, Any, Any]  # of numbers, or of lanes

# Points this close to the flame [m] count as inside it.
SKIN = 1e-7

# In single precision, that is this share of the flame's size.
ROUNDING = 2e-7

# An edge that subtends an angle θ is distant if tan² θ is under this.
_DISTANT = 0.2


def _polynomial(function: Callable[[FloatArray], FloatArray], degree: int, end: float) -> Any:
    """The coefficients of a function from 0 to `end`. A polynomial vectorises; acos does not."""
    series = Chebyshev.interpolate(function, degree, [0, end])
    return series.convert(kind=Polynomial).coef.astype(float)


# Each is within 2e-7.
_C0, _C1, _C2, _C3, _C4, _C5, _C6, _C7, _C8, _C9 = _polynomial(
    lambda s: np.arccos(s) / np.sqrt(1 - s * s) / (2 * math.pi), 9, 1
)
_D0, _D1, _D2, _D3, _D4 = _polynomial(
    lambda t: np.arctan(np.sqrt(t)) / np.sqrt(t) / (2 * math.pi), 4, _DISTANT
)
_A0, _A1, _A2, _A3, _A4, _A5, _A6, _A7 = _polynomial(
    lambda s: np.arctan(np.sqrt(s)) / np.sqrt(s), 7, 1
)


@inlined
def edge_vector(ax: float, ay: float, az: float, bx: float, by: float, bz: float) -> Vector:
    """Return θ n / 2π for the edge from a to b, both measured from the receiver.

    Edges run anticlockwise as the receiver sees them; the sum then points at the surface.
    """
    lengths = math.sqrt((ax * ax + ay * ay + az * az) * (bx * bx + by * by + bz * bz))
    half_sum = max(0.5 * (lengths + ax * bx + ay * by + az * bz), 1e-15 * lengths)
    inverse = 1.0 / math.sqrt(lengths * half_sum + 1e-100)
    s = half_sum * inverse  # the cosine of θ/2
    tail = _C5 + s * (_C6 + s * (_C7 + s * (_C8 + s * _C9)))
    scale = inverse * (_C0 + s * (_C1 + s * (_C2 + s * (_C3 + s * (_C4 + s * tail)))))
    return scale * (by * az - bz * ay), scale * (bz * ax - bx * az), scale * (bx * ay - by * ax)


@inlined
def dot(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def angle_of(x: Lanes, y: Lanes) -> Lanes:
    """As atan2, to a part in a million."""
    t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-30)
    s = t * t
    tail = _A4 + s * (_A5 + s * (_A6 + s * _A7))
    angle = t * (_A0 + s * (_A1 + s * (_A2 + s * (_A3 + s * tail))))
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    return math.copysign(where(x < 0.0, math.pi - angle, angle), y)


@inlined
def edge_vectors(a: Vector, e: Vector) -> Vector:
    """`edge_vector` in lanes. The edge `e` is given whole, as rounding could lose a distant one."""
    x, y, z = e[1] * a[2] - e[2] * a[1], e[2] * a[0] - e[0] * a[2], e[0] * a[1] - e[1] * a[0]
    squared, cosine = x * x + y * y + z * z, dot(a, a) + dot(a, e)
    inverse = 1.0 / max(cosine, 1e-18)
    t = where(cosine > 1e-18, min(squared * inverse * inverse, 1.0), 1.0)  # tan² θ
    scale = inverse * (_D0 + t * (_D1 + t * (_D2 + t * (_D3 + t * _D4))))
    is_near = t > _DISTANT
    if any_of(is_near):
        sine = max(math.sqrt(squared), 1e-18)
        scale = where(is_near, angle_of(cosine, sine) / (2 * math.pi * sine), scale)
    return scale * x, scale * y, scale * z


@inlined
def added(total: Vector, weight: Lanes, more: Vector) -> Vector:
    return total[0] + weight * more[0], total[1] + weight * more[1], total[2] + weight * more[2]


@inlined
def either(mask: Mask, a: Vector, b: Vector) -> Vector:
    return where(mask, a[0], b[0]), where(mask, a[1], b[1]), where(mask, a[2], b[2])
