"""The [containment] and [[bunds]] sections: one class for each type."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry import outline
from spillsim.reading.readers import PLACE, Bearing, Point, Polygon, Quantity
from spillsim.reading.sections import Section
from spillsim.scenario.targets import Name
from spillsim.site import site

Length = Annotated[float, Quantity("m", 0.05, 2e4, "mm")]
Centre = Annotated[Point | None, PLACE]


class NoContainment(Section):
    """Open ground or water: the pool spreads as a circle."""

    type_synonyms: ClassVar = ("open", "unconfined")

    type: Literal["none"] = "none"


class Walled(Section):
    key_synonyms: ClassVar = {"height": "wall_height"}

    name: Name = ""
    wall_height: Annotated[float | None, Quantity("m", 0.001, 50, "mm")] = None

    def outline(self, source: Point) -> FloatArray:
        """The foot of the wall, anticlockwise."""
        raise NotImplementedError

    def built(self, source: Point) -> site.Bund:
        form = {key: value for key, value in self if key in ("type", "width", "diameter")}
        return site.Bund(self.name, self.outline(source), self.wall_height or math.inf, **form)


class Trench(Walled):
    """A channel, by default with the leak at one end."""

    type_synonyms: ClassVar = ("channel",)

    type: Literal["trench"] = "trench"
    length: Length
    width: Length
    bearing: Annotated[float, Bearing()] = 90.0
    position: Annotated[Point | None, PLACE] = None

    def outline(self, source: Point) -> FloatArray:
        centre = (self.position or source) + outline.heading(self.bearing) * self.length / 2
        return outline.rectangle(centre, self.length, self.width, self.bearing)


class CircularBund(Walled):
    """A round bund, pan or tank top."""

    type_synonyms: ClassVar = ("circular", "round")

    type: Literal["circle"] = "circle"
    diameter: Length
    position: Centre = None

    def outline(self, source: Point) -> FloatArray:
        return outline.circle(np.array(self.position or source), self.diameter / 2)


class RectangularBund(Walled):
    """A rectangular bund or pan."""

    type_synonyms: ClassVar = ("rectangular", "square")

    type: Literal["rectangle"] = "rectangle"
    length: Length
    width: Length
    bearing: Annotated[float, Bearing()] = 90.0
    position: Centre = None

    def outline(self, source: Point) -> FloatArray:
        centre = np.array(self.position or source)
        return outline.rectangle(centre, self.length, self.width, self.bearing)


class PolygonalBund(Walled):
    """A bund of any shape, convex or not."""

    type_synonyms: ClassVar = ("polygonal",)

    type: Literal["polygon"] = "polygon"
    vertices: Annotated[tuple[Point, ...], Polygon()]

    def outline(self, source: Point) -> FloatArray:
        corners = np.array(self.vertices)
        return corners if outline.area(corners) > 0 else corners[::-1].copy()


BundSection = Trench | CircularBund | RectangularBund | PolygonalBund
Containment = NoContainment | BundSection
