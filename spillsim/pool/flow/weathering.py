"""The temperature and the make-up of a flow's unlit fuel, which are taken as the same all over."""

import math

from spillsim.arrays import FloatArray
from spillsim.physics.evaporation import HeatBalance, UnlitPool
from spillsim.pool.flow.cells import EVAPORATED, GROUND_HEAT, RELEASED, UNLIT_AREA


class Weathering:
    """The unlit fuel's warming and evaporation, updated between runs of the flow's steps."""

    def __init__(self, balance: HeatBalance, mass: float, area: float) -> None:
        self._balance, self._mass = balance, mass
        self.temperature, self.share_lost, self.rate = balance.leak_temperature, 0.0, 0.0
        self._set_fluxes(UnlitPool(self.temperature, 0.0, area, mass, balance.conductance(0.0), 0))

    def _set_fluxes(self, pool: UnlitPool) -> None:
        """A cell loses `fluxes[0]` + `fluxes[1]` / √(its age), in m/s."""
        balance, (flux, by_ground, _) = self._balance, self._balance.exchange(pool)
        at_one_second = balance.surface.effusivity / math.sqrt(math.pi) / pool.conductance
        density = balance.fuel.density
        self.fluxes = (flux - by_ground) / density, by_ground * at_one_second / density

    def update(self, change: FloatArray, seconds: float, mass: float, area: float) -> None:
        """Take the ledger's `change` over some `seconds`, which left a `mass` on an `area`."""
        balance, before, self._mass = self._balance, self._mass, mass
        evaporated, leaked = (balance.fuel.density * change[[EVAPORATED, RELEASED]]).tolist()
        self.rate = evaporated / seconds
        if not change[UNLIT_AREA]:
            return
        spilled = before / max(1 - self.share_lost, 1e-9)  # what that fuel weighed when fresh
        self.share_lost = min((self.share_lost * spilled + evaporated) / (spilled + leaked), 1.0)
        freshness = float(change[GROUND_HEAT] / change[UNLIT_AREA])
        conductance = balance.surface.effusivity / math.sqrt(math.pi) * freshness
        pool = UnlitPool(
            self.temperature, self.share_lost, area, mass, conductance, leaked / seconds
        )
        self.temperature = balance.temperature_after(pool, seconds)
        self._set_fluxes(pool._replace(temperature=self.temperature))
