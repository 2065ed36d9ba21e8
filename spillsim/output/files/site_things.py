"""What stands on a site, as shapes for maps to draw."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, get_args

import numpy as np
import shapely
import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.output.stored import document_of, is_study, rows_in, scenarios_of
from spillsim.reading.sections import type_name
from spillsim.scenario.containment import BundSection
from spillsim.simulation.variables import TankState

_HIGHEST_KERB = 0.5  # m
_MOST_NAMED_GROUPS = 20
_VARIANT = r"(, [\d.]+ mm)?(, (early|late) ignition)?$"


class Thing(NamedTuple):
    """`table` holds its keys, if it is an entry of the scenario."""

    kind: str
    name: str
    shape: shapely.Geometry
    table: Mapping[str, Any] = {}


def closed(outline: FloatArray) -> FloatArray:
    return np.vstack([outline, outline[:1]])


def rings_of(line: FloatArray) -> list[FloatArray]:
    """The closed rings of a stored boundary, each of which ends where it is back at its start."""
    rings = []
    while len(line) > 1 and (line != line[0]).any():
        ends = np.flatnonzero((line[1:] == line[0]).all(axis=1))
        rings.append(line[: ends[0] + 2] if len(ends) else closed(line))
        line = line[len(rings[-1]) :]
    return rings


def _tank_plan(tank: Mapping[str, Any], bearing: float) -> shapely.Polygon:
    centre = np.array(tank["position"])
    if "length" not in tank:
        return shapely.Polygon(outlines.circle(centre, tank["diameter"] / 2))
    return shapely.Polygon(outlines.rectangle(centre, tank["length"], tank["diameter"], bearing))


def _tanks(scenario: Mapping[str, Any]) -> Iterator[Thing]:
    source = scenario.get("source", {})
    is_listed = False
    for tank in scenario.get("tanks", ()):
        plan = _tank_plan(tank, tank.get("bearing", 90))
        leaks = "diameter" in source and plan.contains(shapely.Point(source["position"]))
        is_listed |= leaks
        is_gone = leaks and source["type"] == "rupture"
        yield Thing("leaking tank" if is_gone else "tank", tank["name"], plan, tank)
    if "diameter" in source and not is_listed:
        # A source gives no direction for a horizontal tank: its `bearing` is that of the hole.
        kind = "leaking tank, lying" if "length" in source else "leaking tank"
        yield Thing(kind, "", _tank_plan(source, 90), source)


def _bund(table: Mapping[str, Any]) -> Thing:
    section = next(one for one in get_args(BundSection) if type_name(one) == table["type"])
    wall = section.model_construct(**table).built((0.0, 0.0)).wall
    return Thing("containment", wall.name, wall.plan, {"height": table.get("wall_height", 0)})


def things_of(scenario: Mapping[str, Any]) -> list[Thing]:
    """The entries of a scenario or a study, as it is stored."""
    things = [*map(_bund, scenario.get("bunds", ())), *_tanks(scenario)]
    for obstacle in scenario.get("obstacles", ()):
        if obstacle["type"] == "building":
            kind, shape = "building", shapely.Polygon(obstacle["vertices"])
        else:
            kind = "wall" if obstacle["height"] > _HIGHEST_KERB else "kerb"
            shape = shapely.LineString(obstacle["vertices"])
        things.append(Thing(kind, obstacle["name"], shape, obstacle))
    for kind in ("receiver", "shelter", "drain"):
        for entry in scenario.get(f"{kind}s", ()):
            name = entry["name"] or kind.capitalize()
            things.append(Thing(kind, name, shapely.Point(entry["position"][:2]), entry))
    return things


def containments(walls: Iterable[FloatArray]) -> list[Thing]:
    """A result with no containment stores a point."""
    lines = (closed(wall) for wall in walls if np.ptp(wall, axis=0).any())
    return [Thing("containment", "", shapely.LineString(line)) for line in lines]


def leaking_things(
    equipment: Iterable[str],
    positions: Iterable[Any],
    lines: Mapping[str, shapely.LineString],
    others: Iterable[Thing],
) -> list[Thing]:
    """The lines, and each other place once: by its first name, and how many more are there.

    A tank among the `others` shows where its own leaks are.
    """
    named: dict[tuple[float, float], list[str]] = {}
    tanks, drawn = {one.name for one in others}, shapely.MultiLineString([*lines.values()])
    for event, (x, y) in zip(equipment, positions, strict=True):
        if event in tanks or drawn.dwithin(shapely.Point(x, y), 1e-3):
            continue
        names, name = named.setdefault((x, y), []), re.sub(_VARIANT, "", event)
        if not any(f"{name} ".startswith(f"{known} ") for known in names):
            names.append(name)
    return [Thing("line", *pair) for pair in lines.items()] + [
        Thing("source", f"{first} (+{len(others)})" if others else first, shapely.Point(place))
        for place, (first, *others) in named.items()
    ]


def _people(dataset: xr.Dataset) -> Iterator[Thing]:
    stored = dataset.population_outline.values
    placed = np.flatnonzero(np.isfinite(stored).all(axis=(1, 2)))
    for name, outline in zip(dataset.population.values[placed], stored[placed], strict=True):
        parts = [
            shapely.LineString(ring) if np.ptp(ring, axis=0).any() else shapely.Point(ring[0])
            for ring in rings_of(outline) or [outline]
        ]
        for number, part in enumerate(parts):
            is_named = len(placed) <= _MOST_NAMED_GROUPS and not number
            yield Thing("people", str(name) * is_named, part)


def _worst_off_site(dataset: xr.Dataset) -> Iterator[Thing]:
    if risk := float(dataset.get("max_off_site_risk", 0)):
        place = shapely.Point(dataset.off_site_risk_position.values)
        yield Thing("worst off site", f"{risk:.1e} per year", place)


def distinct(things: Iterable[Thing]) -> list[Thing]:
    """Each once, though several events of a study have it. What stands in one hides its ruin."""
    found = list({(one.kind, one.name, one.shape.wkb): one for one in things}.values())
    standing = shapely.STRtree([one.shape for one in found if one.kind == "tank"])
    ruins = [one for one in found if one.kind.startswith("leaking")]
    hidden = [one for one in ruins if standing.query(one.shape.centroid, "within").size]
    return [one for one in found if one not in hidden]


def things_on(dataset: xr.Dataset) -> list[Thing]:
    """Everything that the maps of a run or a study show besides its results."""
    if not is_study(dataset):
        scenario = document_of(dataset)
        source = Thing("source", "", shapely.Point(scenario["source"]["position"]))
        return [*containments([dataset.wall_outline.values]), *things_of(scenario), source]
    events = scenarios_of(dataset).values()
    things = [thing for event in events for thing in things_of({**event, "receivers": ()})]
    lines = {name: shapely.LineString(one) for name, one in rows_in(dataset, "vertices", of="line")}
    places = dataset.source_position.values.tolist()
    things += leaking_things(dataset.event_equipment.values, places, lines, things)
    things += things_of({"receivers": document_of(dataset).get("receivers", ())})
    fences = rings_of(dataset.site_boundary.values) if "site_boundary" in dataset else []
    return [
        *distinct([*containments(dataset.wall_outline.values), *things]),
        *_people(dataset),
        *(Thing("boundary", "", shapely.LineString(ring)) for ring in fences),
        *_worst_off_site(dataset),
    ]


def tank_fires(dataset: xr.Dataset, in_film: bool) -> list[tuple[FloatArray, float, float]]:
    """The outline, start and end of each in the run: in its worst wind, or the film's."""
    starts, ends = dataset.tank_ignition_time.values, dataset.tank_burn_out_time.values
    if in_film:
        times, states = dataset.elapsed.values[:, None], dataset.tank_state.values
        starts, ends = (
            np.where(states == state, times, np.inf).min(axis=0)
            for state in (TankState.BURNING, TankState.BURNT_OUT)
        )
    fires = zip(dataset.tank_outline.values, starts, ends, strict=True)
    return [fire for fire in fires if fire[1] <= dataset.elapsed[-1]]
