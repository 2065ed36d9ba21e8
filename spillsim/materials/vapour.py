"""A liquid's vapour pressure, from its boiling point and its latent heat there."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from spillsim.arrays import FloatArray

GAS_CONSTANT = 8.314462618
STANDARD_PRESSURE = 101325.0
REID_TEMPERATURE = 310.93  # K, which is 100 °F
_USUAL_TEMPERATURE = 293.15

# The normal alkanes' boiling points [K] and molar masses [g/mol], from the `chemicals` package.
_ALKANES = np.transpose(
    [
        *((111.7, 16.04), (184.6, 30.07), (231.0, 44.10), (272.7, 58.12), (309.2, 72.15)),
        *((341.9, 86.18), (371.6, 100.2), (398.8, 114.2), (447.3, 142.3), (489.4, 170.3)),
        *((559.9, 226.4), (617.3, 282.5), (724.2, 422.8)),
    ]
)

# How fast the latent heat rises below the boiling point, as a share of its value there.
_LATENT_RISE = 0.8

# The curve is used between these shares of the boiling point. It turns over at 2.25.
_COLDEST, _HOTTEST = 0.2, 2.2


def _log_pressure(share_of_boiling_point: float, entropy: float) -> float:
    ratio = 1 / min(max(share_of_boiling_point, _COLDEST), _HOTTEST)
    return -entropy * ((1 + _LATENT_RISE) * (ratio - 1) - _LATENT_RISE * math.log(ratio))


def _share_of_boiling_point(pressure: float, entropy: float) -> float:
    wanted = math.log(pressure / STANDARD_PRESSURE)
    if wanted >= _log_pressure(_HOTTEST, entropy):
        return _HOTTEST
    if wanted <= _log_pressure(_COLDEST, entropy):
        return _COLDEST
    return float(brentq(lambda share: _log_pressure(share, entropy) - wanted, _COLDEST, _HOTTEST))


class Volatile(NamedTuple):
    """A pure liquid, or the part of a mixture that is evaporating. SI units."""

    boiling_point: float  # at one atmosphere
    molar_mass: float
    entropy: float  # of vaporisation, over the gas constant: about 10.6 by Trouton's rule

    def vapour_pressure(self, temperature: float) -> float:
        share = temperature / self.boiling_point
        return STANDARD_PRESSURE * math.exp(_log_pressure(share, self.entropy))

    def latent_heat(self, temperature: float) -> float:
        at_boiling = self.entropy * GAS_CONSTANT * self.boiling_point / self.molar_mass
        return at_boiling * (1 + _LATENT_RISE * (1 - temperature / self.boiling_point))

    def boils_at(self, pressure: float) -> float:
        """The temperature [K] at which its vapour pressure is this one."""
        return self.boiling_point * _share_of_boiling_point(pressure, self.entropy)

    def fraction(self, boiling_point: float) -> "Volatile":
        """A lighter or a heavier part of the same mixture. Molar masses go as the alkanes' do."""
        if boiling_point == self.boiling_point:
            return self
        own, other = np.interp([self.boiling_point, boiling_point], *_ALKANES).tolist()
        return Volatile(boiling_point, self.molar_mass * other / own, self.entropy)

    def fraction_with(self, pressure: float, temperature: float) -> "Volatile":
        """The part that has this vapour pressure at this temperature."""
        return self.fraction(temperature / _share_of_boiling_point(pressure, self.entropy))


def first_vapour(parts: Sequence[Volatile], moles: FloatArray) -> tuple[Volatile, FloatArray]:
    """Return a liquid that evaporates as an ideal blend first does, and each part's share of that
    vapour. It meets Raoult's law at the bubble point, and at the temperature of a usual spill.
    """

    def pressures(temperature: float) -> FloatArray:
        return np.asarray(moles / moles.sum() * [one.vapour_pressure(temperature) for one in parts])

    def excess(temperature: float) -> float:
        return float(pressures(temperature).sum()) - STANDARD_PRESSURE

    points = [part.boiling_point for part in parts]
    bubble_point = float(brentq(excess, min(points) - 1, max(points) + 1))
    usual = min(_USUAL_TEMPERATURE, 0.9 * bubble_point)
    total = float(pressures(usual).sum())
    entropy = math.log(total / STANDARD_PRESSURE) / _log_pressure(usual / bubble_point, 1.0)
    shares = pressures(usual) / total
    molar_mass = float(shares @ [part.molar_mass for part in parts])
    return Volatile(bubble_point, molar_mass, entropy), shares
