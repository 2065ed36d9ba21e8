"""What was read from a site's files, and what was doubtful: for `check` and for the warnings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from spillsim.errors import ScenarioError, faults_within
from spillsim.reading.readers import Point
from spillsim.scenario.layout.features import Features, some_of
from spillsim.scenario.layout.placing import OFF_THE_EARTH
from spillsim.scenario.location import LayoutAccount
from spillsim.scenario.study import Population
from spillsim.wording import counted

# No pool fire does harm this far away [m].
_FAR = 5000.0


def _head_count(read: Features) -> str:
    totals: dict[str, float] = defaultdict(float)
    groups = [thing.section for thing in read.things if isinstance(thing.section, Population)]
    periods = next((list(one.people) for one in groups if isinstance(one.people, dict)), [""])
    for group in groups:
        for period in periods:
            people = group.people
            totals[period] += people[period] if isinstance(people, dict) else people
    return ", ".join(f"{period} {total:,.10g}".strip() for period, total in totals.items())


def _rows(title: str, read: Features) -> Iterator[tuple[str, str, str]]:
    kinds = (one.kind.name.replace("equipment", "equipment item") for one in read.things)
    used = ", ".join(counted(number, kind) for kind, number in Counter(kinds).items())
    total = len(read.layer.rows)
    yield title, "Features", f"{read.used_count:,} of {total:,} used{f': {used}' * bool(used)}"
    if people := _head_count(read):
        yield "", "People", people
    yield "", "Coordinates", read.placed.system
    for kind, columns in read.columns.items():
        if keys := columns.summary():
            whose = "Equipment" if kind == "equipment" else f"A {kind}"
            yield "", f"{whose}'s keys", ", ".join(keys)
    unread = [
        column
        for column in read.layer.columns
        if any(column in one.seen for one in read.columns.values())
        and all(column in one.unread or column not in one.seen for one in read.columns.values())
    ]
    if unread:
        yield "", "Columns not read", ", ".join(unread[:60])


def _far_warnings(read: Features, sources: Sequence[Point]) -> Iterator[str]:
    site, shapes = shapely.MultiPoint(sources), read.placed.shapes
    used = np.unique([thing.feature for thing in read.things]).astype(int)
    gaps = shapely.distance(site, shapes[used])
    everything = shapely.distance(site, shapes[~shapely.is_missing(shapes)])
    if len(everything) and everything.min() > _FAR:
        nearest = everything.min()
        where = "off the map" if nearest > OFF_THE_EARTH / 2 else f"{nearest / 1e3:,.1f} km or more"
        fault = f"everything lies far from the site: {where}"
        if site.distance(shapely.Point(read.placed.if_swapped)) < _FAR:
            raise ScenarioError(
                f"{fault}. Its x and y, or its longitude and latitude, are swapped. Put the "
                "easting or the longitude first."
            )
        yield (
            f"{fault}. It was read as {read.placed.system}. Check that, the site's own place, and "
            "source.position."
        )
    elif far := [read.label(feature) for feature in used[gaps > _FAR]]:
        yield (
            f"{some_of(far)}: far from the site, over {_FAR / 1e3:g} km from every source. Check "
            "any that should be near."
        )


@dataclass
class Ledger:
    """Gathers what is read. Its account can be drawn up once the sources are known."""

    layers: list[tuple[str, Features]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def account(self, sources: Sequence[Point], passes_over: str) -> LayoutAccount:
        """`passes_over` says why some features are of no use to this document."""
        warnings, unused = list(self.warnings), []
        files: set[Path] = set()
        for title, read in self.layers:
            files.add(file := read.entry.file.resolve())
            with faults_within(title):
                said = [*_far_warnings(read, sources), *read.warnings()]
            warnings += [f"{title}: {text}" for text in said]
            if labels := [read.label(feature) for feature in read.passed_over]:
                unused.append((file, f"{title}: {some_of(labels)}: not used, as {passes_over}."))
        rows = tuple(row for title, read in self.layers for row in _rows(title, read))
        return LayoutAccount(rows, tuple(warnings), tuple(unused), frozenset(files))
