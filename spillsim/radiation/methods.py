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
from spillsim.radiation.sweep import swept_flux
from spillsim.radiation.threads import in_parallel


class Irradiance(NamedTuple):
    flux: FloatArray
    in_flame: NDArray[np.bool_]


# Each takes a flame, points, their normals, and the share of each part's heat that gets to each.
Method = Callable[[Flame, FloatArray, FloatArray | None, FloatArray], Irradiance]
radiation: Family[Method] = Family("radiation")


@radiation.register("solid-flame", "Lambert's contour integral")
def solid_flame(
    flame: Flame, points: FloatArray, normals: FloatArray | None, gains: FloatArray
) -> Irradiance:
    """q = τ Σ E F over the zones of a sheared prism on the pool's real outline.

    The view factors F are exact at any distance and orientation. In the flame, q = E. Where a flame
    has several parts, the brightest in each direction counts, and F is summed numerically.
    """
    if flame.is_simple:
        flux, inside = unattenuated_flux(flame.parts[0], points, normals)
        within = flame.brightest if flame.parts[0].zones.bright_within else flux
        return Irradiance(np.where(inside, within, flux * gains[0]), inside)
    result = Irradiance(np.empty(len(points)), np.empty(len(points), bool))
    facing = np.empty((0, 3)) if normals is None else np.ascontiguousarray(normals, float)
    swept_flux(*flame.solids, gains, points, facing, *result)
    return Irradiance(np.minimum(result.flux, flame.brightest), result.in_flame)


@radiation.register("point-source", "Modak (1977)")
def point_source(
    flame: Flame, points: FloatArray, normals: FloatArray | None, gains: FloatArray
) -> Irradiance:
    """q = τ η Q cos φ / (4 π r²) from the middle of the flame, and never more than E.

    For screening, beyond about 2.5 diameters from the fire's centre. Closer in, it is unreliable.
    """
    total = np.zeros(len(points))
    for part, gain in zip(flame.parts, gains, strict=True):
        rays = part.shape.middle - points
        distance = np.maximum(np.linalg.norm(rays, axis=1), 1e-9)
        flux = part.radiated_power / (4 * math.pi * distance**2)
        if normals is not None:
            flux *= np.maximum((rays * normals).sum(axis=1) / distance, 0.0)
        total += gain * np.minimum(flux, max(part.zones.powers))
    solid, inside = solid_flame(flame, points, normals, gains)
    return Irradiance(np.where(inside, solid, np.minimum(total, flame.brightest)), inside)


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
        points = np.ascontiguousarray(points, float)

        def work(part: slice) -> None:
            facing = None if normals is None else normals[part]
            gains = self._crossing(flame, points[part])
            found = radiation[self.method](flame, points[part], facing, gains)
            result.flux[part], result.in_flame[part] = found

        in_parallel(work, len(points), costly=not flame.is_simple)
        return result

    def _crossing(self, flame: Flame, points: FloatArray) -> FloatArray:
        if not isinstance(self.transmissivity, str):
            return np.full((len(flame.parts), len(points)), self.transmissivity)
        if self.transmissivity in atmosphere.FROM_POOL_CENTRE:
            paths = [np.hypot(*(points[:, :2] - part.shape.pool_centre).T) for part in flame.parts]
        else:
            paths = [path_length(part, points) for part in flame.parts]
        return atmosphere.transmissivity[self.transmissivity](np.array(paths), self.air)
