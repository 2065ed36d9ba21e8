"""The still pictures of a run."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.ground_picture import draw_contours, ground_figure
from spillsim.output.plots.plan_pictures import escape_figure, plan_figure, timeline_figure
from spillsim.output.plots.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    RED,
    mark_in,
    new_figure,
    short,
    tidy_chart,
)
from spillsim.output.plots.tank_picture import skin_figure, temperature_figure
from spillsim.output.wording import time_unit
from spillsim.physics.steel import CELSIUS

_MOST_CURVES = 8
_PEOPLES_LIMIT = 5.0
_STIPPLE = "#1f293355"


def chart(axes: Axes, dataset: xr.Dataset, label: str, curves: list[tuple[str, Any]]) -> None:
    """Histories from zero, against time in a unit that suits the fire."""
    seconds, unit = time_unit(float(dataset.elapsed[-1]))
    times = dataset.elapsed.values / seconds
    lines = [axes.plot(times, values, linewidth=1.7)[0] for _, values in curves]
    highest = max(float(np.max(values)) for _, values in curves) or 1.0
    measures = Measures.of(dataset)
    mark_in(axes.yaxis, measures, label)
    axes.set(xlabel=f"Time [{unit}]", ylabel="", title=measures.label(label), xlim=(0, times[-1]))
    legend_rows = (len(curves) + 1) // 2 if len(curves) > 1 else 0
    axes.set_ylim(0, highest * (1.1 + 0.14 * legend_rows))
    if legend_rows:
        names, size = [short(name, 18) for name, _ in curves], 9 if legend_rows == 1 else 8
        legend = axes.legend(lines, names, loc="upper right", ncols=2, fontsize=size)
        legend.set_in_layout(False)
    tidy_chart(axes)


def area_chart(axes: Axes, dataset: xr.Dataset) -> None:
    curves = [("Pool", dataset.pool_area), ("Burning", dataset.burning_area)]
    differ = not np.allclose(dataset.pool_area, dataset.burning_area)
    chart(axes, dataset, "Area [m²]" if differ else "Burning area [m²]", curves[: 1 + differ])
    steady = float(dataset.steady_burning_area)
    if 0 < steady < axes.get_ylim()[1]:
        axes.axhline(steady, color=MUTED, linestyle="dashed", linewidth=1)
        place: dict[str, Any] = {
            "transform": axes.get_yaxis_transform(),
            "ha": "right",
            "va": "top",
        }
        axes.text(0.995, 0.97 * steady, "steady area", color=MUTED, fontsize=8, **place)


def _target_curves(dataset: xr.Dataset) -> list[tuple[str, Any]]:
    curves = [
        (str(name), values)
        for kind in ("receiver", "tank")
        for name, values in zip(
            dataset[kind].values, dataset[f"{kind}_heat_flux"].values.T, strict=True
        )
    ]
    return sorted(curves, key=lambda curve: -curve[1].max())[:_MOST_CURVES]


def history_figure(dataset: xr.Dataset) -> Figure:
    figure = new_figure(dataset.attrs["title"], (12, 7))
    area, flow, loss, heat, flame, flux = figure.subplots(2, 3).flat
    area_chart(area, dataset)
    burned = dataset.burning_rate * dataset.burning_area
    rates = [("Leaking", dataset.leak_rate), ("Burning", burned)]
    if "evaporation_rate" in dataset and dataset.evaporation_rate.any():
        rates.append(("Evaporating", dataset.evaporation_rate))
    chart(flow, dataset, "Fuel flow [kg/s]", rates)
    factor = dataset.heat_loss_factor.where(dataset.burning_area > 0, 0)
    chart(loss, dataset, "Burning rate, as a share of a deep pool's", [("", factor)])
    power = [
        ("Released", dataset.heat_release_rate / 1e3),
        ("Radiated", dataset.radiated_power / 1e3),
    ]
    chart(heat, dataset, "Heat [MW]", power)
    chart(
        flame,
        dataset,
        "Flame [m]",
        [("Length", dataset.flame_length), ("Drag", dataset.flame_drag)],
    )
    if targets := _target_curves(dataset):
        where = f"on {short(targets[0][0], 20)} " if len(targets) == 1 else ""
        chart(flux, dataset, f"Heat flux {where}[kW/m²]", targets)
    else:
        zones = [("Brightest zone", dataset.emissive_power), ("Mean", dataset.mean_emissive_power)]
        chart(flux, dataset, "Emissive power [kW/m²]", zones)
    return figure


def _draw_likely_range(axes: Axes, dataset: xr.Dataset) -> list[Artist]:
    """Stipple where the edge may lie of the zone that is nearest to people's limit."""
    if "flux_uncertainty_factor" not in dataset or not dataset.max_flame_length:
        return []
    zone = dataset.sel(threshold=_PEOPLES_LIMIT, method="nearest")
    flux, factor = float(zone.threshold), float(dataset.flux_uncertainty_factor)
    field, levels = dataset.peak_heat_flux, [flux / factor, flux * factor]
    band = axes.contourf(field.x, field.y, field, levels, colors="none", hatches=[".."], zorder=1)
    band.set_edgecolor(_STIPPLE)
    band.set_linewidth(0)
    measures = Measures.of(dataset)
    reach = measures.span(zone.hazard_distance_low, zone.hazard_distance_high, "m")
    label = f"{measures.threshold(flux).split()[0]} may reach {reach}"
    return [Patch(facecolor="none", edgecolor=_STIPPLE, hatch="..", linewidth=0, label=label)]


def hazard_figure(dataset: xr.Dataset) -> Figure:
    tallness = np.ptp(dataset.y.values) / np.ptp(dataset.x.values)
    figure = new_figure(dataset.attrs["title"], (12, 2 + 4.3 * np.clip(tallness, 0.3, 1.4)))
    left, right = figure.subplots(1, 2)
    key = maps.site_key(dataset, "Largest pool")
    if maps.has_cloud(dataset):
        outline, label = dataset.cloud_envelope.values, "Flammable cloud (screening)"
        key += [maps.cloud_line(axes, outline, label) for axes in (left, right)][:1]
    height = json.loads(dataset.attrs["scenario"])["grid"]["height"]
    title = f"Highest heat flux, {Measures.of(dataset).setting(height, 'm')} above the ground"
    flux = maps.flux_map(left, dataset, title, key + _draw_likely_range(left, dataset))
    flux.show(dataset.peak_heat_flux.values)
    fatality = maps.fatality_map(right, dataset, "Highest probability of death", key)
    fatality.show(dataset.peak_fatality_probability.values)
    for axes in (left, right):
        draw_contours(axes, dataset, labelled=axes is right)
        maps.burning_tanks(axes, dataset)
        maps.draw_site(axes, dataset)
        maps.pool_line(axes, maps.boundary(dataset, "largest_pool"))
    return figure


def cloud_figure(dataset: xr.Dataset) -> Figure | None:
    """Evaporation and the cloud, until ignition."""
    if "mass_evaporated" not in dataset or not dataset.mass_evaporated[-1]:
        return None
    delay = json.loads(dataset.attrs["scenario"])["ignition"]["delay"]
    unlit = dataset.isel(time=slice(0, max(int((dataset.elapsed <= delay).sum()), 2)))
    figure = new_figure(dataset.attrs["title"], (12, 4))
    flow, warmth, reach = figure.subplots(1, 3)
    rates = [("Leaking", unlit.leak_rate), ("Evaporating", unlit.evaporation_rate)]
    chart(flow, unlit, "Before ignition [kg/s]", rates)
    celsius = unlit.pool_temperature - CELSIUS
    chart(warmth, unlit, "The pool's temperature [°C]", [("", celsius)])
    warmth.set_ylim(float(celsius.min()) - 1, float(celsius.max()) + 1)
    title = "Reach of the flammable cloud [m]"
    chart(reach, unlit, title, [("", unlit.flammable_distance)])
    if not maps.has_cloud(dataset):
        text = "None: the vapour on the pool\nis below its flammable limit"
        reach.text(0.5, 0.5, text, transform=reach.transAxes, ha="center", color=MUTED)
    return figure


def envelope_figure(dataset: xr.Dataset) -> Figure | None:
    """The largest flame and its smoke from the side, with the wind blowing left to right."""
    if not dataset.max_flame_length:
        return None
    scenario = json.loads(dataset.attrs["scenario"])
    downwind = maps.downwind_of(dataset)
    pool, base = (
        dataset[f"largest_{name}_outline"].values @ downwind for name in ("pool", "flame")
    )
    pool, base = pool - pool.max(), base - pool.max()
    largest = dataset.isel(time=int(np.argmax(dataset.burning_area.values)))
    tilt, length = np.radians(float(largest.flame_tilt)), float(largest.flame_length)
    lean, rise = length * np.sin(tilt), length * np.cos(tilt)
    floor = scenario["source"].get("elevation", 0.0)

    figure = new_figure(dataset.attrs["title"], (9, 5))
    axes = figure.subplots()
    across = 1.15 * pool.min() - 0.05 * length, dataset.smoke_distance.values[-1]
    top = max(floor + 1.5 * rise, 0.42 * (across[1] - across[0]))
    if length:
        plume = base[[base.argmin(), base.argmax()]]
        edges = [*plume, *(plume[::-1] + top * np.tan(tilt))]
        axes.fill(edges, floor + np.array([0, 0, top, top]), color="#d5d9de", label="Smoke")
    sides = [base.min(), base.max(), base.max() + lean, base.min() + lean]
    axes.fill(sides, floor + np.array([0, 0, rise, rise]), color=ORANGE, ec=RED, label="Flame")
    axes.plot(
        [pool.min(), 0],
        [floor, floor],
        color=BLUE,
        linewidth=5,
        label="Pool",
        solid_capstyle="butt",
    )
    if floor:
        axes.plot([pool.min(), pool.min(), 0, 0], [0, floor, floor, 0], color=INK, linewidth=1)
    axes.set(xlim=across, ylim=(0, top))
    mark_in(axes.xaxis, Measures.of(dataset), "Downwind of the pool's edge [m]")
    mark_in(axes.yaxis, Measures.of(dataset), "Height [m]")
    axes.set(title="The largest flame, from the side")
    axes.set_aspect("equal")
    figure.legend(loc="outside lower center", ncols=3)
    tidy_chart(axes)
    return figure


FIGURES: dict[str, Callable[[xr.Dataset], Figure | None]] = {
    "hazard.png": hazard_figure,
    "escape.png": escape_figure,
    "ground.png": ground_figure,
    "history.png": history_figure,
    "cloud.png": cloud_figure,
    "envelope.png": envelope_figure,
    "tanks.png": skin_figure,
    "tank-temperatures.png": temperature_figure,
    "plan.png": plan_figure,
    "timeline.png": timeline_figure,
}
