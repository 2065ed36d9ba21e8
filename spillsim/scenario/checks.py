"""Faults that lie between sections. Each check's arguments name the sections that it reads,
or the `placement` of the leak on the site."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import shapely

from spillsim.physics.foam import SPILL
from spillsim.reading import limits, names
from spillsim.reading.projections import MOST_STRETCH, distortion
from spillsim.reading.readers import Point, shown
from spillsim.scenario.conditions import WORST, Ignition, Models
from spillsim.scenario.containment import BundSection, Containment, Walled
from spillsim.scenario.location import Location
from spillsim.scenario.materials import FuelSection, SurfaceSection
from spillsim.scenario.obstacles import ObstacleSection
from spillsim.scenario.response import FoamSection
from spillsim.scenario.sampling import Grid, Time
from spillsim.scenario.sources import BleveSource, PoolSource, RuptureSource, Source
from spillsim.scenario.terrain import DrainSection, TerrainSection
from spillsim.site.placement import Placement

_SAME_WALL = 0.01  # m


def _fuel_floats(fuel: FuelSection, surface: SurfaceSection) -> Iterator[str]:
    liquid, water = fuel.properties, surface.properties
    if not water.liquid:
        return
    start = f'surface.type = "{surface.type}" cannot carry {fuel.name}, which'
    if liquid.density >= water.density:
        yield f"{start} sinks ({liquid.density:g} kg/m³). Choose a solid surface."
    elif liquid.miscible:
        yield f"{start} dissolves. Choose a solid surface, or set fuel.miscible = false."


def _leak_inside(containment: Containment, placement: Placement) -> Iterator[str]:
    position = placement.leak.position
    if isinstance(containment, Walled) and not containment.built(position).holds(position):
        yield (
            f"source.position = {shown(position)} is outside the containment. "
            "Move it inside, or remove [containment]."
        )


def bund_faults(bunds: tuple[BundSection, ...]) -> Iterator[str]:
    yield from name_faults("bunds.name", (bund.name for bund in bunds))
    for index, bund in enumerate(bunds):
        if getattr(bund, "position", ()) is None:
            yield f"bunds[{index}].position is missing. Give it, such as [10, -5]."


def _pool_fits(containment: Containment, placement: Placement) -> Iterator[str]:
    leak, bund = placement.leak, placement.bund
    if leak.is_established and not bund:
        yield (
            'source.type = "pool" has no size. Add a [containment] for it to fill, or give a '
            "source.position in one of the [[bunds]]."
        )
    elif bund and leak.depth > bund.height:
        yield (
            f"source.depth = {leak.depth:g} m is above the wall_height of {bund.label} "
            f"({bund.height:g} m). Lower it."
        )
    elif bund and leak.elevation and not isinstance(containment, Walled):
        yield (
            f"source.elevation would lift the whole of {bund.label}. For a fire on a tank's top, "
            "add a [containment] with that tank's diameter."
        )


def _walls_hold(
    containment: Containment, bunds: tuple[BundSection, ...], surface: SurfaceSection
) -> Iterator[str]:
    walled = {"containment": containment} | {f"bunds[{n}]": one for n, one in enumerate(bunds)}
    for key, bund in walled.items():
        height = bund.wall_height if isinstance(bund, Walled) else None
        if height and height < surface.properties.lowest_kerb:
            yield (
                f"{key}.wall_height = {height:g} m is no higher than the surface's min_depth "
                f"({surface.min_depth:g} m). Raise it, or remove that section."
            )


def _pool_is_alight(source: Source, ignition: Ignition) -> Iterator[str]:
    if isinstance(source, PoolSource | BleveSource) and ignition.delay:
        delay = f'"{WORST}"' if ignition.delay == WORST else f"{ignition.delay:g} s"
        yield (
            f'ignition.delay = {delay} contradicts source.type = "{source.type}", '
            'which is alight from the start. Remove it, or use type "instantaneous".'
        )


def _cloud_is_modelled(ignition: Ignition, models: Models) -> Iterator[str]:
    if ignition.flash_fire and models.evaporation == "none":
        yield (
            'ignition.flash_fire = true would be ignored, since models.evaporation is "none" and '
            'there is no cloud. Set that to "heat-balance", or remove flash_fire.'
        )


def size_faults(time: Time, grid: Grid, most: int = limits.STORED_VALUES) -> Iterator[str]:
    if time.frame_count * grid.node_count > most:
        yield (
            f"grid.spacing and time.step make {grid.node_count:,} nodes × {time.frame_count:,} "
            f"frames, over the limit of {most:,} values. Widen one of them."
        )


def name_faults(key: str, names: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(names).items():
        if name and count > 1:
            yield f"{key} = {shown(name)} is used {count} times. Give each its own name."


def obstacle_faults(obstacles: tuple[ObstacleSection, ...]) -> Iterator[str]:
    yield from name_faults("obstacles.name", (obstacle.name for obstacle in obstacles))
    if len(obstacles) > limits.OBSTACLES:
        yield f"obstacles has over {limits.OBSTACLES} items. Leave out those far from the fire."
    if (count := sum(len(obstacle.vertices) for obstacle in obstacles)) > limits.OBSTACLE_VERTICES:
        yield (
            f"obstacles have {count:,} vertices, over the limit of {limits.OBSTACLE_VERTICES:,}. "
            "Simplify their outlines."
        )


def _flows_on_land(
    surface: SurfaceSection,
    source: Source,
    terrain: TerrainSection | None,
    drains: tuple[DrainSection, ...],
) -> Iterator[str]:
    asked = {
        "[terrain]": terrain is not None,
        "[[drains]]": drains,
        "surface.infiltration": surface.infiltration,
        'source.type = "rupture"': isinstance(source, RuptureSource),
    }
    for key in filter(asked.get, asked) if surface.properties.liquid else ():
        yield f'surface.type = "{surface.type}" is water, but {key} is for land. Drop one.'


def _rupture_fits(placement: Placement) -> Iterator[str]:
    leak, bund = placement.leak, placement.bund
    tank = shapely.Point(leak.position).buffer(0.98 * leak.rupture_diameter / 2)
    if leak.rupture_diameter and bund and not bund.plan.covers(tank):
        yield f"source.diameter = {leak.rupture_diameter:g} m is wider than {bund.label}."


def _leak_is_clear(source: Source, placement: Placement) -> Iterator[str]:
    is_placed = not isinstance(source, PoolSource) or "position" in source.model_fields_set
    for obstacle in placement.site.obstacles if is_placed else ():
        is_under = placement.leak.elevation >= obstacle.height
        if obstacle.plan.distance(shapely.Point(source.position)) < 1e-3 and not is_under:
            kind = "building" if obstacle.is_building else "wall"
            yield (
                f"source.position = {shown(source.position)} is within the {kind} "
                f"{shown(obstacle.name)}. Move one of them: fires indoors are not modelled."
            )


def _leak_is_in_one_bund(placement: Placement) -> Iterator[str]:
    position, own = placement.leak.position, placement.bund
    if not own:
        return
    for other in placement.bunds_round_leak:
        if own.plan.difference(other.plan).area > 0.01 * own.plan.area:
            yield (
                f"source.position = {shown(position)} is in two bunds, which adjoin or overlap. "
                "Move it into one, or draw them apart."
            )
        elif other.height != own.height and own.plan.buffer(_SAME_WALL).covers(other.plan):
            yield f"{own.label} and {other.label} are one wall with two heights. Keep one."


def _floor_is_left(placement: Placement) -> Iterator[str]:
    bund = placement.bund
    if bund and bund.plan.difference(placement.solids).area < 0.02 * bund.plan.area:
        yield f"tanks and obstacles cover the whole floor of {bund.label}. Check their sizes."


def _levels_agree(placement: Placement) -> Iterator[str]:
    tank, level = placement.leaking_tank, placement.leak.liquid_level
    if tank and level and tank.liquid_level is not None and abs(tank.liquid_level - level) > 0.01:
        yield (
            f"source.liquid_level = {level:g} m contradicts that of {shown(tank.name)} "
            f"({tank.liquid_level:g} m), which is the same tank. Give both the same."
        )


def _bearing_is_usable(source: Source, placement: Placement) -> Iterator[str]:
    if getattr(source, "bearing", None) is None:
        return
    place, start = shapely.Point(placement.hole.centre), "source.bearing puts the leak"
    if not placement.leaking_tank:
        yield (
            "source.bearing would be ignored, since no tank stands at source.position. List the "
            "leaking tank under [[tanks]], or remove the bearing."
        )
    elif placement.burning_tank:
        yield "source.bearing would be ignored, as the fire is in or on that tank. Remove it."
    elif placement.bund and not place.within(placement.bund.plan):
        yield f"{start} outside {placement.bund.label}. Choose a side that is inside it."
    elif place.intersects(placement.solids):
        yield f"{start} inside a building or another tank. Choose a side that is clear."


def _foam_has_a_fire(foam: tuple[FoamSection, ...], placement: Placement) -> Iterator[str]:
    by_name = {tank.name: tank for tank in placement.site.tanks}
    for index, one in enumerate(foam):
        start, tank = f"foam[{index}].target = {shown(one.target)}", by_name.get(one.target)
        if one.target == SPILL:
            if namesake := names.match(SPILL, by_name):
                yield f'{start} could also mean the tank "{namesake}". Rename that tank.'
            continue
        if tank is None:
            yield f"{start} is not a tank's name. {names.suggestion(one.target, [SPILL, *by_name])}"
        elif tank is placement.ruptured_tank:
            yield f'{start} is the tank that ruptures. Use target = "spill".'
        elif tank is not placement.burning_tank and (tank.is_pressurised or not tank.fuel):
            yield (
                f"{start} would be ignored, as only an atmospheric tank with a fuel catches fire. "
                "Give it a fuel or, to cool it, a water_spray."
            )


def projection_faults(site: Location, near: Point) -> Iterator[str]:
    if site.projection is None:
        return
    start = f"site.crs = {shown(site.crs)}" if site.crs else "site.latitude"
    try:
        import pyproj
    except ImportError:
        yield f'{start} needs pyproj. Install spillsim with its extra: pip install ".[geo]".'
        return
    try:
        crs = pyproj.CRS.from_user_input(site.projection)
        if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
            yield f"{start} is not in metres. Use a UTM zone, or site.latitude and longitude."
            return
        stretch = distortion(site.projection, *near[:2]).stretch
    except pyproj.exceptions.ProjError:
        yield f'{start} is not a known system. Write it like "EPSG:32631".'
        return
    # In either order. A polar system's axes have these names, but run along meridians.
    axes = crs.axis_info[:2]
    directions, names = {axis.direction for axis in axes}, {axis.name.lower() for axis in axes}
    is_polar = len(directions) == 1 and names == {"easting", "northing"}
    is_upright = is_polar or directions == {"east", "north"}
    if not (stretch < MOST_STRETCH and is_upright):
        yield f"{start} distorts distances or directions at {shown(near)}. Use the site's UTM zone."


_CHECKS: list[Callable[..., Iterator[str]]] = [_fuel_floats, _leak_inside, _pool_fits, bund_faults]
_CHECKS += [_walls_hold, _leak_is_in_one_bund, _pool_is_alight, _cloud_is_modelled, size_faults]
_CHECKS += [obstacle_faults, _leak_is_clear, _flows_on_land, _rupture_fits, _floor_is_left]
_CHECKS += [_levels_agree, _bearing_is_usable, _foam_has_a_fire]


def faults_between(parts: dict[str, Any]) -> Iterator[str]:
    """Run each check whose sections could all be read."""
    for key in ("receivers", "tanks", "shelters"):
        yield from name_faults(f"{key}.name", (one.name for one in parts.get(key, ())))
    for check in _CHECKS:
        needed = [name for name in inspect.signature(check).parameters if name != "most"]
        if all(name in parts for name in needed):
            yield from check(*(parts[name] for name in needed))
    if "site" in parts and "source" in parts:
        yield from projection_faults(parts["site"], parts["source"].position)
