"""The heat flux at every node of a grid, exact only where it is not smooth in space or time."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.maps.shadow_maps import ShadowMaps
from spillsim.fire.flames import Flames
from spillsim.geometry import outline as outlines
from spillsim.numerics.blending import Snapshot, blended
from spillsim.numerics.grid_interpolation import refined
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator
from spillsim.scenario.sampling import Grid

# Fluxes are interpolated in their logarithm, after adding this [kW/m²].
_FAINT = 0.01

# Fourth differences. A flame of several parts is itself summed less smoothly than the first.
_EXACT_TOLERANCE, _SUMMED_TOLERANCE = 0.009, 0.12

# The bits of a flux that mean something, to about a part in 10,000. The rest would not compress.
_TELLING_BITS = np.uint32(0xFFFF_FC00)


class _ClearAir:
    """The logarithms of some fires' unshaded fluxes."""

    def __init__(self, grid: Grid, radiator: Radiator, fires: Sequence[Flame]) -> None:
        self._axes, self._height, self._radiator = grid.axes(), grid.height, radiator
        self._fires = fires

    def _exact(self, fire: Flame, places: FloatArray) -> Snapshot:
        points = np.column_stack([places, np.full(len(places), self._height)])
        flux, in_flame = self._radiator.clear_flux(fire, points)
        return np.log(flux + _FAINT), in_flame

    def at(self, moment: int, nodes: NDArray[np.intp]) -> Snapshot:
        x, y = self._axes
        return self._exact(
            self._fires[moment], np.column_stack([x[nodes % len(x)], y[nodes // len(x)]])
        )

    def whole(self, moment: int) -> Snapshot:
        fire, spacing = self._fires[moment], min(axis[1] - axis[0] for axis in self._axes)
        # A narrow part could lie between the coarse nodes unseen.
        rings = [part.shape.base for part in fire.parts] if len(fire.parts) > 1 else []
        details = outlines.along(rings, spacing, fire.main.pool_centre)
        tolerance = _EXACT_TOLERANCE if fire.is_simple else _SUMMED_TOLERANCE
        return refined(lambda places: self._exact(fire, places), *self._axes, details, tolerance)


def _traits(fire: Flame) -> list[float]:
    shape = fire.main
    sizes = [fire.radiated_power, fire.brightest, shape.top_area, shape.length, shape.axis[2]]
    return np.log(sizes).tolist()


class FluxMaps:
    def __init__(self, grid: Grid, flames: Flames) -> None:
        self._grid, self._radiator = grid, flames.radiator
        self._shadows = ShadowMaps(grid, self._radiator) if self._radiator.bodies else None
        self._steady = {fire.flame for fire in flames.tank_fires}
        self._of_tank_fire = cache(lambda fire: self._of_one_fire([0.0], [fire])[0])

    def foresee(self, sequence: Sequence[Flame | None]) -> None:
        if self._shadows:
            fires = dict.fromkeys(flame.separate_flames[0] for flame in sequence if flame)
            self._shadows.foresee([fire for fire in fires if fire not in self._steady])

    def _shaded(self, fire: Flame, logs: FloatArray, in_flame: NDArray[np.bool_]) -> Irradiance:
        flux: FloatArray = np.clip(
            np.exp(logs).ravel() - np.float32(_FAINT), 0, np.float32(fire.brightest)
        )
        within = in_flame.ravel()
        if self._shadows:
            flux, within = flux * self._shadows(fire), within & ~self._shadows.enclosed
        np.bitwise_and(bits := flux.view(np.uint32), _TELLING_BITS, out=bits, where=~within)
        return Irradiance(flux, within)

    def _of_one_fire(self, times: Sequence[float], fires: Sequence[Flame]) -> list[Irradiance]:
        source, traits = _ClearAir(self._grid, self._radiator, fires), [*map(_traits, fires)]
        found = blended(source, np.array(times), np.array(traits))
        return [self._shaded(fire, *snapshot) for fire, snapshot in zip(fires, found, strict=True)]

    def through(self, moments: Sequence[tuple[float, Flame]]) -> list[Irradiance]:
        """Of successive flames, which differ only in their first fire."""
        times, firsts = (
            [time for time, _ in moments],
            [flame.separate_flames[0] for _, flame in moments],
        )
        if self._steady.issuperset(firsts):
            found = [self._of_tank_fire(fire) for fire in firsts]
        else:
            found = self._of_one_fire(times, firsts)
        for flux, in_flame in map(self._of_tank_fire, moments[0][1].separate_flames[1:]):
            found = [Irradiance(one.flux + flux, one.in_flame | in_flame) for one in found]
        return found
