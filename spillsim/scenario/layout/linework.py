"""A drawing's loose lines, hatches and symbols, put together as the things that they show."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.geometry.outline import polygons
from spillsim.reading.layers.layer import Shapes
from spillsim.scenario.layout.drawing import is_round
from spillsim.scenario.layout.kinds import Kind

_GAP = 1e-3  # m, between the ends of two lines that meet
_SAME_AREA = 0.98


class Assembled(NamedTuple):
    shapes: Shapes
    merged: set[int]  # the features that are now part of another
    inner: list[int]  # those of them that were rings within it


def _closed(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    """The ground within it, if it has any."""
    if shape is None or shape.area:
        return shape if shapely.is_valid(shape) else None
    corners = shapely.get_coordinates(shape)
    if shape.geom_type != "LineString" or len(corners) < 4 or math.dist(*corners[[0, -1]]) > _GAP:
        return None
    ground = shapely.Polygon(corners[:-1])
    return ground if ground.is_valid else None


def _join_lines(shapes: Shapes, grounds: Shapes, merged: set[int]) -> None:
    """Lines that together enclose some ground become that, in the place of the first."""
    loose = np.flatnonzero(shapely.is_missing(grounds) & (shapely.get_dimensions(shapes) == 1))
    lines = shapely.get_parts(shapely.union_all(shapes[loose], grid_size=_GAP))
    tree = shapely.STRtree(shapes[loose])
    for ground in polygons(shapely.union_all(polygons(shapely.polygonize(lines)))):
        whole = shapely.Polygon(ground.exterior)
        sides = sorted(loose[tree.query(whole.buffer(3 * _GAP), "covers")])
        if sides := [side for side in sides if side not in merged and grounds[side] is None]:
            grounds[sides[0]] = ground
            merged.update(sides[1:])


def assembled(shapes: Shapes, kind: Kind) -> Assembled:
    """A ring within a tank or a drain is a detail of it. One within a bund or a wall is another.

    One within anything else is a hole.
    """
    grounds = np.array([_closed(shape) for shape in shapes], object)
    merged, inner = set[int](), []
    if kind.name != "wall":
        _join_lines(shapes, grounds, merged)
    is_symbol = kind.name in ("tank", "drain")
    drawn = np.where(shapely.is_missing(grounds), shapes, grounds)
    tree, areas = shapely.STRtree(drawn), np.nan_to_num(shapely.area(grounds))
    for outer in np.argsort(-areas, kind="stable")[: np.count_nonzero(areas)]:
        if outer in merged:
            continue
        for other in sorted(tree.query(drawn[outer], "intersects"), key=lambda one: -areas[one]):
            if other == outer or other in merged:
                continue
            shared = grounds[outer].intersection(drawn[other]).area if areas[other] else 0.0
            is_within = shared >= _SAME_AREA * areas[other]
            if is_within and shared >= _SAME_AREA * drawn[outer].area:  # a hatch and its outline
                merged.add(other)
            elif is_within and is_symbol and (kind.name == "drain" or is_round(drawn[outer])):
                merged.add(other)
                inner += [other] * bool(areas[other])
            elif is_within and areas[other] and not is_symbol and kind.name not in ("wall", "bund"):
                grounds[outer] = grounds[outer].difference(drawn[other])
                merged.add(other)
                inner.append(other)
    whole = np.where(shapely.is_missing(grounds), shapes, grounds)
    return Assembled(shapes if kind.name == "wall" else whole, merged, inner)
