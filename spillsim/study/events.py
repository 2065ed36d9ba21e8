"""An event's fires: one for each size of hole, and each branch of its event tree."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from spillsim.errors import ScenarioError, faults_within
from spillsim.physics.ignition import is_gas
from spillsim.reading import names
from spillsim.reading.files import read_toml
from spillsim.reading.readers import shown
from spillsim.scenario.conditions import WORST, Ignition
from spillsim.scenario.event_tree import EventTree
from spillsim.scenario.input_warnings import ALL_ROUND, DOWNWIND, UNBUNDED, input_warnings
from spillsim.scenario.loading import build_changed
from spillsim.scenario.overrides import flattened
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import BY_HOLE, Event
from spillsim.study.draining import Drainage
from spillsim.study.equipment import Made
from spillsim.study.frequencies import rows_for, shipped
from spillsim.study.shared_site import with_shared

BRANCHES = ("early ignition", "late ignition")


# The shares of a line's length at which its scenario is checked, until one is a place for a leak.
_TRIED = (0.5, 0.3, 0.7, 0.1, 0.9)


class LeakEvent(NamedTuple):
    """One event, or one hole size of an event. On a `line`, its scenario has one place on that."""

    name: str
    scenario: Scenario
    frequency: float  # per year
    event: Event
    equipment: str  # the name of what leaks
    reference: str  # for its frequency
    line: shapely.LineString | None = None
    drainage: Drainage | None = None


@dataclass(frozen=True)
class FireEvent:
    """One way for a leak to ignite, which has a `probability` given that leak.

    That is `beyond_boundary` in any wind that takes its cloud there. `share` is its part of the
    leak's frequency, lit or not.
    """

    name: str
    scenario: Scenario
    leak: LeakEvent
    probability: float
    beyond_boundary: float
    share: float = 1.0

    @property
    def frequency(self) -> float:
        """At most."""
        return self.leak.frequency * max(self.probability, self.beyond_boundary)

    @property
    def given_keys(self) -> tuple[str, ...]:
        """The keys that the user gave, in the scenario or in an event tree."""
        by_tree = ("ignition.delay", "ignition.flash_fire") if self.leak.event.ignition else ()
        return *self.scenario.given_keys, *by_tree

    @property
    def warnings(self) -> list[str]:
        """About its inputs. Equipment leaks wherever it stands, and `check` lists where that is."""
        is_written = self.leak.equipment == self.leak.event.name
        usual = () if is_written else (UNBUNDED, DOWNWIND, ALL_ROUND)
        return [one for one in input_warnings(self.scenario) if one not in usual]

    @property
    def branch(self) -> int:
        """The fire's place among the BRANCHES."""
        return int(self.scenario.ignition.delay != 0)


def overruled(event: Event, has_rose: bool) -> Iterator[str]:
    """Changes that the study itself would overwrite."""
    reasons = {"source.hole_diameter": "equipment"} if event.equipment else {}
    reasons |= {"source.position": "vertices"} if event.vertices else {}
    if has_rose:
        reasons |= dict.fromkeys(("weather.wind_speed", "weather.wind_from"), "the wind rose")
    if event.ignition:
        keys = "ignition.flash_fire", *["ignition.delay"] * bool(event.ignition.delay)
        reasons |= dict.fromkeys(keys, "the event's ignition")
    for key, _ in flattened(event.set):
        if known := names.match(key, reasons):
            yield f'set has "{key}", which {reasons[known]} sets. Remove one of them.'


def holes_of(event: Event) -> list[tuple[float, float, str]]:
    """The diameter [m], frequency [/yr] and reference of each hole in an event's `equipment`."""
    kind = BY_HOLE[str(event.equipment)]
    rows = rows_for(shipped("zhao2017"), kind, event.pipe_diameter or 0.0, None)
    length = event.pipe_length or (
        event.pipe_diameter and shapely.LineString(event.vertices).length
    )
    sizes = event.hole_diameters or [row.size for row in rows]
    return [
        (size, row.frequency * (length or 1.0), row.source)
        for size, row in zip(sizes, rows, strict=True)
    ]


def leaks_of(made: Made, study: Path, shared: Mapping[str, Any]) -> list[LeakEvent]:
    event, line = made.event, made.event.vertices and shapely.LineString(made.event.vertices)
    file = event.scenario or study
    raw = read_toml(event.scenario) if event.scenario else {}
    with faults_within(file):
        raw = with_shared(raw, shared)
    origin = str(event.scenario or shown(event.name))

    def scenario(changes: dict[str, Any]) -> Scenario:
        places = (
            [line.interpolate(share, normalized=True).coords[0] for share in _TRIED] if line else []
        )
        errors = []
        for place in [{"source.position": one} for one in places] or [{}]:
            try:
                return build_changed(
                    raw, event.set | changes | place, file.parent, origin, study.parent
                )
            except ScenarioError as error:
                errors.append(error)
        hint = "The source is placed on the event's vertices. Give any fixed bund in [[bunds]]."
        is_hinted = line and any("source.position" in text for text in errors[0].problems)
        raise ScenarioError(*errors[0].problems, *[hint] * bool(is_hinted))

    def leak(name: str, changes: dict[str, Any], often: float, reference: str) -> LeakEvent:
        built = scenario(changes)
        drainage = Drainage(made.pipe, built) if made.pipe else None
        if drainage and line:
            built = built.with_source(
                **drainage.keys_at(line.project(shapely.Point(built.source.position)))
            )
        return LeakEvent(
            name, built, often, event, made.equipment, reference, line or None, drainage
        )

    if event.frequency is not None:
        return [leak(event.name, {}, event.frequency, event.reference)]
    return [
        leak(f"{event.name}, {1e3 * hole:g} mm", {"source.hole_diameter": hole}, often, reference)
        for hole, often, reference in holes_of(event)
    ]


def fires_of(leak: LeakEvent, has_boundary: bool) -> list[FireEvent]:
    """A branch that cannot happen is left out, unless neither can."""
    if (tree := leak.event.ignition) is None:
        probability = leak.event.ignition_probability
        return [FireEvent(leak.name, leak.scenario, leak, probability, probability)]
    early, late = tree.probabilities(leak.scenario)
    beyond = late if tree.beyond_boundary is None else (1 - early) * tree.beyond_boundary
    late = late if has_boundary else beyond
    delay = tree.delay or leak.scenario.ignition.delay or WORST
    if (
        (late or beyond)
        and not isinstance(delay, str)
        and (end := leak.scenario.time.end)
        and end <= delay
    ):
        raise ScenarioError(
            f"has a delay of {delay:g} s, but its scenario ends at {end:g} s. Raise time.end, or "
            "remove it."
        )

    is_told = "ignition.whole_track" in leak.scenario.given_keys
    whole_track = leak.scenario.ignition.whole_track if is_told else delay == WORST

    def branch(number: int, probability: float, beyond: float, share: float) -> FireEvent:
        models = leak.scenario.models
        if number and "models.evaporation" not in leak.scenario.given_keys:  # under any preset
            models = models.changed(evaporation="heat-balance")
        has_cloud = bool(number) and models.evaporation != "none"
        ignition = Ignition.model_construct(
            delay=delay if number else 0.0,
            flash_fire=has_cloud,
            whole_track=bool(number) and whole_track,
        )
        scenario = leak.scenario.changed(ignition=ignition, models=models)
        return FireEvent(
            f"{leak.name}, {BRANCHES[number]}", scenario, leak, probability, beyond, share
        )

    if not (late or beyond):
        return [branch(0, early, early, 1.0)]
    return [branch(0, early, early, early)] * bool(early) + [branch(1, late, beyond, 1 - early)]


def _about_tree(tree: EventTree, scenario: Scenario) -> Iterator[str]:
    own = scenario.ignition
    if tree.delayed is None and tree.total is None:
        yield "its ignition has no late branch. Give delayed, even as 0."
    if tree.total and not tree.probabilities(scenario)[1]:
        yield "all of its total is immediate, so it has no late branch. Give a lower immediate."
    if tree.delay and own.delay and tree.delay != own.delay:
        new, old = (one if one == WORST else f"{one:g} s" for one in (tree.delay, own.delay))
        yield f"its delay of {new} replaces its scenario's, of {old}."
    if "ignition.flash_fire" in scenario.given_keys and not own.flash_fire:
        yield "its late branch has a flash fire, though its scenario sets flash_fire = false."
    if isinstance(tree.total, str) and is_gas(scenario.fuel.properties):
        yield f'"{tree.total}" is for liquids. A liquefied gas is more likely to ignite.'


def ignition_warnings(leaks: list[LeakEvent]) -> Iterator[str]:
    certain = [
        f'"{leak.event.name}"'
        for leak in leaks
        if not (leak.event.ignition or "ignition_probability" in leak.event.model_fields_set)
    ]
    if certain:
        yield (
            f"{', '.join(dict.fromkeys(certain))}: every leak is taken to ignite, which is the "
            "default. Give ignition or ignition_probability; set that to 1 if the frequency is "
            "already that of a fire."
        )
    for leak in leaks:
        for text in _about_tree(tree, leak.scenario) if (tree := leak.event.ignition) else ():
            yield f'"{leak.event.name}": {text}'
