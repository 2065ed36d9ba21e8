"""How fast an unlit pool evaporates or boils, and how it cools."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from scipy.constants import Stefan_Boltzmann
from scipy.optimize import brentq

from spillsim.materials.properties import Fuel, Surface
from spillsim.materials.vapour import GAS_CONSTANT, Volatile
from spillsim.physics.air import Air
from spillsim.physics.fire import equal_area_diameter
from spillsim.physics.registry import Family

# From water to a slick [W/m²/K]. Chosen so that LNG boils at 0.167 kg/m²/s, the rate that is taken
# for the Burro and Coyote trials; 0.085 to 0.2 has been reported.
WATER_CONDUCTANCE = 460.0

# Outdoor air is never quite still, so a lighter wind [m/s] counts as this.
LEAST_WIND = 1.0

# Heat crosses the air as a vapour of this molar mass [kg/mol] would, with air's ρ cp [J/m³/K].
_LIKE_HEAT, _AIR_HEAT_CAPACITY = 0.0257, 1200.0

_POOL_EMISSIVITY, _SKY_EMISSIVITY = 0.97, 0.85

# Diffusion through the air has no limit at the boiling point, so it is cut off at this share of the
# air's pressure. Boiling takes over within this many kelvin of that point.
_MOST_SATURATION, _ONSET_OF_BOILING = 0.98, 1.0

# Floors that keep the equations finite as a pool starts and dries: on the depth [m], on the
# diameter [m], and on the time for which the ground has been wet [s].
_LEAST_DEPTH, _LEAST_DIAMETER, _LEAST_AGE = 1e-4, 0.1, 0.01


class UnlitPool(NamedTuple):
    """SI units."""

    temperature: float
    share_lost: float  # of what was spilled: a mixture is less volatile for it
    area: float
    mass: float
    conductance: float  # from the ground or the water, on average
    leak_rate: float


class Exchange(NamedTuple):
    flux: float  # kg/m²/s that evaporates, on average
    boiled_by_ground: float  # the part of that which follows the local conductance
    warming: float  # K/s


def mass_transfer_coefficient(wind_speed: float, diameter: float, molar_mass: float) -> float:
    """The coefficient [m/s], by a power law that meets Brighton's (1985) solution to 0.82-1.13."""
    size = max(diameter, _LEAST_DIAMETER) ** -0.11
    return 0.0029 * max(wind_speed, LEAST_WIND) ** 0.85 * size * (molar_mass / 0.029) ** -0.18


def boil_off_on_water(fuel: Fuel, temperature: float) -> float:
    """What the water's heat alone boils off [kg/m²/s]; nothing, if it is the colder."""
    excess = max(temperature - fuel.boiling_point, 0.0)
    return WATER_CONDUCTANCE * excess / fuel.heat_of_vaporisation


@dataclass(frozen=True, eq=False)
class HeatBalance:
    """One well-mixed pool, on ground or water that starts at the air's temperature."""

    fuel: Fuel
    surface: Surface
    air: Air
    sunshine: float  # W/m²

    @cached_property
    def _boiling_factor(self) -> float:
        """The boiling point at the air's pressure, over that at one atmosphere."""
        fresh = self.fuel.volatile_part(0.0)
        return fresh.boils_at(self.air.pressure) / fresh.boiling_point

    def _boiling_point(self, part: Volatile) -> float:
        return self._boiling_factor * part.boiling_point

    @cached_property
    def leak_temperature(self) -> float:
        own = self.fuel.temperature_in(self.air.temperature)
        return min(own, self._boiling_point(self.fuel.volatile_part(0.0)))

    def conductance(self, age: float) -> float:
        """The heat transfer coefficient [W/m²/K] of ground that has been wet for `age` seconds."""
        if self.surface.liquid:
            return WATER_CONDUCTANCE
        return self.surface.effusivity / math.sqrt(math.pi * (age + _LEAST_AGE))

    def exchange(self, pool: UnlitPool) -> Exchange:
        air, part = self.air, self.fuel.volatile_part(pool.share_lost)
        boiling_point, diameter = self._boiling_point(part), equal_area_diameter(pool.area)
        # A solver may try any temperature.
        temperature = min(max(pool.temperature, 0.2 * boiling_point), 1.2 * boiling_point)
        transfer = mass_transfer_coefficient(air.wind_speed, diameter, part.molar_mass)
        saturation = min(part.vapour_pressure(temperature) / air.pressure, _MOST_SATURATION)
        density = air.pressure * part.molar_mass / (GAS_CONSTANT * temperature)
        diffusing = -transfer * density * math.log1p(-saturation)

        colder = air.temperature - temperature
        from_ground = pool.conductance * colder
        film = _AIR_HEAT_CAPACITY * mass_transfer_coefficient(air.wind_speed, diameter, _LIKE_HEAT)
        sky = _SKY_EMISSIVITY * air.temperature**4 - temperature**4
        from_above = film * colder + _POOL_EMISSIVITY * Stefan_Boltzmann * sky + self.sunshine
        heat, latent = from_ground + from_above, part.latent_heat(temperature)
        onset = min(max(1 + (temperature - boiling_point) / _ONSET_OF_BOILING, 0.0), 1.0)
        boiling = onset * max(heat / latent - diffusing, 0.0)

        mass = max(pool.mass, _LEAST_DEPTH * self.fuel.density * pool.area, 1e-30)
        gain = pool.area * (heat - latent * (diffusing + boiling)) / self.fuel.specific_heat
        warming = (gain + pool.leak_rate * (self.leak_temperature - temperature)) / mass
        flux, by_ground = diffusing + boiling, min(max(from_ground, 0.0) / max(heat, 1.0), 1.0)
        return Exchange(flux, onset * by_ground * flux, warming)

    def temperature_after(self, pool: UnlitPool, seconds: float) -> float:
        """The temperature [K] after one implicit step, which is stable however thin the pool is."""

        def misfit(temperature: float) -> float:
            warming = self.exchange(pool._replace(temperature=temperature)).warming
            return temperature - pool.temperature - seconds * warming

        boiling_point = self._boiling_point(self.fuel.volatile_part(pool.share_lost))
        ends = min(0.2 * boiling_point, pool.temperature), max(boiling_point, pool.temperature) + 1
        return float(brentq(misfit, *ends, xtol=1e-6))


evaporation: Family[Callable[[Fuel, Surface, Air, float], HeatBalance | None]] = Family(
    "evaporation"
)


@evaporation.register("heat-balance", "After Brighton (1985), with a blend to boiling of our own")
def heat_balance(fuel: Fuel, surface: Surface, air: Air, sunshine: float) -> HeatBalance:
    """m cp dT/dt = A (q − L E), where q comes from the ground, the air, the sky and the sun. E is
    what diffuses into the wind or, at the boiling point, q / L if that is more.

    The pool evaporates before ignition, and forms a flammable cloud.
    """
    return HeatBalance(fuel, surface, air, sunshine)


@evaporation.register("none")
def no_evaporation(fuel: Fuel, surface: Surface, air: Air, sunshine: float) -> None:
    """No fuel evaporates before ignition, and there is no cloud.

    The handbooks' assumption. A liquefied gas with delayed ignition then covers far too large an
    area.
    """
