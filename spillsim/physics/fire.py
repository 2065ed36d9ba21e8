"""What a flame correlation knows of a burning pool."""

import math
from dataclasses import dataclass, replace

from spillsim.materials.properties import Fuel
from spillsim.physics.air import GRAVITY, Air, gas_density

# Air reaches a long fire from its sides, so past this many widths more length adds no height.
SPAN_IN_WIDTHS = 1.4

# The same for `thomas-width` and `soot-yield`. Chosen so that a square keeps its equal-area
# diameter, and a trench's flame is as near the measured ones as that allows.
THICKNESS_IN_WIDTHS = 1.2

# The most slender trench whose tilt and drag have been measured.
LONGEST_IN_WIDTHS = 30


def equal_area_diameter(area: float) -> float:
    return math.sqrt(4 * area / math.pi)


def equivalent_width(area: float, perimeter: float) -> float:
    """The width of the rectangle with this area and perimeter; a square's, if there is none."""
    quarter = perimeter / 4
    return min(area / (quarter + math.sqrt(max(quarter**2 - area, 0.0))), math.sqrt(area))


@dataclass(frozen=True)
class PoolFire:
    """SI units; `burning_rate` is in kg/m²/s."""

    fuel: Fuel
    area: float
    perimeter: float
    burning_rate: float

    @property
    def diameter(self) -> float:
        return equal_area_diameter(self.area)

    @property
    def width(self) -> float:
        return equivalent_width(self.area, self.perimeter)

    @property
    def length(self) -> float:
        return self.area / self.width

    @property
    def span(self) -> float:
        """The length scale of the flame: a compact fire's diameter, or 1.4 widths of a long one."""
        return min(self.diameter, SPAN_IN_WIDTHS * self.width)

    @property
    def thickness(self) -> float:
        """A compact fire's diameter, or 1.2 widths of a long one."""
        return min(self.diameter, THICKNESS_IN_WIDTHS * self.width)

    @property
    def local(self) -> "PoolFire":
        """The fire or, of a very long one, a stretch. Its far ends cannot sway the flame here."""
        length = LONGEST_IN_WIDTHS * self.width
        if self.length <= length:
            return self
        return replace(self, area=length * self.width, perimeter=2 * (length + self.width))

    @property
    def heat_release_rate(self) -> float:
        """The heat [kW] that the fire releases."""
        return self.burning_rate * self.area * self.fuel.heat_of_combustion / 1e3

    def vapour_density(self, air: Air) -> float:
        return gas_density(self.fuel.boiling_point, air.pressure, self.fuel.molar_mass)

    def wind_ratio(self, speed: float, density: float) -> float:
        """u* = u / (g m″ D / ρ)^(1/3): the wind against the fire's own buoyant speed."""
        return speed / (GRAVITY * self.burning_rate * self.diameter / density) ** (1 / 3)

    def froude(self, air: Air) -> float:
        return air.wind_speed**2 / (GRAVITY * self.diameter)

    def reynolds(self, air: Air) -> float:
        return air.wind_speed * self.diameter / air.viscosity
