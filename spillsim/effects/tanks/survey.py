"""A first look at one tank through one timeline, which may show that it stays cool."""

import math

import numpy as np

from spillsim.effects.tanks.failure import by_correlation
from spillsim.effects.tanks.plates import Plates
from spillsim.effects.tanks.shell import TankShell
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.sampler import Sampler
from spillsim.physics.steel import COOLEST_IGNITION

# A tank that no flame is near gets less than this many times the flux that a survey finds.
_MISSED = 1.25


class Survey:
    """A few `times` [s], with their `flames`, and the `hottest` flux [kW/m²] on the mesh."""

    def __init__(self, shell: TankShell, timeline: Timeline, is_correlated: bool) -> None:
        self.shell, self.timeline, self.is_correlated = shell, timeline, is_correlated
        self.sampler = Sampler(timeline, shell.tolerances)
        self.times = self.sampler.moments.every(shell.tolerances.search_spacing)
        self.flames = [*map(timeline.at, self.times.tolist())]
        self.hottest = np.array([shell.felt(flame).max() for flame in self.flames])
        is_clear = shell.tolerances.shortcuts and all(map(shell.is_clear_of, self.flames))
        # Whether no flame touches it, and its steel surely neither fails nor lights any vapour.
        self.stays_cool = is_clear and self._withstands_the_worst()

    def _withstands_the_worst(self) -> bool:
        """Each stretch between two times gets the higher of their fluxes, on bare, dry steel."""
        tank, times = self.shell.tank, self.times.repeat(2)[1:]
        flux = _MISSED * np.append(np.maximum(self.hottest[:-1], self.hottest[1:]).repeat(2), 0)
        if self.is_correlated:
            return bool(by_correlation(tank, times, flux, math.inf).damage[-1] < 1)
        borne = (1 - tank.flux_reduction) * flux[:, None]
        thinnest = np.array([min(tank.shell_thickness, tank.roof_thickness)])
        curve = Plates(times, borne, thinnest, np.zeros(1), self.shell.air).heated()
        return bool(curve.temperature.max() < min(tank.failure_temperature, COOLEST_IGNITION))
