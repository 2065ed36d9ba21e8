"""The ground at or above a level, as polygons that the pictures and the exports share."""

import contourpy
import numpy as np
import shapely
import xarray as xr
from scipy.ndimage import binary_dilation

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import polygons
from spillsim.study.levels import ROUNDING, reaches


def _traced(field: xr.DataArray, level: float, margin: FloatArray) -> shapely.MultiPolygon:
    """Where `margin`, which is zero at the field's level, is positive."""
    values = field.values
    # A plateau at the level itself has no slope to follow, so its edge goes midway between nodes.
    tied = reaches(values, level) & (values <= level * (1 + ROUNDING))
    if tied.any():
        beside = binary_dilation(tied) & ~reaches(values, level)
        margin = np.select([tied, beside], [1.0, -1.0], margin)
    tracer = contourpy.contour_generator(field.x, field.y, margin, fill_type="OuterOffset")
    parts = []
    for points, offsets in zip(*tracer.filled(0.0, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        if len(shell) >= 4:
            parts.append(shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 4]))
    return shapely.MultiPolygon(parts)


def region(field: xr.DataArray, level: float) -> shapely.MultiPolygon:
    return _traced(field, level, field.values.astype(float) / level - 1)


def risk_regions(dataset: xr.Dataset) -> dict[float, shapely.MultiPolygon]:
    """The region of each of a study's levels, from the highest down. Each holds the one before."""
    levels = sorted(dataset.risk_level.values.tolist(), reverse=True)
    risk, regions, inner = dataset.individual_risk, {}, shapely.MultiPolygon()
    for level in levels:
        # Risk falls by decades from node to node, so its logarithm is what is interpolated.
        margin = np.log10(np.maximum(risk.values, levels[-1] / 1e3) / level)
        parts = polygons(shapely.make_valid(_traced(risk, level, margin)))
        inner = shapely.MultiPolygon(polygons(shapely.union_all([inner, *parts])))
        regions[level] = inner
    return regions
