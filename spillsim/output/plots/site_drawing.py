"""What stands on a site, as maps draw it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Polygon

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.output.plots.style import BLUE, GREEN, INK, ORANGE, RED

TANK: dict[str, Any] = {
    "facecolor": "#00798c30",
    "edgecolor": "#00798c",
    "linewidth": 1.4,
    "zorder": 2,
}
BURNING: dict[str, Any] = {"facecolor": ORANGE, "edgecolor": RED, "linewidth": 1.6, "zorder": 2.1}
_LEAKING: dict[str, Any] = TANK | {"linestyle": "dashed", "facecolor": "none"}
_BUILDING: dict[str, Any] = {"facecolor": "#9aa5b1", "edgecolor": INK, "linewidth": 1, "zorder": 2}
_WALL: dict[str, Any] = {"color": INK, "linewidth": 3, "solid_capstyle": "butt"}

_DRAIN: dict[str, Any] = {
    "marker": "o",
    "color": INK,
    "markerfacecolor": "white",
    "linestyle": "none",
    "markersize": 5,
}

_SHELTER: dict[str, Any] = _DRAIN | {
    "marker": "^",
    "markerfacecolor": GREEN,
    "markersize": 9,
    "zorder": 3.5,
}

_PLAN_STRENGTH = 0.5

# A label's text, its place, and how many points above that it stands.
Label = tuple[str, Any, int]


def draw_background(axes: Axes, dataset: xr.Dataset) -> list[Artist]:
    """The site's plan, as pale ink on clear film, so that a map's colours show through it."""
    if "background" not in dataset:
        return []
    darkness = 1 - dataset.background.values.transpose(1, 2, 0).astype(np.float32) / 255
    cover = darkness.max(axis=2, keepdims=True)
    ink = np.dstack([1 - darkness / np.maximum(cover, 1e-6), _PLAN_STRENGTH * cover])
    extent = dataset.background_corners.values.T.ravel()
    image = AxesImage(axes, origin="lower", extent=tuple(extent), zorder=1.2)
    image.set_data((255 * ink).round().astype(np.uint8))
    image.set_clip_path(axes.patch)
    return [axes.add_image(image)]


def tank_plan(tank: Mapping[str, Any]) -> Any:
    centre = np.array(tank["position"])
    if "length" in tank:
        return outlines.rectangle(centre, tank["length"], tank["diameter"], tank.get("bearing", 90))
    return outlines.circle(centre, tank["diameter"] / 2)


def _leaking_diameter(scenario: Mapping[str, Any]) -> float:
    source = scenario.get("source", {})
    return float(max(source.get("diameter", 0.0), source.get("length", 0.0)))


def draw_things(axes: Axes, scenario: Mapping[str, Any]) -> tuple[list[Artist], list[Label]]:
    """Draw the tanks, drains, shelters and obstacles of a scenario or a study, as it is stored."""
    drawn: list[Artist] = []
    labels: list[Label] = []
    source = scenario.get("source", {})
    for tank in scenario.get("tanks", ()):
        plan = Polygon(tank_plan(tank), **TANK)
        if source.get("type") != "rupture" or not plan.get_path().contains_point(
            source["position"]
        ):
            drawn.append(axes.add_artist(plan))
        labels.append((tank["name"], tank["position"], 0))
    if diameter := _leaking_diameter(scenario):
        drawn.append(
            axes.add_artist(Circle(scenario["source"]["position"], diameter / 2, **_LEAKING))
        )
    for drain in scenario.get("drains", ()):
        drawn.append(axes.add_artist(Line2D(*np.transpose([drain["position"]]), **_DRAIN)))
        labels.append((drain["name"], drain["position"], 6))
    for shelter in scenario.get("shelters", ()):
        drawn.append(axes.add_artist(Line2D(*np.transpose([shelter["position"]]), **_SHELTER)))
        labels.append((shelter["name"] or "Shelter", shelter["position"], -15))
    for obstacle in scenario.get("obstacles", ()):
        corners = np.array(obstacle["vertices"])
        if obstacle["type"] == "building":
            drawn.append(axes.add_artist(Polygon(corners, **_BUILDING)))
        else:
            line = Line2D(*corners.T, **_WALL)
            line.set_linewidth(3 if obstacle["height"] > 0.5 else 1.2)
            drawn.append(axes.add_artist(line))
        labels.append(
            (obstacle["name"], corners[corners[:, 1] == corners[:, 1].max()].mean(axis=0), 4)
        )
    return drawn, labels


def draw_people(axes: Axes, rings: Sequence[FloatArray], places: FloatArray) -> None:
    """The edges of the ground that people are spread over, and the points at which they stand."""
    is_census = len(rings) + len(places) > 100
    width, size = (0.4, 1.5) if is_census else (1.5, 4)
    axes.add_collection(LineCollection(rings, colors=BLUE, linewidths=width), autolim=False)
    axes.plot(*places.T, "s", color=BLUE, markersize=size, scalex=False, scaley=False)


def things_key(scenario: Mapping[str, Any]) -> list[Artist]:
    kinds = {obstacle["type"] for obstacle in scenario.get("obstacles", ())}
    key = [
        (bool(scenario.get("tanks")), Patch(label="Tank", **TANK)),
        (bool(_leaking_diameter(scenario)), Patch(label="Leaking tank", **_LEAKING)),
        (bool(scenario.get("drains")), Line2D([], [], label="Drain", **_DRAIN)),
        (bool(scenario.get("shelters")), Line2D([], [], label="Shelter", **_SHELTER)),
        ("building" in kinds, Patch(label="Building", **_BUILDING)),
        ("wall" in kinds, Line2D([], [], label="Wall or kerb", **_WALL)),
    ]
    return [handle for is_drawn, handle in key if is_drawn]
