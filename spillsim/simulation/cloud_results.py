"""A run's vapour cloud: its results, by the names that they are stored under, and its warnings."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.hazards.flash_fire import FlashFire
from spillsim.physics.evaporation import LEAST_WIND
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.outlines import padded
from spillsim.simulation.run import Run


def cloud(runs: Ensemble) -> dict[str, Any]:
    run = runs.shown

    def outline(shape: shapely.Geometry) -> FloatArray:
        thinned = shape.simplify(2e-5 * shape.length)
        return run.source[None] if shape.is_empty else shapely.get_coordinates(thinned)[:-1]

    shapes = [run.cloud.shape(time) for time in run.frames.tolist()]
    reaches = [shapely.get_coordinates(shape) - run.source for shape in shapes]
    distances = [np.hypot(*reach.T).max(initial=0.0) for reach in reaches]
    hazards = runs.in_any_wind or run.timeline.hazards
    flashes = (one for one in hazards if isinstance(one, FlashFire) and one.start <= run.end)
    flashed, *others = [one.lethal_ground for one in flashes] or [shapely.Polygon()]
    if runs.in_any_wind and others:
        flashed = shapely.union_all([flashed, *others]).convex_hull
    lines = [*map(outline, [runs.cloud_envelope, flashed, *shapes])]
    last = run.history.at(run.end)
    envelope, flash_fire, *frames = padded(lines, max(map(len, lines)))
    # In any wind, the outline is all that it could cover. These are of one direction.
    area = run.cloud.shape(lit := run.cloud.ignition_time).area * (lit <= run.end)
    top = runs.cloud.top(lit) if area else 0.0
    return {
        "ignition_delay": lit,
        "longest_delay_tried": runs.longest_delay,
        "flash_fire_area": area,
        "flash_fire_height": min(run.cloud.volume(lit) / area, top) if area else 0.0,
        "flash_fire_top": top,
        "flammable_distance": distances,
        "max_flammable_distance": max(runs.cloud_reach, *distances),
        "flash_fire_distance": runs.flash_fire_distance,
        "evaporated_fraction": last.mass_evaporated / (last.mass_released or 1.0),
        "cloud_outline": frames,
        "cloud_envelope": envelope,
        "flash_fire_outline": flash_fire,
    }


# Rougher ground [m] has obstacles that are taller than most clouds.
_ROUGHEST = 0.1


def about_cloud(run: Run) -> Iterator[str]:
    if not run.history.spill.evaporation:
        return
    air, reach = run.case.air, run.cloud_reach
    if air.wind_speed < LEAST_WIND:
        yield (
            f"The air is calm, which is outside the range of the evaporation and the cloud. The "
            f"turbulence of a wind of {LEAST_WIND:g} m/s stands in."
        )
    if not reach:
        return
    if air.roughness > _ROUGHEST:
        yield (
            f"weather.roughness is over {_ROUGHEST:g} m. A shallow cloud shelters among such "
            f"obstacles, and can reach further than calculated. Try {_ROUGHEST:g} m too."
        )
    start = f"The vapour cloud is flammable to {reach:.{0 if reach > 10 else 1}f} m from the source"
    if run.case.has_flash_fire:
        yield f"{start}, on level, open ground. An explosion is not modelled."
    else:
        yield f"{start}. Its flash fire is left out: to count it, set ignition.flash_fire = true."
