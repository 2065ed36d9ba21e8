"""How brightly a flame's surface shines [kW/m²], and what share of its heat it radiates."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from spillsim.physics import soot
from spillsim.physics.air import Air
from spillsim.physics.fire import PoolFire
from spillsim.physics.registry import Family, Range
from spillsim.physics.soot import SMOKE_EMISSIVE_POWER

STEFAN_BOLTZMANN = 5.670374e-11  # kW/m²/K⁴

# The two-zone flame's structure was chosen, not fitted. The fitted constants are in fuels.toml.
_BASE_SHARE = 1 / 3
_SMOKE_ON_BASE, _SMOKE_ON_TOP = 0.5, 1.5
_MOST_RADIATED = 0.55
_HOTTEST_FLAME = 1600.0

# Typical of large objects inside pool fires, which cool the flame beside them; not fitted.
_ENGULFING_FLUX = 150.0


@dataclass(frozen=True)
class Zones:
    """Emissive powers [kW/m²] from the base up, and the share of the flame's length in each.

    `behind_smoke` is the clear flame's power, which is what an object inside the fire feels.
    """

    powers: tuple[float, ...]
    shares: tuple[float, ...] = (1.0,)
    behind_smoke: float = 0.0
    bright_within: bool = False  # whether all points in it get its brightest zone's power

    def radiated(self, side_area: float, top_area: float) -> float:
        """The power [kW] that leaves a flame's sides and top."""
        sides = sum(power * share for power, share in zip(self.powers, self.shares, strict=True))
        return sides * side_area + self.powers[-1] * top_area

    def cut_at(self, share: float) -> tuple["Zones", "Zones"]:
        """The zones below and above a share of the flame's length.

        What is left of a bright base is spread over its first height, so that it fades by degrees.
        """
        if len(self.powers) == 1:
            return self, self
        (base, top), height = self.powers, self.shares[0]
        below, above = min(height / share, 1.0), min(height / max(1 - share, 1e-9), 1.0)
        left = max(height - share, 0.0) / max(above * (1 - share), 1e-9)
        return (
            replace(self, powers=(base, top if below < 1 else base), shares=(below, 1 - below)),
            replace(self, powers=(top + left * (base - top), top), shares=(above, 1 - above)),
        )

    def scaled(self, factor: float) -> "Zones":
        powers = tuple(factor * power for power in self.powers)
        return replace(self, powers=powers, behind_smoke=min(factor, 1.0) * self.behind_smoke)


@dataclass(frozen=True)
class Emitter:
    """A fire, the size of its flame, and the settings that some models read."""

    fire: PoolFire
    length: float
    side_area: float
    top_area: float
    radiative_fraction: float | None = None
    soot_fraction: float = 0.0
    tilt: float = 0.0
    drag: float = 0.0
    surface_model: str = "two-zone"  # whose power is radiated, if there is no radiative fraction
    constants: soot.FlameConstants = soot.FITTED

    def radiated_by(self, zones: Zones) -> float:
        return zones.radiated(self.side_area, self.top_area)


emissive_power: Family[Callable[[Emitter, Air], Zones]] = Family("emissive_power")
radiative_fraction: Family[Callable[[PoolFire, Air], float | None]] = Family("radiative_fraction")

# The emissive-power models that the radiative fraction bears on.
USE_RADIATIVE_FRACTION = ("soot-yield", "two-zone", "munoz", "yellow-book")


def flame_temperature(air: Air) -> float:
    """Zhao et al. (2022) measured 1023 K at 79 kPa and 1073 K at 100 kPa; linear below that."""
    return 1073 + 50 * min(air.pressure - 100e3, 0.0) / 21e3


def _radiated_power(emitter: Emitter, air: Air) -> float:
    if emitter.radiative_fraction is None:
        return emitter.radiated_by(emissive_power[emitter.surface_model](emitter, air))
    return emitter.radiative_fraction * emitter.fire.heat_release_rate


def typical_areas(fire: PoolFire, length: float, tilt: float, drag: float) -> tuple[float, float]:
    """The areas [m²] of a flame's sides and top, averaged over the directions of the wind."""
    upright = math.cos(math.radians(tilt))
    sides = length * (fire.perimeter * (1 + upright) / 2 + 2 * drag * upright)
    return sides, fire.area + drag * fire.perimeter / math.pi


@emissive_power.register("soot-yield", "this project", Range("diameter", 0.3, 80))
def soot_yield(emitter: Emitter, air: Air) -> Zones:
    """A clear flame has E = E∞ (1 − exp(−k (y / 0.04)ⁿ S √(Q″ / 2 MW/m²) − χ Q / (A E∞))), for a
    soot yield y, a thickness S and a surface A. Smoke of 20 kW/m² hides all but a length
    h = h₀ exp(−y / y₁) (p₀ / p)³ + 0.5 L exp(−y / 0.01), with y at most 0.14, which shows in a
    base 3 m longer than that.

    Gases radiate a share of the heat; soot radiates as a grey body, so the emissive power depends
    on the flame's thickness. The bright base does not shrink as the fire grows. The flame never
    radiates much over two thirds of the heat released. If a `radiative_fraction` is given, it
    radiates exactly that fraction.
    """
    fire, length = emitter.fire, emitter.length
    surface = sum(typical_areas(fire.local, length, emitter.tilt, emitter.drag))
    base, smoke, clear, share = soot.brightness(fire.local, air, length, surface, emitter.constants)
    zones = Zones(
        (base, smoke), (share, 1 - share), min(clear, _ENGULFING_FLUX), bright_within=True
    )
    if emitter.radiative_fraction:
        return zones.scaled(_radiated_power(emitter, air) / emitter.radiated_by(zones))
    return zones


@emissive_power.register("two-zone", "this project", Range("diameter", 0.3, 80))
def two_zone(emitter: Emitter, air: Air) -> Zones:
    """A clear flame radiates a share χ of its heat from its surface, but no more than a grey body
    at 1600 K. Smoke of 20 kW/m² hides 1 − exp(−c S / Ds) of it, where S is the span, and c is 0.5
    on the lowest third and 1.5 above.

    χ and Ds are the fuel's `clear_radiative_fraction` and `smoke_diameter`, and the grey body's
    emissivity is 1 − exp(−kβ S). The surface is that of the tilted, dragged flame, so wind
    redistributes the radiated power but does not increase it. The flame never radiates over 55% of
    the heat released. If a `radiative_fraction` is given, it radiates exactly that fraction. The
    emissive power is up to three times too low for fuels that the model was not fitted to, and at
    the base it falls as the fire grows.
    """
    fire, fuel = emitter.fire, emitter.fire.fuel
    clear = min(
        fuel.clear_radiative_fraction
        * fire.heat_release_rate
        / (emitter.side_area + emitter.top_area),
        STEFAN_BOLTZMANN * _HOTTEST_FLAME**4 * -math.expm1(-fuel.k_beta * fire.span),
    )
    smoke = min(SMOKE_EMISSIVE_POWER, clear)
    powers = tuple(
        smoke + (clear - smoke) * math.exp(-cover * fire.span / fuel.smoke_diameter)
        for cover in (_SMOKE_ON_BASE, _SMOKE_ON_TOP)
    )
    zones = Zones(powers, (_BASE_SHARE, 1 - _BASE_SHARE), clear)
    fraction = emitter.radiated_by(zones) / fire.heat_release_rate
    return zones.scaled((emitter.radiative_fraction or min(fraction, _MOST_RADIATED)) / fraction)


@emissive_power.register("munoz", "Muñoz et al. (2004), as in Zhao et al. (2017)")
def munoz(emitter: Emitter, air: Air) -> Zones:
    """E = η Q / (the area of the flame's sides and top); for an upright cylinder,
    η m″ ΔHc / (1 + 4 L/D).

    When the radiative fraction η is known or prescribed. A constant η ignores smoke.
    """
    return Zones((_radiated_power(emitter, air) / (emitter.side_area + emitter.top_area),))


@emissive_power.register("yellow-book", "TNO Yellow Book (CPR 14E)")
def yellow_book(emitter: Emitter, air: Air) -> Zones:
    """E = (1 − ς) η m″ ΔHc / (1 + 4 L/D) + 20 ς, where ς is `soot_fraction`.

    The book's ς of 0.8 is for oil products; lower it for clean fuels.
    """
    fire, soot = emitter.fire, emitter.soot_fraction
    clear = _radiated_power(emitter, air) / fire.area / (1 + 4 * emitter.length / fire.diameter)
    return Zones(((1 - soot) * clear + soot * SMOKE_EMISSIVE_POWER,), behind_smoke=clear)


@emissive_power.register("mudan-croce", "Mudan and Croce (1988)", Range("diameter", 1, 80))
def mudan_croce(emitter: Emitter, air: Air) -> Zones:
    """E = 140 exp(−0.12 D) + 20 (1 − exp(−0.12 D)).

    For sooty fuels only: far too low for a large LNG fire.
    """
    clear = math.exp(-0.12 * emitter.fire.diameter)
    return Zones((140 * clear + SMOKE_EMISSIVE_POWER * (1 - clear),), behind_smoke=140.0)


@emissive_power.register(
    "shokri-beyler", "Shokri and Beyler (1989), as in NUREG-1805", Range("diameter", 1, 50)
)
def shokri_beyler(emitter: Emitter, air: Air) -> Zones:
    """E = 58 × 10^(−0.00823 D).

    An effective value, for use with Heskestad's flame length and no atmospheric attenuation.
    """
    return Zones((58 * 10 ** (-0.00823 * emitter.fire.diameter),))


@emissive_power.register("grey-body", "Zhao et al. (2022), Table 3", Range("pressure", 79, 105))
def grey_body(emitter: Emitter, air: Air) -> Zones:
    """E = σ Tf⁴ (1 − exp(−kβ D)); Tf is 1073 K from 100 kPa and 1023 K at 79 kPa.

    For heptane at altitude. It ignores smoke.
    """
    emissivity = -math.expm1(-emitter.fire.fuel.k_beta * emitter.fire.diameter)
    return Zones((emissivity * STEFAN_BOLTZMANN * flame_temperature(air) ** 4,))


@radiative_fraction.register("soot-yield", "this project")
def from_soot_yield_flame(fire: PoolFire, air: Air) -> None:
    """η is whatever the surface of the `soot-yield` flame emits."""


@radiative_fraction.register("two-zone", "this project")
def from_two_zone_flame(fire: PoolFire, air: Air) -> None:
    """η is whatever the surface of the two-zone flame emits."""


@radiative_fraction.register("mcgrattan", "McGrattan et al. (2000)", Range("diameter", high=50))
def mcgrattan(fire: PoolFire, air: Air) -> float:
    """η = 0.35 exp(−0.05 D).

    For sooty fuels at sea level.
    """
    return 0.35 * math.exp(-min(0.05 * fire.diameter, 100))


@radiative_fraction.register(
    "zhao2022", "Zhao et al. (2022), Eq. 17", Range("diameter", high=2.8), Range("pressure", 75, 85)
)
def zhao2022(fire: PoolFire, air: Air) -> float:
    """η = 0.34 exp(−0.138 D).

    For heptane pans at 79 kPa.
    """
    return 0.34 * math.exp(-min(0.138 * fire.diameter, 100))
