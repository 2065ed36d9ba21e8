"""When tanks fail, the fires that they start, and how likely each step of that chain is."""

import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.failure import Life, life_by_correlation
from spillsim.effects.tanks.heat import TankHeat
from spillsim.effects.tanks.wall import Wall
from spillsim.fire.tank_fires import contents_of, tank_fire
from spillsim.fire.timeline import Fire, Timeline
from spillsim.physics import vessels
from spillsim.radiation.methods import Radiator
from spillsim.runtime.threads import in_turn
from spillsim.scenario.floor_space import tank_of_the_fire
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import RuptureSource


class Escalation(NamedTuple):
    peak_flux: float = 0.0
    time_to_failure: float = math.inf  # from ignition; infinite if the fire ends first
    probability: float = 0.0
    flame_contact: float = 0.0  # for how long a flame touches the tank
    cause: int = -1  # the number of the burning tank that heats it most, or -1


class Step(NamedTuple):
    """A tank's failure, or its catching fire."""

    probability: float
    cause: int


class Chain:
    """The domino chain: each tank followed through the whole fire, as if no more help ever came.

    The source's own tank may be `alight` from the start, or `gone`. It is then no victim.
    """

    def __init__(self, scenario: Scenario, spill: Fire, radiator: Radiator) -> None:
        self._scenario, self._tolerances = scenario, scenario.numerics.tolerances
        tanks, source = scenario.tanks, scenario.source
        own = tank_of_the_fire(source, scenario.containment, tanks)
        number = next((n for n, tank in enumerate(tanks) if tank is own), None)
        has_ruptured = isinstance(source, RuptureSource)
        self.gone: int | None = number if has_ruptured else None
        self.alight: int | None = None if has_ruptured else number
        contents = [contents_of(tank, scenario) for tank in tanks]
        self.heat = [TankHeat(tank, radiator) for tank in tanks]
        self.walls = [
            Wall(*each, spill, self._tolerances)
            for each in zip(tanks, contents, self.heat, strict=True)
        ]
        self._lives: dict[tuple[Timeline, int], Life] = {}
        # The spill alone, then with the first tank fire, then with the first two, and so on.
        self._branches = [Timeline([spill])]
        waiting = [n for n, held in enumerate(contents) if held.fuel and self.is_at_risk(n)]
        while waiting:
            lives = in_turn(lambda number: self._life(self.timeline, number), waiting)
            start, first = min((life.ignition, n) for life, n in zip(lives, waiting, strict=True))
            if start == math.inf:
                break
            waiting.remove(first)
            # A tie, as between tanks placed alike, must not start a fire before the last.
            start = max(start, self.timeline.fires[-1].start)
            fire = tank_fire(tanks[first], contents[first], first, start, spill.builder, scenario)
            if fire:
                self._branches.append(Timeline([*self.timeline.fires, fire]))
        # When its own fire leaves the leaking tank empty.
        self.emptied_at = min(
            (
                one.end
                for n, held in enumerate(contents)
                if held.feeds_leak and (one := self.own_fire(n))
                if one.end == one.history.without_foam.burn_out_time
            ),
            default=math.inf,
        )

    @property
    def timeline(self) -> Timeline:
        """The spill, and every tank fire that it leads to."""
        return self._branches[-1]

    def is_at_risk(self, number: int) -> bool:
        return number not in (self.gone, self.alight)

    def own_fire(self, number: int) -> Fire | None:
        """That which follows the tank's failure."""
        return next((fire for fire in self.timeline.fires if fire.tank == number), None)

    def felt_by(self, number: int) -> Timeline:
        """A tank that catches fire is followed no further: later fires may be its own doing."""
        own = self.own_fire(number)
        return self._branches[self.timeline.fires.index(own) - 1] if own else self.timeline

    def others_than(self, number: int) -> Timeline:
        """Every fire but the tank's own: the most that it could meet if it were saved."""
        return Timeline(fire for fire in self.timeline.fires if fire.tank != number)

    def _life(self, timeline: Timeline, number: int) -> Life:
        if (key := (timeline, number)) not in self._lives:
            if self._scenario.models.tank_failure == "correlation":
                tank, heat = self._scenario.tanks[number], self.heat[number]
                self._lives[key] = life_by_correlation(tank, heat, timeline, self._tolerances)
            else:
                self._lives[key] = self.walls[number].life(timeline)
        return self._lives[key]

    def life(self, number: int) -> Life:
        if not self.is_at_risk(number):
            return Life()
        life, own = self._life(self.felt_by(number), number), self.own_fire(number)
        if own and life.failure == life.ignition:
            life = life._replace(failure=own.start)
        return life._replace(ignition=own.start if own else math.inf)

    def flux_history(self, number: int, times: FloatArray) -> FloatArray:
        """The greatest flux [kW/m²] on a tank at each time."""
        if not self.is_at_risk(number):
            return np.zeros(len(times))
        timeline, heat = self.felt_by(number), self.heat[number]
        sampler, flux = heat.sampled(timeline, self._tolerances, lambda at: [at.flux])
        return np.ravel([values for _, values in sampler.history(flux, times, interpolate=False)])

    def escalation(self, number: int) -> Escalation:
        if not self.is_at_risk(number):
            return Escalation()
        timeline, heat = self.felt_by(number), self.heat[number]
        ignition, (probability, cause) = timeline.fires[0].start, self.failure(number)
        sampler, flux = heat.sampled(timeline, self._tolerances, lambda at: [at.flux])
        _, touching = heat.sampled(timeline, self._tolerances, lambda at: [at.is_touched])
        times, touches = zip(*sampler.integral_steps(touching, ignition), strict=True)
        contact, seconds = float(np.trapezoid(np.ravel(touches), times)), self.life(number).failure
        return Escalation(
            sampler.peak(flux).item(), seconds - ignition, probability, contact, cause
        )

    def failure(self, number: int) -> Step:
        return self._step(number, self.life(number).failure)

    def ignition(self, number: int) -> Step:
        return self._step(number, self.life(number).ignition)

    def _step(self, number: int, time: float) -> Step:
        """The probability that no help comes before a time, and that the fires until then start."""
        (spill, *tank_fires), probit = (
            self.felt_by(number).fires,
            self._scenario.models.choices.escalation,
        )
        probability = vessels.escalation_probability(probit, time - spill.start)
        if not (earlier := [fire for fire in tank_fires if fire.start < time < math.inf]):
            return Step(probability, -1)
        # The part of its life that tank fires used needs the hottest of them to have started, and
        # gives the responders only the time since then.
        hottest = max(
            earlier, key=lambda one: self.heat[number].hottest(one.flame_at(one.start)).flux
        )
        assert hottest.tank is not None
        weakened = time - self._scenario.tanks[number].fire_resistance
        alone = self._life(self._branches[0], number)
        share = 1 - min(float(np.interp(weakened, alone.times, alone.used)), 1.0)
        step = vessels.escalation_probability(probit, time - hottest.start)
        chained = self.ignition(hottest.tank).probability * step
        probability += share * max(chained - probability, 0.0)
        return Step(probability, hottest.tank if share > 0.5 else -1)

    def branch_probabilities(self) -> list[tuple[float, Timeline]]:
        """The probability that just the first 0, 1, 2 … tank fires start, with the fires then."""
        tanks = [fire.tank for fire in self.timeline.fires if fire.tank is not None]
        chances = [1.0, *(self.ignition(number).probability for number in tanks), 0.0]
        reached = np.maximum.accumulate(chances[::-1])[::-1]
        return list(zip((-np.diff(reached)).tolist(), self._branches, strict=True))
