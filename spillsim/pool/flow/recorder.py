"""What is kept of a flow as it is solved: every state, and snapshots in bounded memory."""

import numpy as np

from spillsim.pool.flow.flow import Flow
from spillsim.pool.flow.layout import likely_area
from spillsim.pool.flow.snapshots import Snapshot
from spillsim.pool.history import PoolState

# A snapshot is kept when the fire has changed by this share.
_CHANGE = 0.06

# As the snapshots near these limits, that share grows. None is dropped, so that what comes later
# cannot alter what came before.
_MOST_SNAPSHOTS, _MOST_STORED_CELLS = 200, 10_000_000
_FREE_SHARE, _DOUBLINGS = 0.6, 8


class Recorder:
    def __init__(self, flow: Flow) -> None:
        self._flow, self._moved, self._stored = flow, 0.0, 0
        self.states = [flow.state()]
        self.snapshots: list[Snapshot] = []
        # Each snapshot stands until the fire has made half of its change to the next.
        self.changeovers: list[float] = []
        self._progress: list[tuple[float, float]] = []
        self._least_area = self._area = 0.01 * likely_area(flow.spill)
        self._mass, self._largest_kept, self._farthest_kept = 1e-30, self._area, 0.0
        self._keep(self.states[0])

    def _keep(self, state: PoolState) -> None:
        if self._progress:
            times, moved = np.transpose(self._progress)
            moved += 1e-12 * (times - times[0])  # half the time, if nothing changed
            self.changeovers.append(float(np.interp(moved[-1] / 2, moved, times)))
        self._progress = [(state.time, 0.0)]
        self.snapshots.append(self._flow.snapshot(state))
        self._moved, self._stored = 0.0, self._stored + len(self.snapshots[-1].depths)
        self._largest_kept = max(self._largest_kept, state.burning_area)
        self._farthest_kept = max(self._farthest_kept, self._reach(state))

    def _reach(self, state: PoolState) -> float:
        return state.spread_distance + 30 * self._flow.layout.cell

    def _change(self, before: PoolState, now: PoolState) -> float:
        area, power = max(self._area, now.pool_area), now.heat_release_rate + 1e3 * self._area
        filling = abs(now.mass_in_pool - before.mass_in_pool) / self._mass
        return max(
            abs(now.pool_area - before.pool_area) / area,
            abs(now.burning_area - before.burning_area) / area,
            abs(now.heat_release_rate - before.heat_release_rate) / power,
            0.5 * filling * (now.pool_area > self._area),
            0.5 * abs(now.spread_distance - before.spread_distance) / self._reach(now),
            # A flame that runs along the fuel need not change its size.
            0.15 * self._flow.newly_lit_area / max(now.burning_area, self._least_area),
        )

    def record(self, always: bool = False, is_steady: bool = False) -> float:
        """Return by what share the fire has changed since the last state.

        A fire that `is_steady` will stand for long, so a much smaller change is worth a snapshot.
        """
        before, now = self.states[-1], self._flow.state()
        self.states[-1:] = [now] if now.time == before.time else [before, now]
        self._area = max(self._area, 0.25 * now.pool_area)
        self._mass = max(self._mass, now.mass_in_pool)
        self._moved += (change := self._change(before, now))
        self._progress.append((now.time, self._moved))
        fullness = max(len(self.snapshots) / _MOST_SNAPSHOTS, self._stored / _MOST_STORED_CELLS)
        wanted = _CHANGE * 2 ** (_DOUBLINGS * max(fullness - _FREE_SHARE, 0.0))
        wanted /= 8 if is_steady else 1
        growth = max(now.burning_area / self._largest_kept, self._reach(now) / self._farthest_kept)
        if always or self._moved > wanted or (growth > 1 + _CHANGE and self._moved > _CHANGE):
            self._keep(now)
        return change
