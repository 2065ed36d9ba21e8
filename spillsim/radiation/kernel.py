"""The heat flux from one prism with a level base, through clear air."""

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.radiation.convex import UNSOLVED, convex_flux
from spillsim.radiation.general import general_flux
from spillsim.radiation.path import surface_distance
from spillsim.radiation.prism import Prism
from spillsim.radiation.threads import in_parallel

_NO_NORMALS = np.empty((0, 3))
_NO_UNDERSIDE = np.empty((0, 2))


def unattenuated_flux(
    flame: Prism, points: FloatArray, normals: FloatArray | None = None
) -> tuple[FloatArray, NDArray[np.bool_]]:
    """Return emissive power × view factor [kW/m²] at (n, 3) points, and which are in the flame.

    `normals` are unit vectors. Without them, each receiver faces the worst way.
    """
    shape = flame.shape
    points = np.ascontiguousarray(points, dtype=float)
    facing = _NO_NORMALS if normals is None else np.ascontiguousarray(normals, dtype=float)
    pool = np.ascontiguousarray(shape.footprint, dtype=float) if shape.overhangs else _NO_UNDERSIDE
    powers = np.array(flame.zones.powers, dtype=float)
    prism, convex = (shape.base, pool, flame.rings, powers), shape.convex
    flux, inside = np.full(len(points), UNSOLVED), np.zeros(len(points), bool)

    def work(part: slice) -> None:
        if convex:
            convex_flux(*prism, points[part], facing[part], flux[part])
        general_flux(*prism, convex, points[part], facing[part], flux[part], inside[part])

    in_parallel(work, len(points))
    return np.minimum(flux, powers.max(), out=flux), inside


def path_length(flame: Prism, points: FloatArray) -> FloatArray:
    """The distance [m] from the flame's surface to each of (n, 3) points outside it."""
    points = np.ascontiguousarray(points, dtype=float)
    geometry = flame.shape.base, flame.rings, flame.shape.base_centre
    lengths = np.empty(len(points))
    in_parallel(lambda part: surface_distance(*geometry, points[part], lengths[part]), len(points))
    return lengths
