"""Fuel that has come to rest ahead of a late flame. It burns where it lies, as a moving ring.

The lit part thins evenly from the front backward, so it is a wedge of fuel, whose volume fixes how
far back it has burned through. After the flame has reached the edge, what is left gathers in
puddles of the full depth, and dwindles like any other thin pool.
"""

import math
from typing import NamedTuple

# An area that follows the volume decays for ever. At this share of its largest it stops shrinking,
# and what is left burns away.
RESIDUE_SHARE = 0.01

# Besides the unlit fuel, lit fuel of up to this many times its area stays where it lies. A sliver
# of unlit fuel then changes the fire only a little.
_LIT_PER_UNLIT = 10


class Film(NamedTuple):
    """Fuel at rest between two fronts, which enclose these areas [m²]."""

    inner_area: float
    outer_area: float
    outer_reach: float


class Ring(NamedTuple):
    """A film at one moment. The areas [m²] are those that its back and its front enclose."""

    back_area: float
    front_area: float
    volume: float
    regression: float  # the fuel burned, m³/s

    @property
    def burning_area(self) -> float:
        return self.front_area - self.back_area


def left_behind(area: float, reach: float, alight: float, fed_share: float) -> Film:
    """The film that a thin pool leaves. The leak feeds the share `fed_share` of what is alight."""
    inner = max(fed_share * alight, alight - _LIT_PER_UNLIT * (area - alight))
    return Film(min(inner, alight), area, reach)


def _wedge_area(front: float, filled: float, roundness: float) -> float:
    """The ground [m²] under a wedge that would cover the area `filled` at its full depth.

    In a channel that is twice as much. A ring has less, since its deep side is the longer.
    """
    inside = max(math.sqrt(max(9 * front - 12 * filled, 0.0)) - math.sqrt(front), 0.0) ** 2 / 4
    return roundness * (front - inside) + (1 - roundness) * min(2 * filled, front)


def ring_of(
    film: Film, lit_area: float, roundness: float, volume: float, depth: float, edge_burned: float
) -> Ring:
    """`lit_area` lies behind the flame's front, whose `roundness` is 1 in the open and 0 in a
    channel. `depth` [m] is that of the unlit fuel.

    `edge_burned` [m] is how far the level has fallen since the flame reached the edge.
    """
    front = min(max(lit_area, film.inner_area), film.outer_area)
    lit_volume = max(volume - depth * (film.outer_area - front), 0.0)
    gathered = min(max(2 * edge_burned / depth, 0.0), 1.0)
    wedge = _wedge_area(front, lit_volume / depth / (1 + gathered), roundness)
    burning = max(wedge, gathered * RESIDUE_SHARE * front)
    return Ring(max(front - burning, film.inner_area), front, volume, 0.0)
