"""How a map projection turns and stretches the ground at one place. Needs the `geo` extra."""

import math
from functools import lru_cache
from typing import NamedTuple

_STEP = 10.0  # m

# Distances on a map may be out by this share.
MOST_STRETCH = 0.01


class Distortion(NamedTuple):
    """`true_north` is in degrees clockwise from the y axis. `stretch` is 0 where true to scale."""

    true_north: float
    stretch: float


@lru_cache(maxsize=1024)
def distortion(projection: str, x: float, y: float) -> Distortion:
    """Found by stepping north and east. Off the projection's domain, it is not finite.

    PROJ's own scale factors are wrong for systems whose prime meridian is not Greenwich.
    """
    import pyproj

    crs = pyproj.CRS.from_user_input(projection)
    project, earth = pyproj.Proj(crs), crs.get_geod()
    assert earth is not None
    place = project(x, y, inverse=True)
    here = complex(*project(*place))
    north, east = (complex(*project(*earth.fwd(*place, way, _STEP)[:2])) - here for way in (0, 90))
    stretch = max(abs(abs(step) / _STEP - 1) for step in (north, east))
    # Rounded, so that results do not depend on the last digits of a version of PROJ.
    return Distortion(round(math.degrees(math.atan2(north.real, north.imag)), 2) + 0.0, stretch)
