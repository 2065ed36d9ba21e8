"""When tanks fail, the fires that they start, and how likely each step of that chain is."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.heat import Hottest, TankHeat
from spillsim.fire.tank_fires import can_burn, tank_fire
from spillsim.fire.timeline import Fire, Timeline
from spillsim.numerics.sampler import Nodes, Quantity, Sampler
from spillsim.physics import vessels
from spillsim.radiation.methods import Radiator
from spillsim.runtime.threads import in_turn
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank

# Between two moments with less than this share of its threshold, a tank comes to no harm.
_SURELY_HARMLESS = 0.6


class Escalation(NamedTuple):
    peak_flux: float
    time_to_failure: float  # from ignition; infinite if the fire ends first
    probability: float
    flame_contact: float  # for how long a flame touches the tank
    cause: int  # the number of the burning tank that heats it most, or -1


class Failure(NamedTuple):
    time: float  # from the start of the leak; infinite if it never fails
    probability: float
    cause: int


def _life_used_between(tank: Tank, seconds: float, fluxes: FloatArray) -> float:
    """∫ dt / ttf over a step in which the flux [kW/m²] goes straight from one value to another."""
    borne, threshold = (1 - tank.flux_reduction) * fluxes, tank.threshold or 0.0
    if borne.max() < threshold:
        return 0.0
    if borne.min() < threshold:  # only the part of the step above the threshold counts
        seconds *= (borne.max() - threshold) / np.ptp(borne)
    lives = vessels.time_to_failure[tank.type](np.maximum(borne, threshold), tank.capacity)
    return float(seconds * np.mean(1 / lives))


class Chain:
    """The domino chain: each tank followed through the whole fire, as if no help ever came.

    Each moment uses up dt / ttf(q) of a tank's life, which is exact for a steady flux.
    """

    def __init__(self, scenario: Scenario, spill: Fire, radiator: Radiator) -> None:
        self._scenario, self._tolerances = scenario, scenario.numerics.tolerances
        self.heat = [TankHeat(tank, radiator) for tank in scenario.tanks]
        self._failures: dict[int, Failure] = {}
        # The spill alone, then with the first tank fire, then with the first two, and so on.
        self._branches = [Timeline([spill])]
        waiting = [n for n, tank in enumerate(scenario.tanks) if can_burn(tank, scenario)]
        while waiting:
            times = in_turn(lambda number: self._failure_time(self.timeline, number), waiting)
            start, first = min(zip(times, waiting, strict=True))
            if start == math.inf:
                break
            waiting.remove(first)
            # A tie, as between tanks placed alike, must not start a fire before the last.
            start = max(start, self.timeline.fires[-1].start)
            fire = tank_fire(scenario, first, start, spill.builder)
            self._branches.append(Timeline([*self.timeline.fires, fire]))

    @property
    def timeline(self) -> Timeline:
        """The spill, and every tank fire that it leads to."""
        return self._branches[-1]

    def own_fire(self, number: int) -> Fire | None:
        return next((fire for fire in self.timeline.fires if fire.tank == number), None)

    def felt_by(self, number: int) -> Timeline:
        """A tank that catches fire is followed no further: later fires may be its own doing."""
        own = self.own_fire(number)
        return self._branches[self.timeline.fires.index(own) - 1] if own else self.timeline

    def _on_tank(
        self, timeline: Timeline, number: int, read: Callable[[Hottest], Sequence[float]]
    ) -> tuple[Sampler, Quantity]:
        """For sampling some figures that follow from the heat on a tank."""

        def at(time: float, nodes: Nodes) -> FloatArray:
            return np.array(read(self.heat[number].hottest(timeline.at(time))), float)[:, None]

        return Sampler(timeline, self._tolerances), Quantity(at, is_jagged=True)

    def _life_used(self, timeline: Timeline, number: int) -> tuple[list[float], list[float]]:
        """Times, and the share of a tank's life that is used by each, until it is all used."""
        tank = self._scenario.tanks[number]
        harmful = (tank.threshold or 0.0) / max(1 - tank.flux_reduction, 1e-9)
        # The second figure makes the sampler close in on each crossing of the threshold.
        sampler, heat = self._on_tank(timeline, number, lambda at: (at.flux, at.flux >= harmful))
        heat = heat._replace(negligible=(_SURELY_HARMLESS * harmful, 0))
        times, used = [0.0], [0.0]
        for a, b in itertools.pairwise(sampler.integral_steps(heat, timeline.fires[0].start)):
            fluxes = np.append(a.values[0], b.values[0])
            times.append(b.time)
            used.append(used[-1] + _life_used_between(tank, b.time - a.time, fluxes))
            if used[-1] >= 1:
                break
        return times, used

    def _failure_time(self, timeline: Timeline, number: int) -> float:
        times, used = self._life_used(timeline, number)
        failure = float(np.interp(1, used[-2:], times[-2:], right=math.inf))
        failure += self._scenario.tanks[number].fire_resistance
        return failure if failure <= timeline.moments().times[-1] else math.inf

    def flux_history(self, number: int, times: FloatArray) -> FloatArray:
        """The greatest flux [kW/m²] on a tank at each time."""
        sampler, flux = self._on_tank(self.felt_by(number), number, lambda at: [at.flux])
        return np.ravel([values for _, values in sampler.history(flux, times, interpolate=False)])

    def escalation(self, number: int) -> Escalation:
        timeline, (failure, probability, cause) = self.felt_by(number), self._failure(number)
        ignition = timeline.fires[0].start
        sampler, flux = self._on_tank(timeline, number, lambda at: [at.flux])
        _, touching = self._on_tank(timeline, number, lambda at: [at.is_touched])
        times, touches = zip(*sampler.integral_steps(touching, ignition), strict=True)
        contact = float(np.trapezoid(np.ravel(touches), times))
        return Escalation(
            sampler.peak(flux).item(), failure - ignition, probability, contact, cause
        )

    def _failure(self, number: int) -> Failure:
        if number not in self._failures:
            self._failures[number] = self._find_failure(number)
        return self._failures[number]

    def _find_failure(self, number: int) -> Failure:
        timeline, own = self.felt_by(number), self.own_fire(number)
        (spill, *tank_fires), probit = timeline.fires, self._scenario.models.choices.escalation
        time = own.start if own else self._failure_time(timeline, number)
        probability = vessels.escalation_probability(probit, time - spill.start)
        if not (earlier := [fire for fire in tank_fires if fire.start < time < math.inf]):
            return Failure(time, probability, -1)
        # The part of its life that tank fires used needs the hottest of them to have started, and
        # gives the responders only the time since then.
        hottest = max(
            earlier, key=lambda one: self.heat[number].hottest(one.flame_at(one.start)).flux
        )
        assert hottest.tank is not None
        weakened = time - self._scenario.tanks[number].fire_resistance
        share = 1 - min(
            float(np.interp(weakened, *self._life_used(self._branches[0], number))), 1.0
        )
        step = vessels.escalation_probability(probit, time - hottest.start)
        chained = self._failure(hottest.tank).probability * step
        probability += share * max(chained - probability, 0.0)
        return Failure(time, probability, hottest.tank if share > 0.5 else -1)

    def branch_probabilities(self) -> list[tuple[float, Timeline]]:
        """The probability that just the first 0, 1, 2 … tank fires start, with the fires then."""
        tanks = [fire.tank for fire in self.timeline.fires if fire.tank is not None]
        chances = [1.0, *(self._failure(number).probability for number in tanks), 0.0]
        reached = np.maximum.accumulate(chances[::-1])[::-1]
        return list(zip((-np.diff(reached)).tolist(), self._branches, strict=True))

    def warnings(self) -> Iterator[str]:
        for number, tank in enumerate(self._scenario.tanks):
            model = vessels.time_to_failure.models[tank.type]
            for breach in model.breaches({"volume": tank.capacity}):
                yield f'The time to failure of "{tank.name}" is outside its range: it {breach}.'
            if tank.type == "pressurised" and self._failure(number).time < math.inf:
                yield (
                    f'"{tank.name}" is pressurised, so its failure is a BLEVE. The fireball, blast '
                    "and fragments are not modelled, and reach much further than this fire."
                )
