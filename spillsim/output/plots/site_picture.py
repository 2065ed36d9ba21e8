"""The site as it was understood, before anything is worked out: `spillsim check --picture`."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from shapely.plotting import patch_from_polygon

from spillsim.output.files import site_things
from spillsim.output.files.site_things import Thing
from spillsim.output.measures import Measures
from spillsim.output.plots import ground_picture, maps, risk_pictures
from spillsim.output.plots.labels import names_of
from spillsim.output.plots.site_drawing import draw_background, draw_things, things_key
from spillsim.output.plots.style import BLUE, GREY, MUTED, Look, new_figure, tallness_of
from spillsim.reading.layers.layer import Shapes
from spillsim.reading.wind.winds import Winds
from spillsim.scenario.nouns import placement_of, site_of
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Study
from spillsim.simulation.background import background_of
from spillsim.simulation.variables import VARIABLES
from spillsim.site.relief import relief_of

_NODES = 700  # across the ground
_LEAST_WIDTH, _FAR = 60.0, 2000.0  # m
_FEW_GROUPS = 20
_PEOPLE = "#1769aa28"
_NO_DATA: Look = {"hatch": "////", "facecolor": "white", "edgecolor": GREY}


class Sited(NamedTuple):
    """A scenario or a study, with the scenario of each event by its name."""

    document: Scenario | Study
    events: dict[str, Scenario]
    winds: Winds | None = None
    equipment: Sequence[str] = ()  # the name of what leaks in each event
    lines: Mapping[str, shapely.LineString] = {}

    def all_of(self, key: str) -> list[Any]:
        """The things in one list, of all the events together."""
        things = (thing for one in self.events.values() for thing in getattr(one, key))
        return list({str(thing.as_table()): thing for thing in things}.values())


def _frame(site: Sited, grounds: Shapes) -> tuple[Grid, int]:
    """A map of all that is near the sources, and how many features lie off it."""
    events = site.events.values()
    sources = shapely.points([one.source.position for one in events])
    receivers = site.all_of("receivers") if isinstance(site.document, Scenario) else []
    plans = [one.built().plan for one in (*site.all_of("tanks"), *site.all_of("obstacles"))]
    points = [shapely.Point(one.position[:2]) for one in (*site.all_of("drains"), *receivers)]
    things = np.array([*plans, *points, *grounds], object)
    is_near = shapely.dwithin(things, shapely.multipoints(sources), _FAR)
    is_near[len(things) - len(grounds) :] &= len(grounds) <= _FEW_GROUPS  # a census has no end
    walls = [*site.lines.values(), *(bund.plan for one in events for bund in site_of(one).bunds)]
    given, around = site.document.grid, shapely.total_bounds([*sources, *walls])
    margins = shapely.buffer(sources, _LEAST_WIDTH / 2)
    mapped = [shapely.MultiPoint(np.transpose([given.x, given.y]))] if given.x and given.y else []
    bounds = shapely.total_bounds([*margins, *walls, *things[is_near], *mapped]).reshape(2, 2)
    bounds = bounds.clip(around[:2] - _FAR, around[2:] + _FAR)
    least = _LEAST_WIDTH if len(grounds) <= _FEW_GROUPS else 10 * _LEAST_WIDTH
    span = max(np.ptp(bounds, axis=0).max(), least)
    half = 0.6 * np.maximum(np.ptp(bounds, axis=0), 0.7 * span)
    low, high = bounds.mean(axis=0) - half, bounds.mean(axis=0) + half
    x, y = zip(low.tolist(), high.tolist(), strict=True)
    is_off = ~shapely.intersects(things, shapely.box(*low, *high))
    return Grid.model_construct(x=x, y=y, spacing=2 * half.max() / _NODES), int(is_off.sum())


def _data(site: Sited, grid: Grid) -> xr.Dataset:
    """What the parts of a result's maps need."""
    (x, y), document, first = grid.axes(), site.document, next(iter(site.events.values()))
    plan = background_of(document.site, grid)
    layers = {name: VARIABLES[name].holding(values) for name, values in plan.variables.items()}
    data = xr.Dataset(layers, {"x": x, "y": y})
    data["true_north"] = document.site.true_north(first.source.position)
    data["film_wind_from"] = first.weather.air.wind_from
    data["grid_wind_from"] = first.air.wind_from
    places = grid.points()[:, :2].reshape(len(y), len(x), 2)
    on_terrain = next((one for one in site.events.values() if one.terrain), first)
    source = on_terrain.source.position
    if relief := relief_of(site_of(on_terrain), source, 1.1 * np.abs(places - source).max()):
        data["ground_elevation"] = ("y", "x"), relief(places)
        data["has_no_data"] = ("y", "x"), relief.is_off(places)
    is_study = isinstance(document, Study)
    table = document.model_copy(update={"population": ()} if is_study else {}).as_table()
    data.attrs = {"study" if is_study else "scenario": json.dumps(table, default=str)}
    return data.assign_attrs(warnings="\n".join(plan.warnings))


def _draw_ground(axes: Axes, data: xr.Dataset) -> list[Artist]:
    if "ground_elevation" not in data:
        return []
    ground_picture.draw_relief(axes, data)
    ground_picture.draw_contours(axes, data)
    key: list[Artist] = [Line2D([], [], color=MUTED, linewidth=0.5, label="Height of the ground")]
    if data.has_no_data.any():
        gaps = axes.contourf(data.x, data.y, data.has_no_data, [0.5, 1.5], hatches=["////"])
        gaps.set(facecolor="white", edgecolor=_NO_DATA["edgecolor"], linewidth=0, zorder=1.1)
        key.append(Patch(label="No terrain data", **_NO_DATA))
    return key


def _draw_groups(axes: Axes, grounds: Shapes) -> list[Artist]:
    parts = shapely.get_parts(grounds)
    is_area = shapely.area(parts) > 0
    patches = map(patch_from_polygon, shapely.orient_polygons(parts[is_area]))
    fill = PatchCollection(patches, facecolor=_PEOPLE, linewidth=0, zorder=1.3)
    axes.add_collection(fill, autolim=False)
    outlines = [*shapely.get_rings(parts[is_area]), *parts[~is_area]]
    draw_things(axes, [Thing("people", "", outline) for outline in outlines])
    return [Patch(facecolor=_PEOPLE, edgecolor=BLUE, label="People")] if len(parts) else []


def _counts(group: Any) -> list[float]:
    return list(group.people.values()) if isinstance(group.people, dict) else [group.people]


def _name_groups(axes: Axes, groups: Sequence[Any]) -> None:
    for group in groups if len(groups) <= _FEW_GROUPS else ():
        name = f"{group.name}: {'/'.join(f'{count:g}' for count in _counts(group))}"
        names_of(axes).add(name, group.shape.boundary if group.shape.area else group.shape)


def _things(site: Sited) -> list[Thing]:
    document, events = site.document, site.events.values()
    bunds = filter(None, (placement_of(one).bund for one in events))
    things = site_things.containments(bund.corners for bund in bunds)
    positions = [one.source.position for one in events]
    if isinstance(document, Scenario):
        source = Thing("source", "", shapely.Point(positions[0]))
        return [*things, *site_things.things_of(document.as_table()), source]
    for event in events:
        things += site_things.things_of(event.as_table() | {"receivers": ()})
    fences = shapely.get_rings(shapely.get_parts(document.boundary and document.boundary.shape))
    return [
        *site_things.distinct(things),
        *site_things.things_of({"receivers": [one.as_table() for one in document.receivers]}),
        *site_things.leaking_things(site.equipment or site.events, positions, site.lines, things),
        *(Thing("boundary", "", fence) for fence in fences),
    ]


def _draw_rose(axes: Any, winds: Winds, measures: Measures) -> None:
    blows = winds.speeds > 0
    gaps = np.diff([*winds.bearings, winds.bearings[0] + 360])
    angles, width = np.radians(winds.bearings), 0.85 * math.radians(min(gaps.min(), 45))
    # Up to six bands of neighbouring speeds, so that the key stays short.
    bands = np.array_split(np.flatnonzero(blows), min(blows.sum(), 6)) if blows.any() else []
    bottom = np.zeros(len(angles))
    for band, colour in zip(bands, colormaps["YlGnBu"](np.linspace(0.3, 1, 6)), strict=False):
        speeds = measures.number(winds.speeds[band[[0, -1]]], "m/s")
        ends = dict.fromkeys(f"{speed:.3g}" for speed in speeds)
        shares = 100 * winds.shares[:, band].sum(axis=1)
        label = f"{' to '.join(ends)} {measures.symbol('m/s')}"
        axes.bar(angles, shares, width, bottom, color=colour, label=label)
        bottom = bottom + shares
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    axes.set_xticks(np.radians([0, 90, 180, 270]), "NESW")
    axes.set_yticks(MaxNLocator(4).tick_values(0, bottom.max() or 1.0)[1:])
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_rlabel_position(winds.bearings[bottom.argmax()] + 170)
    axes.tick_params(axis="y", labelsize=7)
    mean = f"{measures.number(winds.mean_speed, 'm/s'):.3g} {measures.symbol('m/s')}"
    axes.set_title(f"Where the wind blows from\nMean {mean}; calm {winds.calm:.1%}", loc="center")
    if bands:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), title="Run at")


def site_figure(site: Sited) -> tuple[Figure, list[str]]:
    """The picture, and a warning of anything that could not be drawn."""
    document = site.document
    groups = document.population if isinstance(document, Study) else ()
    grounds = np.array([group.shape for group in groups], object)
    grid, off_the_map = _frame(site, grounds)
    data = _data(site, grid)
    corners = np.transpose([data.x.values[[0, -1]], data.y.values[[0, -1]]])
    tall = 1.9 + 8 * tallness_of(data, 0, 1)
    figure = new_figure(document.title or "The site", (12.5 if site.winds else 9.5, tall))
    cells = figure.add_gridspec(1, 2, width_ratios=(3, 1)) if site.winds else figure.add_gridspec()
    axes = figure.add_subplot(cells[0])
    key = _draw_ground(axes, data)
    draw_background(axes, data)
    seen = shapely.intersects(grounds, shapely.envelope(shapely.multipoints(corners)))
    is_peopled = [any(_counts(group)) for group in itertools.compress(groups, seen)]
    key += _draw_groups(axes, grounds[seen][np.array(is_peopled, bool)])
    off = f"; {off_the_map:,} more off this map" if off_the_map else ""
    maps.frame_map(axes, data, f"As read{off}")

    things = _things(site)
    draw_things(axes, things)
    key += things_key(things)
    _name_groups(axes, groups)
    if isinstance(document, Scenario):
        maps.draw_wind(axes, data)
    maps.draw_north(axes, data, always=True)
    risk_pictures.draw_scale_and_system(axes, data)
    maps.key_below(figure, key)
    if site.winds:
        _draw_rose(figure.add_subplot(cells[1], polar=True), site.winds, Measures.of(data))
    return figure, data.attrs["warnings"].splitlines()
