"""What a front covers on a floor, when it has to go round the corners."""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines

# Two fronts can meet anywhere along a hole's side, so the farthest place is sought at this many.
_PLACES_ROUND_HOLES = 200


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _seen_from(point: FloatArray, floor: shapely.Polygon, size: float) -> shapely.Geometry:
    """The part of a floor that lies in a straight line from a point on it."""
    rings = outlines.rings(floor)
    starts = np.concatenate(rings) - point
    ends = starts + np.concatenate([outlines.edges(ring) for ring in rings])
    # A side that is seen end on hides nothing.
    hiding = np.abs(outlines.cross(starts, ends)) > 1e-12 * size**2
    starts, ends = starts[hiding], ends[hiding]
    square = (_unit(starts) - _unit(ends))[:, ::-1] * [-1, 1]
    middles = _unit(square) * np.sign(outlines.cross(starts, ends))[:, None]
    far = [4 * size * direction for direction in (_unit(ends), middles, _unit(starts))]
    shadows = shapely.polygons(point + np.stack([starts, ends, *far], axis=1))
    solid = outlines.polygons(shapely.geometrycollections(shapely.make_valid(shadows)))
    hidden = shapely.union_all(solid, grid_size=1e-9 * size)
    lit = floor.difference(shapely.MultiPolygon(outlines.polygons(hidden)))
    lit = outlines.mitred(outlines.mitred(lit, -1e-7 * size), 1e-7 * size)
    parts = shapely.get_parts(lit)
    return shapely.union_all(parts[shapely.distance(parts, shapely.Point(point)) < 1e-3 * size])


class GeodesicDisc:
    """The ground within a walking distance of the origin, on a floor that may have holes."""

    def __init__(self, floor: shapely.Polygon) -> None:
        self.floor, rings = floor, outlines.rings(floor)
        self._size = size = float(np.hypot(*np.ptp(rings[0], axis=0)))
        reflex = [ring[outlines.turns(ring) < -1e-7] for ring in rings]
        self._corners = np.vstack([np.zeros(2), *reflex])

        padded_floor = floor.buffer(1e-7 * size + floor.distance(shapely.Point(0, 0)))
        shapely.prepare(padded_floor)

        def steps(targets: FloatArray) -> FloatArray:
            pairs = np.stack(np.broadcast_arrays(self._corners[:, None], targets[None]), axis=2)
            lengths = np.linalg.norm(pairs[:, :, 0] - pairs[:, :, 1], axis=2) + 1e-12
            open_way = shapely.covers(padded_floor, shapely.linestrings(pairs)) | (lengths < 1e-9)
            return np.where(open_way, lengths, np.inf)

        self._distances = dijkstra(steps(self._corners), indices=0)
        ends = rings[0]
        if len(rings) > 1:
            ends = outlines.along(rings, floor.length / _PLACES_ROUND_HOLES)
        to_ends = (self._distances[:, None] + steps(ends)).min(axis=0)
        self.farthest = float(to_ends[np.isfinite(to_ends)].max())
        self._views = {0: floor} if len(self._corners) == 1 else {}

    def _view(self, corner: int) -> shapely.Geometry:
        if corner not in self._views:
            self._views[corner] = _seen_from(self._corners[corner], self.floor, self._size)
        return self._views[corner]

    def within(self, distance: float) -> shapely.Geometry:
        left = distance - self._distances
        pieces = [
            self._view(n).intersection(shapely.Polygon(outlines.circle(self._corners[n], left[n])))
            for n in np.flatnonzero(left > 1e-9 * self._size).tolist()
        ]
        if len(pieces) < 2:
            return pieces[0] if pieces else shapely.Polygon()
        # The small buffer closes the hairline cracks between pieces.
        return shapely.union_all([outlines.mitred(one, 3e-7 * self._size) for one in pieces])
