"""The share of a flame's radiation that crosses the air."""

import math
from collections.abc import Callable

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.physics.air import Air
from spillsim.physics.registry import Family

transmissivity: Family[Callable[[FloatArray, Air], FloatArray]] = Family("transmissivity")

# The models whose distance runs from the pool's centre; the others' runs from the flame's surface.
FROM_POOL_CENTRE = ("logarithmic",)

_PASCALS_PER_MMHG = 133.322


@transmissivity.register("wayne", "Wayne (1991)")
def wayne(path: FloatArray, air: Air) -> FloatArray:
    """τ = 1.006 − 0.01171 a − 0.02368 a² − 0.03188 b + 0.001164 b², at most 1, where
    a = log₁₀(288.651 pw S / T), b = log₁₀(273 S / T), pw is in mmHg and S runs from the flame.

    Includes absorption by water vapour and carbon dioxide. a and b are limited to 0 or more, which
    keeps τ valid in dry air.
    """
    water = max(288.651 * air.vapour_pressure / _PASCALS_PER_MMHG, 1e-9)
    per_kelvin = np.log10(np.maximum(path, 1e-9) / air.temperature)
    a = np.maximum(per_kelvin + math.log10(water), 0.0)
    b = np.maximum(per_kelvin + math.log10(273), 0.0)
    return np.clip(1.006 - a * (0.01171 + 0.02368 * a) - b * (0.03188 - 0.001164 * b), 0.05, 1.0)


@transmissivity.register("bagster", "Bagster and Pitblado (1989), as in the TNO Yellow Book")
def bagster(path: FloatArray, air: Air) -> FloatArray:
    """τ = 2.02 (pw S)^−0.09, at most 1, where pw is in Pa and S runs from the flame.

    Includes absorption by water vapour only.
    """
    return np.minimum(2.02 * np.maximum(air.vapour_pressure * path, 1.0) ** -0.09, 1.0)


@transmissivity.register("logarithmic", "Wang et al. (2024)")
def logarithmic(path: FloatArray, air: Air) -> FloatArray:
    """τ = 1 − 0.058 ln x, at most 1, where x runs from the pool's centre.

    Takes no account of the weather.
    """
    return 1 - 0.058 * np.log(np.maximum(path, 1.0))
