"""A pool that burns unchanged from its ignition until its fuel is gone, as on a tank's top."""

from spillsim.geometry.footprint import Footprint
from spillsim.numerics.moments import Moments
from spillsim.pool.history import Phase, PoolHistory, PoolState
from spillsim.pool.spill import Spill


class SteadyPool(PoolHistory):
    def __init__(self, spill: Spill, footprint: Footprint, mass: float) -> None:
        self._footprint, self._mass = footprint, mass
        self._area, self._rate = footprint.shape.area, spill.mean_local_rate(footprint)
        super().__init__(spill, spill.ignition_time + mass / (self._area * self._rate), True)

    def _state_at(self, time: float) -> PoolState:
        share = min(max(time - self.spill.ignition_time, 0.0) / self.fire_duration, 1.0)
        masses = self._mass, share * self._mass, (1 - share) * self._mass
        if not self.spill.ignition_time <= time < self.burn_out_time:
            return PoolState(time, *masses)
        return PoolState(
            time,
            *masses,
            pool_area=self._area,
            burning_area=self._area,
            burning_rate=self._rate,
            heat_release_rate=self._area * self._rate * self.spill.fuel.heat_of_combustion / 1e3,
            phase=Phase.STEADY,
        )

    def wetted(self, state: PoolState) -> Footprint:
        return self._footprint

    alight = wetted

    def moments(self, end: float) -> Moments:
        return Moments.round_jumps([self.spill.ignition_time, self.burn_out_time])

    @property
    def steady_burning_area(self) -> float:
        return float(self._area)

    @property
    def _samples(self) -> list[PoolState]:
        return [self.at(self.spill.ignition_time)]
