"""The pool's differential equations.

The pool is one layer of uniform depth inside the containment and, once that overflows, a second
layer outside it. Each layer is in one regime at a time; `regimes.py` says when that changes.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from spillsim.physics import spreading
from spillsim.pool.layer.ground import Ground
from spillsim.pool.layer.spill import LayerSpill

# The state vector: two masses [kg], then three entries for each layer.
RELEASED, BURNED = 0, 1
VOLUME, FRONT, EXPOSURE = 0, 1, 2  # m³; m; the burning area summed over time, m² s


def slot(layer: int, entry: int) -> int:
    return 2 + 3 * layer + entry


class Regime(Enum):
    DRY = auto()
    THIN = auto()  # at the minimum depth: the area follows the volume
    SPREADING = auto()  # deeper: the front runs at its own speed
    FULL = auto()  # held by the wall
    BRIMMING = auto()  # level with the top of the wall, and spilling
    RESIDUE = auto()  # the last of the fuel, burning away on a fixed area


class Mode(NamedTuple):
    regime: Regime
    held_area: float = 0.0


class LayerState(NamedTuple):
    area: float = 0.0
    reach: float = 0.0
    depth: float = 0.0
    burning_area: float = 0.0
    regression: float = 0.0  # the fuel burned, m³/s
    surplus: float = 0.0  # inflow less burning, m³/s
    front_speed: float = 0.0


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


def layer_states(
    spill: LayerSpill, modes: Sequence[Mode], time: float, state: Sequence[float], leak_rate: float
) -> list[LayerState]:
    """What each layer is doing at one moment."""
    flame_reach = spill.flame_reach(time)
    shapes = []
    for layer, (ground, mode) in enumerate(zip(grounds_of(spill), modes, strict=True)):
        volume = max(state[slot(layer, VOLUME)], 0.0)
        area, reach = _extent(
            ground, mode, volume, state[slot(layer, FRONT)], spill.surface.min_depth
        )
        alight = area if flame_reach >= reach else ground.area(max(flame_reach, 0.0))
        shapes.append((area, reach, volume / area if area else 0.0, alight))
        flame_reach -= ground.max_reach

    pool_rate = spill.pool_burning_rate(sum(shape[3] for shape in shapes))
    inflow = leak_rate / spill.fuel.density
    states = []
    for layer, (area, reach, depth, alight) in enumerate(shapes):
        burning, speed, regime = 0.0, 0.0, modes[layer].regime
        if alight > 0:
            # The mean time under fire; as a pool shrinks, what is left is its oldest part.
            age = min(max(state[slot(layer, EXPOSURE)], 0.0) / alight, time - spill.ignition_time)
            # A residue stands for scattered puddles, each still at the minimum depth.
            felt = spill.surface.min_depth if regime is Regime.RESIDUE else depth
            burning = alight * pool_rate * spill.heat_loss_factor(felt, age, pool_rate)
        if regime is Regime.SPREADING:
            speed = spreading.front_speed(depth, spill.fuel, spill.surface)
        regression = burning / spill.fuel.density
        surplus = inflow - regression
        states.append(LayerState(area, reach, depth, alight, regression, surplus, speed))
        inflow = surplus if regime is Regime.BRIMMING else 0.0
    return states


def derivatives(
    spill: LayerSpill, modes: Sequence[Mode], layers: Sequence[LayerState], leak_rate: float
) -> list[float]:
    burning = spill.fuel.density * sum(layer.regression for layer in layers)
    if spill.is_steady_pool:
        return [burning, burning, 0.0, 0.0, 0.0]
    rates = [leak_rate, burning]
    for mode, layer in zip(modes, layers, strict=True):
        filling = 0.0 if mode.regime is Regime.BRIMMING else layer.surplus
        rates += [filling, layer.front_speed, layer.burning_area]
    return rates
