"""What one run adds to a study: the same peak fatality as `spillsim run`, and nothing else."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.exposure import caught
from spillsim.physics import harm
from spillsim.pool.history import PoolHistory
from spillsim.radiation.flame import Flame
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.run import Run

# The times since the leak began [s] at which the risk so far is kept.
STAGES = np.array([5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400, 4e7])

_PROBE_ANGLES = np.arange(24) * math.pi / 12
_PROBE_RING = np.column_stack([np.cos(_PROBE_ANGLES), np.sin(_PROBE_ANGLES), 0 * _PROBE_ANGLES])
_PROBE_RADII = 1.25 ** np.arange(10)

# Covers the flux between the probes.
_PROBE_MARGIN = 1.5


class Lethality(NamedTuple):
    """`fatality` is the peak so far, by stage, at the `places` where it is not zero.

    Places are numbered through the grid, row by row, and then through the people's points.
    """

    places: NDArray[np.intp]
    fatality: FloatArray
    overwhelmed: NDArray[np.bool_]
    end: float
    warnings: list[str]


def _lethal_radius(run: Run, flame: Flame, height: float) -> float:
    """Nobody dies further than this from the middle of the flame."""
    if run.fatality.looks_ahead:
        return math.inf
    # Outside a circle this clear of the flame, the flux can only fall with distance.
    middle = flame.main.middle[:2]
    body = np.linalg.norm(flame.overhang - middle, axis=1).max()
    lift = flame.main.elevation - flame.main.ground_level
    radii = (1.2 * body + 2 * abs(lift - height)) * _PROBE_RADII
    probes = (radii[:, None, None] * _PROBE_RING + [*middle, height]).reshape(-1, 3)
    flux = _PROBE_MARGIN * run.flames.radiator(flame, probes).flux
    dose = run.fatality.static_dose(flux, flame.distance_from_centre(probes))
    lethal = (harm.fatality(dose, run.scenario.exposure.probit) > 0) | (
        flux >= harm.PURPLE_BOOK_LETHAL_FLUX
    )
    rings = np.flatnonzero(lethal.reshape(len(radii), -1).any(axis=1))
    return float(np.append(radii, math.inf)[rings[-1] + 1 if len(rings) else 0])


def lethality_of(
    scenario: Scenario, history: PoolHistory, grid: Grid, people: FloatArray
) -> Lethality:
    run = Run(scenario, history)
    points = np.concatenate([grid.points(), people])
    x, y = np.ascontiguousarray(points[:, :2].T)
    peak, overwhelmed = np.zeros(len(points), np.float32), np.zeros(len(points), bool)
    # Points that can get no worse. People's points stay open, since shelter matters there.
    settled, on_grid = np.zeros(len(points), bool), len(points) - len(people)
    stages: list[tuple[NDArray[np.intp], FloatArray, NDArray[np.bool_]]] = []

    def close_stages_before(time: float) -> None:
        while len(stages) < len(STAGES) and STAGES[len(stages)] < time:
            harmed = np.flatnonzero(peak)
            stages.append((harmed, peak[harmed], overwhelmed[harmed]))

    for index, (time, flame) in enumerate(zip(run.times.tolist(), run.sequence, strict=True)):
        close_stages_before(time)
        if flame is None or not run.fatality.differs(run.sequence, index):
            continue
        radius, (east, north, _) = _lethal_radius(run, flame, grid.height), flame.main.middle
        near = np.flatnonzero(((x - east) ** 2 + (y - north) ** 2 <= radius**2) & ~settled)
        places = points[near]
        irradiance = run.flames.radiator(flame, places)
        peak[near] = np.maximum(peak[near], run.fatality(time, flame, places, irradiance))
        settled[:on_grid] = peak[:on_grid] == 1
        if len(near) and near[-1] >= on_grid:
            lethal = irradiance.flux >= harm.PURPLE_BOOK_LETHAL_FLUX
            overwhelmed[near] |= lethal | caught(flame, places, irradiance)
    close_stages_before(math.inf)

    harmed = stages[-1][0]
    fatality = np.zeros((len(STAGES), len(harmed)), np.float32)
    flags = np.zeros(fatality.shape, bool)
    for stage, (where, values, marks) in enumerate(stages):
        columns = np.searchsorted(harmed, where)
        fatality[stage, columns], flags[stage, columns] = values, marks
    return Lethality(harmed, fatality, flags, run.end, run.physical_warnings())
