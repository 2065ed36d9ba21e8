"""From burning pools to a timeline: which tanks fail, what they set off, and how likely that is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from spillsim.effects.tanks.failure import Failure
from spillsim.effects.tanks.heating import Heating
from spillsim.effects.tanks.shell import TankShell
from spillsim.effects.tanks.survey import Survey
from spillsim.hazards import knock_ons
from spillsim.hazards.builder import FlameBuilder
from spillsim.hazards.cloud import Cloud
from spillsim.hazards.deflection import barriers_of
from spillsim.hazards.flash_fire import FlashFire
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.pool_fire import Fire
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.tolerances import Tolerances
from spillsim.physics import vessels
from spillsim.physics.air import Air
from spillsim.pool.chain import Link, SpillChain
from spillsim.pool.history import PoolHistory
from spillsim.pool.spill import Spill, isolated_at
from spillsim.pool.spreading import spread
from spillsim.radiation.methods import Radiator
from spillsim.site.bodies import bodies_of, is_tank
from spillsim.site.contents import Contents

# Two tanks that ignite within this share of the accident's age do so together.
_TIE = 0.003

# By the number of each tank that ignites, in order: when it does [s], and how likely that is.
Chain = dict[int, tuple[float, float]]


class Step(NamedTuple):
    """A step of the escalation: how likely it is, and the hazard that does most to bring it on."""

    probability: float
    cause: Hazard


@lru_cache(maxsize=6)
def _stopped(spill: Spill, air: Air, seconds: float) -> PoolHistory:
    return spread(isolated_at(spill, air, seconds))


class Accident:
    """The pools of any leaks on one site, in one wind, followed as if no more help ever came.

    Tanks go by their numbers in the site. One that has ruptured, or that burns from the start, is
    not at risk. Shadows are those of the site as the first leak leaves it. If its `chain` is known
    already, no tank has to be heated to find it.
    """

    def __init__(
        self,
        pools: Sequence[PoolHistory],
        air: Air,
        has_flash_fire: bool,
        tolerances: Tolerances,
        escalates: bool = True,
        whole_track: bool = False,
        chain: Chain | None = None,
    ) -> None:
        first = pools[0].spill
        self.placement, self.models = first.placement, first.models
        self._escalates, self._whole_track, self._known = escalates, whole_track, chain
        self.tanks, self._tolerances = first.placement.site.tanks, tolerances
        bodies = bodies_of(first.placement, self.models.shielding, first.relief)
        method = self.models.radiation, self.models.transmissivity
        self.radiator = Radiator(*method, air, bodies, first.relief)
        barriers = barriers_of([body for body in bodies if not is_tank(body)])
        self._builder = FlameBuilder(first, self.models, air, barriers=barriers)
        placements = [one.spill.placement for one in pools]
        self.contents = [Contents(one, placements, self.models.knock_ons) for one in self.tanks]
        self._escalate(pools, has_flash_fire)

    def _escalate(
        self, pools: Sequence[PoolHistory], has_flash_fire: bool, missed: tuple[int, ...] = ()
    ) -> None:
        """Heat the tanks, add what the first to ignite sets off, and repeat.

        A tank is heated only once its survey shows that it could be the next. If that proves to
        have been too late, all starts again, with that tank among those that a survey `missed`.
        """
        placements, origin = [one.spill.placement for one in pools], self.placement.outlet.centre
        self.spill_fires = [Fire(one, replace(self._builder, spill=one.spill)) for one in pools]
        self.clouds = [Cloud(one, self._builder.air) for one in pools]
        flashes = (FlashFire(one, self._whole_track) for one in self.clouds if has_flash_fire)
        others = [one for one in flashes if one.lethal_ground.area]
        balls = [one for fire in self.spill_fires for one in knock_ons.started_by(fire)]
        self.timeline = Timeline([*self.spill_fires, *others, *balls])
        self._shells = {
            number: TankShell(contents, self.radiator, origin, self._tolerances)
            for number, contents in enumerate(self.contents)
            if all(contents.tank in one.intact_tanks for one in placements)
        }
        self._surveys: dict[tuple[int, tuple[Hazard, ...]], Survey] = {}
        self._heatings: dict[Survey, Heating] = {}
        self._before_own_fire: dict[int, Timeline] = {}
        self._leaks_alone, latest = self.timeline, 0.0
        self.chain: Chain = {}
        waiting = [
            n
            for n in self._shells
            if self._escalates and knock_ons.can_set_off(self.contents[n], self.models.knock_ons)
        ]
        while waiting:
            start, number = self._first_alight(waiting, missed)
            if start == math.inf:
                break
            if start < latest - _TIE * (latest - self.timeline.start) and number not in missed:
                return self._escalate(pools, has_flash_fire, (*missed, number))
            waiting.remove(number)
            # A tie, as between tanks placed alike, must not start a fire before the last.
            latest = max(start, latest)
            if following := knock_ons.set_off(
                self.contents[number], latest, self.timeline, self._builder
            ):
                self._before_own_fire[number], step = self.timeline, self.step(number, latest)
                self.chain[number] = latest, step.probability
                for hazard in following:
                    hazard.tank, (hazard.probability, hazard.cause) = number, step
                self.timeline = Timeline([*self.timeline.hazards, *following])
                # Again, if a tank's own fire burns the fuel that was still to leak from it.
                if (stopped := [*map(self._until_emptied, pools)]) != list(pools):
                    return self._escalate(stopped, has_flash_fire, missed)
        return None

    def _first_alight(self, waiting: list[int], missed: tuple[int, ...]) -> tuple[float, int]:
        """When [s] the first of some tanks ignites, and its number. Later fire cannot matter."""
        start, number = math.inf, -1
        if (known := self._known) is not None:
            return next(((known[n][0], n) for n in known if n in waiting), (start, number))
        for horizon in self.survey(waiting[0]).horizons():
            end = min(start, horizon)
            soonest = {
                n: 0.0 if n in missed else self.survey(n).bound(end).soonest for n in waiting
            }
            for n in sorted(waiting, key=soonest.__getitem__):
                if soonest[n] <= min(start, end):
                    start, number = min((start, number), (self._failure(n).ignition, n))
            if start <= end:
                break
        return start, number

    def _until_emptied(self, pool: PoolHistory) -> PoolHistory:
        """The pool, with its leak stopped when its tank's own fire has burned the rest."""
        placement = pool.spill.placement
        fire = placement.drained_tank and self.tank_fire(self.tanks.index(placement.drained_tank))
        if (
            not fire
            or (out := fire.history.burn_out_time) < fire.history.without_foam.burn_out_time
        ):
            return pool
        seconds, air = out - placement.leak.start, replace(self._builder.air, wind_from=0.0)
        # Rounded down, so that the winds of a study mostly share one pool.
        step = 2 ** math.floor(math.log2(1e-4 * seconds))
        if (seconds := seconds // step * step) >= (1 - 1e-6) * placement.leak.release.end_time:
            return pool
        return _stopped(pool.spill, air, seconds)

    def is_at_risk(self, number: int) -> bool:
        return number in self._shells

    def set_off_by(self, number: int) -> list[Hazard]:
        """The hazards that follow a tank's failure, the first first."""
        return [one for one in self.timeline.hazards if one.tank == number]

    def tank_fire(self, number: int) -> Fire | None:
        """The fire on the top of a tank that has failed."""
        fires = (one for one in self.set_off_by(number) if isinstance(one, Fire))
        return next((fire for fire in fires if fire.kind == "tank-fire"), None)

    def boilover(self, number: int) -> Hazard | None:
        is_source = self.tanks[number] is self.placement.burning_tank
        own = (one for one in self.timeline.balls if one.tank == (None if is_source else number))
        return next((one for one in own if one.kind == "boilover"), None)

    @cached_property
    def ground_fires(self) -> list[Fire]:
        """Those of the leaks, and of the tanks that spill or burst."""
        later = (one for one in self.timeline.knock_ons if isinstance(one, Fire))
        return [*self.spill_fires, *(one for one in later if one.kind == "pool-fire")]

    @cached_property
    def pools(self) -> PoolHistory:
        """All their fuel, as one history."""
        return self.pools_of(self.ground_fires)

    def pools_of(self, fires: Sequence[Fire]) -> PoolHistory:
        links = []
        for fire in fires:
            start, until = fire.leak.start, self.timeline.taken_over.get(fire, math.inf)
            link = Link(fire.history, start, fire.start if fire.cause else start, until)
            is_thrown = fire.thrown and until == math.inf
            links.append(link._replace(until=fire.end, thrown=fire.thrown) if is_thrown else link)
        is_plain = len(links) == 1 and not (links[0].thrown or fires[0].cause)
        return links[0].history if is_plain else SpillChain(links)

    def survey(self, number: int, timeline: Timeline | None = None) -> Survey:
        """By default, of every hazard that starts before the tank's own, which it may cause."""
        timeline = timeline or self._before_own_fire.get(number, self.timeline)
        if (key := (number, timeline.hazards)) not in self._surveys:
            is_correlated = self.models.tank_failure == "correlation"
            self._surveys[key] = Survey(self._shells[number], timeline, is_correlated)
        return self._surveys[key]

    def heating(self, number: int, timeline: Timeline | None = None) -> Heating:
        if (survey := self.survey(number, timeline)) not in self._heatings:
            self._heatings[survey] = Heating(survey)
        return self._heatings[survey]

    def _failure(self, number: int) -> Failure:
        return Failure() if self.survey(number).is_safe else self.heating(number).failure

    def heating_if_saved(self, number: int) -> Heating:
        """A tank's heating by every hazard but its own: the most that it could meet."""
        others = (one for one in self.timeline.hazards if one.tank != number)
        return self.heating(number, Timeline(others))

    def failure(self, number: int) -> Failure:
        """A tank's failure, with the start of its fire as the timeline has it after any tie."""
        if not self.is_at_risk(number):
            return Failure()
        failure, fire = self._failure(number), self.tank_fire(number)
        if (following := self.set_off_by(number)) and failure.time == failure.ignition:
            failure = failure._replace(time=following[0].start)
        return failure._replace(ignition=fire.start if fire else math.inf)

    def _hazards_before(self, number: int, time: float) -> Iterator[Hazard]:
        timeline = self._before_own_fire.get(number, self.timeline)
        lasting = (one for one in timeline.knock_ons if one not in timeline.balls)
        return (one for one in lasting if one.start < time < math.inf)

    def _main_cause(self, number: int, hazards: Sequence[Hazard], time: float) -> Hazard:
        """The hazard that heats a tank most, as it starts or at a later time [s]."""

        def flux(hazard: Hazard) -> float:
            flames = hazard.flame_at(min(hazard.start, time)), hazard.flame_at(time)
            return max(self._shells[number].felt(flame).max() for flame in flames)

        return max(hazards, key=flux)

    def step(self, number: int, time: float) -> Step:
        """The step by which a tank fails or ignites at a time [s].

        Its probability is that no help comes before then, and that the earlier hazards start.
        """
        probit, fires = self.models.escalation, self.spill_fires
        if self._known:
            return Step(self._known[number][1], fires[0])
        spill = self._main_cause(number, fires, time) if fires[1:] and time < math.inf else fires[0]
        probability = vessels.escalation_probability(probit, time - spill.start)
        if not (earlier := [*self._hazards_before(number, time)]):
            return Step(probability, spill)
        # The damage that knock-ons did needs the hottest of them to have started, and gives the
        # responders only the time since then.
        hottest = self._main_cause(number, earlier, time)
        weakened = time - self.tanks[number].fire_resistance
        share = 1 - self.heating(number).damage_by(self._leaks_alone, weakened)
        chained = hottest.probability * vessels.escalation_probability(probit, time - hottest.start)
        probability += share * max(chained - probability, 0.0)
        return Step(probability, hottest if share > 0.5 else spill)
