"""The baseline: view factors as a plain NumPy sum over small facets of the flame's sides.

It shares no code with spillsim, so the tests use it as a reference too. It holds for a convex
flame, seen from outside it and from between its base and its top.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Pairs of facet and point handled at once: the fastest size tried, so the baseline is a fair one.
_PAIRS = 10_000


def ring(radius: float, sides: int) -> Array:
    corners = radius * np.exp(2j * np.pi * np.arange(sides) / sides)
    return np.column_stack([corners.real, corners.imag])


def leaning(length: float, tilt: float, bearing: float) -> Array:
    """A flame's axis, from its angles in degrees."""
    tilt, bearing = np.radians(tilt), np.radians(bearing)
    level = length * np.sin(tilt)
    return np.array([level * np.sin(bearing), level * np.cos(bearing), length * np.cos(tilt)])


class FacetFlame:
    """One column of `layers` facets on each side of an anticlockwise outline."""

    def __init__(self, outline: Array, axis: Array, layers: int, elevation: float = 0.0) -> None:
        foot = np.pad(outline, ((0, 0), (0, 1)), constant_values=elevation)
        across = np.roll(foot, -1, axis=0) - foot
        heights = np.linspace(0, 1, 2 * layers + 1)[1::2]
        self.centres = np.vstack([foot + across / 2 + height * axis for height in heights])
        self.areas = np.tile(np.cross(across, axis) / layers, (layers, 1))

    def view_factors(self, points: Array, normal: Array | None = None) -> Array:
        """Facing `normal` or, without one, the worst way."""
        batches = np.array_split(points, 1 + len(points) * len(self.centres) // _PAIRS)
        return np.concatenate([self._summed(batch, normal) for batch in batches])

    def _summed(self, points: Array, normal: Array | None) -> Array:
        to_facet = self.centres - points[:, None]
        shown = -np.einsum("ijk,jk->ij", to_facet, self.areas)
        kernel = shown.clip(0) / (np.pi * np.einsum("ijk,ijk->ij", to_facet, to_facet) ** 2)
        if normal is None:
            return np.linalg.norm(np.einsum("ij,ijk->ik", kernel, to_facet), axis=1)
        return np.einsum("ij,ij->i", kernel, (to_facet @ normal).clip(0))
