"""A scenario's pool, by whichever model it needs."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import shapely

from spillsim.pool.flow.layout import likely_area
from spillsim.pool.flow.solver import solve_flow
from spillsim.pool.foam import FoamedPool, attack_on, quenching_of
from spillsim.pool.history import PoolHistory
from spillsim.pool.layer.obstructions import solve_layer
from spillsim.pool.relief import Survey, relief_of
from spillsim.pool.spill import Spill, spill_fields
from spillsim.runtime.progress import Tracker
from spillsim.scenario.schema import Scenario

# Every other key, and so any new one, is taken to change the pool. A test tries each of these.
NO_BEARING_ON_POOL = (
    *("title", "grid", "numerics", "receivers", "exposure", "shelters", "output"),
    *("time.step", "time.fine_step", "time.fine_until"),
    *("weather.wind_from", "ignition.flash_fire"),
)

# These bear only on a pool that evaporates.
ONLY_BEFORE_IGNITION = ("weather.wind_speed", "weather.wind_height", "weather.solar_radiation")

# A terrain file is read to this many times the fire's size from the source, within these [m].
_SIZES_READ, _LEAST_READ, _MOST_READ = 40, 300.0, 5000.0


def pool_key(scenario: Scenario) -> str:
    """Equal for two scenarios only if they have the same pool, which may then be shared."""
    table = scenario.as_table()
    for key in (*NO_BEARING_ON_POOL, *(() if scenario.evaporates else ONLY_BEFORE_IGNITION)):
        section, _, name = key.rpartition(".")
        (table[section] if section else table).pop(name, None)
    return json.dumps(table)


def _reach(area: float) -> float:
    return min(max(_SIZES_READ * math.sqrt(area), _LEAST_READ), _MOST_READ)


def flowing_spill(scenario: Scenario) -> Spill:
    spill = Spill(**spill_fields(scenario))
    return replace(spill, relief=relief_of(scenario, _reach(likely_area(spill))))


def terrain_warnings(scenarios: Iterable[Scenario]) -> Iterator[str]:
    """Read the ground round each source, without solving any pool."""
    places = {(one.source.position, str(one.terrain)): one for one in scenarios}
    for scenario in places.values():
        if relief := relief_of(scenario, _LEAST_READ):
            yield from relief.warnings


def _drains_reached(scenario: Scenario, history: PoolHistory) -> list[str]:
    wet = history.ever_wetted()
    return [
        drain.name
        for drain in scenario.drains
        if wet.dwithin(shapely.Point(drain.position), drain.diameter / 2)
    ]


def pool_history(scenario: Scenario, track: Tracker | None = None) -> PoolHistory:
    """With any foam that is put on it."""
    fire, kind = _with_no_foam(scenario, track), scenario.spill_kind
    attack = attack_on(fire, kind, scenario.foam_on(None), scenario.plan.standard)
    if attack.start == math.inf:
        return fire
    quenching = quenching_of(fire, attack)
    if fire.model == "layer":
        return FoamedPool(fire, attack, kind, solve_layer(scenario, quenching))
    spill = replace(fire.spill, quenching=quenching, warming=(0.0, 0.0))
    return FoamedPool(fire, attack, kind, solve_flow(scenario, spill, track))


def _with_no_foam(scenario: Scenario, track: Tracker | None) -> PoolHistory:
    """The fuel flows if the scenario asks for that. A drain asks only if the fuel reaches it."""
    if scenario.must_flow:
        return solve_flow(scenario, flowing_spill(scenario), track)
    layer = solve_layer(scenario)
    if scenario.terrain:
        relief = relief_of(scenario, _reach(layer.spill.bund_area))
        if isinstance(relief, Survey) and layer.spill.wall is not None:
            relief.follow(layer.spill.wall)
        layer.spill = replace(layer.spill, relief=relief)
    if not (scenario.flows and (reached := _drains_reached(scenario, layer))):
        return layer
    flow = solve_flow(scenario, flowing_spill(scenario), track)
    if _drains_reached(scenario, flow):
        return flow
    layer.notes = (
        *layer.notes,
        f"No credit is taken for {', '.join(reached)}: with friction, the fuel would stop short of "
        "it. To follow the fuel with friction, add terrain.slope = 0.",
    )
    return layer
