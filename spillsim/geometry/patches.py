"""A footprint as patches, each of about one local width.

The width is a field that changes by degrees, from place to place and with the outline. The cuts
only follow it, so the flame hardly changes when they fall differently.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.discs import local_widths, merged_discs, touching_discs
from spillsim.geometry.pieces import convex_halves, convex_pieces
from spillsim.physics.fire import SPAN_IN_WIDTHS, equal_area_diameter
from spillsim.runtime.compiling import repeatable

_DISCS = 120

# Ground whose widths are in the first ratio burns as separate fires, and in the second as one.
_UNLIKE, _ALIKE = 0.45, 0.8

# A piece is cut in two while its width varies by more than this share, and so many times at most.
_EVEN, _MOST_HALVINGS = 0.06, 4
# Pieces whose widths differ by less than this share are one patch.
_SAME = 0.01

# A flame may stand on a strip of dry ground, which is between these shares of its mean width.
_DRY_STRIP, _SLACK = (0.08, 0.5), 0.002

# A round ring is cut into one of these numbers of sectors: the fewest whose straight inner sides
# stray from the circle by under this share of its width.
_SECTORS, _SAGITTA = (12, 24), 0.2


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


def _round_ring(rings: Sequence[FloatArray]) -> list[FloatArray] | None:
    """The sectors of a round ring. Cut like any other shape, it would get many more pieces."""
    if len(rings) != 2 or not all(map(outlines.is_circle, rings)):
        return None
    (centre, other), sides = (ring.mean(axis=0) for ring in rings), outlines.CIRCLE_SIDES
    outer, inner = (math.sqrt(abs(outlines.area(ring)) / math.pi) for ring in rings)
    if math.dist(centre, other) > 1e-6 * outer:
        return None
    sagittas = inner * (1 - np.cos(np.pi / np.array(_SECTORS)))
    step = sides // _SECTORS[min((sagittas > _SAGITTA * (outer - inner)).sum(), len(_SECTORS) - 1)]
    rim, hole = (outlines.circle(centre, radius) for radius in (outer, inner))
    return [
        np.vstack([rim[np.arange(n, n + step + 1) % sides], hole[[(n + step) % sides, n]]])
        for n in range(0, sides, step)
    ]


@repeatable
def _find_samples(piece: FloatArray, x: float, y: float, length: float, found: FloatArray) -> None:
    """Three in each of some sectors round the middle (x, y), as rows of a place and an area."""
    j, passed, count = 0, 0.0, len(found) // 3
    ax, ay = piece[0, 0] - x, piece[0, 1] - y
    for n in range(count):
        while True:
            after = (j + 1) % len(piece)
            ex, ey = piece[after, 0] - piece[j, 0], piece[after, 1] - piece[j, 1]
            share = (length * (n + 1) / count - passed) / (math.sqrt(ex * ex + ey * ey) + 1e-300)
            if share <= 1 or not after:
                break
            j, passed = after, passed + math.sqrt(ex * ex + ey * ey)
        bx, by = piece[j, 0] + min(share, 1.0) * ex - x, piece[j, 1] + min(share, 1.0) * ey - y
        for ring in range(3):
            row, out = found[ring * count + n], math.sqrt((2 * ring + 1) / 6) / 2
            row[0], row[1] = x + out * (ax + bx), y + out * (ay + by)
            row[2] = abs(ax * by - ay * bx)
        ax, ay = bx, by


def _samples(piece: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Places spread over a convex piece, and the area that each stands for."""
    (x, y), found = outlines.centroid(piece).tolist(), np.empty((72, 3))
    _find_samples(np.ascontiguousarray(piece), x, y, outlines.perimeter(piece), found)
    areas = found[:, 2] + 1e-300
    return found[:, :2].copy(), areas * (outlines.area(piece) / areas.sum())


def _evened(
    piece: FloatArray, discs: FloatArray, least: float, halvings: int = _MOST_HALVINGS
) -> Iterator[tuple[FloatArray, float]]:
    """Parts of a convex piece that each have about one width, with that. None is under `least`."""
    places, areas = _samples(piece)
    logs, area = np.log(np.maximum(local_widths(discs, places), least)), areas.sum()
    mean, middle = logs @ areas / area, areas @ places / area
    # The flame on a small piece is mostly hidden by its neighbours.
    telling = min(area / (math.exp(mean) * discs[:, 3].max()), 1)
    spread = math.sqrt(telling * (logs - mean) ** 2 @ areas / area)
    if spread < _EVEN or not halvings or area < 16 * least**2:
        yield piece, math.exp(mean)
        return
    offsets = places - middle
    # Across the way in which the width changes or, if it changes both ways, across the piece.
    trend, moments = (areas * (logs - mean)) @ offsets, (offsets * areas[:, None]).T @ offsets
    way = np.linalg.eigh(np.outer(trend, trend) / area + 0.1 * spread**2 * moments)[1][:, -1]
    order = np.argsort(along := offsets @ way)
    before, excess = areas[order].cumsum()[:-1], (areas * (logs - mean))[order].cumsum()[:-1]
    best = (excess**2 / (before * (area - before))).argmax()
    through = middle + way * along[order[best : best + 2]].mean()
    effect = min(spread / _EVEN - 1, 1.0)  # a cut that is only just made changes nothing
    for half in convex_halves(piece, through, way):
        for part, width in _evened(half, discs, least, halvings - 1):
            yield part, width**effect * math.exp((1 - effect) * mean)


def _local_areas(widths: FloatArray, areas: FloatArray, gaps: FloatArray) -> FloatArray:
    """Let near and like pieces tend to one fire, so that nothing jumps when they become one."""
    narrower = np.minimum.outer(widths, widths)
    ratios = narrower / np.maximum.outer(widths, widths)
    likeness = np.clip((ratios - _UNLIKE) / (_ALIKE - _UNLIKE), 0, 1) ** 2
    shared = (likeness * np.maximum(1 - 2 * gaps / narrower, 0)) @ areas
    return np.asarray(np.maximum(shared, math.pi / 4 * widths**2))


def patches_of(polygons: Sequence[Sequence[FloatArray]], blur: float = 0.0) -> list[Patch]:
    """Detail smaller than the `blur` [m] of a footprint's outline gets no flame of its own."""
    origin = polygons[0][0][0]  # so that map coordinates lose no precision
    moved = [[ring - origin for ring in rings] for rings in polygons]
    shapes = np.array([shapely.Polygon(rings[0], rings[1:]) for rings in moved])
    discs = np.concatenate(
        [
            touching_discs(outlines.sides(rings), one.length / _DISCS)
            for rings, one in zip(moved, shapes, strict=True)
        ]
    )
    is_convex = len(moved) == len(moved[0]) == 1 and outlines.is_convex(moved[0][0])
    largest = 0.0 if is_convex else 1.25 * math.sqrt(shapely.area(shapes).sum() / math.pi)
    discs = merged_discs(
        outlines.sides([ring for rings in moved for ring in rings]), discs[discs[:, 2] > 0], largest
    )
    # Each stands for its stretch of the edge, which on thin ground is longer than it is wide.
    spacing = shapely.length(shapes).max() / _DISCS
    discs[:, 2] = np.maximum(discs[:, 2] + (spacing + blur) / 2, spacing)
    pieces, rows = [], list[tuple[int, float, float]]()
    for number, (rings, shape) in enumerate(zip(moved, shapes, strict=True)):
        least = min(max(blur / 2, 0.05 * shape.area / shape.length), shape.area / shape.length)
        width = 2 * shape.area / shape.length
        strip = np.clip(blur + 0.004 * shape.length, *np.multiply(_DRY_STRIP, width))
        convex = _round_ring(rings) or convex_pieces(shape, _SLACK, shape, strip)
        own = [part for piece in convex for part in _evened(piece, discs, least)]
        sizes = np.array([outlines.area(piece) for piece, _ in own])
        pieces += [piece + origin for piece, _ in own]
        rows += zip(
            [number] * len(own),
            [one for _, one in own],
            sizes * shape.area / sizes.sum(),
            strict=True,
        )
    numbers, widths, areas = np.transpose(rows)
    gaps = shapely.distance(shapes[:, None], shapes[None])[np.ix_(*[numbers.astype(int)] * 2)]
    local, patches = _local_areas(widths, areas, gaps), list[Patch]()
    for n in np.argsort(-widths, kind="stable").tolist():
        last = patches[-1] if patches else None
        if (
            last
            and max(abs(widths[n] / last.width - 1), abs(local[n] / last.local_area - 1)) <= _SAME
        ):
            patches[-1] = replace(last, pieces=[*last.pieces, pieces[n]], area=last.area + areas[n])
        else:
            patches.append(Patch([pieces[n]], float(areas[n]), float(widths[n]), float(local[n])))
    return patches
