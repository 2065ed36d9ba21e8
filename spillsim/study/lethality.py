"""What one run adds to a study: the same peak fatality as `spillsim run`, and nothing else."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.exposure import Fatality, caught
from spillsim.fire.flames import Flames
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

_Stages = list[tuple[NDArray[np.intp], FloatArray, NDArray[np.bool_]]]


class Lethality(NamedTuple):
    """`fatality` is the peak so far, by length of the chain of tank fires and by stage, at the
    `places` where it is not zero.

    Places are numbered through the grid, row by row, and then through the people's points.
    """

    places: NDArray[np.intp]
    shares: FloatArray  # the probability of each length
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
    lift = max(part.shape.elevation - part.shape.ground_level for part in flame.parts)
    radii = (1.2 * body + 2 * abs(lift - height)) * _PROBE_RADII
    probes = (radii[:, None, None] * _PROBE_RING + [*middle, height]).reshape(-1, 3)
    flux = _PROBE_MARGIN * np.sum(
        [run.flames.radiator.unshaded(fire, probes).flux for fire in flame.fires], 0
    )
    dose = run.fatality.static_dose(flux, flame.distance_from_centre(probes))
    lethal = (harm.fatality(dose, run.scenario.exposure.probit) > 0) | (
        flux >= harm.PURPLE_BOOK_LETHAL_FLUX
    )
    rings = np.flatnonzero(lethal.reshape(len(radii), -1).any(axis=1))
    return float(np.append(radii, math.inf)[rings[-1] + 1 if len(rings) else 0])


def _peaks(run: Run, flames: Flames, since: float, grid: Grid, people: FloatArray) -> _Stages:
    """From a time on, with these flames."""
    points, fatality = (
        np.concatenate([grid.points(), people]),
        Fatality(run.scenario.exposure, flames),
    )
    x, y = np.ascontiguousarray(points[:, :2].T)
    peak, overwhelmed = np.zeros(len(points), np.float32), np.zeros(len(points), bool)
    # Points that can get no worse. People's points stay open, since shelter matters there.
    settled, on_grid = np.zeros(len(points), bool), len(points) - len(people)
    stages: _Stages = []

    def close_stages_before(time: float) -> None:
        while len(stages) < len(STAGES) and STAGES[len(stages)] < time:
            harmed = np.flatnonzero(peak)
            stages.append((harmed, peak[harmed], overwhelmed[harmed]))

    times = run.times[run.times >= since]
    sequence = list(flames.through(times))
    for index, (time, flame) in enumerate(zip(times.tolist(), sequence, strict=True)):
        close_stages_before(time)
        if flame is None or not fatality.differs(sequence, index):
            continue
        radius, (east, north, _) = _lethal_radius(run, flame, grid.height), flame.main.middle
        near = np.flatnonzero(((x - east) ** 2 + (y - north) ** 2 <= radius**2) & ~settled)
        places = points[near]
        # Whoever is in a building gets what falls on it, and so does the map there.
        irradiance = flames.radiator(flame, places, indoors=True)
        peak[near] = np.maximum(peak[near], fatality(time, flame, places, irradiance))
        settled[:on_grid] = peak[:on_grid] == 1
        if len(near) and near[-1] >= on_grid:
            lethal = irradiance.flux >= harm.PURPLE_BOOK_LETHAL_FLUX
            overwhelmed[near] |= lethal | caught(flame, places, irradiance)
    close_stages_before(math.inf)
    return stages


def lethality_of(
    scenario: Scenario, history: PoolHistory, grid: Grid, people: FloatArray
) -> Lethality:
    run = Run(scenario, history)
    lengths = run.chain.lengths()
    starts = [0.0, *(fire.start for fire in run.flames.tank_fires)]
    found = [
        _peaks(run, flames, start, grid, people)
        for (_, flames), start in zip(lengths, starts, strict=True)
    ]
    harmed = np.unique(np.concatenate([stages[-1][0] for stages in found]))
    fatality = np.zeros((len(found), len(STAGES), len(harmed)), np.float32)
    flags = np.zeros(fatality.shape, bool)
    for length, stages in enumerate(found):
        for stage, (where, values, marks) in enumerate(stages):
            columns = np.searchsorted(harmed, where)
            fatality[length, stage, columns], flags[length, stage, columns] = values, marks
    # A longer chain does all that a shorter one does.
    fatality, flags = np.maximum.accumulate(fatality), np.logical_or.accumulate(flags)
    shares = np.array([share for share, _ in lengths])
    warnings = run.physical_warnings() + list(run.chain.warnings())
    return Lethality(harmed, shares, fatality, flags, run.end, warnings)
