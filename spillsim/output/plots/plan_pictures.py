"""The maps of the pre-incident plan, of burns and of escape."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from scipy import ndimage

from spillsim.geometry.outline import polygons
from spillsim.output.files.regions import region
from spillsim.output.files.site_things import rings_of, things_on
from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.labels import LABEL_BOX, names_of
from spillsim.output.plots.style import (
    DEADLY,
    GREEN,
    INK,
    RED,
    SERIES,
    Look,
    new_figure,
    say_why_empty,
    tallness_of,
)
from spillsim.output.report import plan
from spillsim.output.stored import balls_of, document_of, has_cloud, rows_in
from spillsim.physics.crews import GEAR_FLUX, GEAR_SECONDS, WORK_CLOTHES_FLUX
from spillsim.wording import clock, short

_ROUTE: Look = {"color": GREEN, "linewidth": 2.2, "zorder": 3}

# The least flux [kW/m²] of each band. In the middle one, fire gear gives 10 minutes at most.
_TEN_MINUTES = WORK_CLOTHES_FLUX + (GEAR_FLUX - WORK_CLOTHES_FLUX) * GEAR_SECONDS / 600
_STAYS = {
    WORK_CLOTHES_FLUX: ("Fire gear†: over 10 min", "#fde9a9"),
    _TEN_MINUTES: ("Fire gear†: 3 to 10 min", "#f7b267"),
    GEAR_FLUX: ("Keep out, even in fire gear", "#e8756a"),
}
_HATCHES = {"a fireball": "\\", "a boilover": "-"}
_SOLIDS = "tank", "building"
_AT_ONCE = 0.01  # s


def draw_routes(axes: Axes, data: xr.Dataset) -> list[Artist]:
    """Return what stands for them in a legend."""
    if "escape_route" not in data:
        return []
    routes, trapped = data.escape_route.values, data.receiver_trapped.values == 1
    moves = np.ptp(routes, axis=1).any(axis=1) & ~trapped
    for route in routes[moves]:
        axes.add_artist(Line2D(*route.T, **_ROUTE))
        names_of(axes).spare(shapely.LineString(route))
        last = route[(route != route[-1]).any(axis=1)][-1]
        arrow = {"arrowstyle": "-|>", "color": GREEN, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", route[-1], route[-1] - 0.01 * (route[-1] - last), arrowprops=arrow)
    cross: Look = {"marker": "X", "ls": "none", "color": RED, "ms": 10, "mec": "white", "zorder": 4}
    marks = axes.add_artist(Line2D(*routes[trapped, 0].T, **cross, label="Trapped"))
    way = Line2D([], [], label="Route of least dose", **_ROUTE)
    return [one for one, is_used in ((way, moves), (marks, trapped)) if is_used.any()]


def _solids(data: xr.Dataset) -> shapely.Geometry:
    return shapely.union_all([one.shape for one in things_on(data) if one.kind in _SOLIDS])


def _flux_outdoors(data: xr.Dataset) -> xr.DataArray:
    """A tank or a building takes the flux beside it, or it would seem to be ringed by heat."""
    is_solid = shapely.intersects_xy(_solids(data), *np.meshgrid(data.x, data.y))
    _, (rows, columns) = ndimage.distance_transform_edt(is_solid, return_indices=True)
    return data.crew_heat_flux.copy(data=data.crew_heat_flux.values[rows, columns])


def _inside(outline: xr.DataArray) -> shapely.Geometry:
    parts = [shapely.Polygon(ring) for ring in rings_of(outline.values)]
    return shapely.union_all(shapely.make_valid([shapely.Polygon(), *parts]))


def _circles(centres: Any, reaches: Any) -> shapely.Geometry:
    return shapely.union_all(shapely.buffer(shapely.points(centres), reaches, quad_segs=32))


def _other_hazards(data: xr.Dataset) -> Iterator[tuple[str, shapely.Geometry, Look]]:
    """Each kind of lethal outcome that the heat flux does not show: its name, ground and look."""
    if ground := _inside(data.flash_fire_outline):
        yield "Flash fire: all die", ground, {"facecolor": _STAYS[GEAR_FLUX][1], "hatch": "//"}
    for kind in dict.fromkeys(balls_of(data).outcome_kind.values.tolist()):
        own, look = balls_of(data, kind), {"fill": False, "hatch": _HATCHES[f"a {kind}"]}
        reaches, when = own.outcome_keep_out_distance.values, own.outcome_start_time.min().item()
        name = (
            f"{kind.title()}: be {Measures.of(data).figure(max(reaches), 'm')} off by {clock(when)}"
        )
        yield name, _circles(own.outcome_position.values, reaches), look | {"alpha": 0.3}
    kinds = defaultdict(list)
    for name, *circle in rows_in(data, "position", "reach", of="omitted_hazard"):
        kinds[re.sub(r"(a \w+) (from|of) .*", r"\1", name)].append(circle)
    for kind, circles in kinds.items():
        centres, reaches = zip(*circles, strict=True)
        far = f": {Measures.of(data).figure(float(f'{max(reaches):.2g}'), 'm')}"
        name = f"In reach of {kind}{far if max(reaches) < math.inf else ''}"
        look = {"fill": False, "hatch": _HATCHES.get(kind, "|"), "alpha": 0.5}
        yield name, _circles(centres, np.minimum(reaches, 1e5)), look


def _draw_stays(axes: Axes, data: xr.Dataset, flux: xr.DataArray) -> list[Artist]:
    colours = [colour for _, colour in _STAYS.values()]
    axes.contourf(flux.x, flux.y, flux, [*_STAYS, 1e4], colors=colours, zorder=0.5)
    key: list[Artist] = [Patch(facecolor=colour, label=text) for text, colour in _STAYS.values()]
    # The ground under a tank's top is shaded from its flame, but nobody can stand there.
    pool = _inside(data.largest_pool_boundary)
    maps.draw_region(axes, pool, facecolor=colours[-1], lw=0, zorder=0.6)
    closed = [region(flux, WORK_CLOTHES_FLUX), pool]
    for name, ground, look in _other_hazards(data):
        look |= {"edgecolor": DEADLY, "lw": 1.4}
        maps.draw_region(axes, ground, **look, zorder=0.7 if "facecolor" in look else 0.8)
        key.append(Patch(label=name, **look | {"hatch": 3 * look["hatch"][0]}))
        closed.append(ground)
    if data.peak_fatality_probability.max() > 0.01:
        maps.draw_contour(axes, data.peak_fatality_probability, 0.01, "", color=DEADLY)
        key.append(Line2D([], [], color=DEADLY, linewidth=0.9, label="1% die, with no gear"))
    limited = shapely.union_all(shapely.make_valid(closed))
    whole = shapely.box(*np.transpose([flux.x[[1, -2]], flux.y[[1, -2]]]).ravel())
    if not (limited.covers(whole) or balls_of(data).outcome.size):
        line: Look = {"color": INK, "linewidth": 1.1, "linestyle": "dashed"}
        for ring in shapely.get_rings(shapely.get_parts(limited)):
            axes.plot(*ring.xy, **line, scalex=False, scaley=False)
        key.append(Line2D([], [], label="Work clothes†: no limit outside", **line))
    return key


def _draw_overview(axes: Axes, data: xr.Dataset) -> None:
    """In a corner, the whole of each ball's keep-out zone, round the frame of the map."""
    inset = axes.inset_axes((0.69, 0.01, 0.3, 0.3), zorder=6, aspect="equal", xticks=[], yticks=[])
    for _, centre, reach in rows_in(balls := balls_of(data), "position", "keep_out_distance"):
        inset.add_patch(Circle(centre, reach, facecolor=f"{DEADLY}22", edgecolor=DEADLY))
    frame = shapely.box(*np.transpose([axes.get_xlim(), axes.get_ylim()]).ravel())
    inset.plot(*frame.exterior.xy, color=INK, linewidth=0.8)
    far = Measures.of(data).figure(balls.outcome_keep_out_distance.max(), "m")
    inset.set_title(f"Keep out to {far}", loc="center", y=0.78, size=8, bbox=LABEL_BOX)


def _draw_monitor_sites(axes: Axes, data: xr.Dataset, flux: xr.DataArray) -> Iterator[Artist]:
    """Their edges follow the flux and the throw, which are smooth between the nodes."""
    fires = plan.listed_fires(data)
    fires = fires.isel(fire=(fires.fire_monitor_area.values > 0) & ~plan.defeats_monitors(fires))
    too_hot = region(flux, plan.settings_of(data)["crew_flux"])
    walls = (one.shape for one in things_on(data) if one.kind == "containment")
    bunds = [shapely.Polygon(wall) for wall in walls]
    barred = shapely.union_all(shapely.make_valid([too_hot, _solids(data), *bunds]))
    for name, colour in zip(fires.fire.values, SERIES[4:], strict=False):
        fire = fires.sel(fire=name)
        # The second takes in all the ground up to the first node on which no crew can stand.
        parts = region(fire.monitor_spare_reach + 1, 1), region(fire.monitor_position, 0.01)
        sites = shapely.intersection_all(shapely.make_valid(parts)).difference(barred)
        look: Look = {"facecolor": f"{colour}22", "edgecolor": colour, "linewidth": 2}
        for part in polygons(sites):
            maps.draw_region(axes, part, **look, zorder=1)
        whose = "the spill" if name == "Spill" else short(name, 16)
        yield Patch(label=f"Monitor sites for {whose}", **look)


def plan_figure(data: xr.Dataset) -> Figure | None:
    if not plan.has_plan(data):
        return None
    figure = new_figure(data.attrs["title"], (8.5, 2.2 + 7.2 * tallness_of(data, 0.4, 1.05)), 130)
    axes, flux = figure.subplots(), _flux_outdoors(data)
    key = [*_draw_stays(axes, data, flux), *_draw_monitor_sites(axes, data, flux)]
    if not data.peak_heat_flux.any():
        say_why_empty(axes, "No heat reaches this map before the run ends.")
    maps.draw_at_worst(axes, data)
    key += draw_routes(axes, data) + maps.site_key(data, "Largest pool")
    if has_cloud(data):
        label = "Flammable cloud, until ignition"
        key.append(maps.cloud_line(axes, data.cloud_envelope.values, label))
    title, starts = "How long a crew can stay", balls_of(data).outcome_start_time.values
    until = f"until all must be gone, at {clock(starts.min())}" if len(starts) else ""
    maps.frame_map(axes, data, f"{title}, " + (until or "at the fire's worst"))
    if len(starts):  # a ball's reach would leave the site a dot
        _zoom_to(data, data.crew_heat_flux >= WORK_CLOTHES_FLUX, axes)
        _draw_overview(axes, data)
    maps.key_below(figure, key, 3)
    return figure


def _draw_departures(axes: Axes, data: xr.Dataset) -> list[Artist]:
    latest = data.latest_departure.values
    finite = latest[np.isfinite(latest) & (latest > _AT_ONCE)]
    steps = [5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400, 7e5]
    limits, labels = list[float](), ["No start is safe"]
    if finite.size:
        inner = [step for step in steps if 1.2 * finite.min() < step < finite.max() / 1.2]
        limits = [*inner[:: math.ceil(len(inner) / 4) or 1], math.ceil(finite.max())]
    # Each band is named by its whole range: "within" its upper end would be too late for most.
    for start, end in itertools.pairwise([math.floor(finite.min(initial=4e7)), *limits]):
        labels.append(clock(end) if start == end else f"{clock(start)} to {clock(end)}")
    colours = (DEADLY, "#c9442f", "#ee7f4b", "#f7b267", "#fad78c", "#fdf0c2")[: len(labels)]
    # An infinite time can be contoured as its inverse. Places at exactly the last time must be in
    # the last band.
    levels = [*(1 / (1.001 * limit) for limit in limits[::-1]), 1 / _AT_ONCE, 2e3]
    axes.contourf(data.x, data.y, 1 / latest.clip(1e-3), levels, colors=colours[::-1], zorder=0.5)
    return [Patch(facecolor=one, label=label) for one, label in zip(colours, labels, strict=True)]


def _zoom_to(data: xr.Dataset, is_harmed: xr.DataArray, *panels: Axes) -> None:
    """To some nodes, with the site and any routes, keeping the map's proportions."""
    rows, columns = np.nonzero(is_harmed.values)
    places = [
        np.column_stack([data.x.values[columns], data.y.values[rows]]),
        shapely.get_coordinates([thing.shape for thing in things_on(data)]),
        data.largest_pool_boundary.values,
        np.reshape(np.asarray(data.get("escape_route", ())), (-1, 2)),
    ]
    whole = np.transpose([data.x.values[[0, -1]], data.y.values[[0, -1]]])
    shown = np.concatenate(places).clip(*whole)
    share = np.clip(1.3 * (np.ptp(shown, axis=0) / np.ptp(whole, axis=0)).max(), 0.05, 1)
    size = share * np.ptp(whole, axis=0)
    low = np.clip((shown.min(axis=0) + shown.max(axis=0) - size) / 2, whole[0], whole[1] - size)
    for axes in panels:
        axes.set(xlim=(low[0], low[0] + size[0]), ylim=(low[1], low[1] + size[1]))


def escape_figure(data: xr.Dataset) -> Figure | None:
    if not (data.peak_burn_probability > 0).any():
        return None
    figure = new_figure(data.attrs["title"], (12, 2.2 + 4.3 * tallness_of(data, 0.3, 1.4)), 130)
    left, right = figure.subplots(1, 2)
    levels = {level: f"{level:.0%}" for level in (0.01, 0.5)}
    burns = maps.FieldMap(left, data, Normalize(0, 1), maps.from_white("Oranges", 0.8), levels)
    burns.add_key("Probability", {n / 4: n / 4 for n in range(5)})
    maps.legend_below(left, maps.site_key(data, "Largest pool"))
    burns.show(data.peak_burn_probability.values)
    maps.frame_map(left, data, "Second-degree burns or worse")
    key = _draw_departures(right, data)
    for axes in (left, right):
        maps.draw_at_worst(axes, data)
    kind = document_of(data)["exposure"]["type"]
    maps.frame_map(right, data, f'Latest safe departure after the leak begins, by "{kind}"')
    maps.legend_below(right, key + draw_routes(right, data))
    is_harmed = (data.peak_burn_probability >= 0.01) | np.isfinite(data.latest_departure)
    _zoom_to(data, is_harmed, left, right)
    if np.isinf(data.latest_departure).all():
        say_why_empty(right, "At any time, the probability of death is under 1% everywhere.")
    return figure
