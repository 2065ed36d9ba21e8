"""Where a fire is solved: at its one place, or at enough places along its line."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.distances.hazard_zones import flux_zones, lethal_zones
from spillsim.geometry.outline import heading
from spillsim.scenario.conditions import WORST
from spillsim.scenario.containment import NoContainment
from spillsim.scenario.nouns import placement_of, site_of
from spillsim.scenario.schema import Scenario
from spillsim.simulation.case import case_of
from spillsim.simulation.run import Run
from spillsim.study.equipment import LONGEST_LEAK
from spillsim.study.events import FireEvent

# Below this flux [kW/m²], someone who runs is all but safe, and steel stays under 200 °C.
SLIGHT_FLUX = 4.0

_LEAST_SIZE = 2.0  # m
_CLEARANCE = 0.5  # m, by which a leak is moved out of a building


class Spot(NamedTuple):
    """A scenario that stands for a `share` of its fire's frequency.

    On a line it lies at a `chainage` [m], or else it slides along some `stretches`, which are
    (n, 2) chainages. `size` [m] is then the half-width of its lethal zone.
    """

    scenario: Scenario
    share: float = 1.0
    chainage: float = 0.0
    stretches: FloatArray | None = None
    size: float = 0.0


def _is_fixed(scenario: Scenario) -> bool:
    """Whether its containment stays in one place, and does not go with the source."""
    return any(getattr(scenario.containment, key, None) for key in ("position", "vertices"))


def _in_the_open(scenario: Scenario) -> Scenario:
    bare: dict[str, object] = dict.fromkeys(("tanks", "obstacles", "bunds", "drains"), ())
    bare |= {"containment": NoContainment.model_construct()} if _is_fixed(scenario) else {}
    return scenario.changed(**bare)


def _surroundings(scenario: Scenario) -> shapely.Geometry:
    """All that can turn the fuel, cast a shadow or be heated."""
    site = site_of(scenario)
    bunds = (
        site.bunds if _is_fixed(scenario) else site.bunds[len(site.bunds) - len(scenario.bunds) :]
    )
    things: list[Any] = [*site.tanks, *site.obstacles, *bunds]
    plans = [one.plan for one in things]
    return shapely.GeometryCollection(
        [*plans, *(shapely.Point(one.position) for one in site.drains)]
    )


def _sizes(scenario: Scenario) -> tuple[float, float]:
    """On level, open ground: the half-width [m] of 1% lethality, and the reach of SLIGHT_FLUX."""
    level = _in_the_open(scenario).changed(terrain=None, shelters=())
    delays, found = [0.0, scenario.ignition.delay], []
    if delays[1] == WORST:  # about when the pool is largest
        delays[1] = min(placement_of(level).leak.release.end_time, LONGEST_LEAK) or 60.0
    for delay in set(delays):
        run = Run(case_of(level.lit_after(float(delay))))
        (lethal,) = lethal_zones(run.harm, run.origins, [0.01])
        heated = flux_zones(run.harm, run.origins, [SLIGHT_FLUX])[SLIGHT_FLUX]
        across = np.append((lethal - run.source) @ heading(run.case.air.wind_from + 90), 0.0)
        reached = np.vstack([heated, run.largest_pool.corners]) - run.source
        found.append((np.ptp(across) / 2, np.hypot(*reached.T).max()))
    size, reach = np.max(found, axis=0).tolist()
    return max(size, _LEAST_SIZE), reach


def _near(line: shapely.LineString, things: shapely.Geometry, reach: float) -> FloatArray:
    """The (n, 2) chainages [m] between which a line is within a reach of some things."""
    count = math.ceil(4 * line.length / max(reach, _LEAST_SIZE))
    ends = np.linspace(0, line.length, count + 1)
    middles = shapely.line_interpolate_point(line, (ends[1:] + ends[:-1]) / 2)
    shapely.prepare(things)
    is_near = shapely.dwithin(things, middles, reach + ends[1] / 2)
    return ends[np.flatnonzero(np.diff(is_near, prepend=False, append=False))].reshape(-1, 2)


def _one_by_one(fire: FireEvent, start: float, end: float, size: float) -> Iterator[Spot]:
    line, drainage = fire.leak.line, fire.leak.drainage
    assert line
    count = math.ceil((end - start) / (fire.leak.event.spacing or size / 2) - 1e-9)
    buildings = (one.plan for one in site_of(fire.scenario).obstacles if one.is_building)
    roofed = shapely.union_all([shapely.Polygon(), *buildings]).buffer(_CLEARANCE)
    for chainage in (start + (np.arange(count) + 0.5) * (end - start) / count).tolist():
        if (place := line.interpolate(chainage)).within(roofed):
            place = shapely.get_point(shapely.shortest_line(roofed.boundary, place), 0)
        keys = drainage.keys_at(chainage) if drainage else {}
        scenario = fire.scenario.with_source(position=place.coords[0], **keys)
        yield Spot(scenario, (end - start) / count / line.length, chainage, size=size)


def spots_of(fire: FireEvent, windiest: Scenario) -> list[Spot]:
    """One fire serves for all of a line that has the same ground, and nothing within its reach.

    `windiest` is the fire's scenario in the wind that carries its heat furthest.
    """
    if not (line := fire.leak.line):
        return [Spot(fire.scenario)]
    scenario, drainage, (size, reach) = fire.scenario, fire.leak.drainage, _sizes(windiest)
    things, exposure = _surroundings(scenario), scenario.exposure
    has_fixed_escapes = exposure.type == "evacuation" or getattr(exposure, "route", None)
    # On a slope, the fuel can run to anything below.
    is_uneven = scenario.terrain and (scenario.terrain.file or (scenario.terrain.grade and things))
    if has_fixed_escapes or is_uneven or (drainage and not drainage.is_uniform):
        near = np.array([[0.0, line.length]])
    else:
        near = _near(line, things, reach)
    spots = [spot for start, end in near.tolist() for spot in _one_by_one(fire, start, end, size)]
    between = np.concatenate([[0.0], near.ravel(), [line.length]]).reshape(-1, 2)
    if len(stretches := between[between[:, 1] > between[:, 0]]):
        share = float(np.diff(stretches).sum()) / line.length
        spots.append(Spot(_in_the_open(scenario), share, 0.0, stretches, size))
    return spots
