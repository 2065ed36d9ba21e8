"""A scenario's sections as the site and the leak that the models take."""

from dataclasses import replace

import numpy as np

from spillsim.materials.properties import Fuel
from spillsim.physics.discharge import tank_volume
from spillsim.physics.ignition import is_vessel
from spillsim.reading.rasters import files_of
from spillsim.scenario.containment import Walled
from spillsim.scenario.materials import built_in_fuel
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import (
    BleveSource,
    InstantaneousSource,
    PipelineSource,
    PoolSource,
    RuptureSource,
    TankSource,
)
from spillsim.scenario.storage import LEAST_PRESSURE, storage_of
from spillsim.site.leak import Leak
from spillsim.site.placement import Placement
from spillsim.site.site import Drain, Foam, Site, Terrain


def site_of(scenario: Scenario) -> Site:
    def liquid(name: str | None) -> Fuel | None:
        if name == scenario.fuel.name:
            return replace(scenario.fuel.properties, temperature=None)
        return built_in_fuel(name, scenario.models.choices.is_published) if name else None

    terrain = None
    if given := scenario.terrain:
        files = files_of(given.file) if given.file else []
        terrain = Terrain(**dict(given), projection=scenario.site.projection, files=files)
        terrain = terrain._replace(slope=given.grade)
    bunds = (one for one in (scenario.containment, *scenario.bunds) if isinstance(one, Walled))
    return Site(
        scenario.surface.properties,
        terrain,
        tuple(one.built(scenario.source.position) for one in bunds),
        tuple(one.built(liquid(one.fuel)) for one in scenario.tanks),
        tuple(one.built() for one in scenario.obstacles),
        tuple(Drain(**dict(one)) for one in scenario.drains),
        tuple(Foam._make(getattr(one, key) for key in Foam._fields) for one in scenario.foam),
        scenario.plan.standard,
    )


def _pressurised_mass(source: TankSource, fuel: Fuel) -> float:
    if source.overpressure < LEAST_PRESSURE and not is_vessel(fuel, source.shape, source.diameter):
        return 0.0
    size = source.shape, source.diameter, source.length or 0.0
    return fuel.density * float(tank_volume(*size, np.array(source.liquid_level)))


def _leak_on(site: Site, scenario: Scenario) -> Leak:
    source, fuel = scenario.source, scenario.fuel.properties
    leak = Leak(fuel, scenario.fuel.name, source.position)
    if isinstance(source, PoolSource):
        depth = source.depth or 0.0
        return replace(leak, is_established=True, depth=depth, elevation=source.elevation)
    _, flashed, pressure = storage_of(scenario, Placement(leak, site).leaking_tank)
    if scenario.models.flashing == "none" and not isinstance(source, BleveSource):
        leak, flashed, pressure = replace(leak, flash_left_out=flashed), 0.0, 0.0
    if isinstance(source, TankSource | PipelineSource):
        driving = max(source.overpressure, pressure - scenario.weather.air.pressure)
        source = source.changed(overpressure=driving)
    release = source.release(fuel.density)
    leak = replace(leak, release=release, flash_fraction=flashed, pressure=pressure)
    if isinstance(source, BleveSource):
        return replace(leak, bursts=True)
    if isinstance(source, RuptureSource):
        return replace(leak, rupture_diameter=source.diameter, liquid_level=source.liquid_level)
    if isinstance(source, TankSource):
        leak = replace(leak, hole_height=source.hole_height, liquid_level=source.liquid_level)
        leak = replace(leak, pressurised_mass=_pressurised_mass(source, fuel))
    elif isinstance(source, InstantaneousSource) or getattr(source, "from_tank", False):
        leak = replace(leak, hole_height=0.0)
    bearing = (scenario.air.wind_from + 180) % 360 if scenario.leaks_downwind else source.bearing
    return replace(leak, bearing=bearing)


def placement_of(scenario: Scenario) -> Placement:
    site = site_of(scenario)
    return Placement(_leak_on(site, scenario), site)
