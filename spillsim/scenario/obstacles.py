"""The [[obstacles]] sections: one class for each type."""

import itertools
import math
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import shapely

from spillsim.reading import limits
from spillsim.reading.readers import PLACE, Context, ListOf, Point, Quantity, shown
from spillsim.reading.sections import Section
from spillsim.scenario.targets import Name
from spillsim.site import site


class _Obstacle(Section):
    name: Name = ""
    vertices: Annotated[
        tuple[Point, ...], ListOf(PLACE, "[[30, -20], [30, 20]]", 2, limits.VERTICES)
    ]
    height: Annotated[float, Quantity("m", 0.005, 300, "mm")]

    @property
    def label(self) -> str:
        return f" of {shown(self.name)}" if self.name else ""

    def _distinct(self) -> tuple[Point, ...]:
        pairs = itertools.pairwise(self.vertices)
        return self.vertices[0], *(now for last, now in pairs if math.dist(last, now) > 1e-6)

    def completed(self, context: Context) -> Self:
        return self.changed(vertices=self._distinct())

    def built(self) -> site.Obstacle:
        corners = np.array(self.vertices, float)
        return site.Obstacle(self.name, corners, self.height, isinstance(self, Building))


class Wall(_Obstacle):
    """A thin wall along a line. Enter a kerb as a low wall. For a closed wall, repeat the first
    corner at the end.
    """

    type_synonyms: ClassVar = ("kerb", "curb", "fire wall", "fence")

    type: Literal["wall"] = "wall"

    def faults(self) -> list[str]:
        if len(corners := self._distinct()) < 2:
            return [f"vertices{self.label} have no length. Give two or more different corners."]
        if not shapely.LineString(corners).is_simple:
            return [
                f"vertices{self.label} cross themselves. List them in order, or make two walls."
            ]
        return []


class Building(_Obstacle):
    """A solid block with a flat roof."""

    type_synonyms: ClassVar = ("block",)

    type: Literal["building"] = "building"

    def _distinct(self) -> tuple[Point, ...]:
        corners = super()._distinct()
        return corners[:-1] if math.dist(corners[0], corners[-1]) <= 1e-6 else corners

    def faults(self) -> list[str]:
        corners = self._distinct()
        if len(corners) < 3 or shapely.MultiPoint(corners).convex_hull.area < 1e-3:
            return [
                f"vertices{self.label} enclose no area. Give three corners that are not in line."
            ]
        if not shapely.Polygon(corners).is_valid:
            return [f"vertices{self.label} cross themselves. List them in order around the edge."]
        return []


ObstacleSection = Wall | Building
