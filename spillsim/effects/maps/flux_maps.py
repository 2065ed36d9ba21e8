"""The heat flux on a grid, worked out directly only where it is not smooth."""

from functools import partial

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.flux import FluxAtPoints
from spillsim.fire.timeline import Timeline
from spillsim.geometry import outline as outlines
from spillsim.numerics.grid_interpolation import Direct, Marked, interpolated
from spillsim.numerics.sampler import Nodes
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator
from spillsim.scenario.sampling import Grid

# A value is interpolated in its logarithm, after adding one of these: to the flux [kW/m²] from one
# prism, to that from several, and to the fraction that gets past obstacles.
_FAINT_IF_SMOOTH, _FAINT_IF_ROUGH, _DEEP_SHADE = 0.01, 0.5, 0.5

# Fewer nodes than this are quicker to work out directly than a whole map is to interpolate.
FEW_NODES = 3000


class FluxOnGrid(FluxAtPoints):
    def __init__(
        self, timeline: Timeline, radiator: Radiator, grid: Grid, tolerances: Tolerances
    ) -> None:
        super().__init__(timeline, radiator, grid.points())
        self._axes, self._height, self._tolerances = grid.axes(), grid.height, tolerances
        self._spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._in_the_open = ~radiator.enclosed(self.points)
        self._walls = outlines.along([body.outline() for body in radiator.bodies], self._spacing)

    def _mapped(self, direct: Direct, faint: float, edges: FloatArray, limit: float) -> Marked:
        """`direct` at every node. Any `edges` that could hide between coarse nodes are traced."""

        def logarithm(places: FloatArray) -> Marked:
            values, marks = direct(np.column_stack([places, np.full(len(places), self._height)]))
            return np.log1p(values / faint), marks

        logs, marks = interpolated(logarithm, *self._axes, edges, limit)
        return faint * np.expm1(logs.ravel()), marks.ravel()

    def _of_one(self, flame: Flame, nodes: Nodes) -> Irradiance:
        radiator, tolerances = self._radiator, self._tolerances
        if len(self.points[nodes]) < FEW_NODES or not tolerances.shortcuts:
            return super()._of_one(flame, nodes)
        bases = [part.shape.base for part in flame.parts] if len(flame.parts) > 1 else []
        flux, in_flame = self._mapped(
            partial(radiator.clear_flux, flame),
            _FAINT_IF_SMOOTH if flame.is_simple else _FAINT_IF_ROUGH,
            outlines.along(bases, self._spacing, flame.main.pool_centre),
            tolerances.smooth_map if flame.is_simple else tolerances.rough_map,
        )
        flux = flux.clip(0, flame.brightest)
        if radiator.bodies:

            def visible(points: FloatArray) -> Marked:
                return radiator.visible_fraction(flame, points), np.zeros(len(points), bool)

            fraction, _ = self._mapped(visible, _DEEP_SHADE, self._walls, tolerances.rough_map)
            flux *= fraction.clip(0, 1) * self._in_the_open
        return Irradiance(flux[nodes], (in_flame & self._in_the_open)[nodes])
