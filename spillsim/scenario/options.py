"""A study's [[options]] and [cost_benefit]: the measures to compare, and what a life is worth."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from spillsim.errors import ScenarioError
from spillsim.reading import names
from spillsim.reading.readers import Context, Quantity, Table, shown
from spillsim.reading.sections import Section
from spillsim.scenario.overrides import flattened, with_changes
from spillsim.scenario.schema import SITE_LISTS
from spillsim.scenario.targets import Name

_ADDABLE = *SITE_LISTS, "equipment", "events", "population"
_LISTS_BY_ITEM = {one.removesuffix("s"): one for one in _ADDABLE} | {"foams": "foam"}


class Money(Quantity):
    """Never text, since "80.000" is a thousand times more in some countries than in others."""

    def read(self, value: Any, context: Context) -> float:
        if isinstance(value, str) and not value.removeprefix("-").isdecimal():
            raise ValueError("should be a plain number, such as 80000, with no sign of a currency.")
        return super().read(value, context)


class Option(Section):
    """A measure, as a change to the study. Each is [compared with the rest](studies.md#options)."""

    name: Name = ""
    set: Annotated[dict[str, Any], Table('{ "tanks.T1.water_spray" = "10 L/min/m2" }')] = {}
    add: Annotated[dict[str, Any], Table("{ obstacles = [{ ... }] }")] = {}
    cost: Annotated[float | None, Money("", 0, 1e15)] = None
    annual_cost: Annotated[float, Money("", -1e15, 1e15)] = 0.0

    def faults(self) -> list[str]:
        if not (self.set or self.add):
            return ["set or add is needed. Say what the option changes."]
        return [
            f"add has {shown(key)}, which is no list. {names.listing(_ADDABLE)}"
            for key in self.add
            if not names.match(key, _ADDABLE, _LISTS_BY_ITEM)
        ]


class CostBenefit(Section):
    """How the [options' costs are judged](studies.md#cost-and-benefit)."""

    value_of_life: Annotated[float, Money("", 1, 1e15)]
    value_of_injury: Annotated[float, Money("", 0, 1e15)] = 0.0
    years: Annotated[float, Quantity("", 1, 200)]
    discount_rate: Annotated[float, Quantity("", 0, 0.3, "%")] = 0.0
    disproportion: Annotated[float, Quantity("", 1, 100)] = 10.0

    @property
    def annuity(self) -> float:
        """What one unit at the end of each year is worth now."""
        rate = self.discount_rate
        return float((1 - (1 + rate) ** -self.years) / rate) if rate > 1e-9 else self.years


def _dotted(changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `tanks.T1.height` as nested tables. That too sets one key."""
    for key, value in flattened(changes):
        is_item = names.match(key.partition(".")[0], _ADDABLE, _LISTS_BY_ITEM)
        if is_item and key not in changes and isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", item) for inner, item in value.items())
        else:
            yield key, value


def with_options(
    raw: Mapping[str, Any], options: Sequence[Option], folder: Path, document: type[Section]
) -> dict[str, Any]:
    """Every `set` comes before any `add`, so that a list's numbers are always the study's own."""
    changed = dict(raw)
    for option in options:
        changed = with_changes(changed, dict(_dotted(option.set)), folder, document)
    for key, items in (pair for option in options for pair in option.add.items()):
        name = str(names.match(key, _ADDABLE, _LISTS_BY_ITEM))
        spellings = (one for one, usual in document.key_synonyms.items() if usual == name)
        spelled = names.key_of(changed, name, *spellings) or name
        lists = changed.get(spelled, []), items
        both = [[one] if isinstance(one, Mapping) else one for one in lists]
        if not isinstance(both[1], list | tuple):
            raise ScenarioError(f"add.{key} should be a list of tables.")
        changed[spelled] = [*both[0], *both[1]]
    return changed
