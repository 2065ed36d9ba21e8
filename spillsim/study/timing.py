"""When a study's late fires ignite, and in which winds their clouds cross the boundary."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.batch.workers import Job, Workers
from spillsim.hazards.cloud import Cloud
from spillsim.pool.history import PoolHistory
from spillsim.runtime.digests import digest
from spillsim.runtime.progress import Tracker
from spillsim.scenario.conditions import WORST
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.schema import Scenario
from spillsim.simulation.case import case_of
from spillsim.simulation.worst_delay import lit_latest, worst_delay
from spillsim.study.plan import StudyPlan
from spillsim.study.reuse import before_any_failure

Weather = tuple[float, str]


class Timing(NamedTuple):
    """Of one fire in one weather."""

    delay: float  # s
    crossings: frozenset[float]  # the winds' bearings in which the cloud leaves the site


def weather_of(scenario: Scenario) -> Weather:
    return scenario.weather.air.wind_speed, scenario.weather.stability


def label_of(name: str, scenario: Scenario) -> str:
    weather = scenario.weather
    return f"{name}, wind {weather.wind_speed:g} m/s from {weather.air.wind_from:g}°"


def timing_of(
    unlit: PoolHistory,
    winds: Sequence[Scenario],
    site: shapely.Geometry | None,
    line: shapely.LineString | None,
) -> Timing:
    """`winds` differ only in direction. On a `line`, the cloud may start from any corner."""
    first, latest = winds[0], unlit.spill.ignition_time
    shifts = shapely.get_coordinates(line) - first.source.position if line else np.zeros((1, 2))

    def crosses(wind: Scenario) -> bool:
        track = shapely.get_coordinates(Cloud(unlit, wind.air).envelope(latest))
        if wind.leaks_downwind:
            track += placement_of(wind).outlet.centre - unlit.spill.outlet.centre
        return (
            len(track) > 0
            and not shapely.contains_xy(site, (track + shifts[:, None]).reshape(-1, 2)).all()
        )

    crossings = frozenset(one.weather.air.wind_from for one in winds if site and crosses(one))
    return Timing(worst_delay(unlit, first) if first.ignition.delay == WORST else latest, crossings)


def timings_of(
    plan: StudyPlan, workers: Workers, track: Tracker, known: dict[str, Timing]
) -> dict[tuple[int, Weather], Timing]:
    """By the number of each fire that needs one. A line's is found at one of its places.

    Those that are new are added to the `known`.
    """
    alike = defaultdict(list)
    for number, (fire, spots) in enumerate(zip(plan.fires, plan.spots, strict=True)):
        if spots and (
            fire.scenario.ignition.delay == WORST or fire.probability != fire.beyond_boundary
        ):
            typical = max(spots[len(spots) // 2 :], key=lambda spot: spot.share)
            for one, _ in plan.in_each_wind(typical.scenario):
                alike[number, weather_of(one)].append(one)
    jobs, names, boundary = dict[str, Job](), {}, plan.study.boundary
    for key, (first, *_) in sorted(alike.items()):
        fire, is_worst = plan.fires[key[0]], first.ignition.delay == WORST
        case = case_of(lit_latest(first))
        site = boundary.shape if boundary and fire.probability != fire.beyond_boundary else None
        shapes = [*map(shapely.get_coordinates, (site, fire.leak.line))]
        airs = [one.air for one in alike[key]]
        names[key] = name = digest(before_any_failure(case), is_worst, airs, shapes)
        if name not in known:
            arguments = alike[key], site, fire.leak.line
            jobs[name] = Job(label_of(fire.name, first), case.spill, arguments)
    if new := list(jobs):
        advance = track("Late ignitions", len(jobs))

        def keep(number: int, timing: Timing) -> None:
            known[new[number]] = timing
            advance()

        workers.run(timing_of, iter(jobs.values()), keep)
    return {key: known[name] for key, name in names.items()}
