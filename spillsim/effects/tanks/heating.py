"""One tank through one timeline, as a table of flux by moments and patches.

Its steel, its failure, its skin map and its water all read that table.
"""

import math
from functools import cached_property

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks import failure as failures
from spillsim.effects.tanks.failure import Failure
from spillsim.effects.tanks.plates import HeatingCurve, Plates
from spillsim.effects.tanks.shell import NEGLIGIBLE_FLUX
from spillsim.effects.tanks.survey import Survey
from spillsim.numerics.quantity import Nodes, Quantity
from spillsim.radiation.flame import Flame

# The mesh is fitted to this many moments of each sort: evenly spread, the hottest, and those that
# bring the most heat.
_MOMENTS_FITTED = 8

_COOLING_TIME = 1e5  # s, for which the steel is followed after the last fire

# The table's errors are judged against the heat [kJ/m²] that takes thin steel to its limit, and
# against a minute [s] of a flux over the threshold, or of a flame's touch.
_HEAT, _MINUTE = 6000.0, 60.0

# A tank's fate is first looked for up to this many times as late as the survey's moments put it.
_LATEST = 1.25


class Heating:
    """`flux` [kW/m²] is the table, as (time, patch). It is linear between the `times` [s]."""

    def __init__(self, survey: Survey) -> None:
        self._shell = shell = survey.shell
        self._timeline, self._sampler = survey.timeline, survey.sampler
        self.tank, self.is_correlated = shell.tank, survey.is_correlated
        self._highest: dict[Flame | None, float] = {}
        self._fit_mesh(survey)
        self._count = len(shell.mesh.points)
        self._is_dry = shell.dry_from() < math.inf
        self._first_times = survey.times

    def _fit_mesh(self, survey: Survey) -> None:
        times, flames, hottest = survey.times, survey.flames, survey.hottest
        count = _MOMENTS_FITTED * self._shell.tolerances.tank_fineness**2
        even = np.linspace(0, len(times) - 1, 2 * count).round().astype(int)
        heat = hottest * np.diff(times, append=times[-1])
        chosen = np.unique([*even, *hottest.argsort()[-count:], *heat.argsort()[-count:]])
        self._shell.refine(times[chosen], [flames[n] for n in chosen])

    def _at(self, time: float) -> FloatArray:
        return self._shell.felt(self._timeline.at(time))[: self._count]

    def _is_touched(self, time: float) -> bool:
        return bool(self._shell.irradiance(self._timeline.at(time)).in_flame[: self._count].any())

    def _watched(self, time: float, nodes: Nodes) -> FloatArray:
        """The figures that the table's moments must follow closely."""
        flux, fuel = self._at(time), self._shell.contents.fuel
        steel = flux if self.is_correlated else flux[self._is_dry]
        is_over = (1 - self.tank.flux_reduction) * steel.max() >= self.tank.threshold
        # The wet shell matters only to contents that must warm before they burn.
        warming = flux.max() if fuel and fuel.flash_point > self._shell.air else 0.0
        return np.array([[warming], [steel.max()], [steel.mean()], [is_over]])

    def _times_until(self, end: float) -> FloatArray:
        """The table's moments. After the `end` [s], they are only the survey's."""
        watched = Quantity(self._watched, negligible=[NEGLIGIBLE_FLUX] * 3 + [0])
        scales = np.array([[_HEAT], [_HEAT], [_HEAT], [_MINUTE]])
        return self._sampler.integral_times(watched, (self._timeline.start, end), scales)

    def _table(self, times: FloatArray) -> FloatArray:
        return np.array([*map(self._at, times.tolist())])

    @cached_property
    def times(self) -> FloatArray:
        return self._times_until(math.inf)

    @cached_property
    def flux(self) -> FloatArray:
        return self._table(self.times)

    def highest_flux(self, time: float) -> float:
        """The highest flux [kW/m²] on the tank at a time."""
        if (flame := self._timeline.at(time)) not in self._highest:
            self._highest[flame] = self._shell.highest(flame)
        return self._highest[flame]

    @property
    def _hottest(self) -> Quantity:
        return Quantity(lambda time, _: np.array([[self.highest_flux(time)]]), is_jagged=[True])

    def flux_history(self, times: FloatArray) -> FloatArray:
        """The same at rising times."""
        return np.ravel([*self._sampler.history(self._hottest, times)])

    @cached_property
    def peak_flux(self) -> float:
        return max(self._sampler.peak(self._hottest).item(), float(self.flux.max()))

    @cached_property
    def flame_contact(self) -> float:
        """The time [s] for which a flame touches the tank."""
        touches = Quantity(lambda time, _: np.array([[self._is_touched(time)]], float))
        span = self._timeline.start, math.inf
        times = self._sampler.integral_times(touches, span, _MINUTE, self.times)
        return float(np.trapezoid(np.array([*map(self._is_touched, times.tolist())], float), times))

    def skin_map(self) -> tuple[FloatArray, FloatArray]:
        """The peak flux [kW/m²] on each cell of skin, and its area [m²], as (place, bearing)."""
        rows = (
            self._shell.irradiance(self._timeline.at(time)).flux for time in self.times.tolist()
        )
        return self._shell.mesh.skin_map(np.max([row[: self._count] for row in rows], axis=0))

    def _plates(self, times: FloatArray, flux: FloatArray) -> Plates:
        every = self._shell.plates(times, flux)
        plates = every.only(every.worst())
        if self._timeline.end == math.inf:
            return plates
        times = np.append(times, [np.nextafter(times[-1], math.inf), times[-1] + _COOLING_TIME])
        return plates._replace(times=times, flux=np.pad(plates.flux, ((0, 2), (0, 0))))

    @cached_property
    def plates(self) -> Plates:
        """The steel that could be the hottest, until long after the last fire."""
        return self._plates(self.times, self.flux)

    @cached_property
    def curve(self) -> HeatingCurve:
        """The hottest steel, under the tank's own spray."""
        return self.plates.heated(self.tank.water_spray, self.tank.water_start)

    def _failure_from(self, times: FloatArray) -> Failure:
        tank, flux, flash_time = self.tank, self._table(times), 0.0
        if self.is_correlated:
            return failures.by_correlation(tank, times, flux.max(axis=1), self._timeline.end)
        if fuel := self._shell.contents.fuel:
            # The contents are heated from one side at the least, and at most from all round.
            all_round = math.pi * flux[:, self._shell.mesh.rings].mean(axis=2).max(axis=1)
            on_width = (1 - tank.flux_reduction) * np.maximum(flux.max(axis=1), all_round)
            flash_time = failures.flash_point_time(tank, fuel, self._shell.air, times, on_width)
        curve = self._plates(times, flux).heated(tank.water_spray, tank.water_start)
        return failures.by_temperature(tank, curve, flash_time)

    @cached_property
    def failure(self) -> Failure:
        """It needs the table only up to the time at which the tank is alight."""
        start = self._timeline.start
        end = start + _LATEST * (self._failure_from(self._first_times).ignition - start)
        found = self._failure_from(self._times_until(end))
        return found if found.ignition <= end else self._failure_from(self.times)
