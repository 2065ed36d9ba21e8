"""The heat flux [kW/m²] that reaches a receiver, by each radiation method."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.physics import atmosphere
from spillsim.physics.air import Air
from spillsim.physics.registry import Family
from spillsim.radiation.flame import Flame
from spillsim.radiation.half_planes import half_plane_flux, visible_fractions
from spillsim.radiation.one_prism.kernel import unattenuated_flux
from spillsim.radiation.parts import POOL_X, POOL_Y
from spillsim.radiation.paths import path_lengths
from spillsim.radiation.shadows.nearby import find_enclosed
from spillsim.radiation.shadows.obstacles import Body, Obstacles, obstacles_of
from spillsim.runtime.threads import in_parallel


class Irradiance(NamedTuple):
    flux: FloatArray
    in_flame: NDArray[np.bool_]

    @classmethod
    def none(cls, count: int) -> "Irradiance":
        return cls(np.zeros(count), np.zeros(count, bool))

    @classmethod
    def of_all(cls, fires: Iterable["Irradiance"]) -> "Irradiance":
        """The sum for one fire or more, in new arrays."""
        first, *others = fires
        flux, in_flame = first.flux.copy(), first.in_flame.copy()
        for other in others:
            flux = flux + other.flux
            in_flame |= other.in_flame
        return cls(flux, in_flame)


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
    facing = np.empty((0, 3)) if normals is None else np.ascontiguousarray(normals, float)
    flux, inside = half_plane_flux(flame.solids, gains, points, facing)
    return Irradiance(np.minimum(flux, flame.brightest), inside)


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


@dataclass(frozen=True, eq=False)
class Radiator:
    """A radiation method, and the air and the obstacles that it works through.

    Points are (n, 3), above the ground. Each is on a unit normal or, without `normals`, faces the
    worst way for each fire in turn, which errs high between two fires.
    """

    method: str
    transmissivity: str | float
    air: Air
    bodies: tuple[Body, ...] = ()
    ground: Callable[[FloatArray], FloatArray] | None = None  # its height, if it is not level

    def _placed(self, points: FloatArray) -> FloatArray:
        if self.ground is None:
            return np.ascontiguousarray(points, float)
        return np.column_stack([points[:, :2], points[:, 2] + self.ground(points)])

    @cached_property
    def _obstacles(self) -> Obstacles:
        return obstacles_of(self.bodies)

    @cached_property
    def without_shadows(self) -> "Radiator":
        return replace(self, bodies=()) if self.bodies else self

    def without(self, name: str) -> "Radiator":
        return replace(self, bodies=tuple(body for body in self.bodies if body.name != name))

    def __call__(
        self,
        flame: Flame | None,
        points: FloatArray,
        normals: FloatArray | None = None,
        indoors: bool = False,
    ) -> Irradiance:
        """Heat flux [kW/m²] at each point, summed over separate fires.

        Inside a solid it is zero, unless the flux that falls on it is wanted, for people `indoors`.
        """
        flux, in_flame = Irradiance.none(len(points))
        for fire in flame.separate_flames if flame else ():
            clear = self.clear_flux(fire, points, normals)
            if self.bodies:
                lit = np.flatnonzero(clear.flux)
                facing = None if normals is None else normals[lit]
                clear.flux[lit] *= self.visible_fraction(fire, points[lit], facing)
            flux += clear.flux
            in_flame |= clear.in_flame
        if self.bodies and not indoors:
            enclosed = self.enclosed(points)
            flux[enclosed], in_flame[enclosed] = 0.0, False
        return Irradiance(flux, in_flame)

    def clear_flux(
        self, fire: Flame, points: FloatArray, normals: FloatArray | None = None
    ) -> Irradiance:
        """Heat flux [kW/m²] at each point from one fire, ignoring obstacles."""
        result = Irradiance(np.empty(len(points)), np.empty(len(points), bool))
        points = fire.surfaced(self._placed(points))

        def work(part: slice) -> None:
            facing = None if normals is None else normals[part]
            gains = self._transmissivities(fire, points[part])
            found = radiation[self.method](fire, points[part], facing, gains)
            result.flux[part], result.in_flame[part] = found

        in_parallel(work, len(points), costly=not fire.is_simple)
        return result

    def visible_fraction(
        self, fire: Flame, points: FloatArray, normals: FloatArray | None = None
    ) -> FloatArray:
        """The fraction of one fire's flux that gets past the obstacles to each point."""
        shares, points = np.empty(len(points)), fire.surfaced(self._placed(points))
        facing = np.empty((0, 3)) if normals is None else np.ascontiguousarray(normals, float)
        scene = fire.solids, self._obstacles

        def work(part: slice) -> None:
            shares[part] = visible_fractions(*scene, points[part], facing[part])

        in_parallel(work, len(points), costly=True)
        return shares

    def enclosed(self, points: FloatArray) -> NDArray[np.bool_]:
        """Which points are inside a solid."""
        found = np.zeros(len(points), bool)
        if self.bodies:
            find_enclosed(*self._obstacles, self._placed(points), found)
        return found

    def _transmissivities(self, flame: Flame, points: FloatArray) -> FloatArray:
        if not isinstance(self.transmissivity, str):
            return np.full((len(flame.parts), len(points)), self.transmissivity)
        if self.transmissivity in atmosphere.FROM_POOL_CENTRE:
            centres = flame.packed.table[:, POOL_X : POOL_Y + 1, None]
            paths = np.hypot(points[:, 0] - centres[:, 0], points[:, 1] - centres[:, 1])
        else:
            paths = path_lengths(flame.packed, points)
        return atmosphere.transmissivity[self.transmissivity](paths, self.air)
