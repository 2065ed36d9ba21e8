"""The discs that fit in a footprint, which measure its local width.

A footprint is given as its edges, each a row (ax, ay, bx, by) with the fuel on its left.
"""

import math

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.runtime.compiling import compiled, repeatable

# A disc counts for its diameter times this power of the share of it that is fuel. Flames then merge
# gradually as the gap between them closes, from about a third of their width. Chosen, not fitted.
_GAP_PENALTY = 6

# Larger discs are tried in this many steps of this ratio, and the best is then refined.
_RUNGS, _RUNG, _REFINEMENTS = 12, 0.8, 4

# In radii from a disc's centre: its width holds out to a square's corners, and then fades. Beyond
# its rim it sways narrower ground only for the last of that ground's widths. Chosen, not fitted.
_RIM, _CORNER, _SWAY, _LEEWAY = 1.03, 1.42, 2.4, 1.2

# A disc is stopped only by an edge at least 55° round it, or each side of a curve would stop it.
_SIN_HALF_TURN = math.sin(math.radians(27.5))


def touching_discs(edges: FloatArray, spacing: float) -> FloatArray:
    """The discs that span the footprint from many places along its edges.

    Each row is a centre, a radius, and the place.
    """
    lengths = np.hypot(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])
    # An odd number on each edge, so that one is at its middle.
    places = (1 + 2 * (lengths / (2 * spacing)).astype(np.int64)) * (lengths > 0)
    discs = np.empty((places.sum(), 5))
    return discs[: _find_discs(edges, lengths, places, discs)]


@repeatable
def _find_discs(edges: FloatArray, lengths: FloatArray, places: Indices, discs: FloatArray) -> int:
    found = 0
    for j in range(len(edges)):
        ex, ey, count = edges[j, 2] - edges[j, 0], edges[j, 3] - edges[j, 1], places[j]
        for step in range(count):
            nx, ny = -ey / lengths[j], ex / lengths[j]
            x, y = edges[j, 0] + ex * (step + 0.5) / count, edges[j, 1] + ey * (step + 0.5) / count
            radius = 1e12
            for k in range(len(edges)):
                if k != j and lengths[k] > 0:
                    radius = min(radius, _radius_to(edges, k, lengths[k], x, y, nx, ny))
            if radius < 1e12:
                discs[found, 0], discs[found, 1] = x + radius * nx, y + radius * ny
                discs[found, 2] = clearance(edges, discs[found, 0], discs[found, 1])
                discs[found, 3], discs[found, 4] = x, y
                found += 1
    return found


@compiled
def clearance(edges: FloatArray, x: float, y: float) -> float:
    """The distance from a place to the nearest edge."""
    least = 1e30
    for j in range(len(edges)):
        ax, ay = edges[j, 0] - x, edges[j, 1] - y
        ex, ey = edges[j, 2] - edges[j, 0], edges[j, 3] - edges[j, 1]
        along = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey + 1e-30), 0.0), 1.0)
        least = min(least, (ax + along * ex) ** 2 + (ay + along * ey) ** 2)
    return math.sqrt(least)


@compiled
def _radius_to(
    edges: FloatArray, k: int, length: float, x: float, y: float, nx: float, ny: float
) -> float:
    """How far a disc through (x, y), with its centre along n, grows before it meets an edge."""
    ax, ay = edges[k, 0] - x, edges[k, 1] - y
    ahead, radius = ax * nx + ay * ny, 1e12
    if ahead > _SIN_HALF_TURN * math.sqrt(
        ax * ax + ay * ay
    ):  # its start; its end is the next edge's start
        radius = (ax * ax + ay * ay) / (2 * ahead)
    tx, ty = (edges[k, 2] - edges[k, 0]) / length, (edges[k, 3] - edges[k, 1]) / length
    clear, closing = ax * ty - ay * tx, 1 + nx * ty - ny * tx
    if clear > 0 and closing > 2 * _SIN_HALF_TURN**2:
        tangent = clear / closing
        if 0 <= (tangent * nx - ax) * tx + (tangent * ny - ay) * ty <= length:
            radius = min(radius, tangent)
    return radius


@compiled
def fuel_share(edges: FloatArray, x: float, y: float, radius: float) -> float:
    """The share of a disc that the footprint covers.

    Each edge adds its triangle with the centre where it is in the disc, and its sector elsewhere.
    """
    # The angles are summed by turning one vector, and counting each time that it passes the west.
    triangles, east, north, winding = 0.0, 1.0, 0.0, 0
    for j in range(len(edges)):
        ax, ay, bx, by = edges[j, 0] - x, edges[j, 1] - y, edges[j, 2] - x, edges[j, 3] - y
        turn = ax * by - ay * bx
        winding += (ay <= 0 < by and turn > 0) - (by <= 0 < ay and turn < 0)
        ex, ey = bx - ax, by - ay
        squared = ex * ex + ey * ey
        chord = radius * radius * squared - turn * turn
        if chord <= 0:
            continue
        middle, half = -(ax * ex + ay * ey) / squared, math.sqrt(chord) / squared
        enters, leaves = max(middle - half, 0.0), min(middle + half, 1.0)
        if enters < leaves:
            within = turn * (leaves - enters)
            dot = (ax + enters * ex) * (ax + leaves * ex) + (ay + enters * ey) * (ay + leaves * ey)
            triangles, scale = triangles + within, 1 / (abs(within) + abs(dot) + 1e-300)
            was_north = north >= 0
            if dot or within:
                turned = east * dot - north * within, east * within + north * dot
                east, north = scale * turned[0], scale * turned[1]
            winding -= (was_north and north < 0 < within) - (not was_north and within < 0 <= north)
    return winding + (triangles / radius**2 - math.atan2(north + 0.0, east)) / (2 * math.pi)


@compiled
def _grown(edges: FloatArray, disc: FloatArray, radius: float, found: FloatArray) -> float:
    """A disc of another size that touches the edge at the same place, into a row of `found`."""
    stretch = radius / math.sqrt((disc[0] - disc[3]) ** 2 + (disc[1] - disc[4]) ** 2)
    x, y = disc[3] + stretch * (disc[0] - disc[3]), disc[4] + stretch * (disc[1] - disc[4])
    width = 2 * radius * min(max(fuel_share(edges, x, y, radius), 0.0), 1.0) ** _GAP_PENALTY
    found[0], found[1], found[2], found[3] = x, y, radius, width
    return width


@repeatable
def _merge(edges: FloatArray, discs: FloatArray, largest: float, found: FloatArray) -> int:
    count = 0
    for n in range(len(discs)):
        own, radius = discs[n, 2], largest
        best, most = own, 0.0
        for column in range(4):
            found[count, column] = discs[n, column] if column < 3 else 2 * own
        count += 1
        for _ in range(_RUNGS):
            width = _grown(edges, discs[n], radius, found[count]) if radius > own else 0.0
            count += 1 if width > 2 * own else 0
            if width > most:
                best, most = radius, width
            radius *= _RUNG
        stride = 1 - _RUNG
        for _ in range(_REFINEMENTS if best > own else 0):
            stride, middle = stride / 2, best
            for side in range(2):
                radius = middle * (1 + stride * (2 * side - 1))
                width = _grown(edges, discs[n], radius, found[count])
                if width > most:
                    best, most, count = radius, width, count + (1 if width > 2 * own else 0)
    return count


def merged_discs(edges: FloatArray, discs: FloatArray, largest: float) -> FloatArray:
    """Those discs and larger ones, which take in the fuel beyond narrow gaps and small islands.

    Each row is a centre, a radius of at most about `largest`, and the width that it counts for.
    """
    found = np.empty((len(discs) * (2 + _RUNGS + 2 * _REFINEMENTS), 4))
    return found[: _merge(edges, discs, largest, found)]


@repeatable
def _find_widths(discs: FloatArray, places: FloatArray, widths: FloatArray) -> None:
    for i in range(len(places)):
        own = 1e-30
        for n in range(len(discs)):
            x, y = places[i, 0] - discs[n, 0], places[i, 1] - discs[n, 1]
            if (discs[n, 3] > own) & (x * x + y * y < (_RIM * discs[n, 2]) ** 2):
                away = math.sqrt(x * x + y * y) / discs[n, 2]
                own = max(own, discs[n, 3] * min((_RIM - away) / (_RIM - 1), 1.0))
        widths[i] = own
        for n in range(len(discs)):
            x, y = places[i, 0] - discs[n, 0], places[i, 1] - discs[n, 1]
            if (discs[n, 3] > widths[i]) & (x * x + y * y < (discs[n, 2] + _LEEWAY * own) ** 2):
                away = math.sqrt(x * x + y * y)
                near = (_SWAY - away / discs[n, 2]) / (_SWAY - _CORNER)
                widths[i] = max(
                    widths[i], discs[n, 3] * min(near, _LEEWAY - (away - discs[n, 2]) / own, 1.0)
                )


def local_widths(discs: FloatArray, places: FloatArray) -> FloatArray:
    """The width [m] at (n, 2) places: that of the widest of the `merged_discs` at or near each."""
    widths = np.empty(len(places))
    _find_widths(discs, places, widths)
    return widths
