"""One part of a flame: a sheared prism on an outline, in zones of uniform emissive power."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.physics.emission import Zones
from spillsim.radiation.one_prism.concave import Bays, bays_of


@dataclass(frozen=True, eq=False)
class FlameShape:
    """Lengths in m. The flame leans `tilt` degrees from the vertical toward `lean_bearing`."""

    footprint: FloatArray
    length: float
    tilt: float = 0.0
    lean_bearing: float = 0.0
    drag: float = 0.0
    elevation: float = 0.0  # of the base, at the pool's centre
    slope: tuple[float, float] = (0.0, 0.0)  # of the base: its rise per metre east and north
    ground_level: float = 0.0  # under the pool's centre
    fuel_depth: float = 0.0  # of a pool that fills the space between the two
    cut_base: FloatArray | None = None  # where a wall stops the drag short

    @property
    def clearance(self) -> float:
        """The open space [m] under it: a tank's height, or that of a wall that it passes over."""
        return max(self.elevation - self.ground_level - self.fuel_depth, 0.0)

    @property
    def is_grounded(self) -> bool:
        return self.clearance < 1e-6

    def stood_on(self, level: float, depth: float) -> "FlameShape":
        """The shape, standing on fuel of some depth [m] whose top is at a level."""
        return replace(self, elevation=level, ground_level=level - depth, fuel_depth=depth)

    def base_heights(self, places: FloatArray) -> FloatArray:
        """The height [m] of the base's plane at each of (n, 2) places."""
        return self.elevation + (places[:, :2] - self.pool_centre) @ self.slope

    @cached_property
    def base(self) -> FloatArray:
        """The footprint, stretched downwind by the drag."""
        if self.cut_base is not None:
            return self.cut_base
        bearing = math.radians(self.lean_bearing)
        shift = self.drag * math.sin(bearing), self.drag * math.cos(bearing)
        return outlines.swept(self.footprint, shift)

    @cached_property
    def axis(self) -> FloatArray:
        tilt, bearing = math.radians(self.tilt), math.radians(self.lean_bearing)
        lean, height = self.length * math.sin(tilt), self.length * math.cos(tilt)
        return np.array([lean * math.sin(bearing), lean * math.cos(bearing), height])

    @property
    def overhangs(self) -> bool:
        """Whether the wind drags it off a tank's top or a wall, so that its underside shows."""
        return not self.is_grounded and self.drag > 0

    @cached_property
    def convex(self) -> bool:
        return outlines.is_convex(self.base)

    @cached_property
    def bays(self) -> Bays:
        return bays_of(self.base)

    @cached_property
    def pool_centre(self) -> FloatArray:
        return outlines.centroid(self.footprint)

    @cached_property
    def base_centre(self) -> FloatArray:
        return outlines.centroid(self.base)

    @property
    def middle(self) -> FloatArray:
        return np.array([*self.base_centre, self.elevation]) + self.axis / 2

    @cached_property
    def side_area(self) -> float:
        sides = outlines.edges(self.base)
        upright = np.hypot(*sides.T) * self.axis[2]
        return float(np.hypot(upright, outlines.cross(sides, self.axis)).sum())

    @cached_property
    def top_area(self) -> float:
        return outlines.area(self.base)

    @property
    def surface_area(self) -> float:
        return self.side_area + self.top_area


@dataclass(frozen=True, eq=False)
class Prism:
    shape: FlameShape
    zones: Zones
    radiated_power: float = 0.0  # kW
    is_aloft: bool = False  # whether it starts at the top of a wall, and not on the fuel

    @cached_property
    def rings(self) -> FloatArray:
        """The shift (x, y) and the height of the base's outline where each zone starts or ends."""
        along = np.concatenate([[0.0], np.cumsum(self.zones.shares)])
        return along[:, None] * self.shape.axis + [0.0, 0.0, self.shape.elevation]
