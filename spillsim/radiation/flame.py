"""A solid flame: one or more prisms, which may touch, overlap and hide one another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry import outline as outlines
from spillsim.physics.fire import PoolFire
from spillsim.radiation.many_prisms.solids import Solids, solids_of
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from spillsim.radiation.parts import (
    AREA,
    AXIS_X,
    AXIS_Y,
    HIGHEST_FLOOR,
    JUST_ABOVE,
    LAST,
    POOL_X,
    POOL_Y,
    Parts,
    parts_of,
    raise_onto_bases,
)


@dataclass(frozen=True, eq=False)
class Flame:
    """The first part stands on the widest ground, which `pool_fire` describes.

    If walls turn it up, `unturned` holds the parts that it would have had without them.
    """

    parts: tuple[Prism, ...]
    pool_fire: PoolFire
    joined: tuple["Flame", ...] = ()
    unturned: tuple[Prism, ...] = ()

    @classmethod
    def of_all(cls, fires: Sequence["Flame"]) -> "Flame | None":
        """The flames of separate fires, joined as one; None if there are none."""
        if len(fires) < 2:
            return fires[0] if fires else None
        each = tuple(one for fire in fires for one in fire.separate_flames)
        return cls(tuple(part for one in each for part in one.parts), fires[0].pool_fire, each)

    def dimmed(self, share: float) -> "Flame":
        """The same shape, with that share of its power."""

        def dim(part: Prism) -> Prism:
            powers = tuple(share * power for power in part.zones.powers)
            zones = replace(part.zones, powers=powers, behind_smoke=share * part.zones.behind_smoke)
            return replace(part, zones=zones, radiated_power=share * part.radiated_power)

        parts, unturned = (tuple(map(dim, some)) for some in (self.parts, self.unturned))
        return replace(self, parts=parts, unturned=unturned)

    @property
    def separate_flames(self) -> tuple["Flame", ...]:
        """The flame of each fire that it joins."""
        return self.joined or (self,)

    @property
    def free_parts(self) -> tuple[Prism, ...]:
        """The parts as the correlations give them, before any wall turns them up."""
        if self.joined:
            return tuple(part for one in self.joined for part in one.free_parts)
        return self.unturned or self.parts

    @property
    def main(self) -> FlameShape:
        return self.free_parts[0].shape

    @property
    def is_simple(self) -> bool:
        """Whether it is one prism with a level base, whose view factors have a closed form."""
        return len(self.parts) == 1 and not any(self.parts[0].shape.slope)

    @cached_property
    def radiated_power(self) -> float:
        """The heat [kW] that leaves its whole surface."""
        return sum(part.radiated_power for part in self.parts)

    @cached_property
    def brightest(self) -> float:
        """The highest emissive power of its surface [kW/m²]."""
        return max(max(part.zones.powers) for part in self.parts)

    @cached_property
    def length(self) -> float:
        return max(part.shape.length for part in self.free_parts)

    @property
    def corners(self) -> FloatArray:
        """The (n, 2) corners of every part's base."""
        return self.packed.corners

    @cached_property
    def _owners(self) -> Indices:
        """The number of each corner's part."""
        return self.packed.table[:, LAST].searchsorted(np.arange(len(self.corners)), "right")

    @cached_property
    def _bases(self) -> Any:
        """Each part's base, as a polygon."""
        return shapely.polygons(shapely.linearrings(self.corners, indices=self._owners))

    @cached_property
    def overhang(self) -> FloatArray:
        """The corners of every part's base and top, seen from above."""
        leans = self.packed.table[self._owners, AXIS_X : AXIS_Y + 1]
        return np.concatenate([self.corners, self.corners + leans])

    @cached_property
    def plan(self) -> shapely.Geometry:
        """A convex shape round all of it, seen from above."""
        return shapely.linestrings(self.overhang).convex_hull

    @cached_property
    def hull(self) -> FloatArray:
        first = self.parts[0].shape
        return first.base if len(self.parts) == 1 and first.convex else outlines.hull(self.corners)

    @cached_property
    def box(self) -> tuple[FloatArray, FloatArray]:
        """The south-west and north-east corners of a box round its base."""
        return self.corners.min(axis=0), self.corners.max(axis=0)

    @cached_property
    def size(self) -> float:
        """The most [m] of its length and the sides of its `box`."""
        return max(self.length, float(np.ptp(self.box, axis=0).max()))

    @cached_property
    def ground(self) -> shapely.Geometry:
        """The ground that its base covers, leaving out whatever passes over a wall."""
        bases = [*self._bases[[not one.is_aloft for one in self.parts]]]
        # A sliver of fuel beside a wall gets no prism of its own, but burns all the same.
        bases += [shapely.Polygon(one.shape.footprint) for one in self.unturned]
        covered = bases[0] if len(bases) == 1 else outlines.union(bases)
        shapely.prepare(covered)
        return covered

    @cached_property
    def rim(self) -> tuple[FloatArray, float]:
        """The edges round all its parts' bases, and four times their area over their length [m]."""
        if len(self.parts) == 1:
            base = self.parts[0].shape.base
            return outlines.sides([base]), 4 * abs(outlines.area(base)) / outlines.perimeter(base)
        bases = outlines.union(self._bases)
        # Cracks between the parts are no edge of the flame.
        crack = 0.02 * bases.area / bases.length
        whole = bases.buffer(crack, quad_segs=2).buffer(-crack, quad_segs=2)
        rings = [ring for part in outlines.polygons(whole) for ring in outlines.rings(part)]
        return outlines.sides(rings), 4 * whole.area / whole.length

    @cached_property
    def outline(self) -> FloatArray:
        """The (n, 2) outline of the largest piece of `ground`."""
        return self.parts[0].shape.base if len(self.parts) == 1 else outlines.of_shape(self.ground)

    @cached_property
    def _highest_floor(self) -> float:
        return float(self.packed.table[:, HIGHEST_FLOOR].max()) - JUST_ABOVE

    def surfaced(self, points: FloatArray) -> FloatArray:
        """Return (n, 3) points with any that lie under its base moved up into the flame.

        Those are in the burning fuel, or in a dip of the ground that the base's plane bridges.
        """
        if not (points[:, 2] < self._highest_floor).any():
            return points
        heights = points[:, 2].copy()
        raise_onto_bases(*self.packed, np.ascontiguousarray(points, float), heights)
        return np.column_stack([points[:, :2], heights])

    @cached_property
    def packed(self) -> Parts:
        return parts_of(self.parts)

    @cached_property
    def solids(self) -> Solids:
        return solids_of(self.parts, self.packed)

    def _felt(self, points: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The parts' centres, and each point's distance from each and share of heat from it."""
        centres, areas = self.packed.table[:, POOL_X : POOL_Y + 1], self.packed.table[:, AREA]
        powers = np.array([one.radiated_power for one in self.parts])
        squared = (points[:, :1] - centres[:, 0]) ** 2 + (points[:, 1:2] - centres[:, 1]) ** 2
        heat = powers / (squared + areas)
        return centres, np.sqrt(squared), heat / heat.sum(axis=1, keepdims=True)

    def centre_felt_from(self, points: FloatArray) -> FloatArray:
        """The centre of the fire; of the parts that heat a point most, if there are several."""
        centres, _, shares = self._felt(points)
        return shares @ centres

    def distance_from_centre(self, points: FloatArray) -> FloatArray:
        """The level distance [m] of each point, with parts weighted as in `centre_felt_from`."""
        if len(self.parts) == 1:
            x, y = self.parts[0].shape.pool_centre
            return np.sqrt((points[:, 0] - x) ** 2 + (points[:, 1] - y) ** 2)
        _, distances, shares = self._felt(points)
        return (shares * distances).sum(axis=1)
