"""A first look at one tank through one timeline, which bounds what can befall it."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.failure import by_correlation, by_temperature
from spillsim.effects.tanks.plates import Plates
from spillsim.effects.tanks.shell import TankShell
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.sampler import Sampler

# A tank that no flame is near gets less than this many times the flux that a survey finds.
_MISSED = 1.25


class Survey:
    """A few `times` [s], with their `flames`, and the `hottest` flux [kW/m²] on the mesh.

    If it `is_sure`, the steel fails no sooner than `soonest` [s], and gets no hotter than `warmest`
    [K]. If not, a flame may have slipped between the patches.
    """

    def __init__(self, shell: TankShell, timeline: Timeline, is_correlated: bool) -> None:
        self.shell, self.timeline, self.is_correlated = shell, timeline, is_correlated
        self.sampler = Sampler(timeline, shell.tolerances)
        self.times = self.sampler.moments.every(shell.tolerances.search_spacing)
        self.flames = [*map(timeline.at, self.times.tolist())]
        table = shell.table(self.flames)
        self.hottest = table.max(axis=1)
        self.is_sure = shell.tolerances.shortcuts and all(map(shell.is_clear_of, self.flames))
        if not (is_correlated or self.is_sure):
            table = table[:, shell.dry_from() < math.inf]
        self.soonest, self.warmest = self._at_worst(table.max(axis=1, initial=0))

    def _at_worst(self, hottest: FloatArray) -> tuple[float, float]:
        """Each stretch between two times gets the higher of their fluxes, on bare, dry steel."""
        tank, times = self.shell.tank, self.times.repeat(2)[1:]
        flux = _MISSED * np.append(np.maximum(hottest[:-1], hottest[1:]).repeat(2), 0)
        if self.is_correlated:
            soonest = by_correlation(tank, times, flux, math.inf).time
            return soonest, self.shell.air if soonest == math.inf else math.inf
        borne = (1 - tank.flux_reduction) * flux[:, None]
        thinnest = np.array([min(tank.shell_thickness, tank.roof_thickness)])
        curve = Plates(times, borne, thinnest, np.zeros(1), self.shell.air).heated()
        return by_temperature(tank, curve, 0.0).time, float(curve.temperature.max())

    def stays_under(self, kelvins: float) -> bool:
        """Whether no flame touches the tank, and its steel surely stays cooler than this."""
        return self.is_sure and self.warmest < kelvins
