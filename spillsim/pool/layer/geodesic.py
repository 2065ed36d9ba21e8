"""What a front covers inside a polygon, when it has to go round the corners."""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _seen_from(point: FloatArray, wall: FloatArray, size: float) -> shapely.Geometry:
    """The part of a polygon that lies in a straight line from a point in it."""
    starts = wall - point
    ends = starts + outlines.edges(wall)
    # Every hidden spot is behind some wall that faces the point.
    facing = outlines.cross(starts, ends) > 1e-9 * size**2
    starts, ends = starts[facing], ends[facing]
    middles = _unit(_unit(starts) + _unit(ends))
    far = [4 * size * direction for direction in (_unit(ends), middles, _unit(starts))]
    shadows = shapely.polygons(point + np.stack([starts, ends, *far], axis=1))
    hidden = shapely.union_all(shapely.make_valid(shadows), grid_size=1e-9 * size)
    lit = shapely.Polygon(wall).difference(hidden).buffer(-1e-7 * size, join_style="mitre")
    parts = shapely.get_parts(lit.buffer(1e-7 * size, join_style="mitre"))
    return shapely.union_all(parts[shapely.distance(parts, shapely.Point(point)) < 1e-3 * size])


class GeodesicDisc:
    """The ground within a walking distance of the origin, inside a wall."""

    def __init__(self, wall: FloatArray) -> None:
        self.floor = shapely.Polygon(wall)
        self._size = size = float(np.hypot(*np.ptp(wall, axis=0)))
        self._corners = np.vstack([np.zeros(2), wall[outlines.turns(wall) < -1e-7]])

        padded_floor = self.floor.buffer(1e-6 * size + self.floor.distance(shapely.Point(0, 0)))
        shapely.prepare(padded_floor)

        def steps(targets: FloatArray) -> FloatArray:
            pairs = np.stack(np.broadcast_arrays(self._corners[:, None], targets[None]), axis=2)
            lengths = np.linalg.norm(pairs[:, :, 0] - pairs[:, :, 1], axis=2) + 1e-12
            open_way = shapely.covers(padded_floor, shapely.linestrings(pairs)) | (lengths < 1e-9)
            return np.where(open_way, lengths, np.inf)

        self._distances = dijkstra(steps(self._corners), indices=0)
        self.farthest = float((self._distances[:, None] + steps(wall)).min(axis=0).max())
        self._views = [self.floor]
        if len(self._corners) > 1:
            self._views = [_seen_from(corner, wall, size) for corner in self._corners]

    def within(self, distance: float) -> shapely.Geometry:
        pieces = [
            view.intersection(shapely.Polygon(outlines.circle(corner, distance - start)))
            for corner, start, view in zip(self._corners, self._distances, self._views, strict=True)
            if distance - start > 1e-9 * self._size
        ]
        if len(pieces) == 1:
            return pieces[0]
        # The small buffer closes the hairline cracks between pieces.
        return shapely.union_all(shapely.buffer(pieces, 1e-7 * self._size, join_style="mitre"))
