"""The inputs of a run or a study: the user's own, and then the defaults."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.output.measures import Measures
from spillsim.output.report.inputs import input_rows
from spillsim.output.report.table import Table, figures
from spillsim.output.stored import document_of, is_study, scenarios_of, stability_classes
from spillsim.reading.sections import Section
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Study
from spillsim.study.shared_site import SHARED

_NOT_USED_BY_A_STUDY = ("format_version", "grid", "receivers", "output", "site")
_GIVEN, _DEFAULT = "given", "default"
_HEADINGS = {
    _GIVEN: "Your inputs",
    _DEFAULT: "Defaults, with the values from the fuel library and the preset",
}


class InputGroup(NamedTuple):
    heading: str
    tables: list[Table]


def _origin(key: str, given: Collection[str]) -> str:
    """An entry of a list, or a table in one, may be given whole, with no word of its keys."""
    parent = key.rpartition(".")[0]
    is_whole = "[" in parent and parent in given
    is_whole = is_whole and not any(other.startswith(f"{parent}.") for other in given)
    return _GIVEN if key in given or is_whole else _DEFAULT


def _section(key: str) -> str:
    return re.split(r"[.\[]", key)[0] if re.search(r"[.\[]", key) else "general"


def _own_first(rows: list[list[str]]) -> list[list[str]]:
    return sorted(rows, key=lambda row: row[-1] == _DEFAULT)


def _document_table(data: xr.Dataset) -> Table:
    given = set(json.loads(data.attrs["given_keys"]))
    section: type[Section]
    title, section, own = "Inputs", Scenario, document_of(data)
    if is_study(data):
        title, section, own = "Study", Study, {k: v for k, v in own.items() if k not in SHARED}
    rows = input_rows(section, own, Measures.of(data))
    rows = [[key, value, _origin(key, given)] for key, value in rows]
    return Table(title, ["Key", "Value", "Origin"], _own_first(rows))


def _shares(names: Sequence[str], unit: str, percent: FloatArray) -> list[list[str]]:
    pairs = zip(names, percent, strict=True)
    return [[name + unit, *figures([*row, row.sum()], ".3g")] for name, row in pairs]


def _winds(data: xr.Dataset) -> Iterator[Table]:
    if "wind_probability" not in data:
        return
    site, measures = document_of(data).get("site", {}), Measures.of(data)
    percent, blows = 100 * data.wind_probability.values, data.wind_speed.values > 0
    rows = _shares(figures(data.wind_from.values, "g"), "°", percent[:, blows])
    speeds = [measures.setting(speed, "m/s") for speed in data.wind_speed.values[blows]]
    if not blows.all():  # calms have no direction
        rows.append(["Calm", *[""] * len(speeds), f"{percent[:, ~blows].sum():.3g}"])
    is_grid = site.get("wind_north") == "grid"
    header = ["From (grid)" if is_grid else "From", *speeds, "All"]
    yield Table("Wind, % of the time", header, rows)
    if classes := stability_classes(data):
        rows = _shares(classes, "", 100 * data.wind_stability_probability.values)
        header = ["Class", *["Calm"] * (not blows.all()), *speeds, "All"]
        yield Table("Stability, % of the time", header, rows)


def _used_by_a_study(scenario: Mapping[str, Any], has_rose: bool) -> dict[str, Any]:
    used = {key: item for key, item in scenario.items() if key not in _NOT_USED_BY_A_STUDY}
    weather = scenario["weather"].items()
    used["weather"] = {key: item for key, item in weather if not (has_rose and key[:4] == "wind")}
    return used


def _events_table(data: xr.Dataset) -> Table:
    """Every value that any event uses, with the events that use it."""
    events, measures = scenarios_of(data), Measures.of(data)
    given = json.loads(data.attrs["scenarios_given_keys"])
    users: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, scenario in events.items():
        used = _used_by_a_study(scenario, "wind_probability" in data)
        own = set(given[name])
        for key, value in input_rows(Scenario, used, measures):
            users[key][value, _origin(key, own)].append(name)
    sections = list(Scenario.model_fields)
    rows = [
        [key, value, "all" if len(names) == len(events) else "; ".join(names), origin]
        for key in sorted(users, key=lambda key: _rank(key, sections))
        for (value, origin), names in users[key].items()
    ]
    return Table("Every event's inputs", ["Key", "Value", "Events", "Origin"], _own_first(rows))


def _rank(key: str, sections: Sequence[str]) -> int:
    return next((n for n, name in enumerate(sections) if key.startswith(name)), len(sections))


def input_sheets(data: xr.Dataset) -> list[Table]:
    """As a few long tables, for a workbook."""
    events = [_events_table(data)] if is_study(data) else []
    return [_document_table(data), *_winds(data), *events]


def _said_once(rows: list[list[str]], everything: list[list[str]]) -> list[list[str]]:
    """What every entry of a list has alike, such as tanks[0].roof and tanks[1].roof, as one row."""
    entries: dict[str, set[str]] = defaultdict(set)
    for key, *_ in everything:
        entries[_section(key)].add(key.partition(".")[0])
    alike: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    for key, *rest in rows:
        alike[re.sub(r"\[\d+\]", "[all]", key, count=1), *rest].append([key, *rest])
    shared = [
        list(row) for row, its in alike.items() if len(its) == len(entries[_section(row[0])]) > 1
    ]
    known = {tuple(row) for one in shared for row in alike[tuple(one)]}
    return shared + [row for row in rows if tuple(row) not in known]


def _rows_from(table: Table, origin: str) -> list[list[str]]:
    rows = [row[:-1] for row in table.rows if row[-1] == origin]
    return _said_once(rows, table.rows) if origin == _DEFAULT else rows


def input_groups(data: xr.Dataset) -> list[InputGroup]:
    """As a table for each section, for a page."""
    document, events = _document_table(data), _events_table(data) if is_study(data) else None
    groups = []
    for origin, heading in _HEADINGS.items():
        sections = defaultdict(list)
        for row in _rows_from(document, origin):
            sections[_section(row[0])].append(row)
        tables = [
            Table(name.replace("_", " ").capitalize(), document.header[:-1], rows)
            for name, rows in sections.items()
        ]
        tables += _winds(data) if tables and origin != _DEFAULT else []
        if events and (rows := _rows_from(events, origin)):
            rows.sort(key=lambda row: _rank(row[0], list(Scenario.model_fields)))
            tables.append(Table(events.title, events.header[:-1], rows))
        groups += [InputGroup(heading, tables)] * bool(tables)
    return groups
