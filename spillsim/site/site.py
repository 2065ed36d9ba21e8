"""A site: the ground, and all that stands on it. It knows nothing of leaks or weather."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.materials.properties import Surface
from spillsim.site.tanks import Tank


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A thin wall along (n, 2) corners, or a building within them."""

    name: str
    corners: FloatArray
    height: float
    is_building: bool = False

    @cached_property
    def plan(self) -> shapely.Geometry:
        return (shapely.Polygon if self.is_building else shapely.LineString)(self.corners)


@dataclass(frozen=True, eq=False)
class Bund:
    """A floor within a wall, whose (n, 2) corners run anticlockwise."""

    name: str
    corners: FloatArray
    height: float = math.inf  # infinite if no fuel overflows
    type: str = "polygon"
    width: float = 0.0  # of a trench or a rectangle
    diameter: float = 0.0  # of a circle

    @cached_property
    def plan(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners)

    @cached_property
    def wall(self) -> Obstacle:
        return Obstacle(self.name, np.vstack([self.corners, self.corners[:1]]), self.height)

    @property
    def label(self) -> str:
        return f'the bund "{self.name}"' if self.name else "the containment"

    def holds(self, place: tuple[float, float]) -> bool:
        return bool(self.plan.dwithin(shapely.Point(place), 1e-3 * math.sqrt(self.plan.area)))


class Drain(NamedTuple):
    name: str
    position: tuple[float, float]
    diameter: float
    capacity: float  # m³/s


class Foam(NamedTuple):
    """One supply of foam. Its fields are the keys of [[foam]]."""

    target: str
    start: float
    flow: float
    method: str
    concentration: float | None
    control_time: float | None


class Terrain(NamedTuple):
    """The ground's shape: the keys of [terrain], with the slope as a ratio."""

    slope: float
    downhill: float | None
    file: Path | None
    height_unit: str | None
    no_data: str | float | None
    cell_size: float | None
    roughness: float | None
    projection: str | None  # the site's, to which the file is converted
    files: list[Path]  # the file, and those beside it that say where it lies


@dataclass(frozen=True, eq=False)
class Site:
    surface: Surface
    terrain: Terrain | None = None
    bunds: tuple[Bund, ...] = ()
    tanks: tuple[Tank, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    drains: tuple[Drain, ...] = ()
    foam: tuple[Foam, ...] = ()
    foam_standard: str = "nfpa-11"

    def foam_on(self, *targets: str) -> list[Foam]:
        return [supply for supply in self.foam if supply.target in targets]
