"""The delay to ignition at which 1% lethality reaches furthest."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from spillsim.effects.distances.hazard_zones import lethal_zones
from spillsim.hazards.cloud import Cloud
from spillsim.pool.history import PoolHistory
from spillsim.pool.spill import SHOWN_TIME
from spillsim.pool.steady import SteadyPool
from spillsim.scenario.conditions import LONGEST_DELAY, WORST
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.schema import Scenario
from spillsim.simulation.case import case_of, pool_history
from spillsim.simulation.run import Run

# Reaches that differ by less than this share are equal. Then the wider zone is taken, and
# then the earlier.
_EQUAL = 0.005

_HARDLY, _REFINEMENTS = 0.05, 3


def longest_delay(scenario: Scenario) -> float:
    """The latest ignition [s] to try: an hour after the leak ends, or into an endless one."""
    leaking = placement_of(scenario).leak.release.end_time
    return SHOWN_TIME + leaking * (leaking < LONGEST_DELAY - SHOWN_TIME)


def lit_latest(scenario: Scenario) -> Scenario:
    """The scenario, with its `longest_delay` in place of any delay of "worst"."""
    is_worst = scenario.ignition.delay == WORST
    return scenario.lit_after(longest_delay(scenario)) if is_worst else scenario


def _lethal_size(scenario: Scenario, history: PoolHistory, escalates: bool) -> tuple[float, float]:
    """The reach [m] of 1% lethality, and the side [m] of a square as large as its hull."""
    run = Run(case_of(scenario), history, escalates)
    (edge,) = lethal_zones(run.harm, run.origins, [0.01])
    return float(run.origins.farthest(edge)[0]), math.sqrt(
        shapely.MultiPoint(edge).convex_hull.area
    )


def _largest_pools(unlit: PoolHistory, latest: float) -> list[float]:
    """When [s] the pool is first all but at its largest, and at its longest."""
    states, found = unlit.states_until(latest), []
    for name in ("pool_area", "spread_distance"):
        sizes = np.array([getattr(state, name) for state in states])
        found.append(states[int(np.argmax(sizes >= (1 - _EQUAL) * sizes.max()))].time)
    return found if max(found) > 1.2 * min(found) else found[:1]


def worst_delay(unlit: PoolHistory, scenario: Scenario, is_thorough: bool = False) -> float:
    """Return that delay [s], given the scenario's pool when it is lit after its `longest_delay`.

    It is when the pool is largest, or when the cloud's track is longest, or at once for a fuel
    that boils. If it `is_thorough`, times between are tried too, and knock-ons count.
    """
    latest, spill = unlit.spill.ignition_time, unlit.spill
    escalates = is_thorough and any(tank.fuel for tank in spill.placement.site.tanks)

    @cache
    def sizes(delay: float) -> tuple[float, ...]:
        lit = scenario.lit_after(delay)
        history = unlit if delay == latest else pool_history(lit)
        winds = lit.in_each_direction() if escalates else []
        whole = max((_lethal_size(one, history, True)[0] for one in winds), default=0.0)
        return whole, *_lethal_size(lit, history, False)

    def best_of(delays: set[float]) -> float:
        for rank in range(3 * (len(delays) > 1)):
            farthest = max(sizes(delay)[rank] for delay in delays)
            delays = {one for one in delays if sizes(one)[rank] >= (1 - _EQUAL) * farthest}
        return min(delays)

    def rounded(delay: float) -> float:
        return min(math.floor(10 * delay) / 10, latest)

    cloud = Cloud(unlit, scenario.air, scenario.has_any_wind)
    flash = cloud.farthest(latest) * bool(scenario.ignition.flash_fire)
    drifted = rounded(cloud.time_to_reach((1 - _EQUAL) * flash)) if flash else 0.0
    largest = [*map(rounded, _largest_pools(unlit, latest))]
    if not is_thorough and spill.fuel.initial_boiling_point > spill.air.temperature:
        # Waiting for the cloud costs nothing, while the pool is hardly smaller for it.
        pool, later = (unlit.at(time) for time in (largest[0], max(drifted, *largest)))
        if later.pool_area > (1 - _HARDLY) * pool.pool_area or not (ground := unlit.wetted(pool)):
            return later.time
        # Spreading it again would take longer than all the rest.
        alight = SteadyPool(replace(spill, evaporation=None), ground, pool.mass_in_pool)
        heat = _lethal_size(scenario.lit_after(latest), alight, False)[0]
        return later.time if flash > heat else largest[0]
    delays = {0.0, drifted, *largest}
    for _ in range(_REFINEMENTS * is_thorough):
        best, tried = best_of(delays), sorted(delays)
        if 0 < sizes(best)[1] <= (1 + _EQUAL) * flash:  # no fire outdoes the largest cloud
            break
        place = tried.index(best)
        delays |= {rounded((best + one) / 2) for one in tried[max(place - 1, 0) : place + 2]}
    return best_of(delays)


def with_delay_found(scenario: Scenario) -> Scenario:
    """The scenario, with a number in place of any delay of "worst"."""
    if scenario.ignition.delay != WORST:
        return scenario
    unlit = pool_history(lit_latest(scenario))
    return scenario.lit_after(worst_delay(unlit, scenario, is_thorough=True))
