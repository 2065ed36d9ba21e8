"""The heat flux on a grid, worked out directly only where it is not smooth."""

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.effects.flux import FluxAtPoints
from spillsim.geometry import outline as outlines
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.grid_interpolation import Marked, interpolated, with_margins
from spillsim.numerics.quantity import Nodes, count_of, rows_of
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
        self._axes, self._tolerances = axes, tolerances
        self._spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._walls = outlines.along([body.outline() for body in radiator.bodies], self._spacing)
        x, y = map(with_margins, axes)
        self._placed_round = radiator.placed(outlines.grid_points(x, y, height))

    def _worked_out(self, flame: Flame, nodes: Nodes) -> Irradiance:
        radiator, tolerances = self._radiator, self._tolerances
        if count_of(self.points, nodes) < FEW_NODES or not tolerances.shortcuts:
            return super()._worked_out(flame, nodes)
        # One prism's flux is quicker and smoother than its shadows, so the two are found apart.
        faint, tolerance = _FAINT_IF_SMOOTH, tolerances.smooth_map
        details = flame.main.pool_centre[None]
        if not flame.is_simple:
            # A narrow part of the flame, like a wall, could lie unseen between the coarse nodes.
            bases = [part.shape.base for part in flame.parts]
            details = outlines.along(bases, self._spacing, details, self._walls)
            faint, tolerance = _FAINT_IF_ROUGH, tolerances.rough_map

        def logarithm(chosen: Indices) -> Marked:
            own = radiator.without_shadows if flame.is_simple else radiator
            flux, in_flame = own.of_fire(flame, rows_of(self._placed_round, chosen))
            return np.log1p(flux / faint), in_flame

        def visible(chosen: Indices) -> Marked:
            fraction = radiator.visible_fraction(flame, rows_of(self._placed_round, chosen))
            return fraction, np.zeros(len(chosen), bool)

        logs, in_flame = interpolated(logarithm, *self._axes, details, tolerance)
        flux = np.clip(faint * np.expm1(logs), 0, flame.brightest)
        if radiator.bodies and flame.is_simple:
            weights = np.minimum(flux / _LEAST_JUDGED, 1)
            fraction, _ = interpolated(
                visible, *self._axes, self._walls, tolerances.rough_map, weights
            )
            flux *= fraction.clip(0, 1)
        return Irradiance(flux.ravel()[nodes], in_flame.ravel()[nodes])
