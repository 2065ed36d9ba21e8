"""The height of the ground."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.geometry.outline import heading
from spillsim.reading import rasters
from spillsim.scenario.schema import Scenario


@dataclass(frozen=True, eq=False)
class Plane:
    origin: FloatArray
    gradient: FloatArray
    warnings: tuple[str, ...] = ()

    def __call__(self, places: FloatArray) -> FloatArray:
        return (places[..., :2] - self.origin) @ self.gradient

    def is_off(self, places: FloatArray) -> NDArray[np.bool_]:
        return np.zeros(places.shape[:-1], bool)


@dataclass(frozen=True, eq=False)
class Survey:
    """Heights on a grid, bilinear between its nodes and level beyond its edge."""

    origin: FloatArray
    step: FloatArray
    heights: FloatArray
    outside: NDArray[np.bool_]
    warnings: tuple[str, ...] = ()

    def __call__(self, places: FloatArray) -> FloatArray:
        last = np.array(self.heights.shape[::-1]) - 1 - 1e-9
        index = np.clip((places[..., :2] - self.origin) / self.step, 0, last)
        (i, j), (u, v) = np.moveaxis(index.astype(int), -1, 0), np.moveaxis(index % 1, -1, 0)
        z = self.heights
        return (1 - v) * ((1 - u) * z[j, i] + u * z[j, i + 1]) + v * (
            (1 - u) * z[j + 1, i] + u * z[j + 1, i + 1]
        )

    def is_off(self, places: FloatArray) -> NDArray[np.bool_]:
        index = np.rint((places[..., :2] - self.origin) / self.step).astype(int)
        kept = np.clip(index, 0, np.array(self.heights.shape[::-1]) - 1)
        return (index != kept).any(axis=-1) | self.outside[kept[..., 1], kept[..., 0]]


Relief = Plane | Survey

# No ground is beyond these [m], so such a value marks a gap in a file that declares no other way.
_LOWEST, _HIGHEST = -500, 9000
_NEAR = 40


def _flaws(raw: FloatArray, scale: float, min_depth: float) -> Iterator[str]:
    """Of the file's own values round the source."""
    levels = np.unique(raw[np.isfinite(raw)])
    for step in (1, 0.1, 0.01) if len(levels) > 1 else ():
        if np.abs(levels / step - np.rint(levels / step)).max() < 0.02 and step * scale > 0.009:
            is_terraced = (
                np.mean(np.diff(raw, axis=0) == 0) + np.mean(np.diff(raw, axis=1) == 0) > 0.2
            )
            if (
                is_terraced
                and np.abs(np.diff(raw, 2, axis=0)).max() + np.abs(np.diff(raw, 2)).max() > step / 2
            ):
                yield (
                    f"has heights rounded to {100 * step * scale:.3g} cm. Its terraces hold the "
                    "fuel back and widen the fire. Use a smoother file, or terrain.slope."
                )
            break
    bumps = np.abs(np.diff(raw, 4, axis=1)) * scale / 8
    if np.isfinite(bumps).any() and (noise := np.nanmedian(bumps)) > max(min_depth, 0.005):
        yield (
            f"is noisy, by about {100 * noise:.2g} cm from cell to cell. False hollows hold the "
            "fuel back and shorten the fire. Smooth the file if the ground is paved."
        )


def _survey(scenario: Scenario, reach: float) -> Survey:
    assert scenario.terrain
    path = scenario.terrain.file
    assert path
    source = np.array(scenario.source.position)
    with rasters.opened(path) as file:
        if file.count > 2:
            raise ScenarioError(f"{path.name} is a picture. Give a grid of heights.")
        window = rasters.read_window(
            file, scenario.site.projection, (*source - reach, *source + reach)
        )
        scale, is_guess = rasters.metres_per_unit(file, scenario.terrain.height_unit)
        raw = window.values[..., 0].astype(float).filled(np.nan) * file.scales[0] + file.offsets[0]
    raw[~((raw * scale > _LOWEST) & (raw * scale < _HIGHEST))] = np.nan
    known, origin, step = np.isfinite(raw), np.array([window.x, window.y]), np.array(window.step)
    covered = ndimage.binary_fill_holes(known)
    heights = raw * scale
    if known.any() and not known.all():
        heights = heights[
            tuple(
                ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
            )
        ]
    if Survey(origin, step, heights, ~covered).is_off(source):
        raise ScenarioError(
            f"{path.name} has no data at source.position. Check that, and site.crs."
        )
    i, j = np.rint((source - origin) / step).astype(int)
    notes = list(
        _flaws(
            raw[max(j - _NEAR, 0) : j + _NEAR, max(i - _NEAR, 0) : i + _NEAR],
            scale,
            scenario.surface.properties.min_depth,
        )
    )
    if (covered & ~known).any():
        notes.append("has gaps, which are filled from the nearest ground.")
    if is_guess:
        notes.append("is in feet, so its heights are taken to be too. Set terrain.height_unit.")
    return Survey(origin, step, heights, ~covered, tuple(f"{path.name} {note}" for note in notes))


def relief_of(scenario: Scenario, reach: float) -> Relief | None:
    """None on level ground. A file is read to `reach` m from the source."""
    terrain = scenario.terrain
    if terrain and terrain.file:
        with faults_within("terrain.file"):
            return _survey(scenario, reach)
    if terrain and terrain.grade:
        return Plane(
            np.array(scenario.source.position), -terrain.grade * heading(terrain.downhill or 0.0)
        )
    return None
