"""What the physics knows of a fuel and of a surface. SI units; fluxes in kW/m²."""

import math
from dataclasses import dataclass
from functools import cached_property

from spillsim.materials.vapour import GAS_CONSTANT, REID_TEMPERATURE, STANDARD_PRESSURE, Volatile


@dataclass(frozen=True)
class Fuel:
    density: float
    heat_of_combustion: float
    heat_of_vaporisation: float
    specific_heat: float
    conductivity: float
    molar_mass: float
    boiling_point: float
    flash_point: float
    max_burning_rate: float
    k_beta: float
    absorption_coefficient: float
    clear_radiative_fraction: float
    smoke_diameter: float
    soot_yield: float
    viscosity: float  # kinematic
    lower_flammable_limit: float  # by volume
    vapour_pressure: float | None = None  # Reid's; None for a pure fuel
    first_vapour: Volatile | None = None  # of a blend that has no `vapour_pressure`
    temperature: float | None = None
    large_pool_burning_rate: float | None = None
    miscible: bool = False
    boils_over: bool = False
    polar_fraction: float = 0.0  # by volume: alcohols, ketones, esters and ethers

    def temperature_in(self, air: float) -> float:
        """The fuel's own temperature [K], or else the air's."""
        return air if self.temperature is None else self.temperature

    def heat_of_gasification(self, temperature: float) -> float:
        """The heat [J/kg] that warms the liquid from `temperature` and boils it."""
        warming = self.specific_heat * max(self.boiling_point - temperature, 0.0)
        return self.heat_of_vaporisation + warming

    @cached_property
    def middle_part(self) -> Volatile:
        """The whole of a pure fuel, or the middle of a mixture's boiling range."""
        entropy = self.heat_of_vaporisation * self.molar_mass / (GAS_CONSTANT * self.boiling_point)
        return Volatile(self.boiling_point, self.molar_mass, entropy)

    @cached_property
    def initial_boiling_point(self) -> float:
        """The boiling point [K] of a pure liquid with the fresh fuel's vapour pressure."""
        if self.vapour_pressure is None:
            return min((self.first_vapour or self).boiling_point, self.boiling_point)
        return self.middle_part.fraction_with(self.vapour_pressure, REID_TEMPERATURE).boiling_point

    @property
    def flammable_from(self) -> float:
        """The temperature [K] at which the fresh fuel's vapour is at its lower flammable limit."""
        return self.volatile_part(0.0).boils_at(self.lower_flammable_limit * STANDARD_PRESSURE)

    def volatile_part(self, share_lost: float) -> Volatile:
        """What evaporates next. A mixture reaches its `boiling_point` when half of it is gone."""
        start, progress = self.initial_boiling_point, 2 * min(max(share_lost, 0.0), 1.0)
        point = start + progress * max(self.boiling_point - start, 0.0)
        if self.first_vapour is None or self.vapour_pressure is not None:
            return self.middle_part.fraction(point)
        pairs = zip(self.first_vapour[1:], self.middle_part[1:], strict=True)
        return Volatile(point, *(one + min(progress, 1.0) * (other - one) for one, other in pairs))


@dataclass(frozen=True)
class Surface:
    min_depth: float
    conductivity: float
    density: float
    specific_heat: float
    liquid: bool = False
    roughness: float = 0.0
    infiltration: float = 0.0

    @property
    def lowest_kerb(self) -> float:
        """The height [m] that a wall needs to hold back a film."""
        return 1.1 * self.min_depth

    @property
    def effusivity(self) -> float:
        return math.sqrt(self.conductivity * self.density * self.specific_heat)
