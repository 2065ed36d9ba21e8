"""The rules of exposure for people who run: by Pietersen's formula, on a path, or the best way."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.flux import beyond_reach
from spillsim.effects.people.escape_routes import Route, StraightEscape
from spillsim.effects.people.evacuation.barriers import barriers_of
from spillsim.effects.people.evacuation.least_dose import LeastDose
from spillsim.effects.people.exposure import IN_FIRE, MARGIN, Doses, ExposureRule, is_in_fire
from spillsim.effects.people.scene import Scene
from spillsim.numerics.moments import FINEST
from spillsim.numerics.quantity import Nodes
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator

# The dose of someone who meets the fire on the way.
_MEETS_FIRE = IN_FIRE / 100

# The times [s] into an escape at which the fire's state is watched for sudden changes.
_ON_THE_WAY = (0, 4, 12, 30)

# Someone who starts in a shadow has as far to run as from this flux [kW/m²] in the open.
_LEAST_FLUX = 4.0

_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
_MOST_WAITS = 60


def _delays(scene: Scene) -> list[float]:
    reaction = scene.exposure.reaction_time
    return [*(reaction + later for later in _ON_THE_WAY), reaction / 2]


class _Running(ExposureRule):
    """Whoever meets a barrier goes round it, and can do no better than the route of least dose."""

    @cached_property
    def least_dose(self) -> LeastDose | None:
        """The best escape from every place; None unless some barrier stands in the heat."""
        timeline, barriers = self.scene.timeline, barriers_of(self.scene).everything
        flames = () if barriers.is_empty else timeline.extreme_flames(timeline.moments())
        is_in_heat = any(
            barriers.dwithin(shapely.Polygon(one.hull), beyond_reach(one, harm.SAFE_FLUX))
            for one in flames
        )
        return self._solved() if is_in_heat else None

    def _straight_lines(self, flame: Flame, points: FloatArray, flux: FloatArray) -> FloatArray:
        """Each person's way to safety if nothing were in it, as (person, vertex, xy)."""
        if route := self.exposure.route:
            return Route(points, route).lines()
        falling = np.sqrt(np.maximum(flux, _LEAST_FLUX) / harm.SAFE_FLUX)
        return StraightEscape(points, flame).lines(
            flame.distance_from_centre(points) * (falling - 1)
        )

    def doses_at(self, points: FloatArray) -> Doses:
        straight = super().doses_at(points)
        if not (field := self.least_dose):
            return straight
        start_nodes = field.lattice.start_nodes(points)

        def doses(time: float, nodes: Nodes, flame: Flame | None, found: Irradiance) -> FloatArray:
            dose = straight(time, nodes, flame, found)
            if not flame:
                return dose
            least = field.after_start(time, start_nodes.of(nodes), found.flux)
            # Whoever is indoors, where no heat comes, has no need to leave.
            who = np.flatnonzero((least > np.maximum(dose, self.harmless_dose)) & (found.flux > 0))
            if len(who):
                lines = self._straight_lines(flame, points[nodes][who], found.flux[who])
                blocked = who[field.barriers.block(lines)]
                dose[blocked] = least[blocked]
            return dose

        return doses

    def within_reach(self, points: FloatArray, times: Iterable[float]) -> Flags:
        straight, field = super().within_reach(points, times), self.least_dose
        return (
            straight | field.may_exceed(MARGIN * self.harmless_dose, points) if field else straight
        )


class Escape(_Running):
    def steady_dose(self, flux: FloatArray, flame: Flame, points: FloatArray) -> FloatArray:
        pace = self.exposure.reaction_time, self.exposure.escape_speed
        return harm.dose_rate(flux) * harm.escape_time(
            flux, flame.distance_from_centre(points), *pace
        )


class Path(_Running):
    """The dose is summed as people wait and then run, while the fire changes round them."""

    @property
    def looks_ahead(self) -> list[float]:
        return _delays(self.scene)

    @cached_property
    def _moments(self) -> FloatArray:
        return self.scene.timeline.moments().every(2 * FINEST)

    def dose(self, time: float, flame: Flame, points: FloatArray, found: Irradiance) -> FloatArray:
        in_fire = is_in_fire(flame, points, found)
        dose = in_fire * IN_FIRE
        exposed = np.flatnonzero(ExposureRule.within_reach(self, points, [time]) & ~in_fire)
        dose[exposed] = self._on_the_way(time, flame, points[exposed], self.scene.radiator)
        return dose

    def unshaded_dose(self, time: float, flame: Flame, points: FloatArray) -> FloatArray:
        return self._on_the_way(time, flame, points, self.scene.radiator.without_shadows)

    def _nearest_moment(self, time: float) -> float:
        after = int(self._moments.searchsorted(time))
        if not 0 < after < len(self._moments):
            return time
        return float(min(self._moments[after - 1 : after + 1], key=lambda one: abs(one - time)))

    def _on_the_way(
        self, start: float, flame: Flame, points: FloatArray, radiator: Radiator
    ) -> FloatArray:
        timeline, route = self.scene.timeline, self.exposure.route
        way = Route(points, route) if route else StraightEscape(points, flame)
        dose, moving = np.zeros(len(points)), np.arange(len(points))
        speed, reaction = self.exposure.escape_speed, self.exposure.reaction_time

        flux_at: Callable[[Flame | None, FloatArray], Irradiance] = radiator

        def add(time: float, seconds: FloatArray | float, places: FloatArray) -> FloatArray:
            irradiance = flux_at(now := timeline.at(time), places)
            dose[moving] += harm.dose_rate(irradiance.flux) * seconds
            if now:
                is_caught = is_in_fire(now, places, irradiance) & (np.asarray(seconds) > 0)
                dose[moving[is_caught]] = _MEETS_FIRE
            return irradiance.flux

        def is_safe(time: float, places: FloatArray, flux: FloatArray) -> Flags:
            """A shadow is no place to stop: the way may lead out of it, or be inside a solid."""
            safe = flux <= harm.SAFE_FLUX
            if radiator.bodies and safe.any():
                clear = radiator.without_shadows(timeline.at(time), places[safe])
                safe[safe] = clear.flux <= harm.SAFE_FLUX
            return safe

        waits = min(math.ceil(reaction / 5), _MOST_WAITS)
        for panel in range(waits):
            for node in _GAUSS_NODES:
                add(start + reaction * (panel + node) / waits, reaction / waits / 2, points)

        for panel, (near, far) in enumerate(way.panels(flame)):
            if not len(moving):
                break
            covered = np.clip(way.lengths[moving] - near, 0.0, far - near)
            for node in _GAUSS_NODES:
                time = start + reaction + (near + node * (far - near)) / speed
                # Most of the dose is had by then, so a like flame and its map will do.
                if panel and self.scene.tolerances.shortcuts:
                    time = self._nearest_moment(time)
                    flux_at = self._heat_maps.at if radiator is self.scene.radiator else radiator
                places = way.place(moving, near + node * covered)
                flux = add(time, covered / speed / 2, places)
            exposed = way.lengths[moving] > far if route else ~is_safe(time, places, flux)
            moving = moving[exposed & (dose[moving] < _MEETS_FIRE)]
        return dose


class Evacuation(ExposureRule):
    """Everyone takes the route of least dose."""

    @property
    def looks_ahead(self) -> list[float]:
        return _delays(self.scene)

    @cached_property
    def least_dose(self) -> LeastDose | None:
        return self._solved() if self.scene.timeline.duration > 0 else None

    @property
    def early_starts(self) -> FloatArray:
        if not (field := self.least_dose):
            return np.empty(0)
        ahead = (field.escape_time + field.reaction_time) * np.linspace(0, 1, 13) ** 2
        times = np.subtract.outer([one.start for one in self.scene.timeline.hazards], ahead)
        return times[times > 0]

    def doses_at(self, points: FloatArray) -> Doses:
        if not (field := self.least_dose):
            return super().doses_at(points)
        start_nodes = field.lattice.start_nodes(points)
        is_enclosed = self.scene.radiator.enclosed(points)

        def doses(time: float, nodes: Nodes, flame: Flame | None, found: Irradiance) -> FloatArray:
            dose = field.after_start(time, start_nodes.of(nodes), found.flux)
            if flame:
                dose[is_in_fire(flame, points[nodes], found)] = IN_FIRE
            # Whoever is indoors, where no heat comes, has no need to leave.
            return np.maximum(dose, 0) * ~(is_enclosed[nodes] & (found.flux == 0))

        return doses

    def within_reach(self, points: FloatArray, times: Iterable[float]) -> Flags:
        if self.scene.tolerances.shortcuts and (field := self.least_dose):
            return field.may_exceed(MARGIN * self.harmless_dose, points)
        return np.ones(len(points), bool)
