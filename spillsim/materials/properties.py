"""What the physics knows of a fuel and of a surface. SI units; fluxes in kW/m²."""

import math
from dataclasses import dataclass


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
    temperature: float | None = None
    large_pool_burning_rate: float | None = None
    miscible: bool = False

    def temperature_in(self, air: float) -> float:
        """Its own, or else the air's."""
        return air if self.temperature is None else self.temperature

    def heat_of_gasification(self, temperature: float) -> float:
        """The heat [J/kg] that warms the liquid from `temperature` and boils it."""
        warming = self.specific_heat * max(self.boiling_point - temperature, 0.0)
        return self.heat_of_vaporisation + warming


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
    def effusivity(self) -> float:
        return math.sqrt(self.conductivity * self.density * self.specific_heat)
