"""Polygons in longitude and latitude, cut at 180° as RFC 7946, 3.1.9 asks."""

import math

import numpy as np
import shapely
from shapely.affinity import translate

from spillsim.geometry.outline import polygons

_WORLD = shapely.box(-180, -90, 180, 90)


def _inside(ring: shapely.LinearRing) -> shapely.Geometry:
    points = shapely.get_coordinates(ring)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[-1, 0] - points[0, 0]) > 180:  # it goes round a pole
        pole = math.copysign(90, points[0, 1])
        points = np.vstack([points, [points[-1, 0], pole], [points[0, 0], pole]])
    whole = shapely.MultiPolygon(polygons(shapely.make_valid(shapely.Polygon(points))))
    pieces = [translate(whole, turn).intersection(_WORLD) for turn in (-360, 0, 360)]
    return shapely.union_all([part for piece in pieces for part in polygons(piece)], grid_size=1e-9)


def cut(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """The polygon itself, or its parts on each side if it crosses the antimeridian."""
    west, _, east, _ = polygon.bounds
    if east - west < 180 and west >= -180 and east <= 180:
        return [polygon]
    holes = shapely.union_all([_inside(ring) for ring in polygon.interiors])
    return polygons(_inside(polygon.exterior).difference(holes))
