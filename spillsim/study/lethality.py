"""What one run adds to a study: the peak fatality of `spillsim run`, and nothing else."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.effects.accident import Chain
from spillsim.effects.harm import DOSE, FLUX
from spillsim.effects.stages import peaks_by_stage
from spillsim.hazards.hazard import Hazard
from spillsim.pool.history import PoolHistory
from spillsim.simulation.case import Case
from spillsim.simulation.omissions import Omission, omissions_of
from spillsim.simulation.round_fires import turned
from spillsim.simulation.run import Run
from spillsim.simulation.tank_warnings import TankWarning
from spillsim.simulation.warnings import physical_warnings

# The times since the leak began [s] at which the risk so far is kept.
STAGES = np.array([5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400, 4e7])

OUTCOMES = ("pool-fire", "flash-fire", "tank-fire", "fireball", "boilover")

# The rows of a table of harm. Each is the probability of death: in all, by each of the STAGES, and
# from each of the OUTCOMES. The last is that of living with second-degree burns.
TOTAL, BY_STAGE = 0, slice(1, 1 + len(STAGES))
BY_OUTCOME, INJURED = slice(BY_STAGE.stop, BY_STAGE.stop + len(OUTCOMES)), -1
ROW_COUNT = BY_OUTCOME.stop + 1


class Course(NamedTuple):
    """What happens in a run, whoever is there to be harmed."""

    tanks: FloatArray  # see _tank_figures
    extent: FloatArray  # the corners round all its fuel and lasting flames, as seen from above
    ball_extent: FloatArray
    end: float
    has_fire: bool  # whether any of the spill burns as a pool
    cloud_reach: float
    chain: Chain
    warnings: list[TankWarning]
    omissions: list[Omission]


class Lethality(NamedTuple):
    """One run's harm, at the `places` where it has any. The people's places come first.

    Help may stop the chain of tank fires at any length, each of which has one of the `shares`.
    """

    places: Indices
    harm: FloatArray  # as (place, row), averaged over the lengths
    unsheltered: FloatArray  # the part of it that no shelter or clothing stops, at people's places
    shares: FloatArray
    deaths: FloatArray  # as (people's place, length, in all or unsheltered)
    course: Course


def _tank_figures(run: Run) -> FloatArray:
    """Rows of the probabilities of failure and of fire, the time to failure, and 1 for a tank
    that would be safe even if it were empty and had no spray.
    """
    rows = []
    for number in range(len(run.accident.tanks)):
        following = run.accident.set_off_by(number)
        times = run.accident.failure(number).time, following[0].start if following else math.inf
        chances = (run.accident.step(number, time).probability for time in times)
        is_safe = run.accident.is_at_risk(number) and run.accident.survey(number).is_safe
        rows.append([*chances, times[0] - run.spill_fire.start, is_safe])
    return np.reshape(rows, (-1, 4)).T


def _hull(places: FloatArray) -> FloatArray:
    return shapely.get_coordinates(shapely.multipoints(places).convex_hull)


def _course_of(run: Run) -> Course:
    flames, accident = run.timeline.extreme_flames(run.harm.sampler.moments), run.accident
    grounds = [one.history.ever_wetted() for one in accident.ground_fires]
    plans = shapely.convex_hull([*grounds, *(one.plan for one in flames)])
    accidents = [accident] * len(accident.tanks)
    return Course(
        _tank_figures(run),
        _hull(np.vstack([run.source, shapely.get_coordinates(plans)])),
        shapely.get_coordinates([one.lethal_ground for one in run.timeline.balls]),
        run.end,
        run.largest_flame is not None,
        run.cloud_reach,
        accident.chain,
        physical_warnings(run, accidents),
        [*omissions_of(run, accidents)],
    )


def _table(run: Run, points: FloatArray, fatality: FloatArray, injured: FloatArray) -> FloatArray:
    """The (point, row) harm, from the fatality as (length, stage, point), and injuries by length.

    A death counts for the first outcome of the chain that would cause it.
    """
    branches, table = run.timeline.branches(), np.zeros((ROW_COUNT, len(points)))
    shares = np.array([one.probability for one in branches])
    by_stage = np.tensordot(shares, fatality, 1)
    table[BY_STAGE] = by_stage[np.minimum(np.arange(len(STAGES)), len(by_stage) - 1)]
    table[TOTAL], table[INJURED], by_outcome = by_stage[-1], shares @ injured, table[BY_OUTCOME]
    own = branches[0].timeline
    is_flashed = np.zeros(len(points), bool)
    for flash in (one for one in own.hazards if one.kind == "flash-fire"):
        is_flashed |= flash.kills(points)
    by_outcome[OUTCOMES.index("flash-fire")] = fatality[0, -1] * is_flashed
    by_outcome[OUTCOMES.index(_main_kind(own.hazards))] += fatality[0, -1] * ~is_flashed
    for length, branch in enumerate(branches[1:], 1):
        new = branch.timeline.hazards[len(branches[length - 1].timeline.hazards) :]
        more = shares[length:].sum() * (fatality[length, -1] - fatality[length - 1, -1])
        by_outcome[OUTCOMES.index(_main_kind(new))] += more
    return table.T


def _main_kind(hazards: Sequence[Hazard]) -> str:
    """Of some that come together. A ball reaches furthest."""
    return max((one.kind for one in hazards if one.kind != "flash-fire"), key=OUTCOMES.index)


def lethality_of(
    history: PoolHistory,
    case: Case,
    site: FloatArray,
    people: int,
    veers: Sequence[float],
    course: Course | None,
) -> list[Lethality]:
    """Return a run's lethality with its wind veered by each of some angles [°].

    Of the (n, 3) points of the `site`, the first are the `people`'s. The fire is worked out once,
    and the site is turned round it. If its `course` is known, only the harm is worked out.
    """
    run = Run(case, history, chain=course and course.chain)
    points = np.concatenate([turned(site, run.source, veer) for veer in veers])
    # Nothing changes after the stage in which the run ends.
    near, peaks = peaks_by_stage(
        run.harm, points, STAGES[: STAGES.searchsorted(run.end) + 1], run.end
    )
    is_harmed = run.harm.fatality(peaks[-1, -1, DOSE]) > 0
    harmed, peaks = near[is_harmed], peaks.compress(is_harmed, axis=-1)
    fatality = run.harm.fatality(peaks[:, :, DOSE])
    injured = np.maximum(run.harm.burns(peaks[:, -1, DOSE]) - fatality[:, -1], 0)
    harm, (winds, places) = (
        _table(run, points[harmed], fatality, injured),
        np.divmod(harmed, len(site)),
    )
    is_person = places < people
    flags, fatality = peaks[:, :, FLUX][..., is_person] > 0, fatality[..., is_person]
    unsheltered = _table(
        run, points[harmed[is_person]], fatality * flags, injured[:, is_person] * flags[:, -1]
    )
    deaths = np.transpose([fatality[:, -1], (fatality * flags)[:, -1]])
    shares = np.array([one.probability for one in run.timeline.branches()])
    course, found = course or _course_of(run), []
    for wind, veer in enumerate(veers):
        own, theirs = winds == wind, winds[is_person] == wind
        extents = (turned(one, run.source, -veer) for one in (course.extent, course.ball_extent))
        veered = Course._make([course.tanks, *extents, *course[3:]])
        tables = harm[own], unsheltered[theirs], shares, deaths[theirs]
        found.append(Lethality(places[own], *tables, veered))
    return found
