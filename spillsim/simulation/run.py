"""One case, solved and ready to be sampled."""

from functools import cached_property

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.accident import Accident, Chain
from spillsim.effects.distances.separation import Origins
from spillsim.effects.harm import Harm
from spillsim.effects.people.scene import Scene
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.hazards.timeline import Timeline
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.pool.spreading import spread
from spillsim.radiation.flame import Flame
from spillsim.scenario.sampling import Time
from spillsim.simulation.case import Case
from spillsim.simulation.extent import event_frames, fitted_time


class Run:
    """A case's accident and its harm. Pass `history` to reuse its solved pool.

    Its own `history` also takes in the spill of any tank that fails. Unless it `escalates`, no
    tank sets anything off. Pass a `chain` of failures to repeat it.
    """

    def __init__(
        self,
        case: Case,
        history: PoolHistory | None = None,
        escalates: bool = True,
        chain: Chain | None = None,
    ) -> None:
        pools = [history or spread(case.spill)]
        self.accident = Accident(
            pools,
            case.air,
            case.has_flash_fire,
            case.tolerances,
            escalates,
            case.whole_track,
            chain,
        )
        self.timeline, self.radiator = self.accident.timeline, self.accident.radiator
        self.spill_fire, self.cloud = self.accident.spill_fires[0], self.accident.clouds[0]
        self.case, self.history, self.placement = case, self.accident.pools, self.accident.placement
        self.source = self.spill_fire.centre

    @cached_property
    def time(self) -> Time:
        """An `Ensemble` sets this, so that its runs all have the same."""
        return fitted_time(self.case.time, [self.accident])

    @cached_property
    def frames(self) -> FloatArray:
        frames = self.time.frames()
        if self.case.time.step:
            return frames
        return np.union1d(frames, event_frames(self.accident, frames[-1]))

    @property
    def end(self) -> float:
        return float(self.time.end or 0.0)

    def scene_of(self, timeline: Timeline) -> Scene:
        return Scene(
            timeline, self.radiator, self.placement, self.case.exposure, self.case.tolerances
        )

    @cached_property
    def harm(self) -> Harm:
        return Harm(self.scene_of(self.timeline), self.end)

    @cached_property
    def frame_states(self) -> list[PoolState]:
        return [self.history.at(time) for time in self.frames.tolist()]

    @cached_property
    def spills(self) -> Timeline:
        """The fires on the ground, alone."""
        return Timeline(self.accident.ground_fires)

    @cached_property
    def frame_flames(self) -> list[Flame | None]:
        return [self.spills.at(time) for time in self.frames.tolist()]

    @cached_property
    def largest_flame(self) -> Flame | None:
        return self.spills.at(self.history.largest_fire(self.end).time)

    @cached_property
    def largest_pool(self) -> Footprint:
        return self._largest(self.history, self.end)

    @cached_property
    def fire_ground(self) -> Footprint:
        """The largest pool, less any fuel that spreads only under foam. Distances run from it."""
        return self._largest(self.history.without_foam, min(self.end, self.spills.end))

    @cached_property
    def source_ground(self) -> Footprint:
        """The same for the source's own fuel."""
        return self._largest(
            self.spill_fire.history.without_foam, min(self.end, self.spill_fire.end)
        )

    def _largest(self, history: PoolHistory, end: float) -> Footprint:
        found = history.wetted(history.peak("pool_area", end))
        return found or Footprint([[outlines.circle(self.source, 1e-4)]])

    @cached_property
    def cloud_reach(self) -> float:
        return self.cloud.farthest(self.end)

    @cached_property
    def origins(self) -> Origins:
        return Origins(self.source, self.fire_ground.shape, self.case.air.wind_from)
