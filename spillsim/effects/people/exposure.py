"""The rules of exposure for people who stay where they are, and what every rule shares.

A rule gives the thermal dose, in (kW/m²)^(4/3) s, of someone whose exposure starts at a place and
a time.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.people.evacuation.heat_maps import HeatMaps
from spillsim.effects.people.evacuation.least_dose import LeastDose
from spillsim.effects.people.scene import Scene
from spillsim.effects.people.screening import FEWEST_POINTS, Screen
from spillsim.numerics.quantity import Nodes, rows_of
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance

# The dose of someone who starts in a fire: far above any real one.
IN_FIRE = 1e12

# A dose is worked out wherever it could be this share of one that can kill.
MARGIN = 0.5

_TRIAL_FLUXES = np.geomspace(0.1, 30, 40)

# A prepared shape builds its index on first use, which two threads must not do together.
_ONE_AT_A_TIME = threading.Lock()

# The doses at some nodes, from the time, any flame that stands then, and its flux on them.
Doses = Callable[[float, Nodes, Flame | None, Irradiance], FloatArray]


def is_in_fire(flame: Flame, points: FloatArray, irradiance: Irradiance) -> Flags:
    """Who is in the flame, or standing in the fire with their head clear of it.

    Nobody is, inside a solid, where there is no flux.
    """
    result, highest = irradiance.in_flame.copy(), points[:, 2].max(initial=0)
    for fire in flame.separate_flames:
        ((west, south), (east, north)), floor = fire.box, fire.main.clearance
        if floor > highest:
            continue
        near = np.flatnonzero((points[:, 1] >= south) & (points[:, 1] <= north) & ~result)
        x, above = points[near, 0], points[near, 2] - floor
        is_level = (above >= 0) & (above <= harm.BODY_HEIGHT + fire.main.fuel_depth)
        near = near[(x >= west) & (x <= east) & is_level & (irradiance.flux[near] > 0)]
        if len(near):
            with _ONE_AT_A_TIME:
                result[near] = shapely.intersects_xy(fire.ground, points[near, :2])
    return result


class ExposureRule:
    """A rule for the dose. By default, it holds the fire as it is when the exposure starts."""

    def __init__(self, scene: Scene, whole: "ExposureRule | None" = None) -> None:
        """If its timeline is part of another, the rule for the `whole` shares its work."""
        self.scene, self.exposure, self._whole = scene, scene.exposure, whole
        self.harmless_dose = harm.lethal_dose(0.0, scene.exposure.probit)

    @cached_property
    def _heat_maps(self) -> HeatMaps:
        return self._whole._heat_maps if self._whole else HeatMaps(self.scene)

    def _solved(self) -> LeastDose:
        whole, own = self._whole, (self.scene.timeline.hazards, self.exposure.shelters)
        is_same = whole and (whole.scene.timeline.hazards, whole.exposure.shelters) == own
        return (whole and is_same and whole.least_dose) or LeastDose(self.scene, self._heat_maps)

    @property
    def least_dose(self) -> LeastDose | None:
        """The best escape from every place, if the rule needs it."""
        return None

    @property
    def looks_ahead(self) -> Sequence[float]:
        """The delays [s] after the start at which the fire still affects the dose."""
        return ()

    @property
    def early_starts(self) -> FloatArray:
        """Times [s] before a hazard's own start, from which it may be too late to get clear."""
        return np.empty(0)

    def steady_dose(self, flux: FloatArray, flame: Flame, points: FloatArray) -> FloatArray:
        """The dose from a flame that stays as it is, given its `flux` at some (n, 3) points."""
        raise NotImplementedError

    def dose(self, time: float, flame: Flame, points: FloatArray, found: Irradiance) -> FloatArray:
        """The dose at (n, 3) points, given the flux `found` there; zero where surely harmless."""
        # No dose is higher than that of someone who has to run from beyond all the points.
        (west, south), (east, north) = flame.box
        far = max(np.abs(points[:, 0] - west).max(), np.abs(points[:, 1] - south).max())
        far += 2 * max(east - west, north - south)
        trials = self.steady_dose(_TRIAL_FLUXES, flame, np.array([[east + far, north + far, 0]]))
        safe = _TRIAL_FLUXES[trials < MARGIN * self.harmless_dose].max(initial=0)
        exposed, dose = np.flatnonzero(found.flux > safe), np.zeros(len(points))
        dose[exposed] = self.steady_dose(
            found.flux[exposed].astype(float), flame, rows_of(points, exposed)
        )
        dose[is_in_fire(flame, points, found)] = IN_FIRE
        return dose

    def with_fireball(self, dose: FloatArray, added: FloatArray) -> FloatArray:
        """A dose from lasting flames, with that which a fireball adds."""
        return dose + added

    def doses_at(self, points: FloatArray) -> Doses:
        def doses(time: float, nodes: Nodes, flame: Flame | None, found: Irradiance) -> FloatArray:
            return (
                self.dose(time, flame, rows_of(points, nodes), found) if flame else 0 * found.flux
            )

        return doses

    def unshaded_dose(self, time: float, flame: Flame, points: FloatArray) -> FloatArray:
        flux = self.scene.radiator.without_shadows(flame, points).flux
        return self.steady_dose(flux, flame, points)

    def within_reach(self, points: FloatArray, times: Iterable[float]) -> Flags:
        """Which points may be deadly at any of some times. It errs toward too many."""
        is_plain = self.scene.tolerances.shortcuts and not self.exposure.route
        if not is_plain or len(points) < FEWEST_POINTS or np.ptp(points[:, 2]):
            return np.ones(len(points), bool)
        screen = Screen(points)
        flames = {flame: time for time in times if (flame := self.scene.timeline.at(time))}
        harmed = np.zeros(len(screen.corners), bool)
        for flame, time in flames.items():
            dose = self.unshaded_dose(time, flame, screen.corners[left := np.flatnonzero(~harmed)])
            harmed[left] = dose > MARGIN * self.harmless_dose
        return screen.near(harmed, (one for flame in flames for one in flame.separate_flames))


class FixedTime(ExposureRule):
    def steady_dose(self, flux: FloatArray, flame: Flame, points: FloatArray) -> FloatArray:
        return harm.dose_rate(flux) * self.exposure.duration


class PurpleBook(ExposureRule):
    def with_fireball(self, dose: FloatArray, added: FloatArray) -> FloatArray:
        return np.where(added >= harm.PURPLE_BOOK_LETHAL_DOSE, IN_FIRE, dose + added)

    def steady_dose(self, flux: FloatArray, flame: Flame, points: FloatArray) -> FloatArray:
        seconds = min(harm.PURPLE_BOOK_EXPOSURE, self.scene.timeline.duration)
        return np.where(
            flux >= harm.PURPLE_BOOK_LETHAL_FLUX, IN_FIRE, harm.dose_rate(flux) * seconds
        )
