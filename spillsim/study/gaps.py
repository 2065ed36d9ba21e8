"""What a study's own inputs leave out, and could change its verdict."""

import math
from collections.abc import Iterator

import shapely

from spillsim.batch.workers import Workers
from spillsim.hazards.cloud import Cloud
from spillsim.scenario.nouns import placement_of
from spillsim.simulation.case import case_of
from spillsim.simulation.omissions import Omission
from spillsim.simulation.worst_delay import lit_latest
from spillsim.study.events import FireEvent
from spillsim.study.plan import StudyPlan


def _is_given(fire: FireEvent, key: str) -> bool:
    return f"weather.{key}" in fire.scenario.given_keys


def _matters_when_stable(plan: StudyPlan, fire: FireEvent, workers: Workers) -> bool:
    """Whether its cloud would reach people or the boundary in the Purple Book's class F1.5."""
    still = fire.scenario.in_wind(wind_speed=1.5, wind_height=10.0, stability="F")
    case = case_of(lit_latest(still))
    reach = Cloud(workers.history(case.spill), case.air).farthest(math.inf)
    place, site = fire.leak.line or shapely.Point(still.source.position), plan.study.boundary
    is_near = shapely.dwithin(plan.groups.grounds, place, reach).any()
    return bool(reach and (is_near or (site and not site.shape.contains(place.buffer(reach)))))


def _names(plan: StudyPlan, workers: Workers) -> Iterator[str]:
    study, fires = plan.study, [fire for fire in plan.fires if fire.frequency]
    if study.equipment and not study.frequencies:
        leaking = {placement_of(fire.scenario).leaking_tank for fire in fires}
        if {one.name for one in study.tanks if one.fuel} - {one.name for one in leaking if one}:
            yield "the tanks' own leaks (add [frequencies])"
    if plan.year.roses:
        return
    fires = [fire for fire in fires if not fire.scenario.models.choices.is_published]
    if any(
        _is_given(fire, "wind_speed")
        and not _is_given(fire, "wind_from")
        and fire.scenario.depends_on_wind_direction
        for fire in fires
    ):
        yield 'every wind but the west (set weather.wind_from = "any")'
    if (study.boundary or study.population) and any(
        _matters_when_stable(plan, fire, workers)
        for fire in fires
        if fire.scenario.ignition.flash_fire and not _is_given(fire, "wind_speed")
    ):
        yield "the clouds of light, stable winds (add a [wind_rose])"


def gaps_in(plan: StudyPlan, workers: Workers) -> list[Omission]:
    """Nothing is known of how far they reach."""
    place = plan.fires[0].scenario.source.position
    return [Omission(name, place, math.inf) for name in _names(plan, workers)]
