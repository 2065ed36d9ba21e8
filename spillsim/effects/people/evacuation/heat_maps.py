"""A lattice over all the unsafe ground, and each flame's heat on it."""

import copy
import math
from functools import lru_cache

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.flux import beyond_reach
from spillsim.effects.flux_maps import FEW_NODES, FluxOnGrid
from spillsim.effects.people.evacuation.barriers import Barriers, barriers_of
from spillsim.effects.people.evacuation.lattice import Lattice
from spillsim.effects.people.scene import Scene
from spillsim.numerics.quantity import EVERY_NODE
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.runtime.compiling import compiled

# The lattice's extent is found from this many flames, each tried on this many points a side.
_FLAMES_TRIED, _POINTS_TRIED = 8, 41

# A flux is read from a map where it changes by less than this factor across a cell, once the
# second [kW/m²] is added. That sum is then wrong by under 0.3%.
_SMOOTH, _FAINT = 1.2, 0.6

_MOST_KEPT = 700


def lattice_round(scene: Scene, barriers: Barriers) -> Lattice:
    """A lattice over all the ground that is ever unsafe."""
    timeline, radiator, height = scene.timeline, scene.radiator, scene.exposure.height
    flames = timeline.extreme_flames(timeline.moments())
    origin = scene.placement.outlet.centre
    places = [origin + np.array([[-1.0, -1.0], [1.0, 1.0]]), *(one.overhang for one in flames)]
    chosen = flames[:: len(flames) // _FLAMES_TRIED + 1]
    chosen += sorted(flames, key=lambda one: one.radiated_power)[-2:]
    for flame in dict.fromkeys(chosen):
        low, high = flame.hull.min(axis=0), flame.hull.max(axis=0)
        margin = beyond_reach(flame, harm.SAFE_FLUX)
        step = (high - low + 2 * margin) / (_POINTS_TRIED - 1)
        tried = low - margin + step * np.indices((_POINTS_TRIED,) * 2).reshape(2, -1).T
        flux = radiator.without_shadows(
            flame, np.pad(tried, ((0, 0), (0, 1)), constant_values=height)
        )
        places += [tried[flux.flux >= harm.SAFE_FLUX] + way * step for way in (-1, 1)]
    every = np.concatenate(places)
    cell = float(np.ptp(every, axis=0).max()) / scene.tolerances.escape_cells
    # Not a whole number of cells from the source, or a wall drawn through it would hit every node.
    first = np.floor((every.min(axis=0) - origin) / cell) - 2.37
    counts = np.ceil((every.max(axis=0) - origin) / cell - first).astype(int) + 3
    return Lattice(origin + cell * first, tuple(counts.tolist()), cell, barriers)


@compiled
def _read(
    flux: FloatArray,
    low: FloatArray,
    cell: float,
    box: FloatArray,
    points: FloatArray,
    out: FloatArray,
) -> None:
    """Read a map at some points. It gives −1 off the map, in the `box`, and where it is rough."""
    for n in range(len(points)):
        x, y, out[n] = points[n, 0], points[n, 1], -1.0
        if box[0] - cell < x < box[2] + cell and box[1] - cell < y < box[3] + cell:
            continue
        x, y = (x - low[0]) / cell, (y - low[1]) / cell
        if 0 <= x < flux.shape[1] - 1 and 0 <= y < flux.shape[0] - 1:
            i, j = int(x), int(y)
            a, b, c, d = flux[j, i], flux[j, i + 1], flux[j + 1, i], flux[j + 1, i + 1]
            if max(a, b, c, d) + _FAINT < _SMOOTH * (min(a, b, c, d) + _FAINT):
                # The inverse of its root is close to linear in the distance.
                south = (i + 1 - x) / math.sqrt(a + _FAINT) + (x - i) / math.sqrt(b + _FAINT)
                north = (i + 1 - x) / math.sqrt(c + _FAINT) + (x - i) / math.sqrt(d + _FAINT)
                out[n] = max(1 / ((j + 1 - y) * south + (y - j) * north) ** 2 - _FAINT, 0.0)


class HeatMaps:
    """Those of a scene. Any part of its timeline can share them."""

    def __init__(self, scene: Scene) -> None:
        self.barriers, self._radiator = barriers_of(scene), scene.radiator
        self.lattice = lattice_round(scene, self.barriers)
        self._steady, axes = scene.timeline.steady_flames, self.lattice.axes
        self._height = scene.exposure.height
        on_grid = FluxOnGrid(scene.timeline, scene.radiator, axes, self._height, scene.tolerances)
        self._flux = lru_cache(_MOST_KEPT)(
            lambda fire: on_grid(fire, EVERY_NODE).flux.astype(np.float32)
        )
        self._alight = lru_cache(_MOST_KEPT)(self._covered_by)

    def _covered_by(self, fire: Flame) -> Flags:
        if fire.main.clearance > harm.BODY_HEIGHT:
            return np.zeros(len(self.lattice.places), bool)
        return self.lattice.covering(copy.copy(fire.ground))

    def on_lattice(self, flame: Flame | None) -> tuple[FloatArray, Flags]:
        """The dose that each node gives in one second, and which are alight."""
        flux = np.zeros(len(self.lattice.places), np.float32)
        is_alight = flux > 0
        for fire in flame.separate_flames if flame else ():
            flux, is_alight = flux + self._flux(fire), is_alight | self._alight(fire)
        return harm.dose_rate(flux), is_alight

    def at(self, flame: Flame | None, points: FloatArray) -> Irradiance:
        """The flux at (n, 3) points. Many at its own height are read from the maps, if they can."""
        if not flame or (points[:, 2] != self._height).any():
            return self._radiator(flame, points)
        lattice, each = self.lattice, []
        for fire in flame.separate_flames:
            each.append(
                found := Irradiance(np.full(len(points), -1.0), np.zeros(len(points), bool))
            )
            if len(points) >= FEW_NODES / 3 or fire in self._steady:
                # Nobody can be inside a flame that is over their head.
                is_low = min(one.shape.clearance for one in fire.parts) <= self._height
                box = np.array(fire.plan.bounds if is_low else [math.inf] * 4)
                flux = self._flux(fire).reshape(lattice.shape)
                _read(flux, lattice.places[0], lattice.cell, box, points, found.flux)
            if len(left := np.flatnonzero(found.flux < 0)):
                found.flux[left], found.in_flame[left] = self._radiator(fire, points[left])
        return Irradiance.of_all(each)
