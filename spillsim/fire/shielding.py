"""What casts shadows on a site."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.pool.relief import Relief, Survey
from spillsim.radiation.shadows.obstacles import FOOTED, Body
from spillsim.scenario.containment import CircularBund, Walled
from spillsim.scenario.floor_space import tank_of_the_fire
from spillsim.scenario.obstacles import Building
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank

# A round vessel is a stack of this many upright slices.
_SLICES = 8


def tank_body_name(tank: Tank) -> str:
    return f"tank {tank.name}"


def is_tank(body: Body) -> bool:
    return body.name.startswith("tank ") or bool(body.radius)


def _topped(outline: FloatArray, top: float) -> FloatArray:
    return np.column_stack([outline, np.full(len(outline), top)])


def _tank_bodies(tank: Tank) -> Iterator[Body]:
    name, centre, radius = tank_body_name(tank), np.array([tank.position]), tank.diameter / 2
    if tank.shape == "vertical":
        bottom = FOOTED if tank.is_on_ground else tank.elevation
        yield Body(name, _topped(centre, tank.elevation + tank.top), True, radius, bottom)
        return
    for index in range(_SLICES):
        low, high = (tank.elevation + tank.diameter * n / _SLICES for n in (index, index + 1))
        half = radius * math.sqrt(1 - ((2 * index + 1) / _SLICES - 1) ** 2)
        if tank.length:
            outline = outlines.rectangle(centre[0], tank.length, 2 * half, tank.axis_bearing)
            yield Body(name, _topped(outline, high), True, 0.0, low)
        else:
            yield Body(name, _topped(centre, high), True, half, low)


def _containment_bodies(scenario: Scenario) -> Iterator[Body]:
    containment, source = scenario.containment, scenario.source
    if not isinstance(containment, Walled):
        return
    wall, elevation = containment.outline(source.position), getattr(source, "elevation", 0.0)
    if elevation and isinstance(containment, CircularBund):  # the tank under a fire on its top
        centre = np.array([containment.position or source.position])
        yield Body("containment", _topped(centre, elevation), True, containment.diameter / 2)
    if containment.wall_height:
        ring = np.vstack([wall, wall[:1]])
        yield Body("containment", _topped(ring, elevation + containment.wall_height), False)


def _on_ground(body: Body, relief: Relief) -> Body:
    """A wall's top follows the ground; a solid stands level, at the height of its middle."""
    if body.is_solid:
        ground = float(relief(body.corners.mean(axis=0)))
        return body._replace(
            corners=body.corners + np.array([0, 0, ground]), bottom=body.bottom + ground
        )
    corners = body.corners
    if isinstance(relief, Survey):
        line = shapely.LineString(corners[:, :2])
        corners = _topped(
            shapely.get_coordinates(line.segmentize(max(line.length / 40, 5))), corners[0, 2]
        )
    return body._replace(corners=corners + relief(corners)[:, None] * [0, 0, 1])


def bodies_of(scenario: Scenario, relief: Relief | None) -> tuple[Body, ...]:
    """Each that casts a shadow. A tank casts none if it has ruptured, or has the fire on top."""
    shielding, bodies = scenario.models.shielding, []
    if shielding != "none":
        bodies += [
            Body(
                f"obstacle {one.name}",
                _topped(one.outline(), one.height),
                isinstance(one, Building),
            )
            for one in scenario.obstacles
        ]
    if shielding == "all":
        gone = tank_of_the_fire(scenario.source, scenario.containment, scenario.tanks)
        bodies += [body for one in scenario.tanks if one is not gone for body in _tank_bodies(one)]
        bodies += _containment_bodies(scenario)
    return tuple(_on_ground(body, relief) if relief else body for body in bodies)
