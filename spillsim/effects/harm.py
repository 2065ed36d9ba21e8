"""What a timeline does to people. Maps, receivers, distances, studies and sweeps all ask here."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import DTypeLike

from spillsim.arrays import FloatArray
from spillsim.effects import fireballs
from spillsim.effects.flux import FluxField
from spillsim.effects.flux_maps import FEW_NODES
from spillsim.effects.people.exposure import IN_FIRE, ExposureRule, FixedTime, PurpleBook
from spillsim.effects.people.running import Escape, Evacuation, Path
from spillsim.effects.people.scene import Scene
from spillsim.hazards.fireball import Fireball
from spillsim.hazards.hazard import Hazard
from spillsim.numerics.quantity import EVERY_NODE, Nodes, Quantity, count_of
from spillsim.numerics.sampler import Sampler
from spillsim.physics import harm
from spillsim.physics.crews import WORK_CLOTHES_FLUX
from spillsim.radiation.methods import Irradiance

# The rows of every table here: the flux [kW/m²], and the dose of someone whose exposure starts.
FLUX, DOSE = 0, 1

RULES: dict[str, type[ExposureRule]] = {
    "fixed": FixedTime,
    "purple-book": PurpleBook,
    "escape": Escape,
    "path": Path,
    "evacuation": Evacuation,
}

# A flux [kW/m²] too faint for its errors to matter.
_FAINT = 0.01

# A departure is safe while the probability of death is under this.
SAFE_DEPARTURE = 0.01
# Waiting adds nothing to a dose up to this rate, which can be borne without limit.
_BEARABLE = harm.dose_rate(np.array(WORK_CLOTHES_FLUX))


class Worst(NamedTuple):
    """The worst of a whole accident, at each point."""

    flux: FloatArray
    dose: FloatArray  # of the worst time at which to start an exposure
    whole_dose: FloatArray  # of someone who never moves
    sustained_flux: FloatArray  # with a fireball's dose spread over an exposure
    lasting_flux: FloatArray  # without fireballs
    latest_departure: FloatArray  # s, of someone who has stood there from the start

    def or_worse(self, other: "Worst") -> "Worst":
        earlier = np.minimum(self.latest_departure, other.latest_departure)
        return Worst._make([*map(np.maximum, self[:-1], other[:-1]), earlier])


class InFireball(NamedTuple):
    """What befalls someone at each point, whose exposure starts as a ball does."""

    ball: Fireball
    flux: FloatArray  # at its peak
    dose: FloatArray  # with that of the lasting flames
    sustained_flux: FloatArray  # that would give as much heat over the exposure
    ball_dose: FloatArray  # what the balls add
    until_next: FloatArray  # the same, until another starts


class Harm:
    """The harm of a scene's hazards, from `start` to `end` [s].

    If they are all among those of another, that `whole` saves some of the work.
    """

    def __init__(
        self, scene: Scene, end: float = math.inf, start: float = 0.0, whole: Self | None = None
    ) -> None:
        self.scene, self._span = scene, (end, start)
        self.rule: ExposureRule = RULES[scene.exposure.type](scene, whole.rule if whole else None)
        self._lethal = [one for one in scene.timeline.hazards if one.start <= end]
        balls = (one for one in scene.timeline.balls if one.start <= end and one.end > start)
        self.balls = sorted(balls, key=lambda one: one.start)

    def also_killing_in(self, hazards: Iterable[Hazard]) -> Self:
        """This harm, with the lethal ground of more hazards. Their flames are left out."""
        more = copy.copy(self)
        more._lethal = [*self._lethal, *(one for one in hazards if one.start <= self._span[0])]
        return more

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.scene.timeline, self.scene.tolerances, *self._span)

    @property
    def lethal_ground(self) -> shapely.Geometry:
        """All the ground on which some hazard kills outright, at the exposure's height."""
        grounds = (one.lethal_ground_at(self.scene.exposure.height) for one in self._lethal)
        return shapely.union_all([shapely.Polygon(), *grounds])

    def killed_at(self, points: FloatArray) -> FloatArray:
        """The time [s] at which someone at each point is killed outright; infinite if never."""
        times = np.full(len(points), math.inf)
        for hazard in self._lethal:
            within = hazard.kills(points)
            times[within] = np.minimum(times[within], hazard.start)
        return times

    def fatality(self, dose: FloatArray) -> FloatArray:
        """The probability of death from each dose."""
        probability, harmful = np.zeros_like(dose), dose > self.rule.harmless_dose
        probability[is_certain := dose > IN_FIRE / 2] = 1.0
        doses = dose[harmful := harmful & ~is_certain].astype(float)
        probability[harmful] = harm.fatality(doses, self.scene.exposure.probit)
        return probability

    def burns(self, dose: FloatArray) -> FloatArray:
        """The probability of second-degree burns or worse, which takes in death."""
        burned = harm.second_degree_burns(dose.astype(float)) * (dose > self.rule.harmless_dose)
        return np.maximum(burned.astype(dose.dtype), self.fatality(dose))

    def where_at_risk(self, departures: FloatArray, dose: FloatArray) -> FloatArray:
        """Infinite wherever someone who reacts as the exposure says is safe at any time."""
        return np.where(dose >= self.lethal_dose(SAFE_DEPARTURE), departures, np.inf)

    def lethal_dose(self, probability: float) -> float:
        return harm.lethal_dose(probability, self.scene.exposure.probit)

    def from_flames(self, flux: FluxField, dtype: DTypeLike = float) -> Quantity:
        """The FLUX and the DOSE from the lasting flames alone, as a quantity for a sampler."""
        doses, delays = self.rule.doses_at(flux.points), self.rule.looks_ahead

        def at(time: float, nodes: Nodes) -> FloatArray:
            count = count_of(flux.points, nodes)
            flame = self.scene.timeline.at(time) if count else None
            found = flux(flame, nodes) if flame else Irradiance.none(count)
            return np.array([found.flux, doses(time, nodes, flame, found)], dtype)

        negligible = _FAINT, self.rule.harmless_dose
        is_costly = isinstance(self.rule, Path) and len(flux.points) >= FEW_NODES
        return Quantity(at, len(flux.points), negligible, delays, (False, bool(delays)), is_costly)

    def _heats(self, flux: FluxField, time: float) -> dict[Fireball, fireballs.BallHeat]:
        """That of each ball in an exposure that starts at a time [s]."""
        end = fireballs.exposure_end(self.balls, time)
        met = (one for one in self.balls if one.end > time and one.start < end)
        return {one: fireballs.heat_of(one, flux, self.scene.tolerances) for one in met}

    def in_fireballs(self, flux: FluxField) -> Iterator[InFireball]:
        lasting = self.from_flames(flux) if self.balls else None
        for ball, later in itertools.zip_longest(self.balls, self.balls[1:]):
            assert lasting
            start, heats = ball.start, self._heats(flux, ball.start)
            steady, dose = lasting.at(start, EVERY_NODE)
            end = fireballs.exposure_end(self.balls, start)
            added = fireballs.added_dose(heats, steady, start, end)
            yield InFireball(
                ball,
                steady + sum(heat.peak for one, heat in heats.items() if one.start < ball.end),
                self.rule.with_fireball(dose, added),
                (harm.dose_rate(steady) + added / (end - start)) ** 0.75,
                added,
                fireballs.added_dose(heats, steady, start, later.start if later else end),
            )

    def peaks(self, flux: FluxField) -> FloatArray:
        """The highest FLUX and DOSE from every flame, as (row, point)."""
        in_balls = (np.array([one.flux, one.dose]) for one in self.in_fireballs(flux))
        return reduce(np.maximum, in_balls, self.sampler.peak(self.from_flames(flux)))

    def _with_fireballs(self, flux: FluxField, time: float, values: FloatArray) -> FloatArray:
        """The (row, point) values of the lasting flames at a time, with any ball that stands."""
        if not (flames := [*filter(None, (one.flame_at(time) for one in self.balls))]):
            return values
        end = fireballs.exposure_end(self.balls, time)
        added = fireballs.added_dose(self._heats(flux, time), values[FLUX], time, end)
        now = values[FLUX] + sum(flux(flame, EVERY_NODE).flux for flame in flames)
        return np.array([now, self.rule.with_fireball(values[DOSE], added)], values.dtype)

    def follow(
        self,
        flux: FluxField,
        frames: FloatArray,
        store: Callable[[int, FloatArray], None] = lambda *_: None,
        dtype: DTypeLike = float,
        sums_dose: bool = True,
    ) -> Worst:
        """Give `store` each frame's number and (row, point) values, and return the worst of all.

        Whoever is killed outright, or by a fireball, shows in the first frame from then on.
        """
        sampler, quantity, count = self.sampler, self.from_flames(flux, dtype), len(flux.points)
        times = np.union1d(frames, sampler.search_times(quantity))
        if sums_dose:
            early, closer = self.rule.early_starts, sampler.tolerances.dose_spacing
            times = np.unique([*times, *sampler.moments.every(closer), *early[early < frames[-1]]])
        steps = np.diff(times)
        durations = (np.append(steps, 0.0) + np.append(0.0, steps)) / 2
        numbers = {time: number for number, time in enumerate(frames.tolist())}
        frame_of_death = frames.searchsorted(self.killed_at(flux.points))
        balls, in_frames = [*self.in_fireballs(flux)], np.zeros((2, count), dtype)
        peaks, whole_dose, last = sampler.peaks(quantity), np.zeros(count), None
        departures = DepartureTimes(self.lethal_dose(SAFE_DEPARTURE), count)
        # A few points are quick to work out at every time, unless each has an escape to follow.
        interpolate = count >= FEW_NODES or bool(quantity.looks_ahead and not sums_dose)
        rows = sampler.history(quantity, times, interpolate)
        for time, seconds, values in zip(times.tolist(), durations.tolist(), rows, strict=True):
            if values is not last:
                last, dose_rate = values, harm.dose_rate(values[FLUX])
            whole_dose += seconds * dose_rate
            peaks.add(time, values)
            departures.add(time, values[DOSE], dose_rate)
            if time in numbers:
                if balls:
                    values = self._with_fireballs(flux, time, values).copy()
                    for one in balls:
                        if frames.searchsorted(one.ball.start) == numbers[time]:
                            values[DOSE] = np.maximum(values[DOSE], one.dose)
                    np.maximum(in_frames, values, out=in_frames)
                if (dies := frame_of_death == numbers[time]).any():
                    values = np.where(dies & [[False], [True]], IN_FIRE, values)
                store(numbers[time], values)
        for time, nodes, values in peaks.refine():
            departures.add_between(time, nodes, values[DOSE])
        lasting, dose = peaks.highest()[0]
        highest = np.maximum([lasting, dose], in_frames)
        worst = Worst(highest[FLUX], highest[DOSE], whole_dose, lasting, lasting, departures.latest)
        for one in balls:
            worst = self._with_fireball(worst, one, flux.points)
        return self.with_lethal_ground(worst, flux.points)

    def _with_fireball(self, worst: Worst, heat: InFireball, points: FloatArray) -> Worst:
        """Whoever it may kill has to be out of its reach by its start."""
        ball, limit, pace = heat.ball, self.lethal_dose(SAFE_DEPARTURE), self.scene.exposure
        way = fireballs.reach_of(ball, self.scene.radiator, limit)
        ways = np.maximum(way - np.hypot(*(points[:, :2] - ball.centre).T), 0.0)
        last = np.maximum(ball.start - pace.reaction_time - ways / pace.escape_speed, 0.0)
        whole = worst.whole_dose + heat.until_next
        latest = np.where(heat.dose < limit, np.inf, last)
        own = Worst(heat.flux, heat.dose, whole, heat.sustained_flux, worst.lasting_flux, latest)
        return worst.or_worse(own)

    def with_lethal_ground(self, worst: Worst, points: FloatArray) -> Worst:
        """Everyone on it dies, unless they left in time to run off it."""
        dose, latest, pace = worst.dose.copy(), worst.latest_departure.copy(), self.scene.exposure
        for hazard in self._lethal:
            if (within := hazard.kills(points)).any():
                edge = hazard.lethal_ground.boundary
                depths = shapely.distance(edge, shapely.points(points[within]))
                last = hazard.start - pace.reaction_time - depths / pace.escape_speed
                dose[within], latest[within] = IN_FIRE, np.minimum(latest[within], last.clip(0))
        return worst._replace(dose=dose, latest_departure=latest)


class DepartureTimes:
    """The last time [s] until which someone can wait at each point, for under a `limit` of dose."""

    def __init__(self, limit: float, count: int) -> None:
        self._limit, self._time, self.latest = limit, 0.0, np.full(count, np.inf)
        self._doses, self._rates, self._waiting = np.zeros((3, count), np.float32)

    def add(self, time: float, doses: FloatArray, dose_rates: FloatArray) -> None:
        """Take the doses of the next start, and the rates at which they come to those who stay."""
        rates = np.where(dose_rates > _BEARABLE, dose_rates, 0)
        self._waiting += (time - self._time) / 2 * (rates + self._rates)
        doses = doses + self._waiting
        new = np.flatnonzero((doses >= self._limit) & (self.latest == np.inf))
        share = (self._limit - self._doses[new]) / (doses[new] - self._doses[new])
        self.latest[new] = self._time + share * (time - self._time)
        self._time, self._doses, self._rates = time, doses, rates

    def add_between(self, time: float, nodes: Nodes, doses: FloatArray) -> None:
        """Take those of a start between two others, at some nodes."""
        latest = self.latest[nodes]
        self.latest[nodes] = np.where(doses >= self._limit, np.minimum(latest, time), latest)
