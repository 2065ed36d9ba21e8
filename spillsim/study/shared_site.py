"""What a study draws once, for all its events."""

from collections.abc import Mapping
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading.names import key_of

_LISTS = {f"{one}s": one for one in ("bund", "tank", "obstacle", "drain", "shelter")}
SHARED = (*_LISTS, "terrain")


def shared_sections(raw: Mapping[str, Any], parts: Mapping[str, Any]) -> dict[str, Any]:
    """Lists are kept as they were typed, since their defaults follow each event's own models."""
    shared: dict[str, Any] = {
        name: list(raw[key])
        for name, singular in _LISTS.items()
        if parts.get(name) and (key := key_of(raw, name, singular))
    }
    if parts.get("terrain"):
        shared["terrain"] = parts["terrain"].as_table()
        if "site" in parts:
            shared["site"] = {
                k: v for k, v in parts["site"].as_table().items() if k != "background"
            }
    return shared


def with_shared(scenario: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(scenario)
    for name, value in shared.items():
        key = key_of(scenario, name, _LISTS.get(name, name))
        if key is None:
            merged[name] = value
        elif name == "terrain":
            raise ScenarioError("[terrain] is in the study too. Give it in the study alone.")
        elif name in _LISTS and isinstance(scenario[key], list):
            merged[key] = [*scenario[key], *value]
    return merged
