"""One scenario, solved and ready to be sampled."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.distances.zones import Edges, Zones
from spillsim.effects.people.exposure import Fatality
from spillsim.effects.tanks.escalation import Chain
from spillsim.errors import ScenarioError
from spillsim.fire.flames import Flames
from spillsim.fire.uncertainty import flux_uncertainty_factor
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.physics.criteria import CRITERIA
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.pool.solving import pool_history
from spillsim.radiation.flame import Flame
from spillsim.scenario.checks import size_faults
from spillsim.scenario.input_warnings import input_warnings
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation import run_warnings
from spillsim.simulation.background import Background, background_of
from spillsim.simulation.extent import fitted_grid, fitted_time


class Run:
    """Each part is worked out when first asked for. Pass `history` to reuse a solved pool."""

    def __init__(self, scenario: Scenario, history: PoolHistory | None = None) -> None:
        self.scenario = scenario
        self.history = history or pool_history(scenario)
        self.spill_flames = Flames(scenario, self.history)
        self.chain = Chain(scenario, self.spill_flames)
        self.flames = self.chain.flames
        self.fatality = Fatality(scenario.exposure, self.flames)
        self.time = fitted_time(
            scenario.time, self.history, [fire.start for fire in self.flames.tank_fires]
        )
        self.frames = self.time.frames()
        self.end = float(self.frames[-1])
        self.source = np.array(scenario.source.position)

    @cached_property
    def key_times(self) -> FloatArray:
        return self.flames.key_times(self.end)

    @cached_property
    def times(self) -> FloatArray:
        """The frames and the key times together. Peaks and doses are taken over these."""
        return np.union1d(self.frames, self.key_times)

    @cached_property
    def sequence(self) -> list[Flame | None]:
        """The flame at each of `times`."""
        return list(self.flames.through(self.times))

    @cached_property
    def frame_flames(self) -> list[Flame | None]:
        """The spill's own."""
        sequence = (
            list(self.spill_flames.through(self.times)) if self.flames.tank_fires else self.sequence
        )
        return [sequence[index] for index in np.searchsorted(self.times, self.frames)]

    @cached_property
    def largest_flame(self) -> Flame | None:
        return self.flames.on(self.history.peak("burning_area", self.end))

    @cached_property
    def largest_pool(self) -> Footprint:
        found = self.history.wetted(self.history.peak("pool_area", self.end))
        return found or Footprint([[outlines.circle(self.source, 1e-4)]])

    @cached_property
    def frame_states(self) -> list[PoolState]:
        return [self.history.at(time) for time in self.frames.tolist()]

    @cached_property
    def uncertainty(self) -> float:
        guessed = "soot_yield" in self.scenario.fuel.borrowed_properties()
        return round(flux_uncertainty_factor(self.flames, self.end, guessed), 3)

    @cached_property
    def zones(self) -> Zones:
        """Those of each threshold, of its bounds, and of each criterion's flux."""
        output = self.scenario.output
        levels = [*output.flux_thresholds]
        levels += [flux * self.uncertainty for flux in output.flux_thresholds]
        levels += [flux / self.uncertainty for flux in output.flux_thresholds]
        levels += [flux for name in output.criteria for flux in CRITERIA[name].values()]
        return self.zones_at(levels, self.scenario.grid.height)

    def zones_at(self, fluxes: Sequence[float], height: float) -> Zones:
        return Zones(self.flames, self.key_times, fluxes, height, self.source)

    @cached_property
    def zone_edges(self) -> Edges:
        return self.zones.of_flux()

    @property
    def threshold_edges(self) -> Edges:
        return {
            flux: self.zone_edges[flux] for flux in sorted(self.scenario.output.flux_thresholds)
        }

    def worth_mapping(self) -> FloatArray:
        """Points that a map should hold: the fire, its zones, and whatever stands near them."""
        scenario, pool = self.scenario, self.largest_pool.corners
        around = [pool + 0.5 * (pool - pool.mean(axis=0)), *self.threshold_edges.values()]
        if flame := self.largest_flame:
            around.append(flame.overhang)
        fire = np.concatenate(around)
        others = [np.array(receiver.position[:2])[None] for receiver in scenario.receivers]
        for tank in scenario.tanks:
            size = max(tank.diameter, tank.length or 0.0) / 2
            others.append(np.array(tank.position) + size * np.array([[-1, -1], [1, 1]]))
        others += [obstacle.outline() for obstacle in scenario.obstacles]
        if (wall := self.history.spill.wall) is not None:
            others.append(wall)
        reach = 2.5 * np.linalg.norm(fire - self.source, axis=1).max()
        near = [item for item in others if np.linalg.norm(item - self.source, axis=1).max() < reach]
        return np.concatenate([fire, *near])

    @cached_property
    def grid(self) -> Grid:
        grid = fitted_grid(self.scenario.grid, self.worth_mapping())
        if faults := list(size_faults(self.time, grid)):
            raise ScenarioError(*faults)
        return grid

    @cached_property
    def background(self) -> Background:
        return background_of(self.scenario.site, self.grid)

    @property
    def resolved(self) -> Scenario:
        """The scenario with nothing left open."""
        return self.scenario.model_copy(update={"time": self.time, "grid": self.grid})

    def physical_warnings(self) -> list[str]:
        return [
            *input_warnings(self.scenario),
            *run_warnings.about_pool(self.history, self.end),
            *run_warnings.about_site(self.scenario, self.flames, self.largest_pool, self.end),
            *run_warnings.about_ignition(self.history, self.end),
            *run_warnings.about_models(self.scenario, self.flames, self.end),
        ]

    def warnings(self) -> list[str]:
        return [
            *self.physical_warnings(),
            *self.chain.warnings(),
            *run_warnings.about_spacing(self.scenario.grid),
            *run_warnings.about_grid(self.grid, self.threshold_edges),
            *self.background.warnings,
        ]
