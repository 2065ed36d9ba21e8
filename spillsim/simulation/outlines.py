"""The outlines that a run stores. What does not exist is a single point, at the source."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.simulation.run import Run


def padded(outlines: Sequence[FloatArray], size: int) -> FloatArray:
    rows = np.empty((len(outlines), size, 2))
    for row, outline in zip(rows, outlines, strict=True):
        row[: len(outline)], row[len(outline) :] = outline, outline[-1]
    return rows


def joined(rings: Sequence[FloatArray]) -> FloatArray:
    """Many rings as one line. Each ends where it is back at its start."""
    return np.concatenate([np.vstack([ring, ring[:1]]) for ring in rings])


def _of_one_size(
    many: dict[str, list[FloatArray]], single: dict[str, FloatArray]
) -> dict[str, Any]:
    size = max(len(outline) for group in (*many.values(), single.values()) for outline in group)
    return {name: padded(group, size) for name, group in many.items()} | {
        name: padded([outline], size)[0] for name, outline in single.items()
    }


def outlines(run: Run) -> dict[str, Any]:
    history, wall, nothing = run.history, run.history.spill.wall, run.source[None]
    pools = [history.wetted(state) for state in run.frame_states]
    fires = [history.alight(state) if state.burning_area else None for state in run.frame_states]
    largest = _of_one_size(
        {
            "pool_outline": [pool.outline if pool else nothing for pool in pools],
            "flame_outline": [flame.outline if flame else nothing for flame in run.frame_flames],
            "tank_outline": [tank.outline() for tank in run.accident.tanks],
        },
        {
            "largest_pool_outline": run.largest_pool.outline,
            "largest_flame_outline": run.largest_flame.outline if run.largest_flame else nothing,
            "wall_outline": nothing if wall is None else wall,
        },
    )
    return largest | _of_one_size(
        {
            name: [joined(one.rings if one else [nothing]) for one in footprints]
            for name, footprints in (("pool_boundary", pools), ("fire_boundary", fires))
        },
        {"largest_pool_boundary": joined(run.largest_pool.rings)},
    )
