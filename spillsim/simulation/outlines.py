"""The outlines that a run stores: from above, and of its flames from the side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import heading
from spillsim.radiation.ball import Ball
from spillsim.radiation.flame import Flame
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


def _silhouette(flame: Flame | None, source: FloatArray, downwind: FloatArray) -> FloatArray:
    """A flame's rings, as (n, 2) of the distance downwind of the source and the height [m]."""
    fires, outlines = flame.separate_flames if flame else (), []
    for ball in (one for one in fires if isinstance(one, Ball)):
        middle = shapely.Point((ball.centre[:2] - source) @ downwind, ball.centre[2])
        outlines.append(middle.buffer(ball.radius))
    for shape in (part.shape for one in fires if not isinstance(one, Ball) for part in one.parts):
        base = np.column_stack([(shape.base - source) @ downwind, shape.base_heights(shape.base)])
        top = base + np.array([shape.axis[:2] @ downwind, shape.axis[2]])
        outlines.append(shapely.multipoints(np.concatenate([base, top])).convex_hull)
    whole = shapely.union_all(outlines)
    rings = shapely.get_rings(shapely.get_parts(whole.simplify(1e-3 * whole.length)))
    return joined([shapely.get_coordinates(ring)[:-1] for ring in rings] or [np.zeros((1, 2))])


def flame_profiles(run: Run) -> dict[str, Any]:
    downwind = heading(run.case.air.wind_from + 180)
    flames = [run.timeline.in_view(time) for time in run.frames.tolist()]
    lines = {flame: _silhouette(flame, run.source, downwind) for flame in dict.fromkeys(flames)}
    size = max(map(len, lines.values()))
    return {"flame_profile": padded([lines[flame] for flame in flames], size)}
