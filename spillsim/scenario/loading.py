"""From a file or a mapping to a checked scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from spillsim.errors import ScenarioError, faults_within
from spillsim.physics.ignition import is_gas
from spillsim.reading.files import read_toml
from spillsim.reading.names import key_of
from spillsim.reading.readers import Context
from spillsim.reading.sections import Builder
from spillsim.scenario.checks import faults_between
from spillsim.scenario.conditions import ExposureSection, PurpleBookExposure
from spillsim.scenario.containment import Containment, Trench, Walled
from spillsim.scenario.layout.merging import with_layout
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.overrides import with_changes
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource, Source
from spillsim.scenario.targets import TankSection

_PEOPLE_UNUSED = "people, equipment and boundaries are counted only by a study that names this file"
_OF_PLACEMENT = {"fuel", "source", "surface", "containment", "bunds", "tanks", "obstacles"}


def load_scenario(source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """Read and check a scenario, and return it for `simulate`.

    `source` is a TOML file, or a mapping of the same shape, whose paths are relative to the working
    folder. Raises ScenarioError, listing every fault.

    >>> leak = {"type": "constant", "rate": "18 t/h", "duration": "1 min"}
    >>> spillsim.load_scenario({"fuel": {"name": "petrol"}, "source": leak}).fuel.name
    'gasoline'
    """
    if isinstance(source, Mapping):
        return build_scenario(source, Path(), "scenario")
    if not isinstance(source, str | os.PathLike):
        raise ScenarioError("scenario: give the path of a TOML file, or a mapping.")
    return load_changed(Path(source), {})


def load_changed(path: Path, changes: Mapping[str, Any]) -> Scenario:
    """Read a scenario with some keys changed. A changed path is relative to the working folder."""
    return build_changed(read_toml(path), changes, path.parent, str(path), Path())


def build_changed(
    raw: Mapping[str, Any], changes: Mapping[str, Any], home: Path, origin: str, folder: Path
) -> Scenario:
    with faults_within(origin):
        changed = with_changes(raw, changes, folder) if changes else raw
    return build_scenario(changed, home, origin)


def is_study(raw: Mapping[str, Any]) -> bool:
    return key_of(raw, "events", "event", "equipment", "frequencies") is not None


def build_scenario(raw: Mapping[str, Any], folder: Path, origin: str) -> Scenario:
    if is_study(raw):
        raise ScenarioError(f"{origin}: this is a study, not one leak. Use `spillsim study`.")
    with faults_within(origin):
        raw, _, ledger = with_layout(raw, folder, Scenario)
    builder = Builder(Scenario, Context(folder))
    parts = builder.parts(raw, first="models")
    for key in ("receivers", "bunds", "tanks", "obstacles", "drains", "shelters"):
        if key in parts:
            parts[key] = with_names(parts[key], key[:-1].title())
    centred, placed = parts, {}
    if parts.keys() >= _OF_PLACEMENT:
        centred = parts | {"source": _centred(parts["source"], parts["containment"])}
        parts["tanks"] = centred["tanks"] = _with_own_vessel(Scenario.model_construct(**centred))
        placed["placement"] = placement_of(Scenario.model_construct(**centred))
    builder.problems.extend(faults_between(parts | placed))
    builder.finish(origin)
    parts = centred
    if not builder.context.is_published:
        parts["exposure"] = _usual_exposure(parts["exposure"], builder.given.keys)
    with faults_within(origin):
        account = ledger.account([parts["source"].position], _PEOPLE_UNUSED)
    return Scenario.model_construct(**parts).with_account(account, builder.given)


def _with_own_vessel(scenario: Scenario) -> tuple[TankSection, ...]:
    """The tanks. The leaking one, if it names no fuel, has the type that the source's implies."""
    fuel = scenario.fuel.properties
    if not (is_gas(fuel) and scenario.tanks and (own := placement_of(scenario).leaking_tank)):
        return scenario.tanks
    return tuple(
        one.changed(type="pressurised")
        if one.name == own.name and not one.fuel and one.is_vessel_for(fuel)
        else one
        for one in scenario.tanks
    )


def with_names(items: tuple[Any, ...], noun: str) -> tuple[Any, ...]:
    """The items, with a number for the name of any that has none."""
    each = enumerate(items, 1)
    return tuple(one if one.name else one.changed(name=f"{noun} {number}") for number, one in each)


def _usual_exposure(exposure: ExposureSection, given: tuple[str, ...]) -> ExposureSection:
    """The Purple Book's, in place of an `escape` that nothing in the section asks for."""
    usual = PurpleBookExposure.model_construct()
    own = {key for key in given if key.startswith("exposure.")} - {"exposure.probit"}
    return exposure if own or exposure.probit != usual.probit else usual


def _centred(source: Source, containment: Containment) -> Source:
    """A pool that fills a bund has no leak to stand at, so distances run from its middle."""
    if not isinstance(source, PoolSource) or "position" in source.model_fields_set:
        return source
    if not isinstance(containment, Walled):
        return source
    if isinstance(containment, Trench):
        return source.changed(position=containment.position or source.position)
    bund = shapely.Polygon(containment.outline(source.position))
    middle = bund.centroid if bund.contains(bund.centroid) else bund.representative_point()
    return source.changed(position=(round(middle.x, 9) + 0.0, round(middle.y, 9) + 0.0))
