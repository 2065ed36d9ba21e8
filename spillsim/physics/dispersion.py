"""How far a dense vapour stays flammable, by the workbook of Britter and McQuaid (1988).

The curves are those of the CCPS (1999), second hand from GasDispersion.jl.
"""

import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.physics.air import GRAVITY, Air, gas_density
from spillsim.physics.evaporation import LEAST_WIND

# By concentration: the values of α at which a curve bends, and log₁₀(distance / scale) there.
_Curves = dict[float, tuple[tuple[float, ...], tuple[float, ...]]]
_PLUME: _Curves = {
    0.002: ((-0.69, -0.25, -0.13, 1), (2.60, 2.77, 2.77, 2.21)),
    0.005: ((-0.67, -0.28, -0.15, 1), (2.40, 2.63, 2.63, 2.08)),
    0.01: ((-0.70, -0.29, -0.20, 1), (2.25, 2.45, 2.45, 1.83)),
    0.02: ((-0.69, -0.31, -0.16, 1), (2.08, 2.25, 2.25, 1.62)),
    0.05: ((-0.68, -0.29, -0.18, 1), (1.92, 2.06, 2.06, 1.40)),
    0.1: ((-0.55, -0.14, 1), (1.75, 1.85, 1.28)),
}
_PUFF: _Curves = {
    0.002: ((0.27, 1), (1.83, 1.60)),
    0.005: ((-0.52, 0.24, 1), (1.48, 1.68, 1.45)),
    0.01: ((-0.71, 0.37, 1), (1.15, 1.52, 1.28)),
    0.02: ((-0.66, 0.32, 1), (0.95, 1.30, 1.12)),
    0.05: ((-0.56, 0.31, 1), (0.85, 1.08, 1.00)),
    0.1: ((-0.44, 0.43, 1), (0.70, 0.92, 0.93)),
}
CONCENTRATIONS = min(_PLUME), max(_PLUME)

# A plume is dense above this value of (lb / √(Q/u))^⅓. Not confirmed in the workbook.
_DENSE = 0.15

# A dense cloud drifts at this share of the wind at 10 m. Not confirmed in the workbook.
_DRIFT = 0.4


def _read(curves: _Curves, alpha: float, concentration: float) -> float:
    """Between the curves in the logarithm, and level beyond their ends."""
    logs = [np.interp(alpha, *curve) for curve in curves.values()]
    return float(10 ** np.interp(math.log(concentration), np.log(list(curves)), logs))


class Vapour(NamedTuple):
    """Pure vapour as it leaves the pool, and the air that it enters. SI units."""

    molar_mass: float
    temperature: float
    air: Air

    @property
    def density(self) -> float:
        return gas_density(self.temperature, self.air.pressure, self.molar_mass)

    @property
    def wind_speed(self) -> float:
        return max(self.air.wind_speed, LEAST_WIND)

    @property
    def reduced_gravity(self) -> float:
        """g′, which is all but zero for a vapour that is no heavier than the air."""
        return GRAVITY * max(self.density / self.air.density - 1, 1e-9)

    def on_the_curves(self, concentration: float) -> float:
        """A cold vapour swells as it warms, so it counts as more of the mixture."""
        cold = concentration * self.temperature / self.air.temperature
        return cold / (1 - concentration + cold)

    def buoyancy_length(self, rate: float) -> float:
        """lb [m], for a `rate` in kg/s."""
        return self.reduced_gravity * rate / self.density / self.wind_speed**3

    def is_dense(self, rate: float) -> bool:
        scale = math.sqrt(rate / self.density / self.wind_speed)
        return self.buoyancy_length(rate) >= _DENSE**3 * scale

    def plume_distance(self, rate: float, concentration: float) -> float:
        """Downwind [m] to a share by volume, from a steady source of `rate` kg/s."""
        flow, wind = rate / self.density, self.wind_speed
        alpha = 0.2 * math.log10(self.reduced_gravity**2 * flow / wind**5 + 1e-300)
        return math.sqrt(flow / wind) * _read(_PLUME, alpha, self.on_the_curves(concentration))

    def puff_distance(self, mass: float, concentration: float) -> float:
        """Downwind [m] to a share by volume, from `mass` kg let go at once."""
        size = (mass / self.density) ** (1 / 3)
        alpha = 0.5 * math.log10(self.reduced_gravity * size / self.wind_speed**2 + 1e-300)
        return size * _read(_PUFF, alpha, self.on_the_curves(concentration))

    def farthest_travel(self, mass: float, seconds: FloatArray) -> FloatArray:
        """How far [m] any of `mass` kg can have gone: with the full wind, and slumping besides."""
        slumping = 1.2 * seconds * math.sqrt(self.reduced_gravity * mass / self.density)
        return self.wind_speed * seconds + np.sqrt(slumping)

    def drifting_time(self, distance: float) -> float:
        """How long [s] the body of the cloud takes to cover a distance [m]."""
        return distance / (_DRIFT * self.wind_speed)
