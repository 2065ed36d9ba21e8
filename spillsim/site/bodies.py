"""What casts shadows on a site."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.radiation.shadows.obstacles import FOOTED, Body
from spillsim.site.placement import Placement
from spillsim.site.relief import Relief, Survey
from spillsim.site.tanks import Tank

# A round vessel is a stack of upright slices, whose rims lie on it at these angles from its foot.
# So it hides a little too little, and never too much.
_RIMS = np.linspace(0, math.pi / 2, 9)[1:-1]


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
        yield Body(name, _topped(centre, tank.top), True, radius, bottom)
        return
    heights = radius * (1 - np.cos(_RIMS))
    heights = tank.elevation + np.append(heights, tank.diameter - heights[::-1])
    halves = radius * np.sin(np.append(_RIMS, _RIMS[-2::-1]))
    for low, high, half in zip(heights[:-1], heights[1:], halves.tolist(), strict=True):
        if tank.length:
            outline = outlines.rectangle(centre[0], tank.length, 2 * half, tank.bearing)
            yield Body(name, _topped(outline, high), True, 0.0, low)
        else:
            yield Body(name, _topped(centre, high), True, half, low)


def _bund_bodies(placement: Placement) -> Iterator[Body]:
    for bund in placement.site.bunds:
        elevation = placement.leak.elevation if bund is placement.bund else 0.0
        if elevation and bund.diameter:  # the tank under a fire on its top
            centre = bund.corners.mean(axis=0)[None]
            yield Body("bund", _topped(centre, elevation), True, bund.diameter / 2)
        if bund.height < math.inf:
            yield Body("bund", _topped(bund.wall.corners, elevation + bund.height), False)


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


def bodies_of(placement: Placement, shielding: str, relief: Relief | None) -> tuple[Body, ...]:
    """The bodies that cast shadows. A tank casts none if it has ruptured, or burns on top."""
    bodies = [
        Body(f"obstacle {one.name}", _topped(one.corners, one.height), one.is_building)
        for one in placement.site.obstacles
        if shielding != "none"
    ]
    if shielding == "all":
        bodies += [body for tank in placement.intact_tanks for body in _tank_bodies(tank)]
        bodies += _bund_bodies(placement)
    return tuple(_on_ground(body, relief) if relief else body for body in bodies)
