"""The files of `site.layout` and `[[site.layers]]`, added to what a document has typed."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from spillsim.errors import ScenarioError, faults_within
from spillsim.reading import limits, names
from spillsim.reading.layers.layer import Layer, LayerFile
from spillsim.reading.layers.opening import read_layers
from spillsim.reading.names import key_of
from spillsim.reading.readers import Context, shown
from spillsim.reading.sections import Builder, Section
from spillsim.scenario.layout.account import Ledger
from spillsim.scenario.layout.columns import setting_faults
from spillsim.scenario.layout.drawing import place_keys
from spillsim.scenario.layout.features import Features, Thing, some_of
from spillsim.scenario.layout.kinds import kind_named
from spillsim.scenario.layout.placing import placed
from spillsim.scenario.location import Location, SiteLayer
from spillsim.scenario.study import Boundary, Population
from spillsim.scenario.targets import TankSection


class Layout(NamedTuple):
    raw: dict[str, Any]  # the document, with the features in place of their files
    population: tuple[Population, ...]  # kept apart, since a census is too long to type
    ledger: Ledger


def _period_names(raw: Mapping[str, Any]) -> list[str]:
    periods = raw.get(key_of(raw, "periods", "period") or "", [])
    tables = [periods] if isinstance(periods, Mapping) else periods
    return [
        str(one.get(key_of(one, "name") or "", "")).strip()
        for one in (tables if isinstance(tables, list | tuple) else ())
        if isinstance(one, Mapping)
    ]


def _chosen(entry: SiteLayer, layers: list[Layer]) -> list[Layer]:
    known = list(dict.fromkeys(layer.name for layer in layers))
    if entry.layer is None:
        if len(known) > 1 and entry.kind not in (None, "none"):
            raise ScenarioError(f"has several layers, so give `layer`. {names.listing(known[:60])}")
        return layers
    if not (name := entry.layer if entry.layer in known else names.match(entry.layer, known)):
        raise ScenarioError(
            f"has no layer {shown(entry.layer)} with features that are shown, and not frozen. "
            + names.listing(known[:60])
        )
    return [layer for layer in layers if layer.name == name]


def _says_its_kind(entry: SiteLayer, layer: Layer) -> bool:
    column = entry.columns.get(key_of(entry.columns, "kind") or "", "kind")
    return bool(entry.kind or kind_named(layer.name) or names.match(column, layer.columns))


class _Reader:
    """Opens each file once, however many entries name it."""

    def __init__(self, site: Location, wanted: Sequence[str], periods: Sequence[str]) -> None:
        self._site, self._wanted, self._periods = site, wanted, periods
        self._files: dict[Path, LayerFile] = {}
        self._taken: set[Layer] = set()
        self.ledger = Ledger()

    def read(self, entry: SiteLayer, is_ours: bool) -> None:
        if entry.file not in self._files:
            self._files[entry.file] = read_layers(entry.file)
        every = self._files[entry.file].layers
        solid = [layer for layer in every if not layer.name.endswith(" (notes)")] or every
        corners = np.concatenate([shapely.get_coordinates(layer.shapes) for layer in solid])
        span = float(np.ptp(corners, axis=0).max()) if len(corners) else 0.0
        with faults_within(entry.file):
            layers = _chosen(entry, every)
            if entry.kind == "none":
                self._taken.update(layers)
                return
            columns = dict.fromkeys(column for layer in layers for column in layer.columns)
            if faults := list(setting_faults(entry, columns)):
                raise ScenarioError(*faults)
            if not (known := [layer for layer in layers if _says_its_kind(entry, layer)]):
                raise ScenarioError(
                    "does not say what its features are. List it under [[site.layers]] with a "
                    f"`kind`. Its layers are: {', '.join(layer.name for layer in layers[:60])}."
                )
        for layer in known:
            where = f", layer {shown(layer.name)}" if len(every) > 1 else ""
            with faults_within(f"{entry.file}{where}"):
                in_place = placed(layer, entry, self._site, span)
                read = Features(layer, in_place, entry, self._wanted, self._periods, is_ours)
            self._taken.add(layer)
            self.ledger.layers.append((entry.file.name + where, read))

    def finish(self) -> Ledger:
        for path, file in self._files.items():
            said = list(file.warnings)
            if left := [layer for layer in file.layers if layer not in self._taken]:
                listed = some_of([f"{shown(one.name)} ({len(one.rows):,})" for one in left])
                said.append(
                    f"the features of these layers are not used: {listed}. List each under "
                    '[[site.layers]] with its kind, or the file once more with kind = "none".'
                )
            self.ledger.warnings += [f"{path.name}: {text}" for text in said]
        return self.ledger


def _distinct(ledger: Ledger) -> Iterator[Thing]:
    """A thing that is drawn twice is there once, but people at one place add up."""
    seen: set[Any] = set()
    for title, read in ledger.layers:
        repeated: dict[bool, list[str]] = {False: [], True: []}
        bounds = shapely.bounds(read.placed.shapes).tolist()
        for thing in read.things:
            if is_people := thing.kind.section is Population:
                row = read.layer.rows[thing.feature]
                mark: Any = thing.name and (str(row), *bounds[thing.feature])
            else:
                mark = thing.kind.name, json.dumps(thing.table, sort_keys=True, default=str)
            if is_again := bool(mark) and mark in seen:
                repeated[is_people].append(read.label(thing.feature))
            if is_people or not is_again:
                yield thing
            seen.add(mark)
        for is_people, labels in repeated.items():
            if labels:
                outcome = "their people are added up" if is_people else "used once"
                ledger.warnings.append(f"{title}: {some_of(labels)}: drawn twice, and {outcome}.")


def _named_apart(things: list[Thing]) -> Iterator[Thing]:
    """A name that several features share is numbered from its second use."""
    uses: Counter[tuple[str, str]] = Counter()
    taken = {(thing.kind.list_key, thing.name) for thing in things}
    for thing in things:
        key = thing.kind.list_key, thing.name
        uses[key] += 1
        if key[1] and uses[key] > 1:
            stem = thing.name[: limits.TEXT_CHARACTERS - 10]
            while (key[0], name := f"{stem} ({uses[key]})") in taken:
                uses[key] += 1
            section = thing.section.changed(name=name)
            thing = thing._replace(table=thing.table | {"name": name}, section=section)
        yield thing


def _overlap_warnings(things: Sequence[Thing]) -> Iterator[str]:
    """Warnings of tanks that overlap, as when a drawing has circles for a shell and a roof."""
    tanks = [thing.section.built() for thing in things if isinstance(thing.section, TankSection)]
    tanks = [tank for tank in tanks if tank.shape == "vertical"][: limits.LIST_ITEMS]
    centres = shapely.points(np.reshape([tank.position for tank in tanks], (-1, 2)))
    reach = [tank.diameter for tank in tanks]
    pairs = shapely.STRtree(centres).query(centres, "dwithin", reach).T if tanks else ()
    overlapping = {
        shown(one.name) if one.name else f"the tank at {shown([round(x) for x in one.position])}": 0
        for one, other in ((tanks[a], tanks[b]) for a, b in pairs if a != b)
        if math.dist(one.position, other.position) < 0.45 * (one.diameter + other.diameter)
        and one.elevation < other.top
        and other.elevation < one.top
    }
    if overlapping:
        yield (
            f"In the site's files, tanks overlap others: {some_of(list(overlapping))}. Check the "
            "unit of their diameters, and that each is drawn once."
        )


def _one_boundary(typed: Any, drawn: Sequence[Boundary]) -> Any:
    """The [boundary] section, with all the ground that is drawn as the site's."""
    if not isinstance(typed, Mapping):
        return typed  # the builder says what is wrong
    if key := key_of(typed, "vertices", "ground"):
        raise ScenarioError(f"boundary.{key} is given, and the site's files draw one. Keep one.")
    limits_drawn = {one.individual_risk for one in drawn if one.individual_risk is not None}
    if len(limits_drawn) + bool(key_of(typed, "individual_risk")) > 1:
        raise ScenarioError(
            "boundary.individual_risk is given more than once, counting the site's files. Keep one."
        )
    table = place_keys(shapely.union_all([one.shape for one in drawn]), as_typed=True)
    if limits_drawn:
        table["individual_risk"] = limits_drawn.pop()
    if len(drawn) == 1 and drawn[0].name and not key_of(typed, "name"):
        table["name"] = drawn[0].name
    return table | dict(typed)


def with_layout(raw: Mapping[str, Any], folder: Path, document: type[Section]) -> Layout:
    merged, site_key = dict(raw), key_of(raw, "site") or "site"
    given = raw.get(site_key)
    drawn_by = "layout", "layers", "layer"
    if not isinstance(given, Mapping) or not key_of(given, *drawn_by):
        return Layout(merged, (), Ledger())
    builder = Builder(Location, Context(folder))
    site = Location.model_construct(**builder.parts(given))
    if faults := builder.problems or site.faults():
        raise ScenarioError(*(f"site.{fault}" for fault in faults))
    merged[site_key] = {k: v for k, v in given.items() if not names.match(str(k), drawn_by)}
    reader = _Reader(site, list(document.model_fields), _period_names(raw))
    if site.layout:
        with faults_within("site.layout"):
            reader.read(SiteLayer.model_construct(file=site.layout), is_ours=True)
    for index, entry in enumerate(site.layers):
        with faults_within(f"site.layers[{index}]"):
            reader.read(entry, is_ours=False)
    ledger = reader.finish()
    things = list(_named_apart(list(_distinct(ledger))))
    ledger.warnings += _overlap_warnings(things)
    if fences := [thing.section for thing in things if isinstance(thing.section, Boundary)]:
        spelled = key_of(merged, "boundary", "site boundary") or "boundary"
        merged[spelled] = _one_boundary(merged.get(spelled, {}), fences)
    listed = (one.kind for one in things if one.kind.section not in (Population, Boundary))
    for key in dict.fromkeys(kind.list_key for kind in listed):
        spelled = key_of(merged, key, key.removesuffix("s")) or key
        typed = merged.get(spelled, [])
        typed = [typed] if isinstance(typed, Mapping) else typed
        if isinstance(typed, list | tuple):
            drawn = (thing.table for thing in things if thing.kind.list_key == key)
            # An event may name the same file as its study.
            merged[spelled] = [*typed, *(table for table in drawn if table not in typed)]
    people = tuple(thing.section for thing in things if isinstance(thing.section, Population))
    return Layout(merged, people, ledger)
