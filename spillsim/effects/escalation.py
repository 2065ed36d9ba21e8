"""Neighbouring tanks: the flux on their most exposed point, and when they fail."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.fire.flames import Flames
from spillsim.physics import vessels
from spillsim.radiation import outline as outlines
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Neighbour

# A coarse net over the whole tank, then finer ones about the hottest point so far.
_AROUND, _ALONG = np.meshgrid(np.arange(12) * math.pi / 6, np.linspace(0, 2, 17))
_ZOOM_AROUND, _ZOOM_ALONG = np.meshgrid(*[np.linspace(-1, 1, 5)] * 2)
_ZOOMS = 3


class Escalation(NamedTuple):
    peak_flux: float
    time_to_failure: float  # from ignition; infinite if the fire ends first
    probability: float
    flame_contact: float  # for how long the flame touches the tank


def _skin(tank: Neighbour, around: FloatArray, along: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Points and outward normals, by angle round the tank's axis and 0 to 2 along its profile."""
    radius, along = tank.diameter / 2, np.clip(along, 0, 2)
    axis, across = np.array([0, 0, 1.0]), np.eye(3)[:2]
    origin = np.array([*tank.position, tank.elevation + radius])
    if tank.shape == "sphere":
        outward, upward = np.sin(along * math.pi / 2), -np.cos(along * math.pi / 2)
        offset, height = np.multiply(radius, [outward, upward])
    elif tank.shape == "vertical":  # the shell, then the roof
        upward = (along > 1).astype(float)
        offset, height = radius * np.minimum(2 - along, 1), tank.top * np.minimum(along, 1) - radius
        outward = 1 - upward
    else:  # an end, the shell, the other end
        axis = np.append(outlines.heading(tank.axis_bearing), 0)
        across = np.array([np.append(outlines.heading(tank.axis_bearing + 90), 0), [0, 0, 1]])
        upward = np.sign(along - 1) * (np.abs(along - 1) > 0.5)
        offset = radius * np.minimum(2 - 2 * np.abs(along - 1), 1)
        height = (tank.length or 0.0) * np.clip(along - 1, -0.5, 0.5)
        outward = 1 - np.abs(upward)
    radial = np.column_stack([np.cos(around), np.sin(around)]) @ across
    points = origin + offset[:, None] * radial + height[:, None] * axis
    return points, outward[:, None] * radial + upward[:, None] * axis


def _exposure(tank: Neighbour, flame: Flame | None, radiator: Radiator) -> tuple[float, bool]:
    """The greatest flux on the tank, and whether the flame touches it, with no smoke between."""
    if flame is None:
        return 0.0, False
    toward = flame.centre_felt_from(np.array([tank.position]))[0] - tank.position
    if tank.exposure_point == "centre":
        point = np.array([[*tank.position, flame.main.elevation]])
        normal = np.append(toward, 1e-12)
        return float(radiator(flame, point, normal[None] / np.linalg.norm(normal)).flux[0]), False

    around, along = _AROUND.ravel() + math.atan2(toward[1], toward[0]), _ALONG.ravel()
    steps = np.array([math.pi / 6, 1 / 8])
    for _ in range(_ZOOMS + 1):
        flux, in_flame = radiator(flame, *_skin(tank, around, along))
        if in_flame.any():
            return max(flame.brightest, *(part.zones.behind_smoke for part in flame.parts)), True
        best = flux.argmax()
        around = around[best] + steps[0] * _ZOOM_AROUND.ravel()
        along = along[best] + steps[1] * _ZOOM_ALONG.ravel()
        steps /= 3
    return float(flux.max()), False


def exposure_history(
    tank: Neighbour, sequence: Sequence[Flame | None], radiator: Radiator
) -> FloatArray:
    """Two rows: the greatest flux [kW/m²] from each flame, and 1 where it touches the tank."""
    found = {flame: _exposure(tank, flame, radiator) for flame in dict.fromkeys(sequence)}
    return np.array([found[flame] for flame in sequence]).T


def _life_used(
    tank: Neighbour, times: FloatArray, flux: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Times, with those at which the flux crosses the tank's threshold, and ∫ dt / ttf to each."""
    excess = flux - (tank.threshold or 0.0)
    before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    share = excess[before] / (excess[before] - excess[before + 1])
    times = np.insert(times, before + 1, times[before] + share * np.diff(times)[before])
    excess = np.insert(excess, before + 1, 0.0)
    wear = 1 / vessels.time_to_failure[tank.type](excess + (tank.threshold or 0.0), tank.capacity)
    harmful = np.minimum(excess[:-1], excess[1:]) >= 0
    return times, np.append(0, np.cumsum(harmful * np.diff(times) * (wear[:-1] + wear[1:]) / 2))


def _failure_time(tank: Neighbour, times: FloatArray, flux: FloatArray) -> float:
    times, used = _life_used(tank, times, flux)
    if used[-1] < 1:
        return math.inf
    last = int(np.searchsorted(used, 1))
    return float(np.interp(1, used[last - 1 : last + 1], times[last - 1 : last + 1]))


def escalation(scenario: Scenario, flames: Flames) -> list[Escalation]:
    """Follow each tank through the whole fire, past any end time.

    Each moment uses up dt / ttf(q) of the tank's life, which is exact for a steady flux.
    """
    if not scenario.tanks:
        return []
    times = flames.history.key_times()
    sequence = list(flames.through(times))
    results = []
    for tank in scenario.tanks:
        flux, touching = exposure_history(tank, sequence, flames.radiator)
        seconds = _failure_time(tank, times, flux) - scenario.ignition.delay
        probability = vessels.escalation_probability(scenario.models.choices.escalation, seconds)
        contact = float(np.trapezoid(touching, times))
        results.append(Escalation(flux.max(), seconds, probability, contact))
    return results


def warnings(tanks: Sequence[Neighbour]) -> list[str]:
    return [
        f'The time to failure of "{tank.name}" is outside its range: it {breach}.'
        for tank in tanks
        for breach in vessels.time_to_failure.models[tank.type].breaches({"volume": tank.capacity})
    ]
