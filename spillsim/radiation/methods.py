"""The heat flux [kW/m²] that reaches a receiver, by each radiation method."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.physics import atmosphere
from spillsim.physics.air import Air
from spillsim.physics.registry import Family
from spillsim.radiation.ball import Ball
from spillsim.radiation.flame import Flame
from spillsim.radiation.half_planes import half_plane_flux, visible_fractions
from spillsim.radiation.one_prism.kernel import NO_NORMALS, unattenuated_flux
from spillsim.radiation.paths import TABULATED_PATHS, transmitted
from spillsim.radiation.shadows.nearby import find_enclosed
from spillsim.radiation.shadows.obstacles import Body, Obstacles, obstacles_of
from spillsim.runtime.threads import in_parallel


class Irradiance(NamedTuple):
    flux: FloatArray
    in_flame: Flags

    @classmethod
    def none(cls, count: int) -> "Irradiance":
        return cls(np.zeros(count), np.zeros(count, bool))

    @classmethod
    def of_all(cls, fires: Iterable["Irradiance"]) -> "Irradiance":
        """The sum for one fire or more. For one, it shares that one's arrays."""
        (flux, in_flame), *others = fires
        for other in others:
            flux, in_flame = flux + other.flux, in_flame | other.in_flame
        return cls(flux, in_flame)


# Each takes a flame, points, their normals, the share of each part's heat that crosses the air to
# each, and the obstacles.
Method = Callable[[Flame, FloatArray, FloatArray, FloatArray, Obstacles], Irradiance]
radiation: Family[Method] = Family("radiation")

_NO_OBSTACLES = obstacles_of([])


def _shade(
    flux: FloatArray, flame: Flame, points: FloatArray, normals: FloatArray, obstacles: Obstacles
) -> FloatArray:
    if len(obstacles.bodies):
        flux *= visible_fractions(flame.solids, obstacles, points, normals)
    return flux


@radiation.register("solid-flame", "Lambert's contour integral")
def solid_flame(
    flame: Flame, points: FloatArray, normals: FloatArray, gains: FloatArray, obstacles: Obstacles
) -> Irradiance:
    """q = τ Σ E F over the zones of a sheared prism on the pool's real outline.

    The view factors F are exact at any distance and orientation. In the flame, q = E. Where a flame
    has several parts, the brightest in each direction counts, and F is summed numerically.
    """
    if flame.is_simple:
        flux, inside = unattenuated_flux(flame.parts[0], points, normals)
        within = flame.brightest if flame.parts[0].zones.bright_within else flux
        flux = np.where(inside, within, flux * gains[0])
        return Irradiance(_shade(flux, flame, points, normals, obstacles), inside)
    flux, inside = half_plane_flux(flame.solids, obstacles, gains, points, normals)
    return Irradiance(np.minimum(flux, flame.brightest), inside)


@radiation.register("point-source", "Modak (1977)")
def point_source(
    flame: Flame, points: FloatArray, normals: FloatArray, gains: FloatArray, obstacles: Obstacles
) -> Irradiance:
    """q = τ η Q cos φ / (4 π r²) from the middle of the flame, and never more than E.

    For screening, beyond about 2.5 diameters from the fire's centre. Closer in, it is unreliable.
    """
    total = np.zeros(len(points))
    for part, gain in zip(flame.parts, gains, strict=True):
        rays = part.shape.middle - points
        distance = np.maximum(np.linalg.norm(rays, axis=1), 1e-9)
        flux = part.radiated_power / (4 * math.pi * distance**2)
        if len(normals):
            flux *= np.maximum((rays * normals).sum(axis=1) / distance, 0.0)
        total += gain * np.minimum(flux, max(part.zones.powers))
    solid, inside = solid_flame(flame, points, normals, gains, _NO_OBSTACLES)
    flux = np.where(inside, solid, np.minimum(total, flame.brightest))
    return Irradiance(_shade(flux, flame, points, normals, obstacles), inside)


@lru_cache(maxsize=16)
def _tabulated(transmissivity: str | float, air: Air) -> FloatArray:
    if isinstance(transmissivity, str):
        return atmosphere.transmissivity[transmissivity](TABULATED_PATHS, air).astype(np.float32)
    return np.full(2, transmissivity, np.float32)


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

    def placed(self, points: FloatArray) -> FloatArray:
        """The points at their true heights, as `by_true_heights` takes them."""
        if self.ground is None:
            return np.ascontiguousarray(points, float)
        return np.column_stack([points[:, :2], points[:, 2] + self.ground(points)])

    @cached_property
    def by_true_heights(self) -> "Radiator":
        return replace(self, ground=None) if self.ground else self

    @cached_property
    def _obstacles(self) -> Obstacles:
        return obstacles_of(self.bodies)

    @cached_property
    def without_shadows(self) -> "Radiator":
        return replace(self, bodies=()) if self.bodies else self

    def without(self, name: str) -> "Radiator":
        return replace(self, bodies=tuple(body for body in self.bodies if body.name != name))

    def __call__(
        self, flame: Flame | None, points: FloatArray, normals: FloatArray | None = None
    ) -> Irradiance:
        """Heat flux [kW/m²] at each point, summed over separate fires; zero inside a solid."""
        if not flame:
            return Irradiance.none(len(points))
        found = Irradiance.of_all(
            [self.of_fire(one, points, normals) for one in flame.separate_flames]
        )
        if self.bodies:
            enclosed = self.enclosed(points)
            found.flux[enclosed], found.in_flame[enclosed] = 0.0, False
        return found

    def of_fire(
        self, fire: Flame, points: FloatArray, normals: FloatArray | None = None
    ) -> Irradiance:
        """Heat flux [kW/m²] at each point from one fire. A solid hides nothing from its inside."""
        points, method = fire.surfaced(self.placed(points)), radiation[self.method]
        facing = NO_NORMALS if normals is None else np.ascontiguousarray(normals, float)

        def work(part: slice) -> Irradiance:
            if isinstance(fire, Ball):
                return self._of_ball(fire, points[part], facing[part])
            gains = transmitted(fire.packed, points[part], *self._air)
            return method(fire, points[part], facing[part], gains, self._obstacles)

        parts = in_parallel(work, len(points), costly=bool(self.bodies) or not fire.is_simple)
        if len(parts) == 1:
            return parts[0]
        return Irradiance._make(map(np.concatenate, zip(*parts, strict=True)))

    def _of_ball(self, ball: Ball, points: FloatArray, normals: FloatArray) -> Irradiance:
        factors, gaps = ball.view_factors(points, normals)
        model = self.transmissivity
        gains = (
            atmosphere.transmissivity[model](gaps, self.air) if isinstance(model, str) else model
        )
        flux = _shade(ball.brightest * factors * gains, ball, points, normals, self._obstacles)
        return Irradiance(np.where(gaps > 0, flux, ball.brightest), gaps == 0)

    def visible_fraction(self, fire: Flame, points: FloatArray) -> FloatArray:
        """The fraction of one fire's flux that gets past the obstacles to each point."""
        points, scene = fire.surfaced(self.placed(points)), (fire.solids, self._obstacles)

        def work(part: slice) -> FloatArray:
            return visible_fractions(*scene, points[part], NO_NORMALS)

        return np.concatenate(in_parallel(work, len(points), costly=True))

    def enclosed(self, points: FloatArray) -> Flags:
        """Which points are inside a solid."""
        found = np.zeros(len(points), bool)
        if self.bodies:
            find_enclosed(*self._obstacles, self.placed(points), found)
        return found

    @cached_property
    def _air(self) -> tuple[FloatArray, bool]:
        is_from_centre = self.transmissivity in atmosphere.FROM_POOL_CENTRE
        return _tabulated(self.transmissivity, self.air), is_from_centre
