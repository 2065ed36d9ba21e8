"""A study file, expanded into its fires and their winds."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.scenario import checks, limits, names
from spillsim.scenario.files import read_toml
from spillsim.scenario.loading import build_changed, is_study, with_names
from spillsim.scenario.overrides import flattened
from spillsim.scenario.readers import Context
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sections import Builder
from spillsim.scenario.study import Event, Study
from spillsim.scenario.wind_rose import Winds, read_wind_rose


@dataclass(frozen=True)
class Fire:
    """One event, or one hole size of an event. `frequency` [/yr] includes its ignition."""

    name: str
    scenario: Scenario
    frequency: float


@dataclass(frozen=True)
class Site:
    study: Study
    fires: list[Fire]
    winds: Winds | None

    @property
    def run_count(self) -> int:
        return len(self.fires) * (int(np.count_nonzero(self.winds.shares)) if self.winds else 1)

    def in_each_wind(self, fire: Fire) -> Iterator[tuple[Scenario, float]]:
        """The fire's scenario in each wind that blows, with that wind's probability."""
        if self.winds is None or self.study.wind_rose is None:
            yield fire.scenario, 1.0
            return
        for row, column in np.argwhere(self.winds.shares > 0):
            wind = {
                "wind_from": float(self.winds.bearings[row]),
                "wind_speed": float(self.winds.speeds[column]),
                "wind_height": self.study.wind_rose.wind_height,
            }
            weather = fire.scenario.weather.model_copy(update=wind)
            yield (
                fire.scenario.model_copy(update={"weather": weather}),
                self.winds.shares[row, column],
            )


def _overruled(event: Event, has_rose: bool) -> Iterator[str]:
    """Changes that the study itself would overwrite."""
    reasons = {"source.hole_diameter": "equipment"} if event.equipment else {}
    if has_rose:
        reasons |= dict.fromkeys(("weather.wind_speed", "weather.wind_from"), "the wind rose")
    for key, _ in flattened(event.set):
        if known := names.match(key, reasons):
            yield f'set has "{key}", which {reasons[known]} sets. Remove one of them.'


def _fires(event: Event, folder: Path) -> list[Fire]:
    raw = read_toml(event.scenario)

    def scenario(changes: dict[str, Any]) -> Scenario:
        home, origin = event.scenario.parent, str(event.scenario)
        return build_changed(raw, event.set | changes, home, origin, folder)

    if event.frequency is not None:
        return [Fire(event.name, scenario({}), event.frequency * event.ignition_probability)]
    return [
        Fire(
            f"{event.name}, {1e3 * hole:g} mm",
            scenario({"source.hole_diameter": hole}),
            frequency * event.ignition_probability,
        )
        for hole, frequency in event.holes()
    ]


def _placement_faults(study: Study, fires: list[Fire]) -> Iterator[str]:
    for fire in fires:
        if fire.scenario.site.projection not in (None, study.site.projection):
            yield f'[site] differs between "{fire.name}" and the study. Give it in the study alone.'
    yield from checks.projection_faults(study.site, fires[0].scenario.source.position)


def load_site(path: Path) -> Site:
    """Read a study and every file that it names. Raises ScenarioError, listing every fault."""
    raw, builder = read_toml(path), Builder(Study, Context(path.parent))
    if not is_study(raw) and any(names.match(key, ["fuel"]) for key in raw):
        raise ScenarioError(f"{path}: this is a scenario, with no [[events]]. Use `spillsim run`.")
    parts = builder.parts(raw)
    problems, fires, winds = builder.problems, [], None
    for key, noun in (("events", "Event"), ("population", "Population")):
        if key in parts:
            parts[key] = with_names(parts[key], noun)
    if parts.get("events") == ():
        problems.append("events is empty. Add an [[events]] section.")
    for index, event in enumerate(parts.get("events", ())):
        problems += [
            f"events[{index}].{text}" for text in _overruled(event, bool(parts.get("wind_rose")))
        ]
        try:
            fires += _fires(event, path.parent)
        except ScenarioError as error:
            problems += error.within(f"events[{index}].scenario").problems
    problems += checks.name_faults("events.name", (fire.name for fire in fires))
    problems += checks.name_faults(
        "population.name", (group.name for group in parts.get("population", ()))
    )
    try:
        winds = read_wind_rose(parts["wind_rose"].file) if parts.get("wind_rose") else None
    except ScenarioError as error:
        problems += error.within("wind_rose.file").problems
    builder.finish(str(path))

    if not parts["site"].projection:
        placed = (fire.scenario.site for fire in fires if fire.scenario.site.projection)
        parts["site"] = next(placed, parts["site"])
    site = Site(Study.model_construct(**parts), fires, winds)
    problems += _placement_faults(site.study, fires)
    if site.run_count > limits.RUNS:
        problems.append(
            f"events and winds make {site.run_count:,} runs, over the limit of {limits.RUNS:,}. "
            "Merge some winds, or split the study."
        )
    if site.study.grid.node_count * len(fires) > limits.VALUES_IN_MEMORY:
        problems.append("grid.spacing is too fine to keep a map for each event. Widen it.")
    builder.finish(str(path))
    return site
