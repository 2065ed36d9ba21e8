"""What one run adds to a study: the peak fatality of `spillsim run`, and nothing else."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.fire.shielding import bodies_of
from spillsim.geometry.outline import is_circle
from spillsim.pool.history import PoolHistory
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.run import Run
from spillsim.study.peaks import STAGES, Peaks, Stage


class Lethality(NamedTuple):
    """`fatality` is the peak so far, by length of the chain of tank fires and by stage, at the
    `places` where it is not zero.

    Places are numbered through the grid, row by row, and then through the people's points.
    """

    places: NDArray[np.intp]
    shares: FloatArray  # the probability of each length
    fatality: FloatArray
    shelter_fails: NDArray[np.bool_]
    end: float
    warnings: list[str]


def only_turns_with_the_wind(scenario: Scenario, history: PoolHistory) -> bool:
    """Whether the pool stays round, and nothing near it tells one bearing from another."""
    if scenario.terrain or scenario.flows or scenario.tanks or scenario.obstacles:
        return False
    if bodies_of(scenario, None) or getattr(scenario.exposure, "route", None):
        return False
    pool = history.wetted(history.peak("spread_distance"))
    if pool is None or not is_circle(pool.corners):
        return False
    return math.dist(pool.corners.mean(axis=0), scenario.source.position) < 1e-6


def _turned(points: FloatArray, centre: FloatArray, degrees: float) -> FloatArray:
    """Anticlockwise."""
    if not degrees:
        return points
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    turned = centre[0] + cosine * x - sine * y, centre[1] + sine * x + cosine * y
    return np.column_stack([*turned, points[:, 2]])


def _tabulated(chains: list[list[Stage]]) -> tuple[NDArray[np.intp], FloatArray, NDArray[np.bool_]]:
    harmed = np.unique(np.concatenate([stages[-1][0] for stages in chains]))
    fatality = np.zeros((len(chains), len(STAGES), len(harmed)), np.float32)
    flags = np.zeros(fatality.shape, bool)
    for length, stages in enumerate(chains):
        for stage, (where, values, marks) in enumerate(stages):
            columns = np.searchsorted(harmed, where)
            fatality[length, stage, columns], flags[length, stage, columns] = values, marks
    # A longer chain does all that a shorter one does.
    return harmed, np.maximum.accumulate(fatality), np.logical_or.accumulate(flags)


def lethality_of(
    scenario: Scenario, history: PoolHistory, grid: Grid, people: FloatArray, veers: Sequence[float]
) -> list[Lethality]:
    """For the wind veered by each of some angles. The fire stays, and the site turns round it."""
    run, site = Run(scenario, history), np.concatenate([grid.points(), people])
    points = np.concatenate([_turned(site, run.source, veer) for veer in veers])
    peopled = np.tile(np.arange(len(site)) >= grid.node_count, len(veers))
    lengths, exposure, times = run.chain.branch_probabilities(), scenario.exposure, run.times
    starts = [0.0, *(fire.start for fire in run.flames.tank_fires)]
    harmed, fatality, flags = _tabulated(
        [
            Peaks(exposure, flames, times[times >= start], points, peopled).by_stage()
            for (_, flames), start in zip(lengths, starts, strict=True)
        ]
    )
    shares = np.array([share for share, _ in lengths])
    warnings = run.physical_warnings() + list(run.chain.warnings())
    winds, places = np.divmod(harmed, len(site))
    return [
        Lethality(places[own], shares, fatality[..., own], flags[..., own], run.end, warnings)
        for own in (winds == wind for wind in range(len(veers)))
    ]
