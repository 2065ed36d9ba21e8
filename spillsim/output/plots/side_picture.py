"""The flames from the side, among the tanks and walls, with the wind blowing left to right."""

import numpy as np
import shapely
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from scipy.interpolate import interpn

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import heading
from spillsim.output.files.site_things import Thing, rings_of, things_on
from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.labels import names_of
from spillsim.output.plots.site_drawing import BUILDING, LEAKING, TANK
from spillsim.output.plots.style import BLUE, INK, MUTED, ORANGE, RED, Look, mark_in, new_figure
from spillsim.output.stored import document_of
from spillsim.wording import clock

_FLAME: Look = {"facecolor": f"{ORANGE}c0", "edgecolor": RED, "linewidth": 1}
_WALL: Look = {"facecolor": "#1f293330", "edgecolor": INK, "linewidth": 1.4}
_ASIDE: Look = {"facecolor": "none", "edgecolor": MUTED, "linestyle": "dotted"}
_SMOKE, _GROUND = "#e1e4e8", "#d9d2c5"
_LOOKS = {"tank": ("Tank", TANK), "building": ("Building", BUILDING)}
_LOOKS |= dict.fromkeys(("leaking tank", "leaking tank, lying"), ("Leaking tank", LEAKING))
_LOOKS |= dict.fromkeys(("wall", "kerb", "containment"), ("Wall", _WALL))


class SideView:
    """`show` sets the time. Places are given as the distance downwind of the source, and height."""

    def __init__(self, axes: Axes, data: xr.Dataset) -> None:
        self._axes, self._data = axes, data
        self._scenario = document_of(data)
        self._source = np.array(self._scenario["source"]["position"])
        self._downwind = heading(float(data.grid_wind_from) + 180)
        self._across = np.array([-self._downwind[1], self._downwind[0]])
        self._profiles = data.flame_profile.values
        self.flames = PolyCollection([], zorder=2.5, **_FLAME)
        axes.add_collection(self.flames, autolim=False)
        burning = data.tank_outline.values[np.isfinite(data.tank_ignition_time.values)]
        self._fuel = np.concatenate([data.largest_pool_boundary.values, *burning])
        self._lane = np.sort((self._fuel - self._source) @ self._across)[[0, -1]]
        self.key: list[Artist] = [Patch(label="Flame", **_FLAME)]
        self._frame(self._draw_things())

    def _along(self, places: FloatArray) -> FloatArray:
        return (places - self._source) @ self._downwind

    def _section(self, distances: FloatArray, share: float = 0.5) -> FloatArray:
        """Places on a line along the wind, some share of the way across the fire."""
        offset = self._lane[0] + share * np.ptp(self._lane)
        return self._source + offset * self._across + distances[:, None] * self._downwind

    def _ground(self, places: FloatArray) -> FloatArray:
        """Beyond the map, it is as high as at the map's edge."""
        if "ground_elevation" not in self._data:
            return np.zeros(len(places))
        x, y = self._data.x.values, self._data.y.values
        on_map = np.clip(places, (x[0], y[0]), (x[-1], y[-1]))
        return np.asarray(interpn((x, y), self._data.ground_elevation.values.T, on_map))

    def _as_it_stands(self, thing: Thing) -> Thing:
        """The containment with its height. That of a raised pool is the tank under it."""
        if thing.kind != "containment" or thing.table:
            return thing
        if raised := self._scenario["source"].get("elevation", 0.0):
            return thing._replace(kind="tank", table={"height": raised})
        return thing._replace(table={"height": self._scenario["containment"].get("wall_height", 0)})

    def _elevation(self, thing: Thing) -> shapely.Geometry:
        """Its shape from the side; empty if its height is not known."""
        plan, table = shapely.get_coordinates(thing.shape.segmentize(5)), thing.table
        if "liquid_level" in table and "name" not in table and "length" not in table:
            table = {"height": table["liquid_level"], **table}
        if "diameter" not in table:
            # Seen end on, a kerb that runs down a slope would look like a high wall.
            is_wall = _LOOKS[thing.kind][1] is _WALL
            floor = self._ground(self._section(self._along(plan)) if is_wall else plan)
            tops = np.column_stack([self._along(plan), floor + table["height"]])
            feet = np.column_stack([tops[:, 0], floor])
            panels = shapely.multipoints(np.stack([feet[:-1], feet[1:], tops[:-1], tops[1:]], 1))
            if not table["height"]:
                return shapely.Polygon()
            return shapely.union_all(shapely.convex_hull(panels).tolist()).buffer(0.02, 1)
        centre, radius = np.array([table["position"]]), table["diameter"] / 2
        bottom = self._ground(centre)[0] + table.get("elevation", 0.0)
        if table.get("shape", "vertical") == "vertical":
            ends = self._along(centre)[0] + np.array([-radius, radius])
            return shapely.box(ends[0], bottom, ends[1], bottom + table["height"])
        # A lying cylinder shows its round end narrowed, swept along its foreshortened axis.
        sides = np.diff(shapely.get_coordinates(thing.shape)[:3], axis=0)
        axis = sides[np.abs(np.hypot(*sides.T) - table.get("length", 0)).argmin()]
        facing = abs(axis @ self._downwind) / np.hypot(*axis) if "length" in table else 0.0
        angles = np.linspace(0, 2 * np.pi, 48)
        end = radius * np.column_stack([np.sqrt(1 - facing**2) * np.cos(angles), np.sin(angles)])
        half = np.array([facing * table.get("length", 0) / 2, 0])
        middle = np.array([self._along(centre)[0], bottom + radius])
        return shapely.multipoints(middle + np.concatenate([end - half, end + half])).convex_hull

    def _draw_things(self) -> list[shapely.Geometry]:
        """Those within a flame's length of the fuel. Return their shapes."""
        reach = max(1.5 * float(np.ptp(self._profiles[..., 1])), 0.5 * np.ptp(self._fuel, 0).max())
        near = shapely.multipoints(self._fuel).convex_hull.buffer(reach)
        shapes, labels = [], {}
        self.standing: list[Artist] = []
        for thing in map(self._as_it_stands, things_on(self._data)):
            if thing.kind not in _LOOKS or not near.intersects(thing.shape):
                continue
            if (shape := self._elevation(thing)).is_empty:
                continue
            offsets = (shapely.get_coordinates(thing.shape) - self._source) @ self._across
            is_in_line = offsets.max() >= self._lane[0] and offsets.min() <= self._lane[1]
            label, look = _LOOKS[thing.kind]
            if not is_in_line:
                label, look = "To one side of the fire", _ASIDE
            labels[label] = look
            for part in shapely.get_parts(shape):
                outline = Polygon(shapely.get_coordinates(part.exterior), zorder=2.6, **look)
                self.standing.append(self._axes.add_artist(outline))
            if thing.name:
                names_of(self._axes).add(thing.name, shape)
            shapes.append(shape)
        self.standing.append(names_of(self._axes))
        self.key += [Patch(label=label, **look) for label, look in labels.items()]
        return shapes

    def _frame(self, shapes: list[shapely.Geometry]) -> None:
        fuel = np.column_stack([self._along(self._fuel), self._ground(self._fuel)])
        burning = self._profiles[np.ptp(self._profiles, axis=1).any(axis=1)].reshape(-1, 2)
        corners = np.concatenate([fuel, burning, shapely.get_coordinates(shapes)])
        low, high = corners.min(axis=0), corners.max(axis=0)
        self._size = size = max(high[0] - low[0], high[1] - low[1], 1e-2)
        self.bounds = np.array([low - (0.06 * size, 0), high + 0.06 * size])
        self.bounds[0, 1] -= 0.06 * np.ptp(self.bounds[:, 1])

        distances = np.linspace(low[0] - 6 * size, high[0] + 6 * size, 1300)
        grounds = [self._ground(self._section(distances, share)) for share in np.linspace(0, 1, 9)]
        ground, lowest = grounds[4], np.min(grounds, axis=0)
        self._axes.fill_between(distances, lowest.min() - 9 * size, lowest, color=_GROUND, zorder=1)
        # Where the ground slopes across the wind, it lies anywhere in this band.
        band: Look = {"color": _GROUND, "alpha": 0.4, "linewidth": 0, "zorder": 1}
        self._axes.fill_between(distances, lowest, np.max(grounds, axis=0), **band)
        under = shapely.box(distances[0], low[1] - size, distances[-1], low[1] - 0.01 * size)
        names_of(self._axes).spare(under)
        self._axes.plot(distances, ground, color=MUTED, linewidth=0.8, zorder=1.1)
        measures = Measures.of(self._data)
        mark_in(self._axes.xaxis, measures, "Downwind of the source [m]")
        mark_in(self._axes.yaxis, measures, "Height [m]")
        self._axes.spines[["top", "right"]].set_visible(False)
        self.fit(np.ptp(self.bounds[:, 1]) / np.ptp(self.bounds[:, 0]))

    def fit(self, tallness: float) -> None:
        """Show it all, at one scale across and up, in a frame of this height over width."""
        width, height = np.ptp(self.bounds, axis=0)
        width = max(width, height / tallness)
        middle, bottom = self.bounds[:, 0].mean(), self.bounds[0, 1]
        across = middle - width / 2, middle + width / 2
        self._axes.set(xlim=across, ylim=(bottom, bottom + width * tallness))

    def rings(self, frame: int) -> list[FloatArray]:
        return rings_of(self._profiles[frame])

    def show(self, frame: int) -> None:
        self.flames.set_verts(self.rings(frame))

    def draw_smoke_and_pool(self, frame: int) -> None:
        for ring in self.rings(frame):
            sides = np.diff(ring, axis=0)
            tallest = sides[np.abs(sides[:, 1]).argmax()]  # which leans as the flame does
            away = 9 * self._size * tallest / (tallest[1] or 1.0)
            swept = np.stack([ring[:-1], ring[1:], ring[1:] + away, ring[:-1] + away], axis=1)
            smoke = PolyCollection(list(swept), color=_SMOKE, zorder=0.5)
            self._axes.add_collection(smoke, autolim=False)
        floor = self._scenario["source"].get("elevation", 0.0)
        for ring in rings_of(self._data.pool_boundary.values[frame]):
            line = Line2D(self._along(ring), self._ground(ring) + floor, color=BLUE, lw=3, zorder=3)
            self._axes.add_artist(line)
        self.key += [Patch(color=_SMOKE, label="Smoke")]
        self.key += [Line2D([], [], color=BLUE, linewidth=3, label="Pool")]


def envelope_figure(data: xr.Dataset) -> Figure | None:
    if not data.max_flame_length:
        return None
    figure = new_figure(data.attrs["title"], (10, 5.6))
    axes = figure.subplots()
    # A ball would dwarf the flames that last.
    data = data.isel(time=data.fireball_diameter.values == 0)
    view = SideView(axes, data)
    areas = [
        sum(shapely.Polygon(ring).area for ring in view.rings(frame) if len(ring) > 3)
        for frame in range(data.sizes["time"])
    ]
    view.show(frame := int(np.argmax(areas)))
    view.draw_smoke_and_pool(frame)
    view.fit(0.42)
    when = clock(float(data.elapsed[frame]))
    axes.set(title=f"The flames from the side: the largest, after {when}", aspect="equal")
    maps.key_below(figure, view.key, 8)
    return figure
