"""A tank's skin as patches, each of which stands for the steel round one point.

A place on the skin is (around, along): the angle round the tank's axis, and 0 to 2 along its
profile. On a vertical tank, the shell runs from 0 to 1, and the roof from there in to its middle.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.geometry.outline import heading
from spillsim.site.tanks import Tank

# The middles of the cells of a skin's map.
SKIN_BEARINGS = (np.arange(72) + 0.5) * 5
SKIN_PLACES = (np.arange(40) + 0.5) / 20

# Each smooth face of a tank: where it starts and ends along the profile, and its rows of patches.
_EDGE = 1e-9
_FACES = {
    "vertical": ((0, 1, 8), (1 + _EDGE, 2, 4)),
    "sphere": ((0, 2, 12),),
    "horizontal": ((0, 0.5 - _EDGE, 2), (0.5, 1.5, 8), (1.5 + _EDGE, 2, 2)),
}
_BEARINGS = 36
_NEIGHBOURS = np.delete(np.indices((3, 3)).reshape(2, -1).T - 1, 4, axis=0)


def skin_points(tank: Tank, places: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The (n, 3) points and outward normals at (n, 2) places."""
    radius, (around, along) = tank.diameter / 2, places.T
    axis, across = np.array([0, 0, 1.0]), np.eye(3)[:2]
    origin = np.array([*tank.position, tank.elevation + radius])
    if tank.shape == "sphere":
        outward, upward = np.sin(along * math.pi / 2), -np.cos(along * math.pi / 2)
        offset, height = np.multiply(radius, [outward, upward])
    elif tank.shape == "vertical":
        upward = (along > 1).astype(float)
        offset = radius * np.minimum(2 - along, 1)
        height, outward = tank.height * np.minimum(along, 1) - radius, 1 - upward
    else:  # an end, the shell, the other end
        axis = np.append(heading(tank.bearing), 0)
        across = np.array([np.append(heading(tank.bearing + 90), 0), [0, 0, 1]])
        upward = np.sign(along - 1) * (np.abs(along - 1) > 0.5)
        offset = radius * np.minimum(2 - 2 * np.abs(along - 1), 1)
        height = tank.length * np.clip(along - 1, -0.5, 0.5)
        outward = 1 - np.abs(upward)
    radial = np.column_stack([np.cos(around), np.sin(around)]) @ across
    points = origin + offset[:, None] * radial + height[:, None] * axis
    return points, outward[:, None] * radial + upward[:, None] * axis


class Patches(NamedTuple):
    places: FloatArray  # (n, 2)
    steps: FloatArray  # (n, 2), to the neighbours of each
    faces: Indices


class Mesh:
    """Rings of patches round the axis, and then the smaller ones that `surround` adds.

    One ring lies at the liquid's `level` [m], and one patch of each ring at the angle `toward` the
    fire, so that the mesh turns with the site.
    """

    def __init__(self, tank: Tank, level: float, toward: float, fineness: int) -> None:
        self._tank, self._faces = tank, np.array(_FACES[tank.shape])
        bearings, parts = fineness * _BEARINGS, []
        around = 2 * math.pi * np.arange(bearings) / bearings + toward * (not tank.length)
        for face, (first, last, rows) in enumerate(_FACES[tank.shape]):
            rings, step = np.linspace(first, last, fineness * rows + 1, retstep=True)
            if not (face or tank.length):
                share = level / tank.height
                is_sphere = tank.shape == "sphere"
                rings = np.union1d(
                    rings, 2 * math.acos(1 - 2 * share) / math.pi if is_sphere else share
                )
            places = np.stack(np.meshgrid(around, rings), axis=-1).reshape(-1, 2)
            steps = np.tile([2 * math.pi / bearings, step], (len(places), 1))
            parts.append(Patches(places, steps, np.full(len(places), face)))
        # The lengths [m] that one unit of each coordinate spans, on each face.
        radius, middles = tank.diameter / 2, self._faces[:, :2].mean(axis=1)
        ends = [self.at(np.c_[0 * middles, middles + way])[0] for way in (-0.01, 0.01)]
        self._scales = np.c_[0 * middles + radius, 50 * np.linalg.norm(ends[1] - ends[0], axis=1)]
        self._take(parts)
        self.rings = np.arange(len(self.points)).reshape(-1, bearings)

    def _take(self, parts: Iterable[Patches]) -> None:
        self.patches = Patches._make(map(np.concatenate, zip(*parts, strict=True)))
        self.points, self.normals = self.at(self.patches.places)
        # The longer side [m] of each patch.
        self.sizes = np.maximum(*(self.patches.steps * self._scales[self.patches.faces]).T)

    def on_faces(self, places: FloatArray, faces: Indices) -> FloatArray:
        """Move some (net, place, 2) places onto the face of each net."""
        places[..., 1] = places[..., 1].clip(self._faces[faces, :1], self._faces[faces, 1:2])
        return places

    def at(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The points and the normals at (n, 2) places."""
        return skin_points(self._tank, places)

    def surround(self, chosen: Indices, halved: Flags) -> None:
        """Halve some patches, and give the `chosen` ones any neighbours that they then lack."""
        old = self.patches
        old.steps[halved] /= 2
        parents = chosen.repeat(len(_NEIGHBOURS))
        steps, faces = old.steps[parents], old.faces[parents]
        places = old.places[chosen, None] + old.steps[chosen, None] * _NEIGHBOURS
        places = self.on_faces(places, old.faces[chosen]).reshape(-1, 2)
        every = np.vstack([old.places, places]).round(7) @ [1, 1j]
        _, first = np.unique(every + 10j * np.append(old.faces, faces), return_index=True)
        new = np.sort(first[first >= len(old.faces)]) - len(old.faces)
        self._take([old, Patches(places[new], steps[new], faces[new])])

    def skin_map(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The first patches' values on the map's cells, and the cells' areas [m²].

        Each is given as (place, bearing).
        """
        cells = np.stack(np.meshgrid(np.radians(90 - SKIN_BEARINGS), SKIN_PLACES), axis=-1)
        places, faces = self.patches.places[: len(values)], self.patches.faces[: len(values)]
        found = np.zeros(cells.shape[:2])
        for face, (first, last, _) in enumerate(self._faces):
            own, rows = faces == face, (first <= SKIN_PLACES) & (last >= SKIN_PLACES)
            # Two turns of them, since the cells run from 90° down to −270°.
            turn = np.column_stack([places[own, 0] % (2 * math.pi), places[own, 1]])
            known = np.vstack([turn + np.array([2 * math.pi * n, 0]) for n in (-1, 0)])
            scale = self._scales[face]
            surface = LinearNDInterpolator(known * scale, np.tile(np.sqrt(values[own]), 2))
            found[rows] = surface(cells[rows] * scale) ** 2  # a flux's root is nearer to linear
        points, areas = skin_points(self._tank, cells.reshape(-1, 2))[0], np.ones(found.size)
        for side in np.diag([2 * math.pi / len(SKIN_BEARINGS), 2 / len(SKIN_PLACES)]):
            moved = skin_points(self._tank, cells.reshape(-1, 2) + 1e-3 * side)[0]
            areas *= 1e3 * np.linalg.norm(moved - points, axis=1)
        return found, areas.reshape(found.shape)
