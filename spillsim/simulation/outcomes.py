"""Each hazard of a run by itself, by the names that it is stored under."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.distances.hazard_zones import lethal_zones
from spillsim.effects.distances.separation import Origins
from spillsim.effects.harm import Harm
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.timeline import Timeline
from spillsim.simulation.ensemble import LETHALITIES, Ensemble
from spillsim.simulation.run import Run


def _reach_alone(runs: Ensemble, run: Run, hazard: Hazard) -> FloatArray:
    """The distance [m] from its centre to each of the LETHALITIES."""
    origins = Origins(
        hazard.centre, shapely.Point(hazard.centre).buffer(1e-4), run.case.air.wind_from
    )
    if run.timeline.hazards == (hazard,):
        zones = runs.lethal_zones[run]
    else:
        end = run.end if hazard.start <= run.end else math.inf
        # One flame's escapes are quick to find on a finer lattice of its own.
        whole = None if hazard.is_steady else run.harm
        alone = Harm(run.scene_of(Timeline([hazard])), end, whole=whole)
        zones = lethal_zones(alone, origins, LETHALITIES)
    return np.array([origins.farthest(zone)[0] for zone in zones])


def outcomes(runs: Ensemble) -> dict[str, Any]:
    """The hazards in the order of their starts. In any wind, each has its soonest and widest."""
    alike = defaultdict(list)
    every = [(run, hazard) for run in runs.mapped for hazard in run.timeline.hazards]
    for run, hazard in [*every, *((runs.shown, hazard) for hazard in runs.in_any_wind)]:
        if hazard.end > hazard.start or hazard.lethal_ground.area:
            alike[hazard.name, hazard.kind].append((hazard.start, _reach_alone(runs, run, hazard)))
    starts = {key: min(start for start, _ in found) for key, found in alike.items()}
    keys = sorted(starts, key=starts.__getitem__)
    reaches = [np.max([reach for _, reach in alike[key]], axis=0) for key in keys]
    return {
        "outcome": np.array([name for name, _ in keys], str),
        "outcome_kind": np.array([kind for _, kind in keys], str),
        "outcome_start_time": [starts[key] for key in keys],
        "outcome_lethality_distance": np.reshape(reaches, (-1, len(LETHALITIES))),
    }
