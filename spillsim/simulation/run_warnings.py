"""Warnings about a run: models outside their ranges, and what the result leaves out."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.catalogue import FAMILIES
from spillsim.effects.accident import Accident
from spillsim.effects.people.receivers import placed
from spillsim.effects.people.scene import Exposure
from spillsim.hazards.pool_fire import Fire
from spillsim.physics import burning
from spillsim.physics.air import GRAVITY, Air
from spillsim.physics.fire import PoolFire
from spillsim.pool.history import PoolHistory
from spillsim.pool.layer.history import LayerHistory
from spillsim.pool.layer.solver import solve_pool
from spillsim.radiation.methods import Radiator
from spillsim.scenario.input_warnings import unused_models
from spillsim.scenario.sampling import Grid
from spillsim.scenario.targets import ReceiverSection
from spillsim.wording import figure

_OXYGENATED, _LITTLE_SOOT = 37e6, 0.035  # J/kg; a yield
_LARGEST_ALCOHOL_FIRE = 3.0
_BRIGHTEST_FLAME = 400.0
_LONG_FIRE = 30.0  # m: running half of this takes about as long as reacting
_AIR_HEAT_CAPACITY = 1.005  # kJ/kg/K


def _conditions(fire: PoolFire, air: Air) -> dict[str, float]:
    """The quantities that a model's range can name."""
    buoyancy = air.density * _AIR_HEAT_CAPACITY * air.temperature * math.sqrt(GRAVITY)
    return {
        "diameter": fire.diameter,
        "length/width": fire.length / fire.width,
        "Q*": fire.heat_release_rate / (buoyancy * fire.diameter**2.5),
        "wind speed": air.wind_speed,
        "pressure": air.pressure / 1e3,
        "fuel's max_burning_rate": fire.fuel.max_burning_rate,
    }


def about_pool(history: PoolHistory, end: float) -> Iterator[str]:
    so_far, ever = (history.peak("heat_release_rate", time) for time in (end, math.inf))
    out = history.burn_out_time
    area, last_area = (history.peak("pool_area", time).pool_area for time in (end, out))
    ignition = history.spill.ignition_time
    if history.burn_out_time <= ignition and area:
        yield (
            f"The pool is gone after {history.burn_out_time:.0f} s, before the ignition at "
            f"{ignition:g} s, so there is no pool fire. An earlier ignition would give one."
        )
    if end <= ignition and end < history.last_time:
        yield (
            f"The run ends at {end:g} s, with ignition at {ignition:g} s, so its maps and "
            "distances show no pool fire or flash fire. Raise time.end to see what follows."
        )
    elif ever.heat_release_rate > 1.05 * so_far.heat_release_rate or last_area > 1.02 * area:
        yield (
            f"The fire is still growing at the end time, {end:g} s, or grows again later: to a "
            f"pool of {figure(last_area)} m² and {figure(ever.heat_release_rate / 1e3)} MW. The "
            "maxima and distances stop at the end time, so raise time.end."
        )
    yield from history.warnings(end)
    yield from history.spill.relief.warnings if history.spill.relief else ()
    largest = history.peak("burning_area", end)
    if largest.heat_loss_factor <= burning.LOWEST_HEAT_LOSS_FACTOR * 1.001:
        yield "The layer is too thin for the heat-loss model: a real fire would probably go out."


@lru_cache(maxsize=4)
def about_ignition(history: PoolHistory, end: float) -> tuple[str, ...]:
    """Why a delay can give a smaller fire than none."""
    if not isinstance(history, LayerHistory):
        return ()
    spill, alight = history.spill, history.peak("burning_area", end).burning_area
    if not (0 < alight < 0.95 * history.peak("pool_area", end).pool_area and spill.ignition_time):
        return ()
    at_once = solve_pool(
        replace(spill, ignition_time=0.0, evaporation=None, warming=(0.0, 0.0), end_time=end)
    ).peak("burning_area", end)
    if at_once.burning_area <= 1.05 * alight:
        return ()
    return (
        f"After this delay the flame crosses what is left at {spill.flame_speed:.2g} m/s, and it "
        f"covers at most {figure(alight)} m². With ignition.delay = 0 the whole spill burns as "
        f"it spreads, over up to {figure(at_once.burning_area)} m², which may be the "
        "worse case for heat.",
    )


def about_late_fires(accidents: Sequence[Accident], end: float) -> Iterator[str]:
    names = (
        f"{one.name} fire" if one.kind == "tank-fire" else one.name
        for accident in accidents
        for one in (*accident.timeline.knock_ons, *accident.timeline.balls)
        if end < one.start < one.end
    )
    if late := dict.fromkeys(names):
        yield (
            f"{', '.join(late)} would come after the end time, {end:g} s. The maps and "
            "distances leave that out, so raise time.end."
        )


def about_indoors(receivers: Sequence[ReceiverSection], radiator: Radiator) -> Iterator[str]:
    indoors = radiator.enclosed(placed(receivers, radiator))
    if names := [one.name for one in itertools.compress(receivers, indoors)]:
        yield (
            f"No heat reaches {', '.join(names)}, inside a building or a tank. For the flux on a "
            "facade or a roof, put the receiver on it."
        )


def _about_exposure(exposure: Exposure, fire: PoolFire, history: PoolHistory) -> Iterator[str]:
    life = history.fire_duration
    if exposure.type == "escape" and fire.length > max(3 * fire.width, _LONG_FIRE):
        yield (
            'exposure.type = "escape" is for a compact fire; this is a strip or a ring, '
            f"{fire.width:.2g} m wide. It overstates deaths near any ends and understates them "
            'midway. Use "path".'
        )
    if exposure.duration > life:
        yield (
            f"exposure.duration is longer than the fire, which lasts {life:.3g} s, so deaths are "
            'overstated. Shorten it, or use exposure.type = "path" with that reaction_time.'
        )


def about_models(exposure: Exposure, spill: Fire, end: float) -> Iterator[str]:
    """Judged at the fire's peak, since every spill passes through the smallest sizes."""
    flame = spill.pool_flame(spill.builder, spill.history.peak("heat_release_rate", end).time)
    if flame is None:
        if spill.start < min(end, spill.end) and not spill.leak.flash_fraction:
            yield "No flame larger than a millimetre forms before the end time."
        return
    models = spill.builder.models
    conditions, unused = _conditions(flame.pool_fire, spill.builder.air), unused_models(models)
    for key, family in FAMILIES.items():
        choice = getattr(models, key)
        if not isinstance(choice, str) or key in unused:
            continue
        if breaches := "; it ".join(family.models[choice].breaches(conditions)):
            yield f'models.{key} = "{choice}" is outside its range: it {breaches}.'
    if (brightest := flame.brightest) > _BRIGHTEST_FLAME:
        yield f"The flame emits {brightest:.0f} kW/m², more than any real one. Check [models]."
    fuel = flame.pool_fire.fuel
    is_oxygenated = fuel.heat_of_combustion < _OXYGENATED and fuel.soot_yield < _LITTLE_SOOT
    if is_oxygenated and flame.pool_fire.thickness > _LARGEST_ALCOHOL_FIRE:
        yield (
            f"Little data covers a large fire of {spill.leak.fuel_name}. Alcohols and their like "
            "were compared only up to 1 m, and large ones make too little smoke to dim them: they "
            "can radiate more than gasoline."
        )
    yield from _about_exposure(exposure, flame.pool_fire, spill.history)
    if models.radiation == "point-source":
        near = 2.5 * flame.pool_fire.diameter
        yield f"The point source is outside its range within {near:.3g} m of the fire's centre."


def about_grid(grid: Grid, edges: dict[float, FloatArray], flash_fire: FloatArray) -> Iterator[str]:
    axes = grid.axes()
    low, high = (np.array([axis[end] for axis in axes]) for end in (0, -1))
    cut = [f"{level:g}" for level, edge in edges.items() if ((edge < low) | (edge > high)).any()]
    if cut:
        yield (
            f"The zone above {', '.join(cut)} kW/m² runs off the edge of the grid. The hazard "
            "distances are still right; widen grid.x and grid.y to map it all."
        )
    if ((flash_fire < low) | (flash_fire > high)).any():
        yield "The flash fire runs off the edge of the grid. Widen grid.x and grid.y to map it all."


def about_spacing(given: Grid) -> Iterator[str]:
    for key, ends in (("x", given.x), ("y", given.y)):
        if ends and given.spacing:
            cells = (ends[1] - ends[0]) / given.spacing
            if abs(cells - round(cells)) > 1e-6:
                used = (ends[1] - ends[0]) / math.ceil(cells)
                yield f"grid.spacing does not divide grid.{key}, so {used:.4g} m is used there."
