"""The probability that someone dies, if their exposure starts at a given place and time."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.people.escape_routes import Away, Route
from spillsim.fire.flames import Flames
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.scenario.conditions import (
    EscapeExposure,
    Exposure,
    FixedExposure,
    PathExposure,
    PurpleBookExposure,
)

# Someone whose head is this close [m] above the burning fuel is standing in it.
BODY_HEIGHT = 2.0

# Of someone who meets the flame.
FATAL_DOSE = 1e30

_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
_MOST_WAITS = 60
_MOMENTS_PER_KEY = 8
_DOSE_LADDER = np.geomspace(1, 1e3, 200)
_FLUX_LADDER = np.geomspace(0.1, 30, 40)

# A prepared shape builds its index on first use, which two threads must not do together.
_ONE_AT_A_TIME = threading.Lock()


def caught(flame: Flame, points: FloatArray, irradiance: Irradiance) -> NDArray[np.bool_]:
    """Who is in the flame, or standing in the fire with their head clear of it.

    Nobody is, inside a solid, where there is no flux.
    """
    result = irradiance.in_flame.copy()
    for fire in flame.separate_flames:
        (west, south), (east, north) = fire.hull.min(axis=0), fire.hull.max(axis=0)
        near = np.flatnonzero((points[:, 1] >= south) & (points[:, 1] <= north))
        x, above = points[near, 0], points[near, 2] - fire.main.elevation + fire.main.ground_level
        is_level = (above >= 0) & (above <= BODY_HEIGHT)
        near = near[
            (x >= west) & (x <= east) & is_level & (irradiance.flux[near] > 0) & ~result[near]
        ]
        if len(near):
            with _ONE_AT_A_TIME:
                result[near] = shapely.intersects_xy(fire.ground, points[near, :2])
    return result


class Fatality:
    """One exposure model, applied to one fire."""

    def __init__(self, exposure: Exposure, flames: Flames) -> None:
        self._exposure, self._flames = exposure, flames
        self._clear_air = replace(flames.radiator, bodies=())
        self.harmless_dose = float(_DOSE_LADDER[self.of_dose(_DOSE_LADDER) == 0].max())

    def of_dose(self, dose: FloatArray) -> FloatArray:
        return harm.fatality(dose, self._exposure.probit)

    @property
    def has_route(self) -> bool:
        return isinstance(self._exposure, PathExposure) and bool(self._exposure.route)

    def fire_ahead(self, time: float) -> list[float]:
        """Logarithms of the fire's size at a time, and over the minute or so of an escape."""
        reaction, traits = max(self.leads), []
        for later in (0, reaction / 2, reaction, reaction + 4, reaction + 12, reaction + 30):
            state = self._flames.history.at(time + later)
            alight = sum(fire.start <= time + later < fire.end for fire in self._flames.tank_fires)
            traits += [math.log1p(state.burning_area), math.log1p(state.heat_release_rate), alight]
        return traits

    @property
    def looks_ahead(self) -> bool:
        """Whether the answer depends on what the fire does later."""
        return isinstance(self._exposure, PathExposure)

    @property
    def leads(self) -> tuple[float, ...]:
        """How long [s] before a flame stands an exposure may start that suffers most from it."""
        if not isinstance(self._exposure, PathExposure):
            return (0.0,)
        return tuple(share * self._exposure.reaction_time for share in (0, 0.5, 1))

    def differs(self, sequence: Sequence[Flame | None], index: int) -> bool:
        """Whether one moment of a sequence can give another answer than the moment before."""
        if index == 0 or sequence[index] is not sequence[index - 1]:
            return True
        never_changes = self._flames.history.spill.is_steady_pool and not self._flames.tank_fires
        return self.looks_ahead and not never_changes and sequence[index] is not None

    def __call__(
        self, time: float, flame: Flame | None, points: FloatArray, irradiance: Irradiance
    ) -> FloatArray:
        if flame is None:
            return np.zeros(len(points))
        exposure, flux = self._exposure, irradiance.flux
        certain = caught(flame, points, irradiance)
        if isinstance(exposure, PathExposure):
            open_to_harm = np.flatnonzero(~certain)
            dose = self.dose_on_the_way(time, flame, points[open_to_harm])
        else:
            open_to_harm = np.flatnonzero((flux > 0) & ~certain)
            distance = flame.distance_from_centre(points[open_to_harm])
            dose = self.static_dose(flux[open_to_harm].astype(float), distance)
        if isinstance(exposure, PurpleBookExposure):
            certain |= flux >= harm.PURPLE_BOOK_LETHAL_FLUX
        probability = np.zeros(len(points))
        probability[open_to_harm] = self.of_dose(dose)
        probability[certain] = 1.0
        return probability

    def harmless_flux(self, flame: Flame, corners: FloatArray) -> float:
        """Up to this, a model that holds the fire as it is kills nobody within two corners."""
        farthest = np.hypot(*np.abs(corners[:, None] - flame.hull).max(axis=(0, 1)))
        deadly = self.static_dose(_FLUX_LADDER, farthest) > self.harmless_dose
        return float(_FLUX_LADDER[~deadly].max(initial=0.0))

    def static_dose(self, flux: FloatArray, distance: FloatArray) -> FloatArray:
        """The dose by the models that hold the fire as it is."""
        exposure = self._exposure
        seconds: FloatArray | float
        if isinstance(exposure, EscapeExposure):
            seconds = harm.escape_time(
                flux, distance, exposure.reaction_time, exposure.escape_speed
            )
        elif isinstance(exposure, FixedExposure):
            seconds = exposure.duration
        else:
            seconds = min(harm.PURPLE_BOOK_EXPOSURE, self._flames.duration)
        return harm.dose_rate(flux) * seconds

    @cached_property
    def _moments(self) -> FloatArray:
        keys = self._flames.key_times()
        return np.interp(np.arange(0, len(keys) - 1, 1 / _MOMENTS_PER_KEY), range(len(keys)), keys)

    def _nearest_moment(self, time: float) -> float:
        after = int(self._moments.searchsorted(time))
        if not 0 < after < len(self._moments):
            return time
        return float(min(self._moments[after - 1 : after + 1], key=lambda one: abs(one - time)))

    def dose_on_the_way(
        self, start: float, flame: Flame, points: FloatArray, shaded: bool = True
    ) -> FloatArray:
        """Sum the dose as people wait and then run."""
        exposure, radiator = self._exposure, self._flames.radiator if shaded else self._clear_air
        assert isinstance(exposure, PathExposure)
        way = Route(points, exposure.route) if exposure.route else Away(points, flame)
        dose, moving = np.zeros(len(points)), np.arange(len(points))
        speed, reaction = exposure.escape_speed, exposure.reaction_time

        def add(time: float, seconds: FloatArray | float, places: FloatArray) -> FloatArray:
            now = self._flames.at(time)
            irradiance = radiator(now, places)
            dose[moving] += harm.dose_rate(irradiance.flux) * seconds
            if now:
                is_caught = caught(now, places, irradiance) & (np.asarray(seconds) > 0)
                dose[moving[is_caught]] = FATAL_DOSE
            return irradiance.flux

        def is_safe(time: float, places: FloatArray, flux: FloatArray) -> NDArray[np.bool_]:
            """A shadow is no place to stop: the way may lead out of it, or be inside a solid."""
            safe = flux <= harm.SAFE_FLUX
            if radiator.bodies and safe.any():
                clear = self._clear_air(self._flames.at(time), places[safe])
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
                if panel and not exposure.route:  # little of the dose is left, so reuse a flame
                    time = self._nearest_moment(time)
                places = way.place(moving, near + node * covered)
                flux = add(time, covered / speed / 2, places)
            exposed = way.lengths[moving] > far if exposure.route else ~is_safe(time, places, flux)
            moving = moving[exposed & (dose[moving] < FATAL_DOSE)]
        return dose
