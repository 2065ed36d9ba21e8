"""The heat flux at the named receivers, each facing its own way."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import heading
from spillsim.numerics.quantity import EVERY_NODE, Nodes
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator

# A receiver this little [m] inside a solid is on its face: a sloping facade's points get rounded.
_ON_FACE = 0.02


class Receiver(Protocol):
    @property
    def position(self) -> tuple[float, ...]: ...

    @property
    def facing(self) -> str | tuple[float, ...]: ...


def placed(receivers: Sequence[Receiver], radiator: Radiator) -> FloatArray:
    """Their (n, 3) points, with any that are all but on a solid's face moved just outside it."""
    points = np.array([receiver.position for receiver in receivers], float).reshape(-1, 3)
    steps = _ON_FACE * np.array([[*heading(bearing), 0] for bearing in range(0, 360, 15)])
    for point in points:
        if radiator.enclosed(point[None])[0] and (free := ~radiator.enclosed(point + steps)).any():
            outward = steps[free].mean(axis=0)
            point += _ON_FACE * outward / max(np.linalg.norm(outward), 1e-9)
    return points


class FluxAtReceivers:
    def __init__(self, receivers: Sequence[Receiver], radiator: Radiator) -> None:
        self._radiator = radiator
        self.points = placed(receivers, radiator)
        facings = [receiver.facing for receiver in receivers]
        self._worst = np.array([facing == "max" for facing in facings], bool)
        self._to_fire = np.array([facing == "fire" for facing in facings], bool)
        normals = [(0, 0, 1) if isinstance(facing, str) else facing for facing in facings]
        self._normals = np.array(normals, float).reshape(-1, 3)

    def __call__(self, flame: Flame, nodes: Nodes = EVERY_NODE) -> Irradiance:
        points, normals = self.points[nodes], self._normals[nodes].copy()
        worst, to_fire = self._worst[nodes], self._to_fire[nodes]
        normals[to_fire, :2] = flame.centre_felt_from(points[to_fire]) - points[to_fire, :2]
        normals[to_fire, 2] = 0.0
        normals[np.linalg.norm(normals, axis=1) < 1e-9] = (1, 0, 0)  # on the axis, any way will do
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)

        irradiance = Irradiance.none(len(points))
        for chosen, facing in ((worst, None), (~worst, normals[~worst])):
            if chosen.any():
                part = self._radiator(flame, points[chosen], facing)
                irradiance.flux[chosen], irradiance.in_flame[chosen] = part
        return irradiance
