"""The highest probability of death so far, from only the moments and places that can raise it."""

import itertools
import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.people.exposure import Fatality, caught
from spillsim.fire.flames import Flames
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.scenario.conditions import Exposure

# The times since the leak began [s] at which the risk so far is kept.
STAGES = np.array([5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400, 4e7])

_PROBE_ANGLES = np.arange(24) * math.pi / 12
_PROBE_RING = np.column_stack([np.cos(_PROBE_ANGLES), np.sin(_PROBE_ANGLES), 0 * _PROBE_ANGLES])
_PROBE_RADII = 1.25 ** np.arange(8)

# Covers the flux between the probes, and that of a smaller fire that is brighter, or of one
# that is larger or fiercer by the second share.
_MARGIN, _LIKE_ENOUGH = 1.5, 0.05

# A moment that raises no probability by this share, or by this much, adds nothing of note.
_NOTABLE_SHARE, _NOTABLE = 2e-3, 1e-8

# One fire stands for another that is no more than a trace larger or fiercer, and not much smaller.
_TRACE, _MUCH = 1e-4, 0.01

# To pick among fewer points would cost more than it saves.
_FEW_POINTS = 1200

# A moment that is unlikely to matter is first tried at about this many of them, and wherever death
# is this likely.
_SAMPLE, _LIKELY = 400, 0.1

Indices = NDArray[np.intp]
Stage = tuple[Indices, FloatArray, NDArray[np.bool_]]


class Peaks:
    """For one set of flames at some times, and points at one height. Some points are `peopled`."""

    def __init__(
        self,
        exposure: Exposure,
        flames: Flames,
        times: FloatArray,
        points: FloatArray,
        peopled: NDArray[np.bool_],
    ) -> None:
        self._flames, self._times, self._height = flames, times.tolist(), points[0, 2]
        self._fatality = Fatality(exposure, flames)
        self._clear_air = replace(flames.radiator, bodies=())
        self._points, self._peopled = points, peopled
        self._peak = np.zeros(len(self._points), np.float32)
        self._overwhelmed = np.zeros(len(self._points), bool)
        self._turning_points = flames.turning_points(times) if len(times) else []
        self._is_nested = flames.history.is_nested and not self._fatality.looks_ahead
        states = [flames.history.at(time) for time in self._times]
        self._areas = np.array([state.burning_area for state in states])
        self._rates = np.array([state.burning_rate for state in states])
        changes = sorted(time for fire in flames.tank_fires for time in (fire.start, fire.end))
        self._tank_changes = np.searchsorted(changes, times, "right")
        self._covered = np.zeros(len(times), bool)

    def _can_kill(self, time: float, flame: Flame, points: FloatArray) -> NDArray[np.bool_]:
        irradiance = self._clear_air(flame, points)
        flux = _MARGIN * irradiance.flux
        if self._fatality.looks_ahead:
            dose = _MARGIN**2 * self._fatality.dose_on_the_way(time, flame, points, shaded=False)
        else:
            dose = self._fatality.static_dose(flux, flame.distance_from_centre(points))
        lethal = (dose > self._fatality.harmless_dose) | _overwhelms(flux)
        return lethal | caught(flame, points, irradiance)

    def _within_radius(self, time: float, flame: Flame, among: Indices) -> Indices:
        # Outside a circle this clear of the flame, the flux can only fall with distance.
        middle = flame.main.middle[:2]
        body = np.linalg.norm(flame.overhang - middle, axis=1).max()
        lift = max(part.shape.elevation - part.shape.ground_level for part in flame.parts)
        radii = (1.2 * body + 2 * abs(lift - self._height)) * _PROBE_RADII
        probes = (radii[:, None, None] * _PROBE_RING + [*middle, self._height]).reshape(-1, 3)
        rings = np.flatnonzero(
            self._can_kill(time, flame, probes).reshape(len(radii), -1).any(axis=1)
        )
        radius = np.append(radii, math.inf)[rings[-1] + 1 if len(rings) else 0]
        x, y = self._points[among, 0] - middle[0], self._points[among, 1] - middle[1]
        return among[x * x + y * y <= radius**2]

    @cached_property
    def _ever_in_reach(self) -> Indices:
        everywhere = np.arange(len(self._points))
        if not self._is_nested:
            return everywhere
        found, covered = np.zeros(len(self._points), bool), np.zeros(len(self._times), bool)
        for moment in self._largest_first(self._turning_points):
            if not covered[moment] and (flame := self._flame(moment)):
                near = self._within_radius(self._times[moment], flame, everywhere[~found])
                found[near] = self._can_kill(self._times[moment], flame, self._points[near])
                covered |= self._no_worse_than(moment, _LIKE_ENOUGH)
        return everywhere[found]

    def _flame(self, moment: int) -> Flame | None:
        return self._flames.at(self._times[moment])

    def _largest_first(self, moments: list[int]) -> list[int]:
        return sorted(moments, key=lambda moment: -self._areas[moment])

    def _no_worse_than(self, moment: int, slack: float) -> NDArray[np.bool_]:
        """The moments with the same tanks alight, and a spill no larger and no fiercer."""
        return (
            (self._tank_changes == self._tank_changes[moment])
            & (self._areas <= (1 + slack) * self._areas[moment])
            & (self._rates <= (1 + slack) * self._rates[moment])
        )

    def _open_to_harm(self, time: float, flame: Flame) -> Indices:
        near = self._ever_in_reach
        # A node can get no worse than certain death, but for people shelter matters too.
        near = near[(self._peak[near] < 1) | (self._peopled[near] & ~self._overwhelmed[near])]
        # A way out may lead to another fire, however far off it starts.
        moves = not self._flames.history.is_nested
        may_meet_fire = self._fatality.has_route or self._flames.tank_fires or moves
        if len(near) > _FEW_POINTS and not (self._fatality.looks_ahead and may_meet_fire):
            near = self._within_radius(time, flame, near)
        # Shadows are costly, and can only make things better.
        if self._flames.radiator.bodies and not self._fatality.looks_ahead:
            clear = self._clear_air(flame, self._points[near])
            fatality, shelter_fails = self._harm(time, flame, near, clear)
            near = near[(fatality > self._peak[near]) | (shelter_fails & ~self._overwhelmed[near])]
        return near

    def _harm(
        self, time: float, flame: Flame, near: Indices, irradiance: Irradiance
    ) -> tuple[FloatArray, NDArray[np.bool_]]:
        places, shelter_fails = self._points[near], self._peopled[near]
        fatality = self._fatality(time, flame, places, irradiance)
        if (fatality[shelter_fails] == 1).any():
            shelter_fails &= _overwhelms(irradiance.flux) | caught(flame, places, irradiance)
            return fatality, shelter_fails
        return fatality, shelter_fails & _overwhelms(irradiance.flux)

    def _add(self, moment: int, is_doubtful: bool = False) -> bool:
        """Take in one moment, and say whether it was notably worse anywhere."""
        if self._covered[moment]:
            return False
        if self._is_nested:
            is_near = self._areas >= (1 - _MUCH) * self._areas[moment]
            self._covered |= is_near & self._no_worse_than(moment, _TRACE)
        time, flame = self._times[moment], self._flame(moment)
        if flame is None or not len(near := self._open_to_harm(time, flame)):
            return False
        if is_doubtful and len(near) > _FEW_POINTS:
            sample = self._peak[near] > _LIKELY
            sample[:: len(near) // _SAMPLE] = True
            if not self._raise(time, flame, near[sample]):
                return False
            self._raise(time, flame, near)
            return True
        return self._raise(time, flame, near)

    def _raise(self, time: float, flame: Flame, near: Indices) -> bool:
        # Whoever is in a building gets what falls on it, and so does the map there.
        irradiance = self._flames.radiator(flame, self._points[near], indoors=True)
        fatality, shelter_fails = self._harm(time, flame, near, irradiance)
        is_worse = fatality > self._peak[near] * (1 + _NOTABLE_SHARE) + _NOTABLE
        is_worse |= shelter_fails & ~self._overwhelmed[near]
        self._peak[near] = np.maximum(self._peak[near], fatality)
        self._overwhelmed[near] |= shelter_fails
        return bool(is_worse.any())

    def _add_between(self, first: int, last: int) -> None:
        """The ends are done. If the middle is no worse anywhere, the rest is taken not to be."""
        left = first + 1 + np.flatnonzero(~self._covered[first + 1 : last])
        if not len(left):
            return
        middle = int(left[len(left) // 2])
        if self._add(middle, is_doubtful=True):
            self._add_between(first, middle)
            self._add_between(middle, last)

    def by_stage(self) -> list[Stage]:
        """The points that are harmed by the end of each stage, how likely, and if overwhelmed."""
        marks, done, stages = self._turning_points, -1, list[Stage]()
        if not self._is_nested:  # nothing says when the worst comes, so every moment is tried
            sequence = list(self._flames.through(self._times))
            marks = [n for n in range(len(sequence)) if self._fatality.differs(sequence, n)]
        for end in (np.searchsorted(self._times, STAGES, "right") - 1).tolist():
            anchors = sorted(n for n in {*marks, *[end] * self._is_nested} if done < n <= end)
            for moment in self._largest_first(anchors):
                self._add(moment)
            for span in itertools.pairwise([max(done, 0), *anchors]) if self._is_nested else ():
                self._add_between(*span)
            if anchors or not stages:
                harmed = self._ever_in_reach[self._peak[self._ever_in_reach] > 0]
                stage = harmed, self._peak[harmed], self._overwhelmed[harmed]
            stages.append(stage)
            done = end
        return stages


def _overwhelms(flux: FloatArray) -> NDArray[np.bool_]:
    return flux >= harm.PURPLE_BOOK_LETHAL_FLUX
