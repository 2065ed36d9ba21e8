"""Where a late flame starts on a flowing pool."""

import numpy as np
from scipy import ndimage

from spillsim.arrays import FloatArray
from spillsim.pool.flow.cells import UNLIT

_TOUCHING = np.ones((3, 3))


def light(
    depth: FloatArray, lit_at: FloatArray, distances: FloatArray, time: float, share: float
) -> None:
    """Light the fuel nearest to the outlet, and any within a `share` of the pool's reach."""
    wet = depth > 0
    if wet.any():
        body = np.where(depth >= np.median(depth[wet]) / 2, distances, np.inf)
        lit_at[wet & (distances <= max(body.min(), share * distances[wet].max()))] = time


def relight(
    depth: FloatArray, lit_at: FloatArray, distances: FloatArray, time: float, trace: float
) -> None:
    """Light each puddle that is cut off, once the flame has only a `trace` of depth left to burn.

    That errs toward harm: a real one might never catch.
    """
    puddles, count = ndimage.label(depth > 0, _TOUCHING)
    reached = np.unique(puddles[(depth > 0) & (lit_at < UNLIT)])
    if len(reached) < count and depth[np.isin(puddles, reached)].sum() <= trace:
        cut_off = np.setdiff1d(np.arange(1, count + 1), reached)
        for cell in ndimage.minimum_position(distances, puddles, cut_off):
            lit_at[cell] = time
