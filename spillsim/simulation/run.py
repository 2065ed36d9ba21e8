"""One scenario, solved and ready to be sampled."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.cloud import Cloud, FlashFire
from spillsim.effects.distances.hazard_zones import HazardZones
from spillsim.effects.distances.separation import Origins
from spillsim.effects.distances.zones import Edges
from spillsim.effects.people.evacuation.routes import Escape, escape_from
from spillsim.effects.people.exposure import ExposureModel
from spillsim.effects.people.receivers import placed
from spillsim.effects.tanks.cautions import cautions
from spillsim.effects.tanks.escalation import Chain
from spillsim.errors import ScenarioError
from spillsim.fire.builder import FlameBuilder
from spillsim.fire.deflection import barriers_of
from spillsim.fire.shielding import bodies_of, is_tank
from spillsim.fire.timeline import Fire, Timeline
from spillsim.fire.uncertainty import flux_uncertainty_factor
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.numerics.sampler import Sampler
from spillsim.physics.criteria import CRITERIA
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.pool.solving import pool_history
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator
from spillsim.scenario.checks import size_faults
from spillsim.scenario.input_warnings import input_warnings
from spillsim.scenario.sampling import Grid, Numerics
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource
from spillsim.simulation import run_warnings
from spillsim.simulation.background import Background, background_of
from spillsim.simulation.cloud_warnings import about_cloud
from spillsim.simulation.escape_warnings import about_ground, about_receivers
from spillsim.simulation.extent import fitted_grid, fitted_time
from spillsim.simulation.incidents import Incident, about_foam, incidents_of


class Run:
    """Each part is worked out when first asked for. Pass `history` to reuse a solved pool."""

    def __init__(self, scenario: Scenario, history: PoolHistory | None = None) -> None:
        self.scenario = scenario
        self.history = history or pool_history(scenario)
        self.source = np.array(scenario.source.position)
        self.tolerances = scenario.numerics.tolerances
        models, air, relief = scenario.models.choices, scenario.air, self.history.spill.relief
        bodies = bodies_of(scenario, relief)
        self.radiator = Radiator(models.radiation, models.transmissivity, air, bodies, relief)
        elevation = scenario.source.elevation if isinstance(scenario.source, PoolSource) else 0.0
        barriers = barriers_of([body for body in bodies if not is_tank(body)])
        builder = FlameBuilder(self.history.spill, models, air, elevation, barriers=barriers)
        self.spill = Fire(self.history, builder)
        self.chain = Chain(scenario, self.spill, self.radiator)
        if self.chain.emptied_at < (1 - 1e-6) * self.history.spill.release.end_time:
            # Or the fuel that burns in the tank would leak from it too.
            source = scenario.source.model_copy(update={"duration": self.chain.emptied_at})
            self.history = pool_history(scenario.model_copy(update={"source": source}))
            self.spill = Fire(self.history, replace(builder, spill=self.history.spill))
            self.chain = Chain(scenario, self.spill, self.radiator)
        self.timeline = self.chain.timeline
        self.cloud = Cloud(self.history, air, self.source)
        self.exposure = self.exposure_to(self.timeline)
        self._twin: Run | None = None
        if scenario.numerics.exact:
            self._twin = Run(scenario.model_copy(update={"numerics": Numerics()}), self.history)
        ignitions = [fire.start for fire in self.with_shortcuts.timeline.fires[1:]]
        self.time = fitted_time(scenario.time, self.history, ignitions, self.cloud.last_time)
        self.frames = self.time.frames()
        self.end = float(self.frames[-1])

    @property
    def with_shortcuts(self) -> "Run":
        """The frames and the grid are fitted to this, so that an exact run has the same ones."""
        return self._twin or self

    def exposure_to(self, timeline: Timeline) -> ExposureModel:
        return ExposureModel(self.scenario, timeline, self.radiator)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.timeline, self.tolerances, self.end)

    @cached_property
    def frame_flames(self) -> list[Flame | None]:
        """The spill's own flame in each frame."""
        return [self.spill.flame_at(time) for time in self.frames.tolist()]

    @cached_property
    def largest_flame(self) -> Flame | None:
        return self.spill.flame_at(self.history.peak("burning_area", self.end).time)

    @cached_property
    def largest_pool(self) -> Footprint:
        return self._largest(self.history, self.end)

    @cached_property
    def fire_ground(self) -> Footprint:
        """The largest pool, less any fuel that spreads only under foam. Distances run from it."""
        return self._largest(self.history.without_foam, min(self.end, self.spill.end))

    def _largest(self, history: PoolHistory, end: float) -> Footprint:
        found = history.wetted(history.peak("pool_area", end))
        return found or Footprint([[outlines.circle(self.source, 1e-4)]])

    @cached_property
    def cloud_reach(self) -> float:
        return self.cloud.farthest(self.end)

    @property
    def ignited_reach(self) -> float:
        """The cloud's at ignition, whether or not its flash fire is counted."""
        time = self.cloud.ignition_time
        return self.cloud.distance(time) if time <= self.end else 0.0

    @cached_property
    def cloud_envelope(self) -> shapely.Geometry:
        return self.cloud.envelope(self.end)

    @cached_property
    def flash_fire(self) -> FlashFire:
        """On no ground, unless it is asked for and comes before the end."""
        time = self.cloud.ignition_time
        if not self.scenario.ignition.flash_fire or time > self.end:
            return FlashFire()
        return FlashFire(time, self.cloud.shape(time))

    @cached_property
    def escapes(self) -> list[Escape]:
        """Each receiver's, for an alarm at ignition; none unless people evacuate."""
        if not (field := self.exposure.least_dose):
            return []
        places = placed(self.scenario.receivers, self.radiator)[:, :2]
        return [escape_from(field, place, self.spill.start) for place in places]

    @cached_property
    def incidents(self) -> list[Incident]:
        return incidents_of(self.scenario, self.chain)

    @cached_property
    def frame_states(self) -> list[PoolState]:
        return [self.history.at(time) for time in self.frames.tolist()]

    @cached_property
    def uncertainty(self) -> float:
        guessed = "soot_yield" in self.scenario.fuel.borrowed_properties()
        return round(flux_uncertainty_factor(self.spill, self.end, guessed), 3)

    @cached_property
    def origins(self) -> Origins:
        return Origins(self.source, self.fire_ground.shape, self.scenario.air.wind_from)

    def zones_at(self, height: float) -> HazardZones:
        return HazardZones(self.timeline, self.sampler, self.radiator, self.origins, height)

    @cached_property
    def zone_edges(self) -> Edges:
        """The edge of the zone of each threshold, of its bounds, and of each criterion's flux."""
        output, factors = self.scenario.output, (1.0, self.uncertainty)
        levels = {flux * factor for flux in output.flux_thresholds for factor in factors}
        levels |= {flux / self.uncertainty for flux in output.flux_thresholds}
        levels |= {flux for name in output.criteria for flux in CRITERIA[name].values()}
        return self.zones_at(self.scenario.grid.height).of_flux(sorted(levels))

    @property
    def threshold_edges(self) -> Edges:
        thresholds = sorted(self.scenario.output.flux_thresholds)
        return {flux: self.zone_edges[flux] for flux in thresholds}

    def worth_mapping(self) -> FloatArray:
        """Points that a map should hold: the fire, its zones, the cloud, and what is near."""
        scenario, pool = self.scenario, self.fire_ground.corners
        around = [pool + 0.5 * (pool - pool.mean(axis=0)), *self.threshold_edges.values()]
        around.append(shapely.get_coordinates(self.cloud_envelope))
        if flame := self.largest_flame:
            around.append(flame.overhang)
        fire = np.concatenate(around)
        others = [np.array(receiver.position[:2])[None] for receiver in scenario.receivers]
        for tank in scenario.tanks:
            size = max(tank.diameter, tank.length or 0.0) / 2
            others.append(np.array(tank.position) + size * np.array([[-1, -1], [1, 1]]))
        others += [np.array([shelter.position]) for shelter in scenario.shelters]
        others += [obstacle.outline() for obstacle in scenario.obstacles]
        if (wall := self.history.spill.wall) is not None:
            others.append(wall)
        reach = 2.5 * np.linalg.norm(fire - self.source, axis=1).max()
        near = [item for item in others if np.linalg.norm(item - self.source, axis=1).max() < reach]
        return np.concatenate([fire, *near])

    @cached_property
    def grid(self) -> Grid:
        grid = fitted_grid(self.scenario.grid, self.with_shortcuts.worth_mapping())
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
            *run_warnings.about_site(self.scenario, self.timeline, self.radiator, self.end),
            *run_warnings.about_ignition(self.history.without_foam, self.end),
            *about_cloud(self.scenario, self.cloud, self.cloud_reach, self.end),
            *run_warnings.about_models(self.scenario, self.spill, self.end),
            *(
                about_foam(self.incidents, self.scenario.plan.standard)
                if self.scenario.foam
                else ()
            ),
            *(about_ground(self.scenario, field) if (field := self.exposure.least_dose) else ()),
            *cautions(self.scenario, self.chain),
        ]

    def warnings(self) -> list[str]:
        return [
            *self.physical_warnings(),
            *(about_receivers(self.scenario, self.escapes) if self.escapes else ()),
            *run_warnings.about_spacing(self.scenario.grid),
            *run_warnings.about_grid(self.grid, self.threshold_edges, self.flash_fire.corners),
            *self.background.warnings,
        ]
