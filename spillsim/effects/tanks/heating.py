"""One tank through one timeline, as a table of flux by moments and patches.

Its hottest point, its steel, its failure, its skin map and its water all read that table.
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
# against a minute of a flame's touch or of a flux over the threshold.
_SCALES = np.array([6000.0] * 3 + [60] * 2)[:, None]


class Heating:
    """`flux` [kW/m²] is the table, as (time, patch). It is linear between the `times` [s]."""

    def __init__(self, survey: Survey) -> None:
        shell, timeline = self._shell, self._timeline = survey.shell, survey.timeline
        self.tank, self.is_correlated, self._sampler = (
            shell.tank,
            survey.is_correlated,
            survey.sampler,
        )
        self._highest: dict[Flame | None, float] = {}
        self._fit_mesh(survey)
        self._count = len(shell.mesh.points)
        self._is_dry = shell.dry_from() < math.inf
        watched = Quantity(self._watched, negligible=[NEGLIGIBLE_FLUX] * 3 + [0, 0])
        self.times = self._sampler.integral_times(watched, timeline.start, _SCALES)
        self.flux = np.array([*map(self._at, self.times.tolist())])
        self._all_plates = shell.plates(self.times, self.flux)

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
        flux = self._at(time)
        dry = flux[self._is_dry]
        borne = (1 - self.tank.flux_reduction) * (flux if self.is_correlated else dry).max()
        switches = self._is_touched(time), borne >= self.tank.threshold
        return np.array([flux.max(), dry.max(), dry.mean(), *switches], float)[:, None]

    def highest_flux(self, time: float) -> float:
        """The highest flux [kW/m²] on the tank at a time."""
        if (flame := self._timeline.at(time)) not in self._highest:
            self._highest[flame] = self._shell.highest(flame)
        return self._highest[flame]

    @property
    def _hottest(self) -> Quantity:
        return Quantity(lambda time, _: np.array([[self.highest_flux(time)]]), is_jagged=True)

    def flux_history(self, times: FloatArray) -> FloatArray:
        """The same at rising times."""
        return np.ravel([*self._sampler.history(self._hottest, times)])

    @cached_property
    def peak_flux(self) -> float:
        return max(self._sampler.peak(self._hottest).item(), float(self.flux.max()))

    @cached_property
    def flame_contact(self) -> float:
        """The time [s] for which a flame touches the tank."""
        touches = [*map(self._is_touched, self.times.tolist())]
        return float(np.trapezoid(np.array(touches, float), self.times))

    def skin_map(self) -> tuple[FloatArray, FloatArray]:
        """The peak flux [kW/m²] on each cell of skin, and its area [m²], as (place, bearing)."""
        rows = (
            self._shell.irradiance(self._timeline.at(time)).flux for time in self.times.tolist()
        )
        return self._shell.mesh.skin_map(np.max([row[: self._count] for row in rows], axis=0))

    @cached_property
    def plates(self) -> Plates:
        """The steel that could be the hottest, until long after the last fire."""
        plates = self._all_plates.only(self._all_plates.worst())
        if self._timeline.end == math.inf:
            return plates
        last = self.times[-1]
        times = np.append(self.times, [np.nextafter(last, math.inf), last + _COOLING_TIME])
        return plates._replace(times=times, flux=np.pad(plates.flux, ((0, 2), (0, 0))))

    @cached_property
    def curve(self) -> HeatingCurve:
        """The hottest steel, under the tank's own spray."""
        return self.plates.heated(self.tank.water_spray, self.tank.water_start)

    @cached_property
    def failure(self) -> Failure:
        if self.is_correlated:
            highest = self.flux.max(axis=1)
            return failures.by_correlation(self.tank, self.times, highest, self._timeline.end)
        flash_time, flux = 0.0, self._all_plates.flux
        if fuel := self._shell.contents.fuel:
            # The contents are heated from one side at the least, and at most from all round.
            all_round = math.pi * flux[:, self._shell.mesh.rings].mean(axis=2).max(axis=1)
            on_width = np.maximum(flux.max(axis=1), all_round)
            flash_time = failures.flash_point_time(
                self.tank, fuel, self._shell.air, self.times, on_width
            )
        return failures.by_temperature(self.tank, self.curve, flash_time)
