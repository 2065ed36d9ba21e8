"""How walls and buildings turn a flame up.

The part of a flame that would pass through one rises along its face instead. Whatever length is
left at the top leans over it, as the wind would have it. No experiment checks this construction.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.pieces import convex_pieces
from spillsim.radiation.flame import Flame
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from spillsim.radiation.shadows.obstacles import Body

# A flame rolls over anything lower than this share of its length, and is fully turned at twice it.
_LOW = 0.05

# It goes round a narrow obstacle, which so turns it for at most this many times the way round.
_HEIGHT_PER_DETOUR = 2.0

# Less than this share of a flame's width, or of its length, gets no prism of its own.
_SLIVER = 0.03

# A turned flame stops this far [m] short of the face.
_GAP = 1e-3


class Barrier(NamedTuple):
    sides: FloatArray  # as (side, end, xyz), at the height of its top
    is_solid: bool
    block: FloatArray  # the (n, 2) corners of it and of all that it adjoins
    centre: FloatArray
    radius: float
    plan: shapely.Geometry
    top: float


def barriers_of(bodies: Sequence[Body]) -> tuple[Barrier, ...]:
    lines = [np.vstack([one.corners, one.corners[: int(one.is_solid)]]) for one in bodies]
    shapes = np.array([shapely.LineString(line[:, :2]) for line in lines], object)
    _, blocks = connected_components(shapely.dwithin(shapes[:, None], shapes[None], 0.05))
    barriers = []
    for body, line, plan, number in zip(bodies, lines, shapes, blocks, strict=True):
        block = np.concatenate([lines[n][:, :2] for n in np.flatnonzero(blocks == number)])
        centre = line[:, :2].mean(axis=0)
        radius = float(np.hypot(*(line[:, :2] - centre).T).max())
        sides = np.stack([line[:-1], line[1:]], axis=1)
        barriers.append(
            Barrier(sides, body.is_solid, block, centre, radius, plan, line[:, 2].max())
        )
    return tuple(barriers)


class _WindFrame:
    """Places as (downwind, to the left) of a flame's centre."""

    def __init__(self, shape: FlameShape) -> None:
        self._origin = shape.pool_centre
        self._axes = np.array([outlines.heading(shape.lean_bearing - turn) for turn in (0, 90)])

    def of(self, places: FloatArray) -> FloatArray:
        return (places[..., :2] - self._origin) @ self._axes.T

    def on_site(self, places: FloatArray) -> FloatArray:
        return np.ascontiguousarray(self._origin + places @ self._axes)

    def bearing(self, shift: FloatArray) -> float:
        return math.degrees(math.atan2(*(shift @ self._axes)))


class _Blockage(NamedTuple):
    """Where a barrier stands in a flame's way, in the wind's frame."""

    barrier: Barrier
    right: float
    left: float
    nearest: float
    height: float  # for which it turns the flame, above the base


def _swept(outline: FloatArray, distance: float) -> shapely.Polygon:
    return shapely.Polygon(outlines.swept(outline, np.array([distance, 0.0])))


def _blockage(shape: FlameShape, frame: _WindFrame, barrier: Barrier) -> _Blockage | None:
    ends = barrier.sides.reshape(-1, 3)
    rises = (ends[:, 2] - shape.base_heights(ends)).reshape(-1, 2)
    if rises.max() <= _LOW * shape.length:
        return None
    fuel, sides = frame.of(shape.footprint), frame.of(barrier.sides)
    lean = math.hypot(*shape.axis[:2])
    nearest, furthest = fuel.min(axis=0), fuel.max(axis=0)
    furthest[0] += shape.drag + lean * min(rises.max() / shape.axis[2], 1.0)
    is_beside = (sides.min(axis=1) <= furthest) & (sides.max(axis=1) >= nearest)
    if not is_beside.all(axis=1).any():
        return None

    def met_below(height: float) -> tuple[FloatArray, FloatArray]:
        """The ends of the stretches that the flame meets below a height, and the rise at each."""
        reached = _swept(fuel, shape.drag + lean * min(height / shape.axis[2], 1.0))
        met = shapely.intersection(shapely.linestrings(sides), reached)
        places, side = shapely.get_coordinates(met, return_index=True)
        lengths = np.linalg.norm(sides[side, 1] - sides[side, 0], axis=1)
        along = np.linalg.norm(places - sides[side, 0], axis=1) / np.maximum(lengths, 1e-9)
        return places, rises[side, 0] + along * (rises[side, 1] - rises[side, 0])

    places, heights = met_below(rises.max())
    if not len(places):
        return None
    block = frame.of(barrier.block)[:, 1]
    detour = min(block.max() - places[:, 1].min(), places[:, 1].max() - block.min())
    height = min(heights.max(), _HEIGHT_PER_DETOUR * detour)
    if (height := min(height, 2 * (height - _LOW * shape.length))) <= 0:
        return None
    places, _ = met_below(height)
    if not len(places) or np.ptp(places[:, 1]) < _SLIVER * np.ptp(fuel[:, 1]):
        return None
    return _Blockage(barrier, places[:, 1].min(), places[:, 1].max(), places[:, 0].min(), height)


def _pieces(ground: shapely.Geometry, least: float) -> list[FloatArray]:
    parts = [one for one in outlines.polygons(ground) if one.area > least]
    return [piece for part in parts for piece in convex_pieces(part, _SLIVER)]


def _across(outline: FloatArray, stations: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A convex outline's upwind and downwind edges, at some distances to the left."""
    starts, ends = outline, np.roll(outline, -1, axis=0)
    places = _crossings(np.stack([starts, ends], axis=1), stations)
    return np.nanmin(places, axis=0), np.nanmax(places, axis=0)


def _crossings(sides: FloatArray, stations: FloatArray) -> FloatArray:
    """How far downwind each side crosses each station, as (side, station); NaN if it does not."""
    start, run = sides[:, 0], sides[:, 1] - sides[:, 0]
    across = np.where(np.abs(run[:, 1:]) > 1e-9, run[:, 1:], np.nan)
    share = (stations - start[:, 1:]) / across
    return np.where((share >= 0) & (share <= 1), start[:, :1] + share * run[:, :1], np.nan)


def _allowed_lean(wanted: FloatArray, normals: FloatArray, room: FloatArray) -> FloatArray:
    """The shift nearest to that `wanted` which goes no further than its `room` toward any face."""
    shift = wanted
    for _ in range(2):
        excess = normals @ shift - room
        shift = shift - max(excess.max(), 0.0) * normals[excess.argmax()]
    toward = normals @ shift
    return shift * min((room / np.maximum(toward, 1e-30))[toward > room + 1e-9], default=1.0)


def _turned(
    part: Prism, frame: _WindFrame, fuel: FloatArray, sides: FloatArray, height: float
) -> list[Prism]:
    """The flame on a convex piece of `fuel` up to the `height` of some `sides`, and any above."""
    shape = part.shape
    right, left = fuel[:, 1].min(), fuel[:, 1].max()
    margin = 1e-6 * (left - right)
    stations = np.unique(np.append(fuel[:, 1], sides[..., 1]).clip(right + margin, left - margin))
    back, front = _across(fuel, stations)
    faces = _crossings(sides, stations)
    faces[~(faces > (back + front) / 2)] = np.inf
    gaps = np.maximum(faces - front - _GAP, 0.0).min(axis=1)
    rise = min(height, shape.axis[2])
    wanted = np.array([rise * math.tan(math.radians(shape.tilt)), 0.0])
    if not (is_met := gaps < shape.drag + wanted[0]).any():
        return [part]

    met = sides[is_met]
    normals = (met[:, 1] - met[:, 0])[:, ::-1] * [1, -1]
    normals *= (np.sign(normals[:, 0]) / np.linalg.norm(normals, axis=1))[:, None]
    shift = _allowed_lean(wanted, normals, np.maximum(gaps[is_met] - shape.drag, 0) * normals[:, 0])
    before, beyond = met - [_GAP, 0], met[:, ::-1] + [2 * shape.drag + np.ptp(fuel[:, 0]), 0]
    lees = shapely.polygons(np.concatenate([before, beyond], axis=1))
    # Widened, or rounding would leave a hair of flame along the lee's side.
    lee = shapely.union_all(shapely.buffer(lees, _GAP / 10, join_style="bevel"))
    kept = outlines.polygons(_swept(fuel, shape.drag).difference(lee))
    if not kept:
        return [part]
    base = outlines.of_shape(shapely.MultiPolygon(kept))
    if shapely.Polygon(outlines.swept(base, 0.99 * shift)).crosses(shapely.multilinestrings(sides)):
        shift = np.zeros(2)  # it would slide along one face into another
    # It gets that far at the barrier's top, or at its own tip if that is lower.
    tilt = max(math.atan2(lean := math.hypot(*shift), height), math.asin(lean / shape.length))
    share = height / math.cos(tilt) / shape.length
    share = 1.0 if share > 1 - _SLIVER else share
    lower = replace(
        shape,
        length=share * shape.length,
        tilt=math.degrees(tilt),
        lean_bearing=frame.bearing(shift) if tilt else shape.lean_bearing,
        cut_base=frame.on_site(base),
    )
    power, (below, above) = part.radiated_power, part.zones.cut_at(share)
    found = [Prism(lower, below, share * power, part.is_aloft)]
    if share < 1:
        held = min(gaps.min(), shape.drag)
        upper = replace(
            shape,
            footprint=shape.footprint + lower.axis[:2],
            length=(1 - share) * shape.length,
            drag=held + (1 - share) * (shape.drag - held),
            elevation=shape.elevation + lower.axis[2],
        )
        found.append(Prism(upper, above, (1 - share) * power, True))
    return found


def _on_piece(part: Prism, outline: FloatArray) -> Prism:
    shape, centre = part.shape, outlines.centroid(outline)
    rise = float((centre - shape.pool_centre) @ shape.slope)
    elevation, ground = shape.elevation + rise, shape.ground_level + rise
    moved = replace(shape, footprint=outline, elevation=elevation, ground_level=ground)
    power = part.radiated_power * outlines.area(outline) / outlines.area(shape.footprint)
    return replace(part, shape=moved, radiated_power=power)


def turned_up(flame: Flame, barriers: Sequence[Barrier]) -> Iterator[Prism]:
    """Yield the prisms that a flame's parts become among barriers."""
    floor = min(
        part.shape.elevation if not any(part.shape.slope) else -math.inf for part in flame.parts
    )
    is_met = any(one.top > floor and one.plan.intersects(flame.plan) for one in barriers)
    for part in flame.parts:
        yield from _turned_up(part, barriers) if is_met else (part,)


def _turned_up(part: Prism, barriers: Sequence[Barrier]) -> Iterator[Prism]:
    shape = part.shape
    near, blockages = [], []
    if barriers and (shape.drag or shape.tilt):
        size = np.hypot(*(shape.footprint - shape.pool_centre).T).max()
        size += shape.drag + math.hypot(*shape.axis[:2])
        near = [
            one for one in barriers if math.dist(one.centre, shape.pool_centre) < one.radius + size
        ]
    if near:
        frame = _WindFrame(shape)
        blockages = [met for one in near if (met := _blockage(shape, frame, one))]
    if not blockages:
        yield part
        return

    first = min(blockages, key=lambda one: (round(one.nearest, 6), -one.height))
    others = [one for one in near if one is not first.barrier]
    fuel = shapely.Polygon(frame.of(shape.footprint))
    back, right, front, left = fuel.bounds
    sliver = _SLIVER * (left - right)
    band = shapely.box(
        back - 1,
        first.right if first.right > right + sliver else right - 1,
        front + 1,
        first.left if first.left < left - sliver else left + 1,
    )
    sides = frame.of(first.barrier.sides)
    body = shapely.MultiLineString(list(sides)).buffer(_GAP / 2, cap_style="square", quad_segs=1)
    if first.barrier.is_solid:
        body = body.union(shapely.Polygon(sides[:, 0]))
    least = _SLIVER**2 * fuel.area
    found = [_on_piece(part, frame.on_site(one)) for one in _pieces(fuel.difference(band), least)]
    turned: list[Prism] = []
    as_tall = [one for one in others if one.sides[..., 2].min() >= shape.elevation + first.height]
    sides = np.concatenate([sides, *(frame.of(one.sides) for one in as_tall)])
    for piece in _pieces(fuel.intersection(band).difference(body), least):
        own = _on_piece(part, frame.on_site(piece))
        lower, *upper = _turned(own, frame, piece, sides, first.height)
        (found if lower is own else turned).append(lower)
        found += upper
    if not turned:  # it stands wholly in the lee
        found = [part]
    yield from turned
    for one in found:
        yield from _turned_up(one, others)
