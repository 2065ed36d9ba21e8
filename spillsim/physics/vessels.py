"""When a vessel heated by a fire fails, and whether that is before help arrives."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from spillsim.arrays import FloatArray
from spillsim.physics.registry import Family, Range

time_to_failure: Family[Callable[[FloatArray, float], FloatArray]] = Family("tanks.type")


@time_to_failure.register(
    "atmospheric", "Landucci et al. (2009), as in Zhao et al. (2022)", Range("volume", 25, 17500)
)
def atmospheric(flux: FloatArray, volume: float) -> FloatArray:
    """ln(ttf / s) = −1.128 ln q − 2.66e-5 V + 9.877, q in kW/m² and V in m³.

    For a bare, uncooled tank.
    """
    return np.maximum(flux, 1e-30) ** -1.128 * math.exp(9.877 - 2.66e-5 * volume)


@time_to_failure.register(
    "pressurised", "Cozzani et al. (2005); not confirmed in the original", Range("volume", 5, 250)
)
def pressurised(flux: FloatArray, volume: float) -> FloatArray:
    """ln(ttf / s) = −0.947 ln q + 8.835 V^0.032.

    For a bare, uncooled vessel. It gives shorter times than most LPG tanks have lasted in tests.
    """
    return np.maximum(flux, 1e-30) ** -0.947 * math.exp(8.835 * volume**0.032)


def escalation_probability(seconds: float) -> float:
    """Φ(Pr − 5) with Pr = 12.54 − 1.847 ln(ttf / s), from Zhao et al. (2022)."""
    return float(ndtr(7.54 - 1.847 * math.log(seconds))) if math.isfinite(seconds) else 0.0
