"""A study file, expanded into its fires and their winds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading import limits, names
from spillsim.reading.files import read_toml
from spillsim.reading.readers import Context
from spillsim.reading.sections import Builder
from spillsim.reading.wind.rose import read_wind_rose
from spillsim.reading.wind.winds import Winds
from spillsim.scenario import checks
from spillsim.scenario.loading import build_changed, is_study, with_names
from spillsim.scenario.overrides import flattened
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Event, Study, WindRose

# A pipe's bore may be this much less than its nominal size.
_FULL_BORE = 0.8


@dataclass(frozen=True)
class Fire:
    """One event, or one hole size of an event. `frequency` [/yr] includes its ignition."""

    name: str
    scenario: Scenario
    frequency: float


@dataclass(frozen=True)
class Plan:
    study: Study
    fires: list[Fire]
    winds: Winds | None

    @property
    def run_count(self) -> int:
        return len(self.fires) * (int(np.count_nonzero(self.winds.shares)) if self.winds else 1)

    @property
    def notes(self) -> list[str]:
        """Warnings about the study as a whole."""
        pipelines = [event for event in self.study.events if event.equipment == "pipeline"]
        lacking = [event for event in pipelines if not self._has_rupture(event)]
        return [*(self.winds.warnings if self.winds else ()), *map(_no_rupture, lacking)]

    def _has_rupture(self, pipeline: Event) -> bool:
        """Whether its largest hole, or another event at the same place, opens the full bore."""
        sources = {fire.name: fire.scenario.source for fire in self.fires}
        leak = sources[_fire_name(pipeline, max(pipeline.holes())[0])]
        others = [leak, *(sources[event.name] for event in self.study.events if event.frequency)]
        return any(
            other.position == leak.position
            and getattr(other, "hole_diameter", 0) >= _FULL_BORE * (pipeline.pipe_diameter or 0)
            for other in others
        )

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


def _fire_name(event: Event, hole: float) -> str:
    return f"{event.name}, {1e3 * hole:g} mm"


def _no_rupture(event: Event) -> str:
    largest = max(diameter for diameter, _ in event.holes())
    return (
        f'"{event.name}": the pipeline frequencies hold no rupture; the largest hole is '
        f"{1e3 * largest:g} mm. Add a rupture as another [[events]], with the same scenario and "
        f'position, its own frequency, and set = {{ "source.hole_diameter" = '
        f'"{1e3 * (event.pipe_diameter or 0):g} mm" }}.'
    )


def _read_rose(rose: WindRose) -> tuple[WindRose, Winds]:
    """The winds, and their section with the height that their file gives."""
    winds = read_wind_rose(rose.file, rose.speed_unit)
    if winds.height is None:
        return rose, winds
    if "wind_height" in rose.model_fields_set and abs(winds.height / rose.wind_height - 1) > 0.01:
        raise ScenarioError(
            f"{rose.file}: gives the wind at {winds.height:g} m, but wind_rose.wind_height is "
            f"{rose.wind_height:g} m. Remove that key, or correct the file."
        )
    return rose.model_copy(update={"wind_height": winds.height}), winds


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
            _fire_name(event, hole),
            scenario({"source.hole_diameter": hole}),
            frequency * event.ignition_probability,
        )
        for hole, frequency in event.holes()
    ]


def _placement_faults(study: Study, fires: list[Fire]) -> Iterator[str]:
    for fire in fires:
        if fire.scenario.site.projection not in (None, study.site.projection):
            yield f'[site] differs between "{fire.name}" and the study. Give it in the study alone.'
    for place in dict.fromkeys(fire.scenario.source.position for fire in fires):
        if faults := list(checks.projection_faults(study.site, place)):
            yield from faults
            return


def load_plan(path: Path) -> Plan:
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
        if parts.get("wind_rose"):
            parts["wind_rose"], winds = _read_rose(parts["wind_rose"])
    except ScenarioError as error:
        problems += error.within("wind_rose.file").problems
    builder.finish(str(path))

    if not parts["site"].projection:
        placed = (fire.scenario.site for fire in fires if fire.scenario.site.projection)
        parts["site"] = next(placed, parts["site"])
    # Each fire needs the site, which turns its winds from true north.
    where = {"site": parts["site"]}
    sited = [replace(fire, scenario=fire.scenario.model_copy(update=where)) for fire in fires]
    plan = Plan(Study.model_construct(**parts), sited, winds)
    problems += _placement_faults(plan.study, fires)
    if plan.run_count > limits.RUNS:
        problems.append(
            f"events and winds make {plan.run_count:,} runs, over the limit of {limits.RUNS:,}. "
            "Merge some winds, or split the study."
        )
    if plan.study.grid.node_count * len(fires) > limits.VALUES_IN_MEMORY:
        problems.append("grid.spacing is too fine to keep a map for each event. Widen it.")
    builder.finish(str(path))
    return plan
