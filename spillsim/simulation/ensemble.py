"""A scenario's runs: one or, for a wind from any direction, one for each that is tried."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.accident import Accident
from spillsim.effects.distances.hazard_zones import flux_zones, lethal_zones
from spillsim.effects.distances.zones import Edges
from spillsim.effects.harm import DOSE, FLUX, Harm
from spillsim.effects.people.evacuation.routes import EscapeRoute, escape_from
from spillsim.effects.people.receivers import FluxAtReceivers, placed
from spillsim.effects.people.scene import Scene
from spillsim.errors import ScenarioError
from spillsim.geometry import outline as outlines
from spillsim.hazards.cloud import Cloud
from spillsim.hazards.flash_fire import FlashFire
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.pool_fire import Fire
from spillsim.hazards.timeline import Timeline
from spillsim.hazards.uncertainty import flux_uncertainty_factor
from spillsim.physics.criteria import CRITERIA
from spillsim.physics.steel import COOLEST_IGNITION
from spillsim.pool.history import PoolHistory
from spillsim.runtime.progress import Tracker
from spillsim.scenario.checks import size_faults
from spillsim.scenario.conditions import WORST
from spillsim.scenario.sampling import Grid, Numerics
from spillsim.scenario.schema import Scenario
from spillsim.simulation.background import Background, background_of
from spillsim.simulation.case import case_of, pool_history
from spillsim.simulation.extent import fitted_grid, fitted_time
from spillsim.simulation.incidents import Incident, incidents_of
from spillsim.simulation.round_fires import only_turns_with_the_wind
from spillsim.simulation.run import Run
from spillsim.simulation.worst_delay import longest_delay, with_delay_found

LETHALITIES = (0.01, 0.5)

# A wind is aimed at anything within this many times the flame's reach, the nearest first, unless
# one already blows within this angle [°] of it.
_NEAR, _SAME_DIRECTION = 3.0, 2.5


def _aimed_winds(scenario: Scenario, run: Run, tried: list[float]) -> list[float]:
    """More directions, which blow the flame straight at each receiver, tank and building nearby."""
    site, fire = run.placement.site, run.spill_fire
    flame = fire.flame_at(fire.history.largest_fire().time)
    if flame is None:
        return []
    middle = outlines.centroid(
        outlines.hull(np.vstack([one.shape.footprint for one in flame.free_parts]))
    )
    places = [one.position[:2] for one in scenario.receivers] + [one.position for one in site.tanks]
    places += [one.plan.centroid.coords[0] for one in site.obstacles if one.is_building]
    reach = _NEAR * np.hypot(*(flame.overhang - middle).T).max()
    found, turn = list[float](), scenario.air.wind_from - scenario.weather.air.wind_from
    for east, north in sorted(middle - np.reshape(places, (-1, 2)), key=lambda to: math.hypot(*to)):
        wind = round(math.degrees(math.atan2(east, north)) - turn) % 360
        gap = min(abs((wind - other + 180) % 360 - 180) for other in (*tried, *found))
        if math.hypot(east, north) < reach and gap > _SAME_DIRECTION:
            found.append(float(wind))
    return found


def _harm_to_tank(run: Run, number: int) -> tuple[float, ...]:
    if not run.accident.is_at_risk(number):
        return ()
    time, survey = run.accident.failure(number).time, run.accident.survey(number)
    is_cool = survey.stays_under(COOLEST_IGNITION)
    damage = 0.0 if is_cool else run.accident.heating(number).failure.damage[-1]
    return -time, damage, survey.hottest().max()


def _ignition(accident: Accident, number: int) -> float:
    return min((one.start for one in accident.set_off_by(number)), default=math.inf)


def _knock_ons(run: Run) -> frozenset[tuple[str, str]]:
    return frozenset((hazard.name, hazard.kind) for hazard in run.timeline.knock_ons)


class Ensemble:
    """A scenario's `runs`, which share frames, and a pool unless a tank's hole turns with the wind.
    Each place and thing has its worst.

    `wind_from` holds each one's direction, as the user gives it. `longest_delay` [s] is the latest
    ignition that was tried for the worst, or 0.
    """

    def __init__(
        self, scenario: Scenario, history: PoolHistory | None = None, track: Tracker | None = None
    ) -> None:
        self.longest_delay = longest_delay(scenario) if scenario.ignition.delay == WORST else 0.0
        self.given_end = scenario.time.end
        self.scenario = scenario = with_delay_found(scenario)
        history = history or pool_history(scenario, track)

        def runs_in(winds: list[float]) -> dict[Run, float]:
            shared = None if scenario.has_any_wind and scenario.leaks_downwind else history
            return {Run(case_of(scenario.in_wind(wind_from=one)), shared): one for one in winds}

        all_round = [one.weather.air.wind_from for one in scenario.in_each_direction()]
        self.wind_from = runs_in(all_round)
        self._all_round = first, *_ = list(self.wind_from)
        if scenario.has_any_wind:
            self.wind_from |= runs_in(_aimed_winds(scenario, first, all_round))
        self.runs = list(self.wind_from)
        self.is_round = scenario.has_any_wind and only_turns_with_the_wind(first.case, history)

        # The frames and the grid are fitted to this, so that an exact run has the same ones.
        self._with_shortcuts = self
        if scenario.numerics.exact:
            usual = scenario.changed(numerics=Numerics())
            self._with_shortcuts = Ensemble(usual, history)
        self.time = fitted_time(scenario.time, [run.accident for run in self._with_shortcuts.runs])
        for run in self.runs:
            run.time = self.time

    @cached_property
    def tank_runs(self) -> list[Run]:
        """For each tank, the run in which it fails soonest, or comes nearest to it."""
        if len(self.runs) == 1:
            return self.runs * len(self.scenario.tanks)
        return [
            max(self.runs, key=partial(_harm_to_tank, number=number))
            for number in range(len(self.scenario.tanks))
        ]

    @cached_property
    def tank_accidents(self) -> list[Accident]:
        """For each tank, that in which it catches fire soonest or, if in none, that of its run."""
        return [
            min((one.accident for one in (run, *self.runs)), key=partial(_ignition, number=number))
            for number, run in enumerate(self.tank_runs)
        ]

    @cached_property
    def receiver_peaks(self) -> FloatArray:
        """The peak flux and dose from flames, as (run, row, receiver)."""
        found = []
        for run in self.runs:
            flux = FluxAtReceivers(self.scenario.receivers, run.radiator)
            found.append(run.harm.peaks(flux))
        return np.array(found)

    @cached_property
    def receiver_runs(self) -> list[Run]:
        """For each receiver, the run with the highest dose or, between equals, the highest flux."""
        if len(self.runs) == 1 or not self.scenario.receivers:
            return self.runs[:1] * len(self.scenario.receivers)
        peaks = self.receiver_peaks
        return [self.runs[n] for n in np.lexsort([peaks[:, FLUX], peaks[:, DOSE]], axis=0)[-1]]

    @cached_property
    def shown(self) -> Run:
        """The film's run: with the most knock-ons and failures, and then the hottest receiver."""
        if len(self.runs) == 1:
            return self.runs[0]
        hottest = np.zeros(len(self.runs))
        if self.scenario.receivers:
            hottest = self.receiver_peaks[:, FLUX].max(axis=1).round(2)

        def severity(number: int) -> tuple[float, ...]:
            run = self.runs[number]
            failures = [run.accident.failure(n).time for n in range(len(self.scenario.tanks))]
            count, soonest = np.isfinite(failures).sum(), min(failures, default=0.0)
            return len(run.timeline.knock_ons), count, -soonest, hottest[number]

        return self.runs[max(range(len(self.runs)), key=severity)]

    @cached_property
    def mapped(self) -> list[Run]:
        """The runs whose worst the maps and the distances show. The first is the film's."""
        if self.is_round:
            return [self.shown]
        seen = set(map(_knock_ons, self._all_round))
        aimed = [run for run in self.runs if _knock_ons(run) not in seen]
        return list(dict.fromkeys([self.shown, *self._all_round, *aimed]))

    def in_between(self) -> Iterator[Scene]:
        """The spill alone, in winds between those tried, lest a map dip between their flames."""
        if self.is_round or not self.scenario.has_any_wind:
            return
        for run, share in itertools.product(self._all_round, (1 / 3, 2 / 3)):
            wind = (run.case.air.wind_from + share * 360 / len(self._all_round)) % 360
            builder = replace(run.spill_fire.builder, air=replace(run.case.air, wind_from=wind))
            yield run.scene_of(Timeline([Fire(run.spill_fire.history, builder)]))

    @cached_property
    def cloud(self) -> Cloud:
        if not self.scenario.has_any_wind:
            return self.shown.cloud
        return Cloud(self.shown.spill_fire.history, self.scenario.air, any_wind=True)

    @cached_property
    def cloud_reach(self) -> float:
        return self.cloud.farthest(self.shown.end)

    @property
    def flash_fire_distance(self) -> float:
        """The cloud's reach [m] from the source as it is lit; 0 if that is after the end."""
        if (lit := self.cloud.ignition_time) > self.shown.end:
            return 0.0
        return self.cloud_reach if self.shown.case.whole_track else self.cloud.distance(lit)

    @cached_property
    def cloud_envelope(self) -> shapely.Geometry:
        return self.cloud.envelope(self.shown.end)

    @cached_property
    def in_any_wind(self) -> list[Hazard]:
        """Hazards too narrow for the winds tried to cover, each as all that it could reach."""
        if not (self.scenario.has_any_wind and self.shown.case.has_flash_fire):
            return []
        pools = dict.fromkeys(run.spill_fire.history for run in self._all_round)
        others = (one for one in pools if one is not self.shown.spill_fire.history)
        clouds = self.cloud, *(Cloud(one, self.scenario.air, any_wind=True) for one in others)
        return [FlashFire(one, self.shown.case.whole_track) for one in clouds]

    def harm_in(self, run: Run) -> Harm:
        return run.harm.also_killing_in(self.in_any_wind)

    @cached_property
    def escapes(self) -> list[EscapeRoute]:
        """Each receiver's route, for an alarm at ignition; none unless people evacuate."""
        places = placed(self.scenario.receivers, self.shown.radiator)[:, :2]
        return [
            escape_from(field, place, run.spill_fire.start)
            for run, place in zip(self.receiver_runs, places, strict=True)
            if self.scenario.exposure.type == "evacuation" and (field := run.harm.rule.least_dose)
        ]

    @cached_property
    def incidents(self) -> list[Incident]:
        return incidents_of(self.shown.accident, self.tank_accidents, self.scenario.plan.method)

    @cached_property
    def uncertainty(self) -> float:
        guessed = "soot_yield" in self.scenario.fuel.borrowed_properties()
        return round(flux_uncertainty_factor(self.shown.spill_fire, self.shown.end, guessed), 3)

    @cached_property
    def lethal_zones(self) -> dict[Run, list[FloatArray]]:
        """For each of the `mapped` runs, points round the zone of each of the LETHALITIES."""
        return {
            run: lethal_zones(self.harm_in(run), run.origins, LETHALITIES) for run in self.mapped
        }

    def in_every_wind(self, edges: list[FloatArray]) -> FloatArray:
        """Points on the edge of a zone, from those for each of the `mapped` runs."""
        points, source = np.concatenate(edges), self.shown.source
        if not (self.is_round and len(points)):
            return points
        circle = outlines.circle(np.zeros(2), 1.0)
        return source + np.hypot(*(points - source).T).max() * circle / np.hypot(*circle[0])

    @cached_property
    def zone_edges(self) -> Edges:
        """The edge of the zone of each threshold, of its bounds, and of each criterion's flux."""
        output, factors = self.scenario.output, (1.0, self.uncertainty)
        levels = {flux * factor for flux in output.flux_thresholds for factor in factors}
        levels |= {flux / self.uncertainty for flux in output.flux_thresholds}
        levels |= {flux for name in output.criteria for flux in CRITERIA[name].values()}
        sided = not self.scenario.has_any_wind
        zones = [flux_zones(run.harm, run.origins, sorted(levels), sided) for run in self.mapped]
        return {level: self.in_every_wind([one[level] for one in zones]) for level in levels}

    @property
    def threshold_edges(self) -> Edges:
        thresholds = sorted(self.scenario.output.flux_thresholds)
        return {flux: self.zone_edges[flux] for flux in thresholds}

    def _worth_mapping(self) -> FloatArray:
        """Points that a map should hold: the fire, its zones, the cloud, and what is near."""
        scenario, run, pool = self.scenario, self.shown, self.shown.fire_ground.corners
        around = [pool + 0.5 * (pool - pool.mean(axis=0)), *self.threshold_edges.values()]
        around.append(shapely.get_coordinates([self.cloud_envelope, run.harm.lethal_ground]))
        if flame := run.largest_flame:
            around.append(flame.overhang)
        fire, site = np.concatenate(around), run.placement.site
        others = [np.array(receiver.position[:2])[None] for receiver in scenario.receivers]
        for tank in site.tanks:
            size = max(tank.diameter, tank.length) / 2
            others.append(np.array(tank.position) + size * np.array([[-1, -1], [1, 1]]))
        others += [np.array([shelter.position]) for shelter in scenario.shelters]
        others += [one.corners for one in site.obstacles] + [one.corners for one in site.bunds]
        reach = 2.5 * np.linalg.norm(fire - run.source, axis=1).max()
        near = [item for item in others if np.linalg.norm(item - run.source, axis=1).max() < reach]
        return np.concatenate([fire, *near])

    @cached_property
    def grid(self) -> Grid:
        usual = self._with_shortcuts
        # A ball's zones are far wider than those of the fires, which must still show.
        fineness = 2 if usual.shown.harm.balls and usual.shown.largest_flame else 1
        grid = fitted_grid(self.scenario.grid, usual._worth_mapping(), fineness)
        if faults := list(size_faults(self.time, grid)):
            raise ScenarioError(*faults)
        return grid

    @cached_property
    def background(self) -> Background:
        return background_of(self.scenario.site, self.grid)

    @property
    def resolved(self) -> Scenario:
        """The scenario with nothing left open."""
        return self.scenario.changed(time=self.time, grid=self.grid)
