"""The ground in shaded relief, with the fuel's depth and the fire on it."""

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LightSource, ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from spillsim.arrays import FloatArray
from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.labels import contour_labels_of
from spillsim.output.plots.style import MUTED, RED, Look, label_decades, new_figure
from spillsim.wording import clock

_SHALLOWEST = 1.0  # mm
_FIRE = "#ff4d00"


def draw_contours(axes: Axes, data: xr.Dataset, labelled: bool = True) -> None:
    ground, measures = data.get("ground_elevation"), Measures.of(data)
    if ground is None or not np.ptp(ground.values) > 0:
        return
    heights = measures.number(ground, "m")
    levels = MaxNLocator(12).tick_values(float(heights.min()), float(heights.max()))
    for number, level in enumerate(levels):
        lines = maps.draw_contour(axes, heights, level, "", color=MUTED, linewidth=0.5, alpha=0.7)
        if labelled and number % 2:
            label = f"{round(level, 9) + 0:g} {measures.symbol('m')}"
            contour_labels_of(axes).add(label, lines.get_segments, MUTED)


def draw_relief(axes: Axes, data: xr.Dataset) -> None:
    ground, step = data.ground_elevation.values, (np.diff(data.x)[0], np.diff(data.y)[0])
    steepest = np.hypot(*np.gradient(ground, step[1], step[0])).max() or 1.0
    shade = LightSource().hillshade(ground[::-1], 0.5 / steepest, *step)[::-1]
    if np.ptp(np.gradient(ground), axis=(1, 2)).max() <= 1e-6:  # a plane would show only rounding
        shade = np.full(ground.shape, 0.8)
    look: Look = {"origin": "lower", "extent": maps.extent_of(data), "interpolation": "bilinear"}
    axes.imshow(shade, "gray", vmin=-1.2, vmax=1.1, **look)


def _zoom(axes: Axes, data: xr.Dataset, tallness: float) -> None:
    """To the ground that the fuel ever covers."""
    corners = data.pool_boundary.values.reshape(-1, 2)
    middle, half = (corners.max(axis=0) + corners.min(axis=0)) / 2, 0.6 * np.ptp(corners, axis=0)
    half = max(half[0], half[1] / tallness, 1e-2) * np.array([1, tallness])
    for axis, centre, reach in zip("xy", middle, half, strict=True):
        ends = data[axis].values[[0, -1]]
        if ends[0] < centre < ends[1]:
            axes.set(**{f"{axis}lim": (max(centre - reach, ends[0]), min(centre + reach, ends[1]))})


class GroundMap:
    """`show` sets the depths and the fire's outline."""

    def __init__(self, axes: Axes, data: xr.Dataset, title: str, tallness: float) -> None:
        draw_relief(axes, data)
        deepest = max(4e3 * float(data.pool_depth.quantile(0.9)), 30.0)
        self._measures = measures = Measures.of(data)
        blues = ListedColormap(mpl.colormaps["Blues"](np.linspace(0.25, 1, 256)))
        norm = LogNorm(measures.number(_SHALLOWEST, "mm"), measures.number(deepest, "mm"))
        look: Look = {"origin": "lower", "extent": maps.extent_of(data), "interpolation": "nearest"}
        self._depth = axes.imshow(np.ones((2, 2)), blues, norm, zorder=1.5, **look)
        self._fire = axes.plot([], [], color=_FIRE, linewidth=1.6)[0]
        self.moving: list[Artist] = [self._depth, self._fire]
        maps.frame_map(axes, data, title)
        _zoom(axes, data, tallness)
        draw_contours(axes, data)
        bar = axes.figure.colorbar(self._depth, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
        bar.set_label(measures.label("Depth of fuel [mm]"))
        label_decades(bar.ax.yaxis)

    def show(self, depths: FloatArray, fire: FloatArray) -> None:
        millimetres = np.ma.masked_less(1e3 * depths, _SHALLOWEST)
        self._depth.set_data(self._measures.number(millimetres, "mm"))
        self._fire.set_data(*maps.broken_line(fire))


def ground_figure(data: xr.Dataset) -> Figure | None:
    if "fuel_depth" not in data:
        return None
    width, height = np.ptp(data.pool_boundary.values.reshape(-1, 2), axis=0) + 1e-6
    tallness = float(np.clip(height / width + 0.2, 0.45, 1.0))
    figure = new_figure(data.attrs["title"], (10, 1.9 + 7.2 * tallness))
    axes = figure.subplots()
    burns = bool(data.burning_area.any())
    largest = data.isel(time=int(data["burning_area" if burns else "pool_area"].argmax("time")))
    what = "The fuel and the fire at their" if burns else "The unlit fuel at its"
    title = f"{what} largest, after {clock(float(largest.elapsed))}"
    ground = GroundMap(axes, data, title, tallness)
    ground.show(largest.fuel_depth.values, largest.fire_boundary.values)
    for level in data.threshold.values[1:].tolist():
        label = Measures.of(data).threshold(level)
        maps.draw_contour(axes, largest.heat_flux, level, label, color=RED)
    fires = maps.burning_tanks(axes, data, in_film=True)
    for tank, start, end in fires:
        tank.set_visible(start <= float(largest.elapsed) < end)
    maps.draw_site(axes, data, in_film=True)
    key = [Line2D([], [], color=_FIRE, label="Edge of the fire"), *maps.site_key(data, "")[1:]]
    if not any(tank.get_visible() for tank, *_ in fires):
        key = [entry for entry in key if entry.get_label() != maps.TANK_ON_FIRE]
    maps.key_below(figure, key)
    return figure
