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

Vector = tuple[float, float, float]

# Points this close to the flame [m] count as inside it.
SKIN = 1e-7

# From this many of its lengths away from its middle, an edge is distant: tan² θ < 1/4.
DISTANT = 2.2


def _polynomial(function: Callable[[FloatArray], FloatArray], degree: int, end: float) -> Any:
    """The coefficients of function / 2π from 0 to `end`. A polynomial vectorises; acos does not."""
    series = Chebyshev.interpolate(function, degree, [0, end])
    return series.convert(kind=Polynomial).coef.astype(float) / (2 * math.pi)


# Both are within 1e-7.
_C0, _C1, _C2, _C3, _C4, _C5, _C6, _C7, _C8, _C9 = _polynomial(
    lambda s: np.arccos(s) / np.sqrt(1 - s * s), 9, 1
)
_D0, _D1, _D2, _D3, _D4, _D5 = _polynomial(lambda t: np.arctan(np.sqrt(t)) / np.sqrt(t), 5, 0.25)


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
def distant_edge_vector(ax: float, ay: float, az: float, bx: float, by: float, bz: float) -> Vector:
    """`edge_vector` for a distant edge, which needs no square roots."""
    x, y, z = by * az - bz * ay, bz * ax - bx * az, bx * ay - by * ax
    inverse = 1.0 / (ax * bx + ay * by + az * bz)
    t = (x * x + y * y + z * z) * inverse * inverse  # tan² θ
    scale = inverse * (_D0 + t * (_D1 + t * (_D2 + t * (_D3 + t * (_D4 + t * _D5)))))
    return scale * x, scale * y, scale * z
