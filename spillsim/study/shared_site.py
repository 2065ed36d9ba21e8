"""What a study gives once, as the base of all its events."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading.names import key_of
from spillsim.scenario.overrides import with_changes
from spillsim.scenario.schema import SITE_LISTS, SPELLINGS

_SECTIONS = "fuel", "surface", "containment", "ignition", "weather", "exposure", "time", "models"
SHARED = *SITE_LISTS, *_SECTIONS, "firefighting", "terrain"


def _spelled(raw: Mapping[str, Any], name: str) -> str | None:
    return key_of(raw, name, *(word for word, usual in SPELLINGS.items() if usual == name))


def shared_sections(raw: Mapping[str, Any], parts: Mapping[str, Any]) -> dict[str, Any]:
    """They are kept as they were typed, since their defaults follow each event's own models."""
    shared: dict[str, Any] = {}
    for name in SHARED:
        if parts.get(name) and (key := _spelled(raw, name)):
            is_one_of_a_list = name in SITE_LISTS and isinstance(raw[key], Mapping)
            shared[name] = [raw[key]] if is_one_of_a_list else raw[key]
    if parts.get("terrain"):
        shared["terrain"] = parts["terrain"].as_table()
        if "site" in parts:
            shared["site"] = parts["site"].changed(background=None).as_table()
    return shared


def with_shared(scenario: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """Lists are joined. In a section, the scenario's keys win; a fuel that it names wins whole."""
    merged = dict(scenario)
    for name, value in shared.items():
        key = _spelled(scenario, name)
        own = scenario.get(key or "")
        if key is None:
            merged[name] = value
        elif name == "terrain":
            raise ScenarioError("[terrain] is in the study too. Give it in the study alone.")
        elif name in SITE_LISTS and isinstance(own, list | Mapping):
            merged[key] = [*([own] if isinstance(own, Mapping) else own), *value]
        elif name not in (*SITE_LISTS, "site") and isinstance(own, Mapping):
            is_whole = name == "fuel" and key_of(own, "name", "components")
            merged[key] = (
                own if is_whole else with_changes({name: value}, {name: own}, Path())[name]
            )
    return merged
