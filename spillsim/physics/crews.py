"""How long people can work near a fire, and how far a monitor reaches."""

import math

import numpy as np

from spillsim.arrays import FloatArray

CLOTHING = ("work clothes", "fire gear")

# API 521's limits, second hand: fluxes [kW/m²], and the seconds that each can be borne. The 120 s
# and the 5 s stand for "a few minutes" and "seconds".
_FLUXES, _SECONDS = np.transpose([(1.58, math.inf), (4.73, 120), (6.31, 30), (9.46, 5)])

# In the IFV's tests of 2016, EN 469 gear protected a manikin for almost 3 minutes at this flux.
GEAR_FLUX, _GEAR_SECONDS = 4.6, 170.0

# With one test to go on, gear is taken to bear this many times the flux for any stay.
_GEAR = GEAR_FLUX / float(np.interp(1 / _GEAR_SECONDS, 1 / _SECONDS, _FLUXES))


def stay_times(flux: FloatArray) -> FloatArray:
    """Return the seconds for which a flux [kW/m²] can be borne, for each of CLOTHING.

    The inverse of the time is linear between the limits. Past the last, there is no time at all.
    """
    felt = np.array([flux, flux / _GEAR])
    with np.errstate(divide="ignore"):
        return 1 / np.interp(felt, _FLUXES, 1 / _SECONDS, right=math.inf)


def monitor_reach(throw: float, rise: FloatArray | float) -> FloatArray:
    """How far away [m] a jet can land `rise` m up, if on level ground it carries `throw` m."""
    return np.sqrt(np.maximum(throw * (throw - 2 * np.asarray(rise)), 0.0))
