"""Whether a source's liquid is cold or under pressure, where its keys leave that open."""

from collections.abc import Iterator
from typing import NamedTuple

from spillsim.physics import flashing
from spillsim.physics.ignition import is_vessel
from spillsim.physics.steel import BURST_PRESSURE, CELSIUS
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import (
    BleveSource,
    PipelineSource,
    PoolSource,
    RuptureSource,
    TankSource,
)
from spillsim.site.tanks import Tank

LEAST_PRESSURE = 5e4  # Pa, of a pressure vessel


class Storage(NamedTuple):
    temperature: float  # K
    flash_fraction: float = 0.0
    pressure: float = 0.0  # Pa, absolute, of its own vapour; 0 unless it flashes


def _is_vessel(scenario: Scenario, tank: Tank | None) -> bool | None:
    """Whether the source holds its liquid under pressure; None if nothing says."""
    source = scenario.source
    if isinstance(source, TankSource) and source.overpressure >= LEAST_PRESSURE:
        return True
    if tank:
        return tank.is_pressurised
    if isinstance(source, TankSource | RuptureSource):
        shape = source.shape if isinstance(source, TankSource) else "vertical"
        return is_vessel(scenario.fuel.properties, shape, source.diameter)
    return None


def _temperature(scenario: Scenario, tank: Tank | None) -> float:
    fuel, source, air = scenario.fuel.properties, scenario.source, scenario.weather.air
    if fuel.temperature is not None:
        return fuel.temperature
    is_cryogenic, given = flashing.is_cryogenic(fuel), getattr(source, "overpressure", 0.0)
    # The warmest that this pressure keeps liquid. A cryogen in a pipe is pumped, and still cold.
    if is_cryogenic and isinstance(source, TankSource):
        return min(air.temperature, flashing.saturation_temperature(fuel, air.pressure + given))
    if is_cryogenic or _is_vessel(scenario, tank) is False:
        return min(air.temperature, fuel.initial_boiling_point)
    return air.temperature


def storage_of(scenario: Scenario, tank: Tank | None) -> Storage:
    """`tank` is the listed one that stands at the source."""
    fuel, source, air = scenario.fuel.properties, scenario.source, scenario.weather.air
    if isinstance(source, BleveSource):
        usual = tank.burst_pressure if tank else BURST_PRESSURE
        pressure = air.pressure + (source.overpressure or usual)
        flashed = flashing.burst_flash_fraction(fuel, pressure, air.temperature)
        return Storage(flashing.saturation_temperature(fuel, pressure), flashed, pressure)
    temperature = _temperature(scenario, tank)
    if isinstance(source, PoolSource):
        return Storage(temperature)
    flashed = flashing.flash_fraction(fuel, temperature)
    pressure = flashing.saturation_pressure(fuel, temperature) if flashed else 0.0
    return Storage(temperature, flashed, pressure)


def storage_warnings(scenario: Scenario, tank: Tank | None) -> Iterator[str]:
    """What was assumed of a liquefied gas, since cold and warm are very different accidents."""
    fuel, source, air = scenario.fuel.properties, scenario.source, scenario.weather.air
    if isinstance(source, PoolSource | BleveSource):
        return
    name, (temperature, flashed, pressure) = scenario.fuel.name, storage_of(scenario, tank)
    if scenario.models.flashing == "none":
        if flashed:
            yield (
                f"The {name} is above its boiling point, so some of the leak flashes or sprays. "
                'models.flashing = "none" leaves that out: it all lands, at its boiling point.'
            )
        return
    given = source.overpressure if isinstance(source, TankSource | PipelineSource) else 0.0
    if 0 < given < 0.95 * (pressure - air.pressure):
        yield (
            f"source.overpressure is under the vapour pressure of {name} at "
            f"{temperature - CELSIUS:.0f} °C, so {(pressure - air.pressure) / 1e5:.3g} barg is "
            "used. For a colder liquid, give fuel.temperature."
        )
    if fuel.temperature is not None or flashing.is_cryogenic(fuel):
        return
    if flashed and _is_vessel(scenario, tank) is None and not isinstance(source, PipelineSource):
        yield (
            f"The {name} is taken to be under pressure, as warm as the air, so it flashes. Give "
            f'fuel.temperature: "{fuel.initial_boiling_point - CELSIUS:.0f} degC" if it is '
            "refrigerated."
        )
    elif not flashed and flashing.flash_fraction(fuel, air.temperature):
        yield (
            f"The {name} is taken to be refrigerated, since it is not in a pressure vessel, so it "
            f'does not flash. Give fuel.temperature: "{air.temperature - CELSIUS:.0f} degC" if it '
            "is under pressure."
        )
