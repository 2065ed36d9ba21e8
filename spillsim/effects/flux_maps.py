"""The heat flux on a grid, worked out directly only where it is not smooth."""

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.flux import FluxAtPoints
from spillsim.geometry import outline as outlines
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.grid_interpolation import Marked, interpolated
from spillsim.numerics.quantity import Nodes
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator

# A flux is interpolated in its logarithm, after adding one of these [kW/m²]: for one prism, and
# for several.
_FAINT_IF_SMOOTH, _FAINT_IF_ROUGH = 0.01, 0.5

# An error in a shadow is judged against its flux, or against this [kW/m²] if that is more.
_LEAST_JUDGED = 1.6

# Fewer nodes than this are quicker to work out directly than a whole map is to interpolate.
FEW_NODES = 3000


class FluxOnGrid(FluxAtPoints):
    def __init__(
        self,
        timeline: Timeline,
        radiator: Radiator,
        axes: tuple[FloatArray, FloatArray],
        height: float,
        tolerances: Tolerances,
    ) -> None:
        super().__init__(timeline, radiator, outlines.grid_points(*axes, height))
        self._axes, self._height, self._tolerances = axes, height, tolerances
        self._spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._in_the_open = ~radiator.enclosed(self.points)
        self._walls = outlines.along([body.outline() for body in radiator.bodies], self._spacing)

    def _at_height(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return np.column_stack([x, y, np.full(len(x), self._height)])

    def _of_one(self, flame: Flame, nodes: Nodes) -> Irradiance:
        radiator, tolerances = self._radiator, self._tolerances
        if len(self.points[nodes]) < FEW_NODES or not tolerances.shortcuts:
            return super()._of_one(flame, nodes)
        faint = _FAINT_IF_SMOOTH if flame.is_simple else _FAINT_IF_ROUGH

        def logarithm(x: FloatArray, y: FloatArray) -> Marked:
            flux, in_flame = radiator.clear_flux(flame, self._at_height(x, y))
            return np.log1p(flux / faint), in_flame

        def visible(x: FloatArray, y: FloatArray) -> Marked:
            fraction = radiator.visible_fraction(flame, self._at_height(x, y))
            return fraction, np.zeros(len(x), bool)

        # A narrow part of the flame, like a wall, could lie unseen between the coarse nodes.
        bases = [part.shape.base for part in flame.parts] if len(flame.parts) > 1 else []
        edges = outlines.along(bases, self._spacing, flame.main.pool_centre)
        tolerance = tolerances.smooth_map if flame.is_simple else tolerances.rough_map
        logs, in_flame = interpolated(logarithm, *self._axes, edges, tolerance)
        flux = np.clip(faint * np.expm1(logs.ravel()), 0, flame.brightest)
        if radiator.bodies:
            weights = np.minimum(flux / _LEAST_JUDGED, 1).reshape(logs.shape)
            fraction, _ = interpolated(
                visible, *self._axes, self._walls, tolerances.rough_map, weights
            )
            flux *= fraction.ravel().clip(0, 1) * self._in_the_open
        return Irradiance(flux[nodes], (in_flame.ravel() & self._in_the_open)[nodes])
