"""The pool's differential equations.

The pool is one layer of uniform depth inside the containment and, once that overflows, a second
layer outside it. Each layer is in one regime at a time; `regimes.py` says when that changes. After
a late ignition, either may leave a film behind: see `film.py`.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from spillsim.physics import spreading
from spillsim.pool.layer.film import Film, Ring, ring_of
from spillsim.pool.layer.ground import Ground
from spillsim.pool.layer.spill import LayerSpill

# The state vector: two masses [kg], then these entries for each layer.
RELEASED, BURNED = 0, 1
VOLUME, FRONT, EXPOSURE = 0, 1, 2  # m³; m; the burning area summed over time, m² s
FILM_VOLUME, FILM_EDGE_BURNED, FILM_EXPOSURE = 3, 4, 5
ENTRIES = 6


def slot(layer: int, entry: int) -> int:
    return 2 + ENTRIES * layer + entry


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
    """All but the `ring` leave out any film."""

    area: float
    reach: float
    depth: float
    burning_area: float
    flame_reach: float
    ring: Ring | None
    regression: float = 0.0  # the fuel burned, m³/s
    surplus: float = 0.0  # inflow less burning, m³/s
    front_speed: float = 0.0
    edge_regression: float = 0.0  # of the film's outer edge, m/s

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
    spill: LayerSpill, ground: Ground, mode: Mode, time: float, own: Sequence[float]
) -> LayerState:
    """Where a layer lies and burns, from its `own` entries of the state."""
    least, volume, ring = spill.surface.min_depth, max(own[VOLUME], 0.0), None
    area, reach = _extent(ground, mode, volume, own[FRONT], least)
    edge = mode.film.outer_reach if mode.film else reach
    flame_reach = max(edge - spill.flame_speed * max(mode.all_lit_at - time, 0.0), 0.0)
    alight = area if flame_reach >= reach else ground.area(flame_reach)
    if mode.film:
        lit_area = ground.area(flame_reach)
        ring = ring_of(mode.film, lit_area, own[FILM_VOLUME], least, own[FILM_EDGE_BURNED])
        alight = min(alight, ring.back_area)  # where the two overlap, the film burns first
    return LayerState(area, reach, volume / area if area else 0.0, alight, flame_reach, ring)


def layer_states(
    spill: LayerSpill, modes: Sequence[Mode], time: float, state: Sequence[float], leak_rate: float
) -> list[LayerState]:
    """What each layer is doing at one moment."""
    entries = [state[slot(layer, 0) : slot(layer + 1, 0)] for layer in range(len(modes))]
    shapes = [
        _shape(spill, ground, mode, time, own)
        for ground, mode, own in zip(grounds_of(spill), modes, entries, strict=True)
    ]
    pool_rate = spill.pool_burning_rate(sum(shape.all_burning_area for shape in shapes))
    density, least = spill.fuel.density, spill.surface.min_depth

    def falling(depth: float, exposure: float, area: float) -> float:
        """How fast the level falls [m/s], on ground that has had this much `exposure`."""
        if area <= 0:
            return 0.0
        # The mean time under fire; as a pool shrinks, what is left is its oldest part.
        age = min(max(exposure, 0.0) / area, max(time - spill.ignition_time, 0.0))
        return pool_rate * spill.heat_loss_factor(depth, age, pool_rate) / density

    inflow, states = leak_rate / density, []
    for mode, own, shape in zip(modes, entries, shapes, strict=True):
        # A residue stands for scattered puddles, each still at the minimum depth.
        felt = least if mode.regime is Regime.RESIDUE else shape.depth
        regression = shape.burning_area * falling(felt, own[EXPOSURE], shape.burning_area)
        ring, speed, at_edge = shape.ring, 0.0, 0.0
        if mode.regime is Regime.SPREADING:
            speed = spreading.front_speed(shape.depth, spill.fuel, spill.surface)
        if ring and mode.film:
            fall = falling(least, own[FILM_EXPOSURE], ring.front_area - mode.film.inner_area)
            ring = ring._replace(regression=fall * ring.burning_area)
            at_edge = fall
        surplus = inflow - regression
        states.append(LayerState(*shape[:5], ring, regression, surplus, speed, at_edge))
        inflow = surplus if mode.regime is Regime.BRIMMING else 0.0
    return states


def derivatives(
    spill: LayerSpill,
    modes: Sequence[Mode],
    layers: Sequence[LayerState],
    leak_rate: float,
    since: float,
) -> list[float]:
    """Of the state, in a stretch that began at the time `since` [s]."""
    burning = spill.fuel.density * sum(layer.all_regression for layer in layers)
    if spill.is_steady_pool:
        return [burning, burning, *[0.0] * ENTRIES]
    rates = [leak_rate, burning]
    for mode, layer in zip(modes, layers, strict=True):
        filling = 0.0 if mode.regime is Regime.BRIMMING else layer.surplus
        rates += [filling, layer.front_speed, layer.burning_area]
        at_edge, ring = layer.edge_regression * (since >= mode.all_lit_at), layer.ring
        rates += [-ring.regression, at_edge, ring.burning_area] if ring else [0.0] * 3
    return rates
