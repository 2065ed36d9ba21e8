"""The parts that maps are made of: a coloured field, its contours, and the site on top."""

import math
from typing import Any

import contourpy
import matplotlib as mpl
import numpy as np
import shapely
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation, Transform
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from shapely.plotting import patch_from_polygon

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import heading
from spillsim.output.files.contours import FATALITY_LEVELS
from spillsim.output.files.regions import region
from spillsim.output.files.site_things import rings_of, tank_fires, things_on
from spillsim.output.measures import FLUX, Measures
from spillsim.output.plots.labels import LABEL_BOX, contour_labels_of, names_of
from spillsim.output.plots.site_drawing import BURNING, draw_background, draw_things, things_key
from spillsim.output.plots.style import BLUE, INK, MAGENTA, Look, mark_in
from spillsim.output.report.conditions import wind_words
from spillsim.output.stored import document_of, weather_of
from spillsim.scenario.conditions import ANY

TANK_ON_FIRE = "Tank on fire"


def from_white(name: str, darkest: float) -> Colormap:
    colours = mpl.colormaps[name](np.linspace(0, darkest, 256))
    fade = np.minimum(np.arange(256) / 30, 1)[:, None]
    return ListedColormap(1 + fade * (colours - 1))


def _shifted(axes: Axes, right: float, up: float) -> Transform:
    """The axes' own coordinates, moved by some points."""
    return axes.transAxes + ScaledTranslation(right / 72, up / 72, axes.figure.dpi_scale_trans)


def frame_map(axes: Axes, data: xr.Dataset, title: str) -> None:
    x, y = data.x.values, data.y.values
    east, north = ("Grid east", "Grid north") if data.true_north else ("East", "North")
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]], title=title)
    axes.set_aspect("equal")
    measures = Measures.of(data).of_positions
    mark_in(axes.xaxis, measures, f"{east} [m]", 3 if np.abs(x).max() > 1e5 else 6)
    mark_in(axes.yaxis, measures, f"{north} [m]")


def draw_at_worst(axes: Axes, data: xr.Dataset) -> None:
    """Draw the site with every tank that burns, and the largest pool."""
    burning_tanks(axes, data)
    draw_site(axes, data)
    draw_line(axes, outline := data.largest_pool_boundary.values)
    for ring in rings_of(outline):
        names_of(axes).spare(shapely.LineString(ring))


def draw_scale(axes: Axes, data: xr.Dataset) -> Artist:
    measures = Measures.of(data)
    about = measures.number(float(np.ptp(axes.get_xlim())), "m") / 5
    decade = 10 ** np.floor(np.log10(about))
    length = measures.stored(max(n * decade for n in (1, 2, 5) if n * decade <= about), "m")
    label = measures.setting(length, "m")
    bar = AnchoredSizeBar(axes.transData, length, label, "lower right", 0.4, color=INK)
    return axes.add_artist(bar)


def draw_contour(
    axes: Axes, field: xr.DataArray, level: float, label: str, **look: Any
) -> LineCollection:
    """One level of a field that does not change, labelled on the line."""
    tracer = contourpy.contour_generator(field.x, field.y, field.values, line_type="Separate")
    lines = _labelled_lines(axes, label, **look)
    lines.set_segments(tracer.lines(level))  # type: ignore[arg-type]
    return lines


def _labelled_lines(axes: Axes, label: str, **look: Any) -> LineCollection:
    look = {"color": INK, "linewidth": 0.9, **look}
    lines = LineCollection([], **look)
    axes.add_collection(lines, autolim=False)
    if label:
        contour_labels_of(axes).add(label, lines.get_segments, look["color"])
    return lines


class FieldMap:
    """One quantity on a fixed colour scale, with labelled contours. `show` sets the values."""

    def __init__(
        self,
        axes: Axes,
        data: xr.Dataset,
        norm: Normalize,
        colours: Colormap,
        levels: dict[float, str],
    ) -> None:
        self._x, self._y, self._levels = data.x.values, data.y.values, list(levels)
        self._lowest = norm.vmin or 0.0
        look: Look = {"origin": "lower", "extent": extent_of(data), "interpolation": "bilinear"}
        self.image: AxesImage = axes.imshow(np.zeros((2, 2)), colours, norm, **look)
        self.contours = [_labelled_lines(axes, label) for label in levels.values()]
        self.labels = contour_labels_of(axes)

    def show(self, values: FloatArray) -> None:
        self.image.set_data(np.maximum(values, self._lowest))
        tracer = contourpy.contour_generator(self._x, self._y, values, line_type="Separate")
        for level, lines in zip(self._levels, self.contours, strict=True):
            lines.set_segments(tracer.lines(level))  # type: ignore[arg-type]

    def add_key(self, label: str, ticks: dict[float, float]) -> None:
        """A colour bar beside the map, with a number for each tick and a line for each contour."""
        axes = self.image.axes
        bar = axes.figure.colorbar(self.image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=label)
        bar.set_ticks(list(ticks), labels=[f"{tick:g}" for tick in ticks.values()])
        bar.ax.yaxis.set_minor_locator(NullLocator())
        for level in self._levels:
            bar.ax.axhline(level, color=INK, linewidth=0.9)


def key_below(figure: Figure, handles: list[Artist], columns: int = 6) -> None:
    """One legend for all of a figure's maps, in rows of even length."""
    if not (rows := math.ceil(len(handles) / columns)):
        return
    columns = math.ceil(len(handles) / rows)
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, columnspacing=1.4)


def legend_below(axes: Axes, handles: list[Artist]) -> None:
    place: Look = {"bbox_to_anchor": (0.5, 0), "bbox_transform": _shifted(axes, 0, -30)}
    axes.legend(handles=handles, loc="upper center", ncols=3, columnspacing=1.2, **place)


def flux_map(axes: Axes, data: xr.Dataset, title: str) -> FieldMap:
    thresholds = data.threshold.values.tolist()
    highest = max(float(data.peak_heat_flux.max()), thresholds[-1])
    lowest = min(0.4, thresholds[0] / 4)
    norm = LogNorm(lowest, highest)
    measures = Measures.of(data)
    levels = {flux: measures.threshold(flux) for flux in thresholds}
    field = FieldMap(axes, data, norm, from_white("YlOrRd", 0.92), levels)
    numbers = [n * 10.0**power for power in range(-3, 6) for n in (1, 2, 5)]
    ticks = {measures.stored(number, FLUX): number for number in numbers}
    inside = {flux: number for flux, number in ticks.items() if lowest <= flux <= highest}
    field.add_key(measures.label("Heat flux [kW/m²]"), inside)
    frame_map(axes, data, title)
    return field


def fatality_map(axes: Axes, data: xr.Dataset, title: str) -> FieldMap:
    levels = {level: f"{level:.0%}" for level in FATALITY_LEVELS}
    field = FieldMap(axes, data, Normalize(0, 1), from_white("RdPu", 0.7), levels)
    field.add_key("Probability of death", {n / 4: n / 4 for n in range(5)})
    frame_map(axes, data, title)
    return field


def broken_line(stored: FloatArray) -> FloatArray:
    """The x and the y of a boundary, with a NaN between its rings."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for ring in rings_of(stored) for part in (ring, gap))]).T


def extent_of(data: xr.Dataset) -> tuple[float, float, float, float]:
    """That of an image with a pixel on each node."""
    (west, east), (south, north) = (
        axis[[0, -1]] + (axis[1] - axis[0]) * np.array([-0.5, 0.5])
        for axis in (data.x.values, data.y.values)
    )
    return west, east, south, north


def draw_line(axes: Axes, outline: FloatArray, colour: str = BLUE, **look: Any) -> Line2D:
    """A stored boundary; by default, a pool's."""
    x, y = broken_line(outline)
    return axes.plot(x, y, color=colour, linewidth=1.6, scalex=False, scaley=False, **look)[0]


def cloud_line(axes: Axes, outline: FloatArray, label: str = "Flammable cloud") -> Line2D:
    return draw_line(axes, outline, MAGENTA, dashes=(5, 2), label=label)


def draw_site(axes: Axes, data: xr.Dataset, in_film: bool = False) -> list[Artist]:
    """Draw the containment, what stands on the site, the receivers, the source and the wind."""
    drawn = draw_background(axes, data) + draw_things(axes, things_on(data))
    if (deadly := region(data.peak_fatality_probability, 0.5)).area:
        names_of(axes).spare_zone(deadly)
    if (measures := Measures.of(data)).is_us and measures.is_projected:
        drawn.append(draw_scale(axes, data))
    return drawn + draw_wind(axes, data, in_film) + draw_north(axes, data)


def _arrow(axes: Axes, corner: tuple[int, int], way: FloatArray, name: str) -> Artist:
    """An arrow just inside a corner of the map."""
    tip = _shifted(axes, *(17 - 34 * np.array(corner) + 11 * way))
    look = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.4, "shrinkA": 0, "shrinkB": 0}
    return axes.annotate("", corner, tuple(-22 * way), tip, "offset points", look, False, gid=name)


def _note(axes: Axes, text: str, corner: tuple[int, int], offset: tuple[int, int]) -> Artist:
    look: Look = {"fontsize": 8.5, "va": "center", "bbox": LABEL_BOX}
    return axes.annotate(text, corner, offset, "axes fraction", "offset points", **look)


def draw_north(axes: Axes, data: xr.Dataset, always: bool = False) -> list[Artist]:
    """An arrow to true north in the bottom left corner, if that is not straight up."""
    if np.isnan(north := float(data.true_north)) or not (always or north):
        return []
    label = _note(axes, "True north" if north else "North", (0, 0), (33, 17))
    return [_arrow(axes, (0, 0), heading(north), "north"), label]


def draw_wind(axes: Axes, data: xr.Dataset, in_film: bool = False) -> list[Artist]:
    """An arrow that flies with the wind, in the map's top left corner."""
    weather, site = weather_of(data, in_film), document_of(data).get("site", {})
    text = wind_words(weather, Measures.of(data)).capitalize()
    if not weather["wind_speed"] or weather["wind_from"] == ANY:
        return [_note(axes, text, (0, 1), (6, -12))]
    if "crs" in site or data.true_north:
        text += f" ({site.get('wind_north', 'true')})"
    arrow = _arrow(axes, (0, 1), heading(float(data.grid_wind_from) + 180), "wind")
    return [arrow, _note(axes, text, (0, 1), (33, -17))]


def draw_region(axes: Axes, region: shapely.Geometry, **look: Any) -> None:
    oriented = shapely.orient_polygons(region)  # so that holes are left unpainted
    axes.add_artist(patch_from_polygon(oriented, **look))


def site_key(data: xr.Dataset, pool_label: str) -> list[Artist]:
    key: list[Artist] = [Line2D([], [], color=BLUE, linewidth=1.6, label=pool_label)]
    if np.isfinite(data.tank_ignition_time).any():
        key.append(Patch(label=TANK_ON_FIRE, **BURNING))
    return key + things_key(things_on(data))


def burning_tanks(
    axes: Axes, data: xr.Dataset, in_film: bool = False
) -> list[tuple[Artist, float, float]]:
    """Draw each tank that catches fire. Return it with the times at which it starts and is out."""
    return [
        (axes.add_artist(Polygon(outline, **BURNING)), start, end)
        for outline, start, end in tank_fires(data, in_film)
    ]
