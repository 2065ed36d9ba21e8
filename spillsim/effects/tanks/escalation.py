"""When tanks fail, the fires that they start, and how likely each step of that chain is."""

import itertools
import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.heat import TankHeat
from spillsim.fire.flames import Flames
from spillsim.fire.tank_fires import TankFire, can_burn, tank_fire
from spillsim.physics import vessels
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank

# Between two moments a tank's flux is interpolated if, there and midway, it is under the first
# share of what harms the tank, or lies within the second of a straight line.
_HARMLESS, _STRAIGHT = 0.6, 1e-3


class Escalation(NamedTuple):
    peak_flux: float
    time_to_failure: float  # from ignition; infinite if the fire ends first
    probability: float
    flame_contact: float  # for how long a flame touches the tank
    cause: int  # the number of the burning tank that heats it most, or -1


class Failure(NamedTuple):
    failure: float  # the time
    probability: float
    cause: int


def _life_used(tank: Tank, times: FloatArray, flux: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Times, with those at which the flux crosses the tank's threshold, and ∫ dt / ttf to each."""
    excess = (1 - tank.flux_reduction) * flux - (tank.threshold or 0.0)
    before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    share = excess[before] / (excess[before] - excess[before + 1])
    times = np.insert(times, before + 1, times[before] + share * np.diff(times)[before])
    excess = np.insert(excess, before + 1, 0.0)
    wear = 1 / vessels.time_to_failure[tank.type](excess + (tank.threshold or 0.0), tank.capacity)
    harmful = np.minimum(excess[:-1], excess[1:]) >= 0
    return times, np.append(0, np.cumsum(harmful * np.diff(times) * (wear[:-1] + wear[1:]) / 2))


def _failure_time(tank: Tank, times: FloatArray, flux: FloatArray) -> float:
    times, used = _life_used(tank, times, flux)
    if used[-1] < 1:
        return math.inf
    last = int(np.searchsorted(used, 1))
    failure = (
        float(np.interp(1, used[last - 1 : last + 1], times[last - 1 : last + 1]))
        + tank.fire_resistance
    )
    return failure if failure <= times[-1] else math.inf


class Chain:
    """Each tank followed through the whole fire, past any end time, as if no help ever came.

    Each moment uses up dt / ttf(q) of a tank's life, which is exact for a steady flux.
    """

    def __init__(self, scenario: Scenario, spill: Flames) -> None:
        self._scenario, self._spill, self.flames = scenario, spill, spill
        self.heat = [TankHeat(tank, spill.radiator) for tank in scenario.tanks]
        self._failures: dict[int, Failure] = {}
        waiting = [n for n, tank in enumerate(scenario.tanks) if can_burn(tank, scenario)]
        while waiting:
            start, first = min(
                (_failure_time(scenario.tanks[n], *self._harmful_flux(self.flames, n)), n)
                for n in waiting
            )
            if start == math.inf:
                break
            waiting.remove(first)
            # A tie, as between tanks placed alike, must not start a fire before the last.
            start = max([start, *(fire.start for fire in self.flames.tank_fires)])
            fire = tank_fire(scenario, first, start, spill.builder)
            self.flames = spill.with_tank_fires([*self.flames.tank_fires, fire])

    def _harmful_flux(self, flames: Flames, number: int) -> tuple[FloatArray, FloatArray]:
        """Times and a tank's flux then, enough of them to follow it while it does harm."""
        tank, times = self._scenario.tanks[number], flames.key_times()

        @cache
        def flux(moment: int) -> float:
            return float(self.heat[number].history([flames.at(float(times[moment]))])[0, 0])

        moments = flames.turning_points(times)
        spans = list(itertools.pairwise(moments))
        while spans:
            first, last = spans.pop()
            if (middle := (first + last) // 2) == first:
                continue
            moments.append(middle)
            ends = [flux(first), flux(last)]
            borne = (1 - tank.flux_reduction) * max(*ends, flux(middle))
            bend = abs(np.interp(times[middle], times[[first, last]], ends) - flux(middle))
            is_harmless = borne < _HARMLESS * (tank.threshold or 0.0)
            is_plain = bend <= _STRAIGHT * flux(middle) and min(ends) > 0.98 * max(ends)
            may_have_passed = not flames.history.is_nested and last - first > 4
            if may_have_passed or not (is_plain or is_harmless):
                spans += [(first, middle), (middle, last)]
        moments.sort()
        return times[moments], np.array([flux(moment) for moment in moments])

    def own_fire(self, number: int) -> TankFire | None:
        return next((fire for fire in self.flames.tank_fires if fire.tank == number), None)

    def felt_by(self, number: int) -> Flames:
        """A tank that catches fire is followed no further: later fires may be its own doing."""
        fires, own = self.flames.tank_fires, self.own_fire(number)
        return self._spill.with_tank_fires(fires[: fires.index(own)]) if own else self.flames

    def escalation(self, number: int) -> Escalation:
        flames, (failure, probability, cause) = self.felt_by(number), self._failure(number)
        times = flames.key_times()
        flux, touching = self.heat[number].history(list(flames.through(times)))
        delay, contact = self._scenario.ignition.delay, float(np.trapezoid(touching, times))
        return Escalation(float(flux.max()), failure - delay, probability, contact, cause)

    def _failure(self, number: int) -> Failure:
        if number not in self._failures:
            self._failures[number] = self._find_failure(number)
        return self._failures[number]

    def _find_failure(self, number: int) -> Failure:
        tank, flames = self._scenario.tanks[number], self.felt_by(number)
        own = self.own_fire(number)
        failure = own.start if own else _failure_time(tank, *self._harmful_flux(flames, number))
        probit, ignition = self._scenario.models.choices.escalation, self._scenario.ignition.delay
        probability, cause = vessels.escalation_probability(probit, failure - ignition), -1
        earlier = [fire for fire in flames.tank_fires if fire.start < failure < math.inf]
        if earlier:
            # The part of its life that tank fires used needs the hottest of them to have started,
            # and gives the responders only the time since then.
            hottest = earlier[
                int(self.heat[number].history([one.flame for one in earlier])[0].argmax())
            ]
            alone = _life_used(tank, *self._harmful_flux(self._spill, number))
            share = 1 - min(float(np.interp(failure - tank.fire_resistance, *alone)), 1.0)
            step = vessels.escalation_probability(probit, failure - hottest.start)
            chained = self._failure(hottest.tank).probability * step
            probability += share * max(chained - probability, 0.0)
            cause = hottest.tank if share > 0.5 else -1
        return Failure(failure, probability, cause)

    def branch_probabilities(self) -> list[tuple[float, Flames]]:
        """The probability that just the first 0, 1, 2 … tank fires start, with the flames then."""
        fires = self.flames.tank_fires
        chances = [1.0, *(self._failure(fire.tank).probability for fire in fires), 0.0]
        reached = np.maximum.accumulate(chances[::-1])[::-1]
        shares = -np.diff(reached)
        return [
            (float(share), self._spill.with_tank_fires(fires[:n])) for n, share in enumerate(shares)
        ]

    def warnings(self) -> Iterator[str]:
        for number, tank in enumerate(self._scenario.tanks):
            model = vessels.time_to_failure.models[tank.type]
            for breach in model.breaches({"volume": tank.capacity}):
                yield f'The time to failure of "{tank.name}" is outside its range: it {breach}.'
            if tank.type == "pressurised" and self._failure(number).failure < math.inf:
                yield (
                    f'"{tank.name}" is pressurised, so its failure is a BLEVE. The fireball, blast '
                    "and fragments are not modelled, and reach much further than this fire."
                )
