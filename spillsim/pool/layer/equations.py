"""The pool's differential equations.

The pool is one layer of uniform depth inside the containment and, once that overflows, a second
layer outside it. Each layer is in one regime at a time; `regimes.py` says when that changes. After
a late ignition, either may leave a film behind: see `film.py`. Whatever is not yet alight may
evaporate, at one temperature for both layers.
"""

import operator
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from spillsim.physics import spreading
from spillsim.physics.evaporation import UnlitPool
from spillsim.pool.layer.film import Film, Ring, ring_of
from spillsim.pool.layer.ground import Ground
from spillsim.pool.layer.spill import LayerSpill

# The state vector: two masses [kg], then these entries for each layer.
RELEASED, BURNED = 0, 1
VOLUME, FRONT, EXPOSURE = 0, 1, 2  # m³; m; the burning area summed over time, m² s
FILM_VOLUME, FILM_EDGE_BURNED, FILM_EXPOSURE = 3, 4, 5
ENTRIES = 6

# Only a pool that evaporates has more, counted from the end: for the whole pool, a mass [kg], a
# temperature [K] and a share; before those, two entries for each layer.
EVAPORATED, TEMPERATURE, SHARE_LOST = -1, -2, -3
CHILL, FILM_EVAPORATED = 0, 1  # the square of the wet area summed over time, m⁴ s; m³


def slot(layer: int, entry: int) -> int:
    return 2 + ENTRIES * layer + entry


def unlit_slot(layer: int, entry: int) -> int:
    return SHARE_LOST - 1 - 2 * layer - entry


class Regime(Enum):
    DRY = auto()
    THIN = auto()  # at the minimum depth: the area follows the volume
    SPREADING = auto()  # deeper: the front runs at its own speed
    FULL = auto()  # held by the wall
    BRIMMING = auto()  # level with the top of the wall, and spilling
    RESIDUE = auto()  # the last of the fuel, burning away on a fixed area


class Mode(NamedTuple):
    """The flame gains on the layer's edge at its own speed, and gets there at `all_lit_at` [s]."""

    regime: Regime
    all_lit_at: float  # infinite until the flame comes to this layer
    held_area: float = 0.0
    film: Film | None = None


class LayerState(NamedTuple):
    """One layer at one moment. Only its `ring` takes in any film."""

    area: float
    reach: float
    depth: float
    burning_area: float
    flame_reach: float
    ring: Ring | None
    film: Film | None  # what evaporation has left of the mode's
    regression: float = 0.0  # the fuel burned, m³/s
    surplus: float = 0.0  # inflow less burning and evaporation, m³/s
    front_speed: float = 0.0
    edge_regression: float = 0.0  # of the film's outer edge, m/s
    evaporation: float = 0.0  # m³/s: from the film, if there is one
    warming: float = 0.0  # of the whole pool, K/s

    @property
    def wet_area(self) -> float:
        if not (self.film and self.ring):
            return self.area
        return self.film.outer_area - max(self.ring.back_area - self.area, 0.0)

    @property
    def unlit_area(self) -> float:
        if self.film and self.ring:
            return self.film.outer_area - self.ring.front_area
        return max(self.area - self.burning_area, 0.0)

    @property
    def all_burning_area(self) -> float:
        return self.burning_area + (self.ring.burning_area if self.ring else 0.0)

    @property
    def all_regression(self) -> float:
        return self.regression + (self.ring.regression if self.ring else 0.0)


def grounds_of(spill: LayerSpill) -> list[Ground]:
    return [spill.floor.inside, *([spill.floor.outside] if spill.floor.outside else [])]


def _extent(
    ground: Ground, mode: Mode, volume: float, front: float, min_depth: float
) -> tuple[float, float]:
    """A layer's area and reach."""
    if mode.regime is Regime.SPREADING:
        front = max(front, 1e-9)
        return ground.area(front), front
    if mode.regime in (Regime.FULL, Regime.BRIMMING):
        return ground.max_area, ground.max_reach
    area = volume / min_depth if mode.regime is Regime.THIN else mode.held_area
    return area, ground.reach(area)


def _shape(
    spill: LayerSpill, ground: Ground, mode: Mode, time: float, own: Sequence[float], lost: float
) -> LayerState:
    """Where a layer lies and burns, from its `own` entries and what its film has `lost` [m³]."""
    least, volume, ring, film = spill.surface.min_depth, max(own[VOLUME], 0.0), None, mode.film
    area, reach = _extent(ground, mode, volume, own[FRONT], least)
    edge = film.outer_reach if film else reach
    flame_reach = max(edge - spill.flame_speed * max(mode.all_lit_at - time, 0.0), 0.0)
    alight = area if flame_reach >= reach else ground.area(flame_reach)
    if film:
        if lost > 0:  # like any thin pool, it dries from its edge
            outer = max(film.outer_area - lost / least, film.inner_area)
            film = Film(film.inner_area, outer, ground.reach(outer))
        lit_area = ground.area(flame_reach)
        # Doubling the reach doubles the area in a channel, and gives four times it in the open.
        roundness = min(max(lit_area / (2 * ground.area(flame_reach / 2) or 1.0) - 1, 0.0), 1.0)
        ring = ring_of(film, lit_area, roundness, own[FILM_VOLUME], least, own[FILM_EDGE_BURNED])
        alight = min(alight, ring.back_area)  # where the two overlap, the film burns first
    return LayerState(area, reach, volume / area if area else 0.0, alight, flame_reach, ring, film)


def pool_mass(spill: LayerSpill, layers: int, state: Sequence[float]) -> float:
    volumes = (state[slot(n, entry)] for n in range(layers) for entry in (VOLUME, FILM_VOLUME))
    return spill.fuel.density * sum(volumes)


def _evaporating(
    spill: LayerSpill,
    shapes: Sequence[LayerState],
    time: float,
    state: Sequence[float],
    leak: float,
) -> tuple[list[float], float]:
    """Return what evaporates from each layer [m³/s], and how fast the pool warms [K/s]."""
    balance, areas = spill.evaporation, [shape.wet_area for shape in shapes]
    is_all_lit = time > spill.ignition_time and not any(shape.unlit_area for shape in shapes)
    if not balance or is_all_lit or not (area := sum(areas)):
        return [0.0] * len(shapes), 0.0
    # Ground gives up heat as 1/√(its age). This one age for a whole layer is exact on a fixed area,
    # and gives 0.87 of the heat on an area that grows steadily. What shrinks is the oldest part.
    conductances = [
        balance.conductance(min(max(state[unlit_slot(n, CHILL)], 0.0) / (own**2 + 1e-300), time))
        for n, own in enumerate(areas)
    ]
    mean = sum(map(operator.mul, conductances, areas)) / area
    mass = max(pool_mass(spill, len(shapes), state), spill.least_mass)
    flux, by_ground, warming = balance.exchange(
        UnlitPool(state[TEMPERATURE], state[SHARE_LOST], area, mass, mean, leak)
    )
    return [
        shape.unlit_area * (flux + by_ground * (own / mean - 1)) / spill.fuel.density
        for shape, own in zip(shapes, conductances, strict=True)
    ], warming


def layer_states(
    spill: LayerSpill, modes: Sequence[Mode], time: float, state: Sequence[float], leak_rate: float
) -> list[LayerState]:
    """What each layer is doing at one moment."""
    entries = [state[slot(layer, 0) : slot(layer + 1, 0)] for layer in range(len(modes))]
    shapes = [
        _shape(
            spill,
            ground,
            mode,
            time,
            own,
            state[unlit_slot(n, FILM_EVAPORATED)] if spill.evaporation else 0.0,
        )
        for n, (ground, mode, own) in enumerate(zip(grounds_of(spill), modes, entries, strict=True))
    ]
    vapours, warming = [0.0] * len(modes), 0.0
    if spill.evaporation:
        vapours, warming = _evaporating(spill, shapes, time, state, leak_rate)
    pool_rate = spill.pool_burning_rate(sum(shape.all_burning_area for shape in shapes))
    density, least = spill.fuel.density, spill.surface.min_depth

    def falling(depth: float, exposure: float, area: float) -> float:
        """How fast the level falls [m/s], on ground that has had this much `exposure`."""
        if area <= 0:
            return 0.0
        # The mean time under fire; as a pool shrinks, what is left is its oldest part.
        age = min(max(exposure, 0.0) / area, max(time - spill.ignition_time, 0.0))
        return pool_rate * spill.heat_loss_factor(depth, age, pool_rate) / density

    def falls(mode: Mode, own: Sequence[float], shape: LayerState) -> tuple[float, float]:
        """Of the layer itself, and of its film."""
        # A residue stands for scattered puddles, each still at the minimum depth.
        felt = least if mode.regime is Regime.RESIDUE else shape.depth
        lit_film = shape.ring.front_area - shape.film.inner_area if shape.ring and shape.film else 0
        return (
            falling(felt, own[EXPOSURE], shape.burning_area),
            falling(least, own[FILM_EXPOSURE], lit_film),
        )

    rates, uncovered = list(map(falls, modes, entries, shapes)), 1.0
    if spill.quenching:
        natural = sum(
            fall * one.burning_area + (at_edge * one.ring.burning_area if one.ring else 0.0)
            for (fall, at_edge), one in zip(rates, shapes, strict=True)
        )
        uncovered = spill.quenching.share(time, time, density * natural)

    inflow, states = leak_rate / density, []
    for mode, (fall, at_edge), shape, vapour in zip(modes, rates, shapes, vapours, strict=True):
        regression, at_edge = uncovered * fall * shape.burning_area, uncovered * at_edge
        ring, speed = shape.ring, 0.0
        if mode.regime is Regime.SPREADING:
            speed = spreading.front_speed(shape.depth, spill.fuel, spill.surface)
        if ring:
            ring = ring._replace(regression=at_edge * ring.burning_area)
        surplus = inflow - regression - (0.0 if ring else vapour)
        changes = regression, surplus, speed, at_edge, vapour, warming
        states.append(LayerState(*shape[:5], ring, shape.film, *changes))
        inflow = surplus if mode.regime is Regime.BRIMMING else 0.0
    return states


def derivatives(
    spill: LayerSpill,
    modes: Sequence[Mode],
    layers: Sequence[LayerState],
    state: Sequence[float],
    leak_rate: float,
    since: float,
) -> list[float]:
    """The state's rates of change, in a stretch that began at the time `since` [s]."""
    burning = spill.fuel.density * sum(layer.all_regression for layer in layers)
    if spill.is_steady_pool:
        return [burning, burning, *[0.0] * ENTRIES]
    rates = [leak_rate, burning]
    for mode, layer in zip(modes, layers, strict=True):
        filling = 0.0 if mode.regime is Regime.BRIMMING else layer.surplus
        rates += [filling, layer.front_speed, layer.burning_area]
        at_edge, ring = layer.edge_regression * (since >= mode.all_lit_at), layer.ring
        dwindling = ring.regression + layer.evaporation if ring else 0.0
        rates += [-dwindling, at_edge, ring.burning_area] if ring else [0.0] * 3
    return rates + _unlit_derivatives(spill, layers, state, leak_rate)


def _unlit_derivatives(
    spill: LayerSpill, layers: Sequence[LayerState], state: Sequence[float], leak_rate: float
) -> list[float]:
    if not spill.evaporation:
        return []
    rates, lost = [0.0] * -unlit_slot(len(layers) - 1, FILM_EVAPORATED), state[SHARE_LOST]
    for number, layer in enumerate(layers):
        rates[unlit_slot(number, CHILL)] = layer.wet_area**2
        rates[unlit_slot(number, FILM_EVAPORATED)] = layer.evaporation if layer.ring else 0.0
    rates[EVAPORATED] = spill.fuel.density * sum(layer.evaporation for layer in layers)
    rates[TEMPERATURE] = layers[0].warming
    if rates[EVAPORATED]:  # fresh fuel dilutes what has weathered
        mass = max(pool_mass(spill, len(layers), state), spill.least_mass)
        rates[SHARE_LOST] = (rates[EVAPORATED] - lost * leak_rate) * (1 - lost) / mass
    return rates
