"""Warnings about a run: models outside their ranges, and what the result leaves out."""

import math
from collections.abc import Iterator

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.catalogue import FAMILIES
from spillsim.physics import burning, emission
from spillsim.physics.air import GRAVITY, Air
from spillsim.physics.fire import Fire
from spillsim.physics.presets import PRESETS
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import InstantaneousSource, TankSource
from spillsim.simulation.flames import Flames
from spillsim.simulation.history import PoolHistory

_TALL_WALL = 2.0
_LONG_FIRE = 30.0  # m: running half of this takes about as long as reacting
_AIR_HEAT_CAPACITY = 1.005  # kJ/kg/K


def _conditions(fire: Fire, air: Air) -> dict[str, float]:
    """The quantities that a model's range can name."""
    buoyancy = air.density * _AIR_HEAT_CAPACITY * air.temperature * math.sqrt(GRAVITY)
    return {
        "diameter": fire.diameter,
        "length/width": fire.length / fire.width,
        "Q*": fire.heat_release_rate / (buoyancy * fire.diameter**2.5),
        "wind speed": air.wind_speed,
        "pressure": air.pressure / 1e3,
        "fuel's max_burning_rate": fire.fuel.max_burning_rate,
    }


def unused_models(scenario: Scenario) -> dict[str, str]:
    """The keys of [models] that have no effect, each with the reason."""
    models, unused = scenario.models.choices, {}
    if not isinstance(models.burning_rate, str):
        unused = dict.fromkeys(("heat_loss", "pressure_scaling"), "the burning rate is fixed")
    elif models.burning_rate == "zhao2022":
        unused["pressure_scaling"] = "the burning rate has its own pressure term"
    if models.emissive_power != "yellow-book":
        unused["soot_fraction"] = 'the emissive power is not "yellow-book"'
    if (
        models.radiation == "solid-flame"
        and models.emissive_power not in emission.USE_RADIATIVE_FRACTION
    ):
        unused["radiative_fraction"] = "the emissive power does not depend on it"
    return unused


def _within_its_area(crs: str, position: tuple[float, float]) -> bool:
    import pyproj

    area = pyproj.CRS.from_user_input(crs).area_of_use
    longitude, latitude = pyproj.Proj(crs)(*position, inverse=True)
    if area is None or area.west > area.east:
        return True
    return area.west - 1 < longitude < area.east + 1 and area.south - 1 < latitude < area.north + 1


def about_input(scenario: Scenario) -> Iterator[str]:
    """What can be said before anything is solved."""
    fuel, source = scenario.fuel, scenario.source
    preset = PRESETS[scenario.models.preset].choices
    for key, reason in unused_models(scenario).items():
        if getattr(scenario.models, key) not in (getattr(preset, key), "none"):
            yield f"models.{key} has no effect, because {reason}."
    if borrowed := fuel.borrowed_properties():
        yield f"Your own fuel has no {', '.join(borrowed)}, so defaults stand in. Give them."
    if scenario.ignition.delay and fuel.properties.boiling_point <= scenario.weather.temperature:
        yield (
            f"Ignition is delayed, but {fuel.name} boils at this temperature. Evaporation, and the "
            "flash fire or explosion of its vapour cloud, are not modelled and may reach further."
        )
    if isinstance(source, TankSource) and 0 < source.overpressure < 100:
        yield f"source.overpressure is only {source.overpressure:g} Pa. Is its unit missing?"
    if (hole := getattr(source, "hole_diameter", 0.0)) >= 1:
        yield f"source.hole_diameter is {hole:g} m, too wide for the orifice law. Check its unit."
    if scenario.site.crs and not _within_its_area(scenario.site.crs, source.position):
        yield (
            f"source.position is outside the area that {scenario.site.crs[:40]} is for. Give "
            "positions in that system, or use site.latitude and site.longitude."
        )
    if isinstance(source, InstantaneousSource) and scenario.containment.type != "none":
        yield "The wave from a sudden release can surge over a wall. That is not modelled."


def about_pool(history: PoolHistory, end: float) -> Iterator[str]:
    terrain = history.spill.terrain
    so_far, ever = (history.peak("heat_release_rate", time) for time in (end, math.inf))
    area, last_area = (history.peak("pool_area", time).pool_area for time in (end, math.inf))
    if ever.heat_release_rate > 1.05 * so_far.heat_release_rate or last_area > 1.02 * area:
        yield (
            f"The fire is still growing at the end time, {end:g} s, or grows again later: to "
            f"{last_area:.4g} m² and {ever.heat_release_rate / 1e3:.4g} MW. The maxima and "
            "distances stop at the end time, so raise time.end."
        )
    if history.peak("pool_area", end).pool_area > terrain.inside.max_area * (1 + 1e-6):
        yield "The fuel overtops the wall. It is spread evenly all round the outside."
    if terrain.wall is not None and not terrain.outside and not history.spill.established:
        depth = history.peak("mass_in_pool", end).mass_in_pool / history.spill.fuel.density
        if (depth := depth / terrain.inside.max_area) > _TALL_WALL:
            yield (
                f"The fuel stands {depth:.3g} m deep, and no wall overflows unless "
                "containment.wall_height is given."
            )
    largest = history.peak("burning_area", end)
    if largest.heat_loss_factor <= burning.LOWEST_HEAT_LOSS_FACTOR * 1.001:
        yield "The layer is too thin for the heat-loss model: a real fire would probably go out."


def about_models(scenario: Scenario, flames: Flames, end: float) -> Iterator[str]:
    """Judged at the fire's peak, since every spill passes through the smallest sizes."""
    flame = flames.on(flames.history.peak("heat_release_rate", end))
    if flame is None or flame.fire is None:
        yield "No flame larger than a millimetre forms before the end time."
        return
    conditions, unused = _conditions(flame.fire, flames.air), unused_models(scenario)
    for key, family in FAMILIES.items():
        choice = getattr(scenario.models, key)
        if not isinstance(choice, str) or key in unused:
            continue
        if breaches := "; it ".join(family.models[choice].breaches(conditions)):
            yield f'models.{key} = "{choice}" is outside its range: it {breaches}.'
    length = flame.fire.length
    if scenario.exposure.type == "escape" and length > max(3 * flame.fire.width, _LONG_FIRE):
        yield (
            f'exposure.type = "escape" is for a compact fire, and this one is {length:.3g} m long. '
            'It overstates deaths near the ends and understates them midway. Use "path".'
        )
    if scenario.models.radiation == "point-source":
        near = 2.5 * flame.fire.diameter
        yield f"The point source is outside its range within {near:.3g} m of the fire's centre."


def about_grid(grid: Grid, edges: dict[float, FloatArray]) -> Iterator[str]:
    axes = grid.axes()
    low, high = (np.array([axis[end] for axis in axes]) for end in (0, -1))
    cut = [f"{level:g}" for level, edge in edges.items() if ((edge < low) | (edge > high)).any()]
    if cut:
        yield (
            f"The zone above {', '.join(cut)} kW/m² runs off the edge of the grid. The hazard "
            "distances are still right; widen grid.x and grid.y to map it all."
        )


def about_spacing(given: Grid) -> Iterator[str]:
    for key, ends in (("x", given.x), ("y", given.y)):
        if ends and given.spacing:
            cells = (ends[1] - ends[0]) / given.spacing
            if abs(cells - round(cells)) > 1e-6:
                used = (ends[1] - ends[0]) / math.ceil(cells)
                yield f"grid.spacing does not divide grid.{key}, so {used:.4g} m is used there."
