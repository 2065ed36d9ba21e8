"""The flame whose brightness follows from its thickness and its fuel's soot yield."""

import math
from typing import NamedTuple

from spillsim.physics.air import STANDARD_PRESSURE, Air
from spillsim.physics.fire import PoolFire

SMOKE_EMISSIVE_POWER = 20.0


class FlameConstants(NamedTuple):
    """Fitted to measured fluxes and emissive powers: see `validation/flame_fit.py`."""

    gas_fraction: float = 0.181  # χ: the share of its heat that a flame radiates with no soot
    thick_power: float = 258.0  # E∞ [kW/m²]: of an optically thick flame
    absorption: float = 0.299  # k [1/m]: at the usual yield and heat release
    yield_exponent: float = 0.395  # n
    clear_length: float = 17.7  # h₀ [m]: how far up a clean flame smoke first shows
    smoky_yield: float = 0.041  # y₁: the yield that shortens h by e


FITTED = FlameConstants()

# These only scale the constants.
_USUAL_YIELD, _USUAL_HEAT_RELEASE = 0.04, 2e3

# Chosen, not fitted. Thin air makes less soot; a flame with next to none stays half clear at any
# size; a person's whole height faces the bright base; and no flame radiates all its heat.
_PRESSURE_EXPONENT = 3
_CLEAN_SHARE, _CLEAN_YIELD = 0.5, 0.01
_LEAST_BASE = 3.0
_MOST_RADIATED = 0.68

# Diesel's yield, the highest that gauges have seen. A sootier fuel is taken to be no dimmer.
_SMOKIEST = 0.14


def yield_from_smoke_point(length: float) -> float:
    """Tewarson's correlation, y = −0.0515 ln(L / m) − 0.07; not confirmed in the original."""
    return max(-0.0515 * math.log(length) - 0.07, 0.001)


def _share_below(length: float, scale: float) -> float:
    """The mean of exp(−z / scale) along a flame."""
    return -math.expm1(-length / scale) * scale / length


def brightness(
    fire: PoolFire, air: Air, length: float, surface: float, constants: FlameConstants
) -> tuple[float, float, float, float]:
    """The emissive powers of the base, the smoke and the clear flame, and the base's share."""
    soot, heat = fire.fuel.soot_yield, fire.heat_release_rate
    sootiness = (soot / _USUAL_YIELD) ** constants.yield_exponent
    vigour = math.sqrt(heat / fire.area / _USUAL_HEAT_RELEASE)
    depth = constants.absorption * sootiness * vigour * fire.thickness
    depth += constants.gas_fraction * heat / surface / constants.thick_power
    clear = -constants.thick_power * math.expm1(-depth)
    smoke = min(SMOKE_EMISSIVE_POWER, clear)

    thinness = (STANDARD_PRESSURE / air.pressure) ** _PRESSURE_EXPONENT
    shown = (
        constants.clear_length * thinness * math.exp(-min(soot, _SMOKIEST) / constants.smoky_yield)
    )
    shown += _CLEAN_SHARE * length * math.exp(-soot / _CLEAN_YIELD)
    bright, base = _share_below(length, shown), _share_below(length, shown + _LEAST_BASE)

    sides = surface - fire.area
    radiated = (smoke * surface + (clear - smoke) * bright * sides) / heat
    damping = (1 + (radiated / _MOST_RADIATED) ** 8) ** (-1 / 8)
    lower = smoke + (clear - smoke) * bright / base
    return damping * lower, damping * smoke, damping * clear, min(base, 0.999)
