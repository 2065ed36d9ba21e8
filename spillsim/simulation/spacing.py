"""The gap between the fire and each tank, and the gap that the codes ask for."""

import math
from typing import NamedTuple

import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.footprint import Footprint
from spillsim.geometry.outline import is_circle
from spillsim.physics.criteria import SPACING_CODES, code_spacings
from spillsim.physics.fire import equal_area_diameter
from spillsim.scenario.sources import Source, TankSource
from spillsim.site.placement import Placement
from spillsim.site.tanks import Tank

_ATMOSPHERIC = 6.9e3  # Pa: NFPA 30's atmospheric tank works at up to 1 psig


class _Extent(NamedTuple):
    """All ground within `radius` of `core`, so that a circle is exact."""

    core: shapely.Geometry
    radius: float = 0.0


def _extent(outline: FloatArray) -> _Extent:
    polygon = shapely.Polygon(outline)
    if is_circle(outline):
        return _Extent(polygon.centroid, equal_area_diameter(polygon.area) / 2)
    return _Extent(polygon)


def gap(source: Source, pool: Footprint, tank: Tank) -> float:
    """The clear gap [m] to a tank: from the leaking tank, or else from the largest pool."""
    near, far = _extent(pool.outline), _extent(tank.outline())
    near = near if len(pool.rings) == 1 else _Extent(pool.shape)
    if isinstance(source, TankSource):
        reach = max(source.diameter, source.length or 0.0) / 2  # a horizontal one may lie any way
        near = _Extent(shapely.Point(source.position), reach)
    return round(max(float(near.core.distance(far.core)) - near.radius - far.radius, 0.0), 6)


def _atmospheric_diameter(source: Source, placement: Placement) -> float | None:
    """The diameter [m] of the atmospheric tank that leaks or burns on its top, if there is one."""
    leak, bund = placement.leak, placement.bund
    if isinstance(source, TankSource):
        is_atmospheric = source.overpressure <= _ATMOSPHERIC and source.shape != "sphere"
        boils = leak.fuel.boiling_point < 273.15
        return source.diameter if is_atmospheric and not boils else None
    return bund.diameter if leak.elevation and bund and bund.diameter else None


def by_the_codes(source: Source, placement: Placement, tank: Tank) -> tuple[float, ...]:
    """The gap [m] that each code asks for; NaN unless both tanks are atmospheric, as all assume."""
    diameter = _atmospheric_diameter(source, placement)
    is_the_same = tank.plan.contains(shapely.Point(source.position))
    if diameter is None or tank.type != "atmospheric" or is_the_same:
        return (math.nan,) * len(SPACING_CODES)
    return code_spacings(diameter, tank.diameter)
