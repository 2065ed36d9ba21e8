"""The ground that fuel covers: any number of polygons, with holes."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.optimize import brentq

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.patches import Patch, patches_of

# Cracks and threads narrower than this share of a shape's size are left by rounding.
_HAIR = 2e-6


class Footprint:
    """Polygons, each given as its anticlockwise outline and then its clockwise holes.

    `width` spares the search for the local width of one convex polygon that has the same
    throughout. `blur` [m] is how well its edge is known.
    """

    def __init__(
        self,
        polygons: Sequence[Sequence[FloatArray]],
        width: float | None = None,
        blur: float = 0.0,
    ) -> None:
        self.polygons = sorted(polygons, key=lambda rings: -outlines.area(rings[0]))
        self._width, self.blur = width, blur

    @classmethod
    def of_shape(cls, shape: shapely.Geometry, blur: float = 0.0) -> "Footprint":
        """A shape's footprint, without the needless vertices and hairlines that cutting leaves."""
        hair, found = _HAIR * math.sqrt(shape.area), []
        with np.errstate(divide="ignore", invalid="ignore"):  # GEOS, at a corner that is straight
            # It ends a trace larger, so that a point on its edge is always in it.
            for step in (hair, -2 * hair, 1.001 * hair):
                shape = outlines.mitred(shape, step, limit=50)
        for part in outlines.polygons(shape.simplify(hair / 2)):
            if part.area > (100 * hair) ** 2:
                found.append(outlines.rings(part))
        return cls(found, blur=blur)

    @property
    def outline(self) -> FloatArray:
        """The (n, 2) outline of the largest polygon."""
        return self.polygons[0][0]

    @property
    def rings(self) -> list[FloatArray]:
        return [ring for rings in self.polygons for ring in rings]

    @property
    def corners(self) -> FloatArray:
        return np.concatenate(self.rings)

    @cached_property
    def shape(self) -> shapely.Geometry:
        parts = [shapely.Polygon(rings[0], rings[1:]) for rings in self.polygons]
        return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)

    def shrunk(self, share: float) -> "Footprint | None":
        """A share of its area, drawn in from its outer edge. Its holes stay where they are."""
        if share >= 1:
            return self
        if self._width is not None:
            middle, scale = outlines.centroid(self.outline), math.sqrt(share)
            return Footprint([[middle + scale * (self.outline - middle)]], scale * self._width)
        shape = shapely.make_valid(self.shape)
        filled = shapely.union_all(
            shapely.make_valid([shapely.Polygon(one[0]) for one in self.polygons])
        )

        def within(margin: float) -> shapely.Geometry:
            return outlines.mitred(filled, -margin).intersection(shape)

        size = math.sqrt(filled.area)
        margin = (
            brentq(lambda one: within(one).area - share * shape.area, 0, size, xtol=1e-4 * size)
            if within(0).area > share * shape.area
            else 0.0
        )
        found = Footprint.of_shape(within(margin), self.blur * math.sqrt(share))
        return found if found.polygons else None

    @cached_property
    def patches(self) -> list[Patch]:
        """The footprint's stretches of about one width each, the widest first."""
        if self._width is None:
            return patches_of(self.polygons, self.blur)
        area = outlines.area(self.outline)
        return [Patch([self.outline], area, self._width, area)]
