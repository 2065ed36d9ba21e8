"""What stands on a site, as maps draw it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from spillsim.output.files.site_things import Thing
from spillsim.output.plots.labels import names_of
from spillsim.output.plots.style import BLUE, GREEN, INK, MUTED, ORANGE, RED, Look

TANK: Look = {"facecolor": "#00798c30", "edgecolor": "#00798c", "linewidth": 1.4}
BUILDING: Look = {"facecolor": "#9aa5b1", "edgecolor": INK, "linewidth": 1}
BURNING: Look = {"facecolor": ORANGE, "edgecolor": RED, "linewidth": 1.6, "zorder": 2.1}
LEAKING: Look = TANK | {"linestyle": "dashed", "facecolor": "none"}

# Each kind of thing has a name in a legend, and a look as an area, a line or a point.
_AREAS: dict[str, tuple[str, Look]] = {
    "tank": ("Tank", TANK),
    "leaking tank": ("Leaking tank", LEAKING),
    "leaking tank, lying": ("Leaking tank (axis not given)", LEAKING),
    "building": ("Building", BUILDING),
}
_LINES: dict[str, tuple[str, Look]] = {
    "containment": ("Containment", {"color": MUTED, "linewidth": 2.2}),
    "wall": ("Wall", {"color": INK, "linewidth": 3}),
    "kerb": ("Kerb", {"color": INK, "linewidth": 1.2}),
    "line": ("Pipe or road", {"color": "#5b2a86", "linewidth": 2}),
    "people": ("People", {"color": BLUE, "linewidth": 1.5}),
    "boundary": ("Site boundary", {"color": GREEN, "linewidth": 2, "linestyle": "dashdot"}),
}
_POINTS: dict[str, tuple[str, Look]] = {
    "drain": ("Drain", {"marker": "o", "color": INK, "markerfacecolor": "white", "ms": 5}),
    "shelter": ("Shelter", {"marker": "^", "color": INK, "markerfacecolor": GREEN, "ms": 9}),
    "receiver": ("Receiver", {"marker": "s", "color": INK, "ms": 4}),
    "people": ("People", {"marker": "s", "color": BLUE, "ms": 4}),
    "source": ("Source", {"marker": "+", "color": INK, "ms": 8, "markeredgewidth": 1.4}),
    "worst off site": (
        "Highest risk off site",
        {"marker": "*", "color": GREEN, "mec": "white", "ms": 15},
    ),
}
_CENSUS = 100  # groups of people, above which they are drawn finely

_PLAN_STRENGTH = 0.5


def draw_background(axes: Axes, data: xr.Dataset) -> list[Artist]:
    """The site's plan, as pale ink on clear film, so that a map's colours show through it."""
    if "background" not in data:
        return []
    darkness = 1 - data.background.values.transpose(1, 2, 0).astype(np.float32) / 255
    cover = darkness.max(axis=2, keepdims=True)
    ink = np.dstack([1 - darkness / np.maximum(cover, 1e-6), _PLAN_STRENGTH * cover])
    extent = data.background_corners.values.T.ravel()
    image = AxesImage(axes, origin="lower", extent=tuple(extent), zorder=1.2)
    image.set_data((255 * ink).round().astype(np.uint8))
    image.set_clip_path(axes.patch)
    return [axes.add_image(image)]


def _by_look(things: Sequence[Thing]) -> dict[tuple[int, str], list[Any]]:
    """The corners of each thing, by its number of dimensions and its kind."""
    found = defaultdict(list)
    for thing in things:
        corners = shapely.get_coordinates(thing.shape)
        found[int(shapely.get_dimensions(thing.shape)), thing.kind].append(corners)
    return found


def draw_things(axes: Axes, things: Sequence[Thing]) -> list[Artist]:
    """Draw them with their names."""
    drawn: list[Artist] = []
    is_census = sum(thing.kind == "people" for thing in things) > _CENSUS
    for (dimensions, kind), corners in _by_look(things).items():
        look = (_POINTS, _LINES, _AREAS)[dimensions][kind][1]
        is_fine = is_census and kind == "people"
        if dimensions:
            look = look | {"linewidth": 0.4} if is_fine else look
            shapes = (LineCollection, PolyCollection)[dimensions - 1](corners, zorder=2, **look)
            drawn.append(axes.add_collection(shapes, autolim=False))
        else:
            look = look | {"ms": 1.5} if is_fine else look
            marks = Line2D(*np.concatenate(corners).T, linestyle="none", zorder=3.5, **look)
            drawn.append(axes.add_artist(marks))
    names = names_of(axes)
    for thing in things:
        if thing.name:
            names.add(thing.name, thing.shape)
        elif not (is_census and thing.kind == "people"):
            names.spare(thing.shape)
    return [*drawn, names]


def things_key(things: Sequence[Thing]) -> list[Artist]:
    looks, key = _by_look(things), dict[str, Artist]()
    for dimensions, kinds in ((2, _AREAS), (1, _LINES), (0, _POINTS)):
        for label, look in (one for kind, one in kinds.items() if (dimensions, kind) in looks):
            look = {"label": label, **look} | ({} if dimensions else {"linestyle": "none"})
            key.setdefault(label, Patch(**look) if dimensions == 2 else Line2D([], [], **look))
    return list(key.values())
