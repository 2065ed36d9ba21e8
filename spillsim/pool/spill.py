"""The leak, the fuel and the ground that it lies on, however it spreads."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.materials.properties import Fuel, Surface
from spillsim.physics import burning, spreading
from spillsim.physics.air import GRAVITY, Air
from spillsim.physics.discharge import NEVER, Release
from spillsim.physics.evaporation import HeatBalance, boil_off_on_water, evaporation
from spillsim.physics.fireball import duration_of
from spillsim.physics.presets import Choices
from spillsim.site.placement import Outlet, Placement
from spillsim.site.relief import Relief

# A fire that has not gone out is followed for a week [s], or to the end time if that is later.
HORIZON = 7 * 86400.0
# The frames cover this much [s] of a leak that is never stopped.
SHOWN_TIME = 3600.0

# A spill splashes for this many times as long as its first heap takes to fall. Chosen, not fitted.
_SPLASHING = 8.0

# A smaller share of a cloud makes no fireball.
_LEAST_BALL = 1e-3


class Quenching(NamedTuple):
    """From `start` [s], foam lets only these `rates` [kg/s] burn, and none from `end`.

    It has done all that it can to the fire that it first met by the time `controlled`.
    """

    start: float
    controlled: float
    end: float
    times: FloatArray
    rates: FloatArray

    def share(self, start: float, end: float, natural: float) -> float:
        """The share of the `natural` rate [kg/s] that may burn between two times, or at one."""
        if end <= self.start:
            return 1.0
        times = start if start == end else np.linspace(start, end, 9)
        allowed = float(np.mean(np.interp(times, self.times, self.rates))) * (start < self.end)
        return allowed / natural if allowed < natural else float(allowed > 0)


class EarlierFuel(NamedTuple):
    """Fuel that lies on the ground as a spill starts, and the leak that may still feed it."""

    mass: float  # kg, which is part of the release's `initial_mass`
    corners: FloatArray  # round it
    depths: Callable[[FloatArray], FloatArray]  # at (n, 2) places, in proportion
    outlet: Outlet


@dataclass(frozen=True, eq=False)
class Spill:
    """All that decides a pool. Runs share one whenever their spills have the same digest.

    Its times count from the start of the leak.
    """

    placement: Placement
    end_time: float | None  # until which it must be followed, if it is still alight
    fuel: Fuel
    surface: Surface
    air: Air  # with no wind, so that a pool that does not evaporate serves for every wind
    models: Choices
    release: Release  # of what lands
    ignition_time: float
    wall: FloatArray | None
    established: bool
    outlet: Outlet
    relief: Relief | None = None
    outlet_offset: float = 0.0  # from the source's position [m]
    share_outside_tank: float = 1.0  # of the floor that the fuel's level rises on
    evaporation: HeatBalance | None = None  # None if it is alight from the start, too
    least_burning_rate: float = 0.0  # kg/m²/s: what the water under it boils off
    quenching: Quenching | None = None
    warming: tuple[float, float] = (0.0, 0.0)  # K by ignition: of the pool, and of all that burns
    earlier: EarlierFuel | None = None

    def lit_at(self, temperature: float, mass: float, released: float) -> Self:
        """The spill, once a pool of that temperature [K] and mass [kg] is lit with `released` kg
        out.

        No credit is taken for evaporation that cools the pool below the air.
        """
        own = self.fuel.temperature_in(self.air.temperature)
        warming = max(temperature - self.leak_temperature, min(self.air.temperature - own, 0.0))
        to_come = max(self.release.total_mass - released, 0.0)
        return replace(self, warming=(warming, warming * mass / (mass + to_come or 1.0)))

    @cached_property
    def airborne(self) -> Release:
        """What flashes or sprays, and never lands. If that is over within the life of a fireball,
        it tends to a sudden release.
        """
        whole = self.placement.leak.release.scaled(self.placement.leak.airborne_fraction)
        if not (gradual := whole.total_mass - whole.initial_mass) or whole.end_time >= NEVER:
            return whole
        if (sudden := math.exp(-((whole.end_time / duration_of(gradual)) ** 2))) < _LEAST_BALL:
            return whole
        return replace(whole.scaled(1 - sudden), initial_mass=whole.initial_mass + sudden * gradual)

    @cached_property
    def fireball_mass(self) -> float:
        """What burns [kg] as a ball, of the fuel that flashes at a stroke. The rest drifts away,
        the more so the later it is lit.
        """
        mass = self.airborne.initial_mass
        share = math.exp(-((self.ignition_time / duration_of(mass)) ** 2)) if mass else 0.0
        return mass * share * (share > _LEAST_BALL)

    @property
    def horizon(self) -> float:
        """The time [s] until which the pool is followed. Under foam it stays, so that is sooner."""
        usual = HORIZON + self.ignition_time
        if self.quenching:
            usual = min(1.1 * max(self.quenching.end, self.leak_shown_until) + 120, usual)
        return max(usual, self.end_time or 0.0)

    @property
    def leak_shown_until(self) -> float:
        """The leak's end [s] or, if it has none, an hour after ignition."""
        end = max(self.release.end_time, self.airborne.end_time)
        return end if end < NEVER else self.ignition_time + SHOWN_TIME

    @property
    def breaks(self) -> tuple[float, ...]:
        """The times [s] at which the burning changes its course."""
        return self.ignition_time, *(self.quenching[:3] if self.quenching else ())

    @property
    def may_flow(self) -> bool:
        """Whether the flow may take over from the layer unasked. A paper's method has no flow."""
        return not (self.surface.liquid or self.established or self.models.is_published)

    @property
    def bund_area(self) -> float:
        """The area within the containment."""
        return math.inf if self.wall is None else outlines.area(self.wall)

    @property
    def is_steady_pool(self) -> bool:
        """Whether this is an established pool with no depth, fed as fast as it burns."""
        return self.established and not self.release.initial_mass

    @cached_property
    def leak_temperature(self) -> float:
        if self.evaporation:
            return self.evaporation.leak_temperature
        return min(self.fuel.temperature_in(self.air.temperature), self.fuel.boiling_point)

    @cached_property
    def flame_speed(self) -> float:
        temperature = self.fuel.temperature_in(self.air.temperature) + self.warming[0]
        return spreading.flame_spread_speed(self.fuel, temperature)

    @cached_property
    def landing_radius(self) -> float:
        """The size [m] of the heap that a sudden spill starts as, or that a leak keeps up."""
        lying = self.earlier.mass if self.earlier else 0.0
        volume = max(self.release.initial_mass - lying, 0.0) / self.fuel.density
        leak = float(self.release.rates.max()) / self.fuel.density
        return float(max((volume / math.pi) ** (1 / 3), 1.5 * (leak**2 / GRAVITY) ** 0.2))

    @cached_property
    def share_lit_at_once(self) -> float:
        """The share of the pool's reach that lights at once, as the spray of a splash carries
        flame.
        """
        splashing = _SPLASHING * math.sqrt(self.landing_radius / GRAVITY)
        return math.exp(-((self.ignition_time / (splashing + 1e-30)) ** 2))

    def level(self, depth: Any) -> Any:
        """The true depth [m] of fuel whose volume per area is `depth`, as a number or an array.

        A holed tank's contents end level with the fuel round it, so some of the spill stays in it.
        """
        excess = depth - self.surface.min_depth
        return depth - (1 - self.share_outside_tank) * excess * (excess > 0)

    def depth_at_level(self, level: float) -> float:
        """The inverse of `level`."""
        least = self.surface.min_depth
        return least + (level - least) / self.share_outside_tank

    def surface_height(self, depth: Any) -> Any:
        """The height [m] of the fuel's top, above the water or the wetted ground."""
        excess = self.level(depth) - self.surface.min_depth
        afloat = 1 - self.fuel.density / self.surface.density if self.surface.liquid else 1.0
        return afloat * excess * (excess > 0)

    @cached_property
    def _rate_factor(self) -> float:
        """The factor on the burning rate for the air's pressure, and for warm or cold fuel."""
        heat, ambient = self.fuel.heat_of_gasification, self.air.temperature
        warmth = heat(ambient) / heat(self.fuel.temperature_in(ambient) + self.warming[1])
        if self.models.burning_rate == "zhao2022":  # it has a pressure term of its own
            return warmth
        return warmth * burning.pressure_scaling.evaluate(self.models.pressure_scaling, self.air)

    def deep_rate(self, diameter: float, span: float) -> float:
        """The burning rate [kg/m²/s] of a deep pool."""
        if not isinstance(self.models.burning_rate, str):
            return self.models.burning_rate
        model = burning.burning_rate[self.models.burning_rate]
        rate = self._rate_factor * model(burning.Pool(self.fuel, diameter, span), self.air)
        return max(rate, self.least_burning_rate)

    def local_rates(self, footprint: Footprint) -> list[float]:
        """The deep pool's rate in each of a footprint's patches."""
        return [self.deep_rate(patch.diameter, patch.span) for patch in footprint.patches]

    def mean_local_rate(self, footprint: Footprint) -> float:
        areas = [patch.area for patch in footprint.patches]
        return float(np.average(self.local_rates(footprint), weights=areas))

    def heat_loss_factor(self, depth: float, age: float, pool_burning_rate: float) -> float:
        if self.is_steady_pool or not isinstance(self.models.burning_rate, str):
            return 1.0
        evaporates = self.models.evaporation != "none"
        layer = burning.Layer(self.fuel, self.surface, depth, age, pool_burning_rate, evaporates)
        return burning.heat_loss.evaluate(self.models.heat_loss, layer, self.air)


def _share_outside_tank(placement: Placement, floor_area: float) -> float:
    tank, bund, hole = placement.drained_tank, placement.bund, placement.leak.hole_height
    if not (bund and tank and tank in placement.tanks_on_floor and (hole or 0.0) < bund.height):
        return 1.0
    return float(floor_area / (floor_area + tank.plan.intersection(bund.plan).area))


def spill_of(
    placement: Placement,
    air: Air,
    models: Choices,
    ignition_time: float = 0.0,
    end_time: float | None = None,
) -> Spill:
    """The two times [s] are the accident's. A leak that starts after ignition is lit at once."""
    leak, bund, outlet = placement.leak, placement.bund, placement.outlet
    fuel = leak.fuel
    surface = placement.site.surface
    release = leak.release.scaled(1 - leak.airborne_fraction)
    floor_area = bund.plan.difference(placement.solids).area if bund else 0.0
    if leak.is_established:
        release = Release(initial_mass=leak.depth * floor_area * fuel.density)
    air = replace(air, wind_from=0.0, stability=Air.stability, roughness=Air.roughness)
    delay = max(ignition_time - leak.start, 0.0)
    balance = evaporation[models.evaporation](fuel, surface, air, air.solar_radiation)
    is_afloat = balance and surface.liquid and not leak.elevation
    return Spill(
        placement,
        end_time and end_time - leak.start,
        fuel,
        surface,
        replace(air, wind_speed=0.0, solar_radiation=0.0),
        models,
        release,
        delay,
        bund.corners if bund else None,
        leak.is_established,
        outlet,
        outlet_offset=math.dist(outlet.centre, leak.position) + outlet.radius,
        share_outside_tank=_share_outside_tank(placement, floor_area),
        evaporation=balance if delay else None,
        least_burning_rate=boil_off_on_water(fuel, air.temperature) if is_afloat else 0.0,
    )


def isolated_at(spill: Spill, air: Air, seconds: float) -> Spill:
    """The same spill, unsolved, with its leak stopped after some time."""
    leak, site = spill.placement.leak, spill.placement.site
    stopped = Placement(replace(leak, release=leak.release.isolated_at(seconds)), site)
    times = leak.start + spill.ignition_time, spill.end_time and leak.start + spill.end_time
    return replace(spill_of(stopped, air, spill.models, *times), relief=spill.relief)
