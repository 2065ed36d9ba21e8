"""One layer's features as tanks, walls and people, with a word on each that is not used."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pydantic
import shapely

from spillsim.errors import ScenarioError
from spillsim.reading import limits, names
from spillsim.reading.layers.layer import Layer
from spillsim.reading.readers import COORDINATE, Context, shown
from spillsim.reading.sections import Builder, Section
from spillsim.scenario.layout import drawing
from spillsim.scenario.layout.columns import Columns
from spillsim.scenario.layout.kinds import KINDS, Kind, kind_named
from spillsim.scenario.layout.linework import assembled
from spillsim.scenario.layout.placing import Placed
from spillsim.scenario.location import SiteLayer
from spillsim.scenario.study import Population
from spillsim.scenario.targets import TankSection

_MOST_FAULTS, _MOST_NAMED = 5, 5
_HIGHEST_LEGS = 3.0  # m, under a sphere or a horizontal tank

# A Shapefile often stores 0 for "unknown".
_SELDOM_ZERO = {"liquid_level", "height", "capacity", "threshold", "pressure", "volume"}

_SETTINGS = (
    "Under [[site.layers]], `columns` names the column for a key, as in columns = { height = "
    '"HGT" }, or with "" none; `values` gives a key to the features that lack it; and `units` '
    "gives a column's unit."
)


class Thing(NamedTuple):
    """A feature, or a part of one: as it would be typed, and as that is read."""

    kind: Kind
    feature: int
    table: dict[str, Any]
    section: Section

    @property
    def name(self) -> str:
        return str(vars(self.section)["name"])


def some_of(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED:,} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(labels[:_MOST_NAMED]) + more


def _is_open(row: dict[str, Any]) -> bool:
    """Whether OpenStreetMap's tags mark a canopy, or a part that starts above the ground."""
    tags = {key.lower(): str(cell).lower() for key, cell in row.items()}
    is_roof = tags.get("building") in ("roof", "carport", "canopy") or tags.get("wall") == "no"
    return is_roof or bool(re.search("[1-9]", tags.get("min_height", "")))


class Features:
    """Reads a layer at once. In a file that `is_ours`, a feature of no known kind is a fault.

    Only the `wanted` lists are made: a scenario has no people or equipment.
    """

    def __init__(
        self,
        layer: Layer,
        placed: Placed,
        entry: SiteLayer,
        wanted: Sequence[str],
        periods: Sequence[str],
        is_ours: bool,
    ) -> None:
        self.layer, self.placed, self.entry, self._is_ours = layer, placed, entry, is_ours
        self._wanted, self._periods = wanted, periods
        self.things: list[Thing] = []
        self.passed_over: list[int] = []
        self.columns: dict[str, Columns] = {}
        self._remarks: dict[str, list[int]] = defaultdict(list)
        self._kinds: dict[str, Kind | None] = {}
        self._name_column, self._kind_column = self._column_for("name"), self._column_for("kind")
        self._is_placed = np.abs(shapely.bounds(placed.shapes)).max(axis=1) <= COORDINATE.high
        self._shapes, self._merged = placed.shapes, set[int]()
        if layer.is_drawing:
            self._assemble()
        self._is_valid = shapely.is_valid(self._shapes)
        self._read_all()

    def _assemble(self) -> None:
        kind = KINDS.get(self.entry.kind or "") or kind_named(self.layer.name)
        if kind and "Polygon" in kind.drawn_as:
            self._shapes, self._merged, inner = assembled(self._shapes, kind)
            part = "a detail of it" if kind.name in ("tank", "drain") else "a hole in it"
            if inner:
                self._remarks[f"each lies within a {kind.name}, so is taken for {part}."] = inner

    def _column_for(self, key: str) -> str | None:
        given = names.key_of(self.entry.columns, key)
        word = key if given is None else self.entry.columns[given]
        return word if word in self.layer.columns else names.match(word, self.layer.columns)

    def label(self, feature: int) -> str:
        name = self.layer.rows[feature].get(self._name_column or "")
        return shown(str(name)) if name is not None else f"feature {feature + 1}"

    def _read_all(self) -> None:
        faults: list[str] = []
        for feature in range(len(self.layer.rows)):
            try:
                self._read(feature)
            except ScenarioError as error:
                if isinstance(error, drawing.DrawnOtherwiseError) and not self._is_ours:
                    self._remarks[f"not used, as each {error}"].append(feature)
                    continue
                label = f"feature {feature + 1}, {self.label(feature)}"
                faults += error.within(label.removesuffix(f", feature {feature + 1}")).problems
                if len(faults) > _MOST_FAULTS:
                    faults[_MOST_FAULTS:] = ["and more like these."]
                    break
        faults += [
            f'has the column {shown(column)}. Did you mean "{meant}"? If not, rename it.'
            for columns in self.columns.values()
            for column, meant in columns.slips()
        ]
        if faults:
            listed = ", ".join(self.layer.columns[:60]) or "none"
            raise ScenarioError(*faults, f"its columns are: {listed}. {_SETTINGS}")

    def _kind_of(self, feature: int) -> Kind | None:
        given = self.layer.rows[feature].get(self._kind_column or "")
        word = self.layer.name if given is None else str(given)
        if word not in self._kinds:
            self._kinds[word] = kind_named(word)
        own, asked = self._kinds[word], KINDS.get(self.entry.kind or "")
        if asked and given is not None and own not in (None, asked):
            self._remarks[f"not used, as their own kind is not {asked.name}."].append(feature)
            return None
        if not (asked or own):
            fault = "has no kind" if given is None else f"has kind = {shown(given)}"
            raise drawing.DrawnOtherwiseError(f"{fault}. {names.listing(KINDS)}")
        return asked or own

    def _read(self, feature: int) -> None:
        if feature in self._merged:
            return
        shape = self._shapes[feature]
        if shape is None or not self._is_placed[feature]:
            why = "have no shape. Draw them" if shape is None else "lie off the map. Move them"
            self._remarks[f"not used, as they {why}, or delete them."].append(feature)
            return
        if not (kind := self._kind_of(feature)):
            return
        if kind.list_key not in self._wanted:
            self.passed_over.append(feature)
            return
        if kind.name == "building" and _is_open(self.layer.rows[feature]):
            self._remarks["not used, as they are open roofs, which do not shield."].append(feature)
            return
        if kind.name not in self.columns:
            self.columns[kind.name] = Columns(self.entry, kind, self.layer.columns, self._periods)
        values = self.columns[kind.name].values(self.layer.rows[feature])
        if kind.section is Population:
            self.things.append(Thing(kind, feature, {}, self._people(kind, feature, values)))
            return
        for table in drawing.tables_of(kind, shape, values):
            section = Builder(kind.section, Context()).section(table, kind.name)
            table |= {"type": kind.name} if kind.list_key == "obstacles" else {}
            table |= {"type": "polygon"} if kind.name == "bund" else {}
            self.things.append(Thing(kind, feature, table, section))
        self._doubt_height(kind, feature, values)
        for key in _SELDOM_ZERO & values.keys():
            if re.match(r"0(\.0*)?( |$)", str(values[key])) and key not in self.entry.values:
                remark = (
                    f"their {key} is 0, and is taken as that. If it is unknown, empty the cell."
                )
                self._remarks[remark].append(feature)

    def _people(self, kind: Kind, feature: int, values: dict[str, Any]) -> Section:
        shape = self._shapes[feature]
        ground = drawing.peoples_ground(kind, shape, self._is_valid[feature])
        if not self._is_valid[feature] and abs(ground.area - shape.area) > 0.01 * ground.area:
            remark = "they cross themselves, so people are spread over every loop. Check them."
            self._remarks[remark].append(feature)
        for key, value in values.items():
            if isinstance(value, dict) and set(value) != set(self._periods):
                remedy = (
                    f"Give {', '.join(self._periods)}." if self._periods else "Add [[periods]]."
                )
                raise ScenarioError(f"{key} is given for {', '.join(value)}. {remedy}")
            if isinstance(value, dict):
                values[key] = {period: value[period] for period in self._periods}
        table = values | drawing.place_keys(ground, len(self.layer.rows) <= limits.LIST_ITEMS)
        try:
            if "ground" in table and not {"position", "vertices"} & values.keys():
                return Population.model_validate(table)
        except pydantic.ValidationError:
            pass  # the builder is slower, but says what is wrong
        return Builder(Population, Context()).section(table, kind.name)

    def _doubt_height(self, kind: Kind, feature: int, values: dict[str, Any]) -> None:
        """In a GIS, an elevation or a z is usually above the sea."""
        section, drawn = self.things[-1].section, self.layer.shapes[feature]
        if isinstance(section, TankSection) and not self.columns["tank"].is_stated("elevation"):
            is_lifted = section.shape == "vertical" or section.elevation > _HIGHEST_LEGS
            if is_lifted and not section.built().is_on_ground:
                self._remarks[
                    "their elevation lifts them clear of the ground. If it is above the sea, "
                    'leave it out with columns = { elevation = "" } under [[site.layers]]; if it '
                    'is meant, confirm it with columns = { elevation = "elevation" }.'
                ].append(feature)
        if kind.name == "bund" and "wall_height" not in values:
            self._remarks["they have no height, so no fuel overflows them."].append(feature)
        is_unset = kind.name == "receiver" and not {"height", "position"} & values.keys()
        if is_unset and np.nan_to_num(shapely.get_coordinates(drawn, include_z=True)[:, 2]).any():
            self._remarks[
                "their z may be above the sea, so they are put at head height. Give each a "
                "`height` above the ground."
            ].append(feature)

    def warnings(self) -> Iterator[str]:
        yield from self.placed.warnings
        for remark, features in self._remarks.items():
            yield f"{some_of([self.label(one) for one in features])}: {remark}"
        for kind, columns in self.columns.items():
            yield from columns.unit_doubts(self.layer.rows, self.placed.is_in_feet)
            for column, key in columns.near_keys():
                yield (
                    f"the column {shown(column)} is not read. If it gives a {kind}'s {key}, say "
                    f'columns = {{ {key} = "{column}" }} under [[site.layers]]; if not, {key} = "".'
                )
            if replaced := [column for column in columns.replaced if column in columns.seen]:
                yield (
                    f"`values` replaces the column {', '.join(replaced)}. To fill only its empty "
                    "cells, name it in `columns` too."
                )
            if not self.entry.kind and (foreign := columns.of_other_kinds()):
                yield f"a {kind} takes no {', '.join(foreign)}, so that is not read."

    @property
    def used_count(self) -> int:
        return len({thing.feature for thing in self.things}) + len(self._merged) * bool(self.things)
