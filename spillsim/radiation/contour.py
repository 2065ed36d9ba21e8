"""Lambert's contour integral, from which every view factor here is built.

A uniform diffuse surface sends to a point the vector E/2π Σ θ n, summed over the edges of its
outline: θ is the angle that an edge subtends, and n the unit normal of the plane through the edge
and the point. The flux on a receiver is that vector's component along the receiver's normal,
provided that the whole surface lies in front of the receiver.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

Function = TypeVar("Function", bound=Callable[..., object])

# Points this close to the flame [m] count as inside it.
SKIN = 1e-7

# acos(s) / sqrt(1 - s²) is smooth on [0, 1]; a polynomial (error < 1e-7) vectorises, acos does not.
_SERIES = Chebyshev.interpolate(lambda s: np.arccos(s) / np.sqrt(1 - s * s), 9, [0, 1])
_COEFFICIENTS = _SERIES.convert(kind=Polynomial).coef.astype(float) / (2 * math.pi)
_C0, _C1, _C2, _C3, _C4, _C5, _C6, _C7, _C8, _C9 = _COEFFICIENTS


def compiled(function: Function) -> Function:
    """Compile once, keep the machine code on disk, and let other threads run meanwhile."""
    options: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder to keep it in, as in a read-only container
        return cast(Function, numba.njit(**options)(function))


@numba.njit(inline="always")
def edge_vector(
    ax: float, ay: float, az: float, bx: float, by: float, bz: float
) -> tuple[float, float, float]:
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
