"""The heat flux from one prism with a level base, through clear air."""

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.radiation.one_prism.concave import concave_flux
from spillsim.radiation.one_prism.convex import RECEIVER_SIZE, convex_flux
from spillsim.radiation.one_prism.general import general_flux
from spillsim.radiation.one_prism.prism import Prism
from spillsim.radiation.one_prism.visibility import empty_slabs
from spillsim.runtime.lanes import own_rows

NO_NORMALS = np.empty((0, 3))
_NO_UNDERSIDE = np.empty((0, 2))


def unattenuated_flux(
    flame: Prism, points: FloatArray, normals: FloatArray | None = None
) -> tuple[FloatArray, Flags]:
    """Return emissive power × view factor [kW/m²] at (n, 3) points, and which are in the flame.

    `normals` are unit vectors. Without them, each receiver faces the worst way.
    """
    shape = flame.shape
    points = np.ascontiguousarray(points, dtype=float)
    facing = NO_NORMALS if normals is None else np.ascontiguousarray(normals, dtype=float)
    pool = np.ascontiguousarray(shape.footprint, dtype=float) if shape.overhangs else _NO_UNDERSIDE
    powers = np.array(flame.zones.powers, dtype=float)
    prism = shape.base, pool, flame.rings, powers
    flux, inside = np.empty(len(points)), np.zeros(len(points), bool)
    if shape.convex:
        convex_flux(prism, points, facing, flux, inside, *own_rows((1, RECEIVER_SIZE)))
    else:
        hull = shape.bays.hull, _NO_UNDERSIDE, flame.rings, powers
        rows = own_rows((1, RECEIVER_SIZE), (len(shape.bays.corners), 1))
        concave_flux(hull, shape.bays, points, facing, flux, *rows)
        general_flux(*prism, empty_slabs(len(shape.base)), points, facing, flux, inside)
    return np.minimum(flux, powers.max(), out=flux), inside
