"""The heat flux on a grid, worked out directly only where it is not smooth."""

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.flux import FluxAtPoints
from spillsim.fire.timeline import Timeline
from spillsim.geometry import outline as outlines
from spillsim.numerics.grid_interpolation import Marks, interpolated
from spillsim.numerics.sampler import Nodes
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator
from spillsim.scenario.sampling import Grid

# A flux is interpolated in its logarithm, after adding one of these [kW/m²]. The second keeps the
# edges of faint shadows from being traced.
_FAINT_IF_SMOOTH, _FAINT_IF_ROUGH = 0.01, 0.5

# Up to this many nodes, or this share of them all, are quicker to work out than a whole map.
_FEW_NODES, _FEW_SHARE = 3000, 0.03


class FluxOnGrid(FluxAtPoints):
    def __init__(
        self, timeline: Timeline, radiator: Radiator, grid: Grid, tolerances: Tolerances
    ) -> None:
        super().__init__(timeline, radiator, grid.points())
        self._axes, self._height, self._tolerances = grid.axes(), grid.height, tolerances
        self._spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._in_the_open = ~radiator.enclosed(self.points)
        self._walls = outlines.along([body.outline() for body in radiator.bodies], self._spacing)

    def _of_one(self, flame: Flame, nodes: Nodes) -> Irradiance:
        are_few = len(self.points[nodes]) < max(_FEW_NODES, _FEW_SHARE * len(self.points))
        if are_few or not self._tolerances.shortcuts:
            return super()._of_one(flame, nodes)
        faint, tolerance = _FAINT_IF_ROUGH, self._tolerances.rough_map
        if flame.is_simple and not self._radiator.bodies:
            faint, tolerance = _FAINT_IF_SMOOTH, self._tolerances.smooth_map

        def logarithm(places: FloatArray) -> tuple[FloatArray, Marks]:
            points = np.column_stack([places, np.full(len(places), self._height)])
            flux, in_flame = self._radiator(flame, points, indoors=True)
            return np.log1p(flux / faint), in_flame

        # A wall, or a narrow part of the flame, could lie unseen between the coarse nodes.
        bases = [part.shape.base for part in flame.parts] if len(flame.parts) > 1 else []
        details = outlines.along(bases, self._spacing, flame.main.pool_centre)
        logs, in_flame = interpolated(
            logarithm, *self._axes, np.concatenate([details, self._walls]), tolerance
        )
        flux = np.clip(faint * np.expm1(logs.ravel()[nodes]), 0, flame.brightest)
        in_the_open = self._in_the_open[nodes]
        return Irradiance(flux * in_the_open, in_flame.ravel()[nodes] & in_the_open)
