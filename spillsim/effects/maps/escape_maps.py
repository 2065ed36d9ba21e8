"""The probability of death on the way out, at many places and through a run of moments."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.people.exposure import FATAL_DOSE, Fatality, caught
from spillsim.numerics.blending import Snapshot, blended, with_neighbours
from spillsim.numerics.grid_interpolation import Marks
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance

# A grid is first tried at nodes this far apart, to find the cells in which anyone can be harmed.
_STRIDE = 6


class EscapeMaps:
    """`points` are (n, 3), or (y, x, 3) if they are the nodes of a grid."""

    def __init__(
        self,
        fatality: Fatality,
        points: FloatArray,
        moments: Sequence[tuple[float, Flame]],
        irradiances: Sequence[Irradiance],
    ) -> None:
        self._fatality, self._moments = fatality, moments
        self._points, self._rows = points, points.reshape(-1, 3)
        self._caught = [
            caught(flame, self._rows, irradiance)
            for (_, flame), irradiance in zip(moments, irradiances, strict=True)
        ]

    def _in_reach(self, time: float, flame: Flame) -> Marks:
        shape = self._points.shape[:-1]
        if len(shape) == 1 or self._fatality.has_route:  # a route may lead anyone into a fire
            return np.ones(shape, bool)
        rows, columns = (np.minimum(np.arange(0, n + _STRIDE, _STRIDE), n - 1) for n in shape)
        corners = self._points[np.ix_(rows, columns)]
        dose = self._fatality.dose_on_the_way(time, flame, corners.reshape(-1, 3), shaded=False)
        harmed = dose.reshape(corners.shape[:-1]) > 0.7 * self._fatality.harmless_dose
        cells = harmed[1:, 1:] | harmed[1:, :-1] | harmed[:-1, 1:] | harmed[:-1, :-1]
        # A small flame can lie between the corners unseen.
        x, y = corners[0, :, 0], corners[:, 0, 1]
        (west, south), (east, north) = flame.overhang.min(axis=0), flame.overhang.max(axis=0)
        beside = np.outer((y[1:] >= south) & (y[:-1] <= north), (x[1:] >= west) & (x[:-1] <= east))
        cells |= with_neighbours(beside)
        return cells[np.ix_(*(np.arange(n) // _STRIDE for n in shape))]

    def at(self, moment: int, nodes: NDArray[np.intp]) -> Snapshot:
        dose, free = np.full(len(nodes), FATAL_DOSE), ~self._caught[moment][nodes]
        dose[free] = self._fatality.dose_on_the_way(*self._moments[moment], self._rows[nodes[free]])
        return np.log(dose.clip(self._fatality.harmless_dose, FATAL_DOSE)), dose >= FATAL_DOSE

    def whole(self, moment: int) -> Snapshot:
        wanted = self._in_reach(*self._moments[moment])
        logs = np.full(wanted.shape, np.log(self._fatality.harmless_dose))
        fatal = np.zeros(wanted.shape, bool)
        logs[wanted], fatal[wanted] = self.at(moment, np.flatnonzero(wanted))
        return logs, fatal

    def probabilities(self) -> list[FloatArray]:
        times = np.array([time for time, _ in self._moments])
        traits = np.array([self._fatality.fire_ahead(time) for time in times.tolist()])
        found: list[FloatArray] = []
        for (logs, _), certain in zip(blended(self, times, traits), self._caught, strict=True):
            probability = np.zeros(logs.size)
            harmed = np.flatnonzero(logs > np.log(self._fatality.harmless_dose))
            probability[harmed] = self._fatality.of_dose(np.exp(logs.ravel()[harmed]))
            probability[certain] = 1.0
            found.append(probability)
        return found
