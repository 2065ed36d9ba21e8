"""A scenario's pool, by whichever model it needs."""

import json
import math
from dataclasses import replace

import shapely

from spillsim.pool.flow.layout import likely_area
from spillsim.pool.flow.solver import solve_flow
from spillsim.pool.history import PoolHistory
from spillsim.pool.layer.solver import solve_pool
from spillsim.pool.layer.spill import spill_of
from spillsim.pool.relief import relief_of
from spillsim.pool.spill import Spill, spill_fields
from spillsim.runtime.progress import Tracker
from spillsim.scenario.containment import Walled
from spillsim.scenario.floor_space import standing_on_floor
from spillsim.scenario.schema import Scenario

# Every other key, and so any new one, is taken to change the pool. A test tries each of these.
NO_BEARING_ON_POOL = (
    *("title", "grid", "numerics", "receivers", "exposure", "output"),
    *("time.step", "time.fine_step", "time.fine_until"),
    *("weather.wind_speed", "weather.wind_from", "weather.wind_height"),
)

# A terrain file is read to this many times the fire's size from the source, within these [m].
_SIZES_READ, _LEAST_READ, _MOST_READ = 40, 300.0, 5000.0


def pool_key(scenario: Scenario) -> str:
    """Equal for two scenarios only if they have the same pool, which may then be shared."""
    table = scenario.as_table()
    for key in NO_BEARING_ON_POOL:
        section, _, name = key.rpartition(".")
        (table[section] if section else table).pop(name, None)
    return json.dumps(table)


def _reach(area: float) -> float:
    return min(max(_SIZES_READ * math.sqrt(area), _LEAST_READ), _MOST_READ)


def flowing_spill(scenario: Scenario) -> Spill:
    source, floor = scenario.source, shapely.Polygon()
    if isinstance(scenario.containment, Walled):
        solids = standing_on_floor(source, scenario.tanks, scenario.obstacles)
        floor = shapely.Polygon(scenario.containment.outline(source.position)).difference(solids)
    spill = Spill(**spill_fields(scenario, floor.area))
    return replace(spill, relief=relief_of(scenario, _reach(likely_area(spill))))


def pool_history(scenario: Scenario, track: Tracker | None = None) -> PoolHistory:
    if scenario.flows:
        return solve_flow(scenario, flowing_spill(scenario), track)
    spill = spill_of(scenario)
    if scenario.terrain:
        spill = replace(spill, relief=relief_of(scenario, _reach(spill.bund_area)))
    return solve_pool(spill, scenario.time.end)
