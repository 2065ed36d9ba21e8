"""What a study needs of an accident: the worst harm so far, for each length of its chain."""

import math

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.effects.fireballs import reach_of, recall_heat
from spillsim.effects.flux import FluxAtPoints
from spillsim.effects.harm import Harm
from spillsim.effects.people.exposure import IN_FIRE, MARGIN
from spillsim.hazards.pool_fire import Fire
from spillsim.numerics.moments import TURNING_POINT
from spillsim.numerics.quantity import Nodes
from spillsim.numerics.sample_points import SamplePoints
from spillsim.physics.harm import (
    PURPLE_BOOK_EXPOSURE,
    PURPLE_BOOK_LETHAL_DOSE,
    PURPLE_BOOK_LETHAL_FLUX,
)
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance

# The most values of flux that are kept from one branch for the next.
_MOST_REMEMBERED = 20_000_000

_KILLED = np.array([[1], [IN_FIRE]], np.float32)


class _RememberedFlux(FluxAtPoints):
    """Each fire's flux is worked out once at each point, however many branches ask for it."""

    def _of_fire(self, fire: Flame, nodes: Nodes) -> Irradiance:
        count = len(self.points)
        if fire not in self._kept:
            if len(self._kept) * count > _MOST_REMEMBERED and fire not in self._steady:
                return self._worked_out(fire, nodes)
            self._kept[fire] = Irradiance(np.full(count, -1, np.float32), np.zeros(count, bool))
        known = self._kept[fire]
        if len(new := np.arange(count)[nodes][known.flux[nodes] < 0]):
            known.flux[new], known.in_flame[new] = self._worked_out(fire, new)
        return Irradiance(known.flux[nodes], known.in_flame[nodes])


def _from_flames(harm: Harm, flux: FluxAtPoints, heated: Indices, ends: FloatArray) -> FloatArray:
    """Without a ball, the lasting flames can harm only the `heated` points."""
    quantity = harm.from_flames(flux, np.float32)

    def at(time: float, nodes: Nodes) -> FloatArray:
        values = quantity.at(time, heated[nodes])
        values[0] = (values[0] >= PURPLE_BOOK_LETHAL_FLUX) | (values[1] > IN_FIRE / 2)
        return values

    felt = quantity._replace(at=at, node_count=len(heated), highest=(1, IN_FIRE))
    flames = filter(None, map(harm.scene.timeline.at, ends.tolist()))
    fires = dict.fromkeys(one for flame in flames for one in flame.separate_flames)
    foci = [np.append(one.main.pool_centre, flux.points[:1, 2]) for one in fires]
    peaks, places = np.zeros((len(ends), 2, len(flux.points)), np.float32), flux.points[heated]
    pools = (one.history for one in harm.scene.timeline.hazards if isinstance(one, Fire))
    swept = shapely.union_all(
        [one.ever_wetted().convex_hull for one in pools if one.model == "flow"]
    )
    samples = SamplePoints(harm.sampler, felt, places, ends, foci)
    peaks[..., heated] = samples.peaks(felt, places, swept)
    for one in harm.in_fireballs(flux):
        later = peaks[ends.searchsorted(one.ball.start) :]
        np.maximum(later, [one.ball_dose >= PURPLE_BOOK_LETHAL_DOSE, one.dose], out=later)
    return peaks


def peaks_by_stage(
    whole: Harm, points: FloatArray, ends: FloatArray, until: float
) -> tuple[Indices, FloatArray]:
    """The points that can be harmed `until` a time [s], and their peaks by each of some `ends`.

    The peaks are as (branch, end, row, point). The flux matters only in whether it defeats a
    shelter, so the row of FLUX holds 1 or 0.
    """
    (timeline, radiator, *_), killed_at = whole.scene, whole.killed_at(points)
    turns = whole.sampler.moments.every(TURNING_POINT).tolist()
    is_exposed = killed_at > timeline.start
    for _ in range(2):  # the second time, on a finer screen
        is_exposed[is_exposed] = whole.rule.within_reach(points[is_exposed], turns)
    is_heated = is_exposed.copy()
    for ball in whole.balls:
        # Those that burn together could each give only a share of a harmful dose.
        count = sum(
            abs(one.start - ball.start) < ball.burst.duration + PURPLE_BOOK_EXPOSURE
            for one in whole.balls
        )
        reach = reach_of(ball, radiator, MARGIN * whole.rule.harmless_dose / count ** (4 / 3))
        is_exposed |= np.hypot(*(points[:, :2] - ball.centre).T) < reach
    near, branches = np.flatnonzero(is_exposed | (killed_at < math.inf)), timeline.branches()
    # Whoever is in a building gets what falls on it, and so does the map there.
    kind = _RememberedFlux if branches[1:] else FluxAtPoints
    flux = kind(timeline, radiator, points[is_exposed], indoors=True)
    heated = np.flatnonzero(is_heated[is_exposed])
    for ball in whole.balls:
        recall_heat(
            ball, radiator, whole.scene.tolerances, flux, points, np.flatnonzero(is_exposed)
        )
    peaks = np.zeros((len(branches), len(ends), 2, len(near)), np.float32)
    for number, branch in enumerate(branches):
        if branch.start <= until:
            harm = Harm(whole.scene._replace(timeline=branch.timeline), until, branch.start, whole)
            peaks[number][..., is_exposed[near]] = _from_flames(harm, flux, heated, ends)
            is_killed = harm.killed_at(points[near]) <= ends[:, None, None]
            np.maximum(peaks[number], is_killed * _KILLED, out=peaks[number])
        # A longer chain does all that a shorter one does.
        np.maximum(peaks[number], peaks[max(number - 1, 0)], out=peaks[number])
    return near, peaks
