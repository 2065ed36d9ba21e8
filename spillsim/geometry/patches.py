"""A footprint as patches, each of about one local width.

The widest ground is taken first: all that a disc four fifths as wide as the largest can reach, with
its corners restored. What is left is treated likewise, until nothing is.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.discs import merged_width, touching_discs
from spillsim.geometry.pieces import convex_pieces
from spillsim.physics.fire import SPAN_IN_WIDTHS, equal_area_diameter

_DISCS = 160
_MOST_LEVELS = 16

# Each patch spans these ratios of width: finely near the widest, whose flame matters most.
_FINE_RATIO, _COARSE_RATIO = 0.8, 0.6

# Patches whose widths are in this ratio do not sway each other.
_UNLIKE = 0.45

# A flame may stand on this share of dry ground, and a corner this share of its neighbour's width
# across is too small to get a flame of its own.
_DRY_SHARE, _TRIFLE = 0.025, 0.12

_MOST_DRY_SHARE = 0.14

# A round ring is cut into one of these numbers of sectors: the fewest whose straight inner sides
# stray from the circle by under this share of its width.
_SECTORS, _SAGITTA = (6, 12, 24), 0.2

# `merged_width` reads a plain strip this much too wide.
_OVERREACH = 1.04


@dataclass(frozen=True, eq=False)
class Patch:
    """`local_area` adds that of touching ground of like width, which burns as one fire with it."""

    pieces: list[FloatArray]  # convex
    area: float
    width: float
    local_area: float

    @property
    def diameter(self) -> float:
        return equal_area_diameter(self.local_area)

    @property
    def span(self) -> float:
        return min(self.diameter, SPAN_IN_WIDTHS * self.width)

    @property
    def local_perimeter(self) -> float:
        """Exact for a disc and for a rectangle."""
        length = self.local_area / self.width
        return 2 * (length + min(self.width, length))


def _edges(rings: Sequence[FloatArray]) -> FloatArray:
    return np.concatenate([np.hstack([ring, ring + outlines.edges(ring)]) for ring in rings])


def _reached(polygon: shapely.Polygon, radius: float) -> shapely.Geometry:
    cores = outlines.polygons(polygon.buffer(-radius, quad_segs=4))
    # GEOS can leave a speck where a round part that is too small turns inside out.
    clear = shapely.distance(polygon.boundary, shapely.point_on_surface(cores)) > 0.97 * radius
    core = shapely.MultiPolygon(list(itertools.compress(cores, clear)))
    return core.buffer(1.06 * radius, join_style="mitre", mitre_limit=2.0)


def _holds(shape: shapely.Geometry, discs: FloatArray) -> FloatArray:
    return discs[shapely.contains_xy(shape, discs[:, 3], discs[:, 4])]


def _by_width(
    polygon: shapely.Polygon, discs: FloatArray, blur: float
) -> Iterator[tuple[shapely.Polygon, FloatArray]]:
    """Each patch of one polygon, with the discs of its width."""
    left: shapely.Geometry = polygon
    widest = ceiling = discs[:, 2].max(initial=0.0)
    for level in range(_MOST_LEVELS):
        if not len(discs):
            return
        largest = min(discs[:, 2].max(), ceiling)
        is_fine = largest > max(0.3 * widest, 12 * blur)
        ceiling = largest * (_FINE_RATIO if is_fine else _COARSE_RATIO)
        is_last = level == _MOST_LEVELS - 1 or largest < 2 * blur
        reached = polygon if is_last else _reached(polygon, ceiling)
        if reached.covers(left):
            taken, left = left, shapely.Polygon()
        else:
            taken, left = left.intersection(reached), left.difference(reached)
        for part in outlines.polygons(taken):
            own = _holds(part, discs)
            wide = own[own[:, 2] >= 0.95 * ceiling]
            if part.area > (_TRIFLE * ceiling + 3 * blur * bool(level)) ** 2:
                inside = part.representative_point().coords[0]
                yield part, wide if len(wide) else np.array([[*inside, ceiling, *inside]])
        parts = outlines.polygons(left)
        left = shapely.MultiPolygon(
            [one for one in parts if one.length > 8 * _TRIFLE * largest or one.disjoint(reached)]
        )
        discs = _holds(left, discs)


def _width(discs: FloatArray, edges: FloatArray | None) -> float:
    own = 2 * float(np.sort(discs[:, 2])[9 * len(discs) // 10])
    if edges is None:
        return own
    samples = discs[np.linspace(0, len(discs) - 1, 5).round().astype(int)[: len(discs) * 2]]
    merged = sorted(merged_width(edges, disc) for disc in samples)
    return max(own, merged[len(merged) // 2] / _OVERREACH)


def _round_ring(rings: Sequence[FloatArray]) -> tuple[list[FloatArray], FloatArray] | None:
    """Its sectors and a disc that spans it, if it is one. Cut like any other shape, a ring of fire
    would get many more pieces, and different ones at each moment.
    """
    if len(rings) != 2 or not all(map(outlines.is_circle, rings)):
        return None
    (centre, other), sides = (ring.mean(axis=0) for ring in rings), outlines.CIRCLE_SIDES
    outer, inner = (math.sqrt(abs(outlines.area(ring)) / math.pi) for ring in rings)
    if math.dist(centre, other) > 1e-6 * outer:
        return None
    sagittas = inner * (1 - np.cos(np.pi / np.array(_SECTORS)))
    step = sides // _SECTORS[min((sagittas > _SAGITTA * (outer - inner)).sum(), len(_SECTORS) - 1)]
    rim, hole = (outlines.circle(centre, radius) for radius in (outer, inner))
    sectors = [
        np.vstack([rim[np.arange(n, n + step + 1) % sides], hole[[(n + step) % sides, n]]])
        for n in range(0, sides, step)
    ]
    middle = centre + np.array([(outer + inner) / 2, 0])
    return sectors, np.array([[*middle, (outer - inner) / 2, *middle]])


def _with_neighbours(patches: list[Patch], shapes: list[shapely.Polygon]) -> list[Patch]:
    """Let near and like patches tend to one, so that nothing jumps when they become one."""
    widths, areas = np.array([(patch.width, patch.area) for patch in patches]).T
    if len(patches) > 1:
        narrower, grid = np.minimum.outer(widths, widths), np.array(shapes)
        nearness = np.maximum(1 - 2 * shapely.distance(grid[:, None], grid[None]) / narrower, 0)
        ratios = narrower / np.maximum.outer(widths, widths)
        weights = nearness * np.clip((ratios - _UNLIKE) / (_FINE_RATIO - _UNLIKE), 0, 1) ** 2
        areas = weights @ areas
        widths = widths + (weights * (widths - widths[:, None])).max(axis=1)
    local = np.maximum(areas, math.pi / 4 * widths**2)
    return [
        replace(patch, width=width, local_area=area)
        for patch, width, area in zip(patches, widths.tolist(), local.tolist(), strict=True)
    ]


def patches_of(polygons: Sequence[Sequence[FloatArray]], blur: float = 0.0) -> list[Patch]:
    """Detail smaller than the `blur` [m] of a footprint's outline gets no flame of its own."""
    origin = polygons[0][0][0]  # so that map coordinates lose no precision
    moved = [[ring - origin for ring in rings] for rings in polygons]
    is_convex = len(moved) == len(moved[0]) == 1 and outlines.is_convex(moved[0][0])
    every_edge = None if is_convex else _edges([ring for rings in moved for ring in rings])
    patches, shapes = [], []
    for rings in moved:
        polygon = shapely.Polygon(rings[0], rings[1:])
        if ring := _round_ring(rings):
            pieces, width = [piece + origin for piece in ring[0]], _width(ring[1], every_edge)
            patches.append(Patch(pieces, polygon.area, width, polygon.area))
            shapes.append(polygon)
            continue
        discs = touching_discs(_edges(rings), polygon.length / _DISCS)
        for part, own in _by_width(polygon, discs, blur):
            slack = min(_DRY_SHARE + blur * part.length / part.area, _MOST_DRY_SHARE)
            pieces = [piece + origin for piece in convex_pieces(part, slack, polygon)]
            # A disc in a sharp corner can have no size, but the part itself has some.
            width = max(_width(own, every_edge), part.area / part.length)
            patches.append(Patch(pieces, part.area, width, part.area))
            shapes.append(part)
    return sorted(_with_neighbours(patches, shapes), key=lambda patch: -patch.width)
