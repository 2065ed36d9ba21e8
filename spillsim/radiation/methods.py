"""The heat flux [kW/m²] that reaches a receiver, by each radiation method."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.physics import atmosphere
from spillsim.physics.air import Air
from spillsim.physics.registry import Family
from spillsim.radiation.flame import Flame
from spillsim.radiation.kernel import path_length, unattenuated_flux
from spillsim.radiation.threads import in_parallel


class Irradiance(NamedTuple):
    flux: FloatArray
    in_flame: NDArray[np.bool_]


radiation: Family[Callable[[Flame, FloatArray, FloatArray | None], Irradiance]] = Family(
    "radiation"
)


@radiation.register("solid-flame", "Lambert's contour integral")
def solid_flame(flame: Flame, points: FloatArray, normals: FloatArray | None) -> Irradiance:
    """q = τ Σ E F over the zones of a sheared prism on the pool's real outline.

    The view factors F are exact at any distance and orientation. In the flame, q = E.
    """
    return Irradiance(*unattenuated_flux(flame, points, normals))


@radiation.register("point-source", "Modak (1977)")
def point_source(flame: Flame, points: FloatArray, normals: FloatArray | None) -> Irradiance:
    """q = τ η Q cos φ / (4 π r²) from the middle of the flame, and never more than E.

    For screening, beyond about 2.5 diameters from the fire's centre. Closer in, it is unreliable.
    """
    rays = flame.shape.middle - points
    distance = np.maximum(np.linalg.norm(rays, axis=1), 1e-9)
    flux = flame.radiated_power / (4 * math.pi * distance**2)
    if normals is not None:
        flux *= np.maximum((rays * normals).sum(axis=1) / distance, 0.0)
    solid, inside = unattenuated_flux(flame, points, normals)
    return Irradiance(np.where(inside, solid, np.minimum(flux, max(flame.zones.powers))), inside)


@dataclass(frozen=True)
class Radiator:
    """A radiation method and the air that it works through."""

    method: str
    transmissivity: str | float
    air: Air

    def __call__(
        self, flame: Flame | None, points: FloatArray, normals: FloatArray | None = None
    ) -> Irradiance:
        """The flux at (n, 3) points, on unit `normals` or, without them, the worst way."""
        result = Irradiance(np.zeros(len(points)), np.zeros(len(points), bool))
        if flame is None:
            return result

        def work(part: slice) -> None:
            facing = None if normals is None else normals[part]
            flux, inside = radiation[self.method](flame, points[part], facing)
            result.flux[part] = np.where(inside, flux, flux * self._crossing(flame, points[part]))
            result.in_flame[part] = inside

        in_parallel(work, len(points))
        return result

    def _crossing(self, flame: Flame, points: FloatArray) -> FloatArray | float:
        if not isinstance(self.transmissivity, str):
            return self.transmissivity
        if self.transmissivity in atmosphere.FROM_POOL_CENTRE:
            path = flame.shape.distance_from_centre(points)
        else:
            path = path_length(flame, points)
        return atmosphere.transmissivity[self.transmissivity](path, self.air)
