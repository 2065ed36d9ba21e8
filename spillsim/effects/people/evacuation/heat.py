"""The heat on the lattice through a whole fire: at some moments, and linear between them."""

import math
from functools import reduce

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.people.evacuation.heat_maps import HeatMaps
from spillsim.effects.people.evacuation.marching import THROUGH_FIRE, Blend
from spillsim.effects.people.scene import Scene
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.moments import Moments
from spillsim.numerics.quantity import EVERY_NODE, Nodes
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.runtime.threads import map_for

# Two states of the fire that differ by less than this share have the same heat.
_UNCHANGED = 1e-3


def _moments(timeline: Timeline, spacing: float, escape_time: float) -> FloatArray:
    """A flow's small jumps are spread over an `escape_time`, so that they count as slow changes."""
    abrupt = [time for one in timeline.hazards for time in (one.start, one.end) if time < math.inf]
    end = max(min(one.end, one.last_time) for one in timeline.hazards)
    times = Moments.merged([timeline.moments(), Moments.round_jumps(abrupt)], 0.0, end).every(
        spacing
    )
    is_small_jump = np.append((np.diff(times) < 1e-6) & ~np.isin(times[1:], abrupt), False)
    is_small_jump[0] = False
    earlier = times[is_small_jump] - 1.01 * escape_time
    return np.union1d(times[~is_small_jump], earlier[earlier > times[np.roll(is_small_jump, -1)]])


class Heat:
    """`safe_from` is the time [s] from which the flux at each node stays harmless, and
    `sheltering_from` that from which a shelter there would hold.
    """

    def __init__(self, scene: Scene, maps: HeatMaps, escape_time: float) -> None:
        timeline, lattice = scene.timeline, maps.lattice
        self.times = _moments(timeline, scene.tolerances.dose_spacing, escape_time)
        flames, last = list[Flame | None](), np.empty(0)
        for time in self.times.tolist():
            state = np.array(timeline.state(time))
            if not flames or (np.abs(state - last) > _UNCHANGED * last).any():
                flame, last = timeline.at(time), state
            flames.append(flame)
        distinct = list(dict.fromkeys(flames))
        apply = map_for(len(lattice.places), timeline.moments().are_all_jumps)
        found = dict(zip(distinct, apply(maps.on_lattice, distinct), strict=True))
        self._rates, self._fires = zip(*(found[flame] for flame in flames), strict=True)
        self.highest_rate = reduce(np.maximum, (rate for rate, _ in found.values()))
        self.ever_burns = reduce(np.logical_or, (fire for _, fire in found.values()))
        self.safe_from = np.where(lattice.is_rim, 0.0, self._last_above(harm.SAFE_FLUX))
        self.sheltering_from = self._last_above(harm.PURPLE_BOOK_LETHAL_FLUX)

    def _last_above(self, flux: float) -> FloatArray:
        found, limit = np.zeros(len(self._rates[0])), flux ** (4 / 3)
        for until, rate, fire in zip(
            [*self.times[1:], math.inf], self._rates, self._fires, strict=True
        ):
            found[(rate >= limit) | fire] = until
        return found

    def rates(self, time: float) -> Blend:
        before, share = bracket(self.times, time)
        return self._rates[before], self._rates[before + 1], np.float32(share)

    def fires(self, time: float) -> Blend:
        before, share = bracket(self.times, time)
        return self._fires[before], self._fires[before + 1], np.float32(share)

    def rate(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        """The dose that each node gives in one second."""
        return _blended(self.rates(time), nodes)

    def fire(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        """How far each node is alight, from 0 to THROUGH_FIRE."""
        return np.float32(THROUGH_FIRE) * _blended(self.fires(time), nodes)


def _blended(values: Blend, nodes: Nodes) -> FloatArray:
    first, second, share = values[0][nodes], values[1][nodes], values[2]
    return np.asarray(first + share * np.subtract(second, first, dtype=np.float32))


def bracket(times: FloatArray, time: float) -> tuple[int, float]:
    """Return the first of the two `times` round a time, and the share of the way to the second."""
    before = min(max(int(times.searchsorted(time, "right")) - 1, 0), len(times) - 2)
    share = (time - times[before]) / (times[before + 1] - times[before])
    return before, min(max(float(share), 0.0), 1.0)
