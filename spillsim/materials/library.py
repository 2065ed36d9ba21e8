"""The built-in fuels and surfaces, each value with its source."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from spillsim.materials.blends import blend


@dataclass(frozen=True)
class Entry:
    values: dict[str, Any]
    sources: dict[str, str]
    synonyms: tuple[str, ...]
    revised: "Entry | None" = None  # what replaces some values, but in a published preset

    def values_for(self, revised: bool) -> dict[str, Any]:
        return self.values | (self.revised.values if revised and self.revised else {})


@cache
def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _entry(citations: dict[str, str], *tables: dict[str, Any]) -> Entry:
    values, sources, revised = {}, {}, None
    for table in tables:
        for key, item in table.items():
            if key == "revised":
                revised = _entry(citations, item)
            elif isinstance(item, dict):
                values.update(item)
                sources.update(dict.fromkeys(item, citations[key]))
            elif key != "synonyms":
                values[key] = item
    return Entry(values, sources, tuple(tables[-1].get("synonyms", ())), revised)


def _fuel(table: dict[str, Any]) -> Entry:
    data = _read("fuels.toml")
    return _entry(data["sources"], data["every_fuel"], data["soot"][table["soot"]], table)


@cache
def fuels() -> dict[str, Entry]:
    data = _read("fuels.toml")
    found = {name: _fuel(table) for name, table in data["fuels"].items()}
    for name, table in data["blends"].items():
        parts = [
            (found[part].values_for(True), share) for part, share in table["components"].items()
        ]
        own = {key: item for key, item in table.items() if key != "components"}
        found[name] = _entry(data["sources"], {"blend": blend(parts)}, own)
    return found


@cache
def custom_fuel() -> Entry:
    """The values that a user's own fuel starts from."""
    return _fuel(_read("fuels.toml")["custom"])


@cache
def soot_classes() -> dict[str, Entry]:
    data = _read("fuels.toml")
    return {name: _entry(data["sources"], table) for name, table in data["soot"].items()}


@cache
def surfaces() -> dict[str, Entry]:
    data = _read("surfaces.toml")
    return {name: _entry(data["sources"], table) for name, table in data["surfaces"].items()}


def synonyms(entries: dict[str, Entry]) -> dict[str, str]:
    return {word: name for name, entry in entries.items() for word in entry.synonyms}
