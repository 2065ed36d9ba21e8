"""How fast a pool burns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from spillsim.materials.properties import Fuel, Surface
from spillsim.physics.air import STANDARD_PRESSURE, Air
from spillsim.physics.evaporation import WATER_CONDUCTANCE
from spillsim.physics.fire import SPAN_IN_WIDTHS
from spillsim.physics.registry import Family, Range

# Below this diameter [m] convection takes over from radiation, and the rate stops falling.
SMALLEST_RADIATIVE_POOL = 0.2

# A real layer that loses more heat than this goes out. Here it burns on, the cautious choice.
LOWEST_HEAT_LOSS_FACTOR = 0.1

# A wall this much [K] above the boiling point gives its heat back as bubbles. Typical; not fitted.
_BOILING_SUPERHEAT = 30.0

# Ground this much [K] above the boiling point takes no heat from the fuel. Chosen, not fitted.
_FADING = 5.0

# A slick on mild water [K] is at least deep enough to burn at this share of a deep pool's rate, up
# to a depth [m]. Chosen, not fitted: it gives oils the 2-3 mm that ITOPF says they need to burn.
_MILD_WATER, _WEAKEST_SLICK, _THICKEST_SLICK = 293.15, 0.5, 0.01

# Set between the LNG trenches (no rise at 5 m) and the Phoenix fire (the full rise at 21 m).
_LARGE_POOL_SPAN = 12.0

# The diameter of a channel 8 widths long, the longest of the heptane spills that fix the heat loss.
_MOST_SPANS = math.sqrt(4 * 8 / math.pi) / SPAN_IN_WIDTHS


@dataclass(frozen=True)
class Pool:
    """A burning pool's equal-area diameter, and the length scale of its flame, in m."""

    fuel: Fuel
    diameter: float
    span: float


@dataclass(frozen=True)
class Layer:
    """A layer of fuel `depth` m thick, on ground that has been under fire for `age` seconds."""

    fuel: Fuel
    surface: Surface
    depth: float
    age: float
    pool_burning_rate: float
    evaporates: bool = False  # whether models.evaporation is on


burning_rate: Family[Callable[[Pool, Air], float]] = Family("burning_rate")
pressure_scaling: Family[Callable[[Air], float]] = Family("pressure_scaling")
heat_loss: Family[Callable[[Layer, Air], float]] = Family("heat_loss")


def _size_effect(k_beta: float, diameter: float) -> float:
    return -math.expm1(-k_beta * max(diameter, SMALLEST_RADIATIVE_POOL))


@burning_rate.register("babrauskas", "Babrauskas (1983)", Range("diameter", 0.2))
def babrauskas(pool: Pool, air: Air) -> float:
    """m″ = m″∞ (1 − exp(−kβ D)), with the fuel's `max_burning_rate` and `k_beta`.

    The published presets take both from Babrauskas's table. Its rates for oils are a quarter too
    low, and those for alcohols come from small pans, so `recommended` revises them in every model.
    `spillsim fuels NAME` shows both sets.
    """
    return pool.fuel.max_burning_rate * _size_effect(pool.fuel.k_beta, pool.diameter)


@burning_rate.register("large-pool", "Babrauskas (1983), extended here", Range("diameter", 0.2))
def large_pool(pool: Pool, air: Air) -> float:
    """As `babrauskas`, with m″∞ rising to the fuel's `large_pool_burning_rate` as
    1 − exp(−(span / 12 m)²).

    Differs from `babrauskas` only for fuels that have such a rate. Large LNG fires burn at nearly
    twice the rate in Babrauskas's table.
    """
    fuel = pool.fuel
    gain = (fuel.large_pool_burning_rate or fuel.max_burning_rate) / fuel.max_burning_rate - 1
    return babrauskas(pool, air) * (1 - gain * math.expm1(-((pool.span / _LARGE_POOL_SPAN) ** 2)))


@burning_rate.register("local-width", "Babrauskas (1983), extended here", Range("diameter", 0.2))
def local_width(pool: Pool, air: Air) -> float:
    """As `large-pool`, at each local width of the pool, with a channel counted as at most 8 widths
    long.
    """
    return large_pool(replace(pool, diameter=min(pool.diameter, _MOST_SPANS * pool.span)), air)


@burning_rate.register("burgess", "Burgess et al. (1962)", Range("diameter", 1))
def burgess(pool: Pool, air: Air) -> float:
    """m″ = 0.001 ΔHc / (ΔHv + cp (Tb − Ta)) kg/m²/s, at any size.

    For a fuel whose burning rate has not been measured.
    """
    return 1e-3 * pool.fuel.heat_of_combustion / pool.fuel.heat_of_gasification(air.temperature)


@burning_rate.register("burgess-regression", "Burgess et al. (1961)", Range("diameter", 1))
def burgess_regression(pool: Pool, air: Air) -> float:
    """The level falls at 1.27e-6 ΔHc / (ΔHv + cp (Tb − Ta)) m/s, at any size.

    Fits liquid hydrocarbons better than `burgess`, and liquefied gases worse.
    """
    return 1.27e-3 * pool.fuel.density * burgess(pool, air)


@burning_rate.register(
    "zhao2022",
    "Zhao et al. (2022), Eq. 7",
    Range("diameter", 0.2),
    Range("pressure", 60, 105),
    Range("fuel's max_burning_rate", 0.09, 0.11),
)
def zhao2022(pool: Pool, air: Air) -> float:
    """m″ = 0.0956 (p / 100 kPa)^1.3 (1 − exp(−0.62 D)) kg/m²/s.

    For heptane at altitude. It includes its own pressure term, so `pressure_scaling` is not
    applied.
    """
    return 0.0956 * (air.pressure / 1e5) ** 1.3 * _size_effect(0.62, pool.diameter)


@pressure_scaling.register("wieser", "Wieser et al. (1997)", Range("pressure", 60, 110))
def wieser(air: Air) -> float:
    """m″ is multiplied by (p / 101.325 kPa)^1.3.

    For pools heated mainly by radiation, which is weaker at low air pressure.
    """
    return (air.pressure / STANDARD_PRESSURE) ** 1.3


@pressure_scaling.register("none")
def no_pressure_scaling(air: Air) -> float:
    """The sea-level rate at any pressure."""
    return 1.0


@heat_loss.register("zhao2017", "Zhao et al. (2017), Eqs. 11-13, with a closure of our own")
def zhao2017(layer: Layer, air: Air) -> float:
    """m″ is multiplied by Cδ = 1 − q_out / q_back, at least 0.1, where
    q_out = (q_back exp(−a h) + K ΔT) G / (G + K) and q_back = m″ (ΔHv + cp ΔT).

    K is the layer's conductance, k/h × Pe / (exp(Pe) − 1), lowered by the fuel that rises through
    it. G = e / √(π t) is the substrate's conductance, from its effusivity e and the mean time t
    under fire. Boiling keeps a solid within 30 K of the boiling point, so q_out ≤ G (ΔT + 30 K) and
    Cδ tends to 1. Water carries the heat away: G is infinite, and a thin slick always burns slowly.
    A liquid that boils below ambient temperature loses no heat; with evaporation on, the loss falls
    to zero gradually. Use this model for any spill.
    """
    return _kept_share(layer, air.temperature)


def _kept_share(layer: Layer, temperature: float) -> float:
    fuel = layer.fuel
    excess = fuel.boiling_point - temperature
    if excess <= 0 and not layer.evaporates:
        return 1.0
    superheat, excess = max(-excess, 0.0), max(excess, 0.0)
    depth = max(layer.depth, 1e-7)
    feedback = layer.pool_burning_rate * fuel.heat_of_gasification(fuel.temperature_in(temperature))
    transmitted = math.exp(-fuel.absorption_coefficient * depth)
    rising = layer.pool_burning_rate * (1 - transmitted)
    peclet = min(rising * fuel.specific_heat * depth / fuel.conductivity, 100.0)
    conductance = fuel.conductivity / depth * peclet / math.expm1(peclet)
    lost = feedback * transmitted + conductance * excess
    if not layer.surface.liquid:
        resistance = math.sqrt(math.pi * layer.age) / layer.surface.effusivity
        most = (excess + _BOILING_SUPERHEAT) / (resistance + 1e-30)
        lost = min(lost / (1 + conductance * resistance), most) * (1 - superheat / _FADING)
    else:
        lost -= WATER_CONDUCTANCE * superheat
    return max(1 - max(lost, 0.0) / feedback, LOWEST_HEAT_LOSS_FACTOR)


def thinnest_slick(fuel: Fuel, water: Surface) -> float:
    """The least depth [m] of a burning slick: the water's own, or more for a less volatile fuel.

    The water's depth was fitted to heptane. Diesel that thin would all but go out, and so cover
    many times its steady area, when a real fire keeps to the thicker part of its slick.
    """

    def surplus(depth: float) -> float:
        layer = Layer(fuel, water, depth, 0.0, fuel.max_burning_rate)
        return _kept_share(layer, _MILD_WATER) - _WEAKEST_SLICK

    if surplus(water.min_depth) >= 0:
        return water.min_depth
    if surplus(_THICKEST_SLICK) <= 0:
        return _THICKEST_SLICK

    return round(brentq(surplus, water.min_depth, _THICKEST_SLICK), 5)


@heat_loss.register("none")
def no_heat_loss(layer: Layer, air: Air) -> float:
    """Cδ = 1: any layer burns like a deep pool.

    The handbooks' assumption. It makes a thin spill fire too small and too intense.
    """
    return 1.0
