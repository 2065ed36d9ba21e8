"""How fast the edge of a pool, and a flame over it, advance."""

import math

from spillsim.materials.properties import Fuel, Surface
from spillsim.physics.air import GRAVITY

SPREADING_CONSTANT = math.sqrt(2)

# On land the front would take for ever to reach the minimum depth, so it aims this much below it.
_OVERSHOOT = 1e-3


def front_speed(depth: float, fuel: Fuel, surface: Surface) -> float:
    """The front's speed [m/s]: Fay's K √(g′ h) on water; PHAST's K √(g (h − hmin)) on land."""
    if surface.liquid:
        head = depth * (1 - fuel.density / surface.density)
    else:
        head = depth - surface.min_depth * (1 - _OVERSHOOT)
    return SPREADING_CONSTANT * math.sqrt(GRAVITY * max(head, 0.0))


def flame_spread_speed(fuel: Fuel, temperature: float) -> float:
    """The flame's speed [m/s]: 0.1 below the flash point, 1 at it, and 2 from 20 K above it.

    The PAFF appendix quotes 0.1 m/s below the flash point and 1-2 m/s well above it.
    """
    superheat = temperature - fuel.flash_point
    return 0.1 if superheat < 0 else 1.0 + min(superheat / 20, 1.0)
