"""The still pictures of a run."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.ground_picture import draw_contours, ground_figure
from spillsim.output.plots.labels import LABEL_BOX
from spillsim.output.plots.plan_pictures import escape_figure, plan_figure
from spillsim.output.plots.side_picture import envelope_figure
from spillsim.output.plots.style import (
    MUTED,
    Look,
    all_short,
    mark_in,
    new_figure,
    say_why_empty,
    tallness_of,
    tidy_chart,
)
from spillsim.output.plots.tank_picture import skin_figure, temperature_figure
from spillsim.output.plots.timeline_picture import timeline_figure
from spillsim.output.stored import balls_of, document_of, has_cloud
from spillsim.physics.steel import CELSIUS
from spillsim.wording import short, time_unit

_MOST_CURVES = 8
_PEOPLES_LIMIT = 5.0
_RANGE: Look = {"color": "#5b3a8c", "linewidth": 1.0, "linestyle": "dashed"}


def chart(axes: Axes, data: xr.Dataset, label: str, curves: list[tuple[str, Any]]) -> None:
    """Histories from zero, against time in a unit that suits the fire."""
    seconds, unit = time_unit(float(data.elapsed[-1]))
    times = data.elapsed.values / seconds
    lines = [axes.plot(times, values, linewidth=1.7)[0] for _, values in curves]
    highest = max(float(np.max(values)) for _, values in curves) or 1.0
    measures = Measures.of(data)
    mark_in(axes.yaxis, measures, label)
    axes.set(xlabel=f"Time [{unit}]", ylabel="", title=measures.label(label), xlim=(0, times[-1]))
    legend_rows = (len(curves) + 1) // 2 if len(curves) > 1 else 0
    axes.set_ylim(0, highest * (1.1 + 0.14 * legend_rows))
    if legend_rows:
        names, size = all_short((name for name, _ in curves), 18), 9 if legend_rows == 1 else 8
        legend = axes.legend(lines, names, loc="upper right", ncols=2, fontsize=size)
        legend.set_in_layout(False)
    tidy_chart(axes)


def area_chart(axes: Axes, data: xr.Dataset) -> None:
    curves = [("Pool", data.pool_area), ("Burning", data.burning_area)]
    differ = not np.allclose(data.pool_area, data.burning_area)
    chart(axes, data, "Area [m²]" if differ else "Burning area [m²]", curves[: 1 + differ])
    steady = float(data.steady_burning_area)
    if 0 < steady < axes.get_ylim()[1]:
        axes.axhline(steady, color=MUTED, linestyle="dashed", linewidth=1)
        place: Look = {"transform": axes.get_yaxis_transform(), "ha": "right", "va": "top"}
        axes.text(0.995, 0.97 * steady, "steady area", c=MUTED, size=8, bbox=LABEL_BOX, **place)


def _target_curves(data: xr.Dataset) -> list[tuple[str, Any]]:
    kinds = (data[f"{kind}_heat_flux"].T for kind in ("receiver", "tank"))
    curves = [(one[kind.dims[0]].item(), one.values) for kind in kinds for one in kind]
    return sorted(curves, key=lambda curve: -curve[1].max())[:_MOST_CURVES]


def history_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (12, 7))
    area, flow, loss, heat, flame, flux = figure.subplots(2, 3).flat
    area_chart(area, data)
    rates = [("Leaking", data.leak_rate), ("Burning", data.burning_rate * data.burning_area)]
    others = ("Airborne", data.airborne_rate), ("Evaporating", data.evaporation_rate)
    rates += [(label, rate) for label, rate in others if rate.any()]
    chart(flow, data, "Fuel flow [kg/s]", rates)
    factor = data.heat_loss_factor.where(data.burning_area > 0, 0)
    chart(loss, data, "Burning rate, as a share of a deep pool's", [("", factor)])
    # A ball's heat would dwarf that of any fire.
    balls = data.fireball_diameter.values * bool(data.max_flame_length)
    is_shown = balls + np.append(balls[1:], 0) == 0
    times = data.elapsed.values
    power = [
        (label, np.interp(times, times[is_shown], data[name].values[is_shown]) / 1e3)
        for label, name in (("Released", "heat_release_rate"), ("Radiated", "radiated_power"))
    ]
    chart(heat, data, "Heat [MW]", power)
    chart(flame, data, "Flame [m]", [("Length", data.flame_length), ("Drag", data.flame_drag)])
    if targets := _target_curves(data):
        where = f"on {short(targets[0][0], 20)} " if len(targets) == 1 else ""
        if data.receiver.size + data.tank.size > len(targets):
            where = f"on the {len(targets)} hottest "
        chart(flux, data, f"Heat flux {where}[kW/m²]", targets)
    else:
        zones = [("Brightest zone", data.emissive_power), ("Mean", data.mean_emissive_power)]
        chart(flux, data, "Emissive power [kW/m²]", zones)
    if no_fire := _why_no_fire(data):
        for axes in (loss, flame, *(heat, flux) * (not data.peak_heat_flux.any())):
            say_why_empty(axes, no_fire)
    elif targets and not targets[0][1].any():
        say_why_empty(flux, "No heat reaches any receiver or tank.")
    if not no_fire and not data.heat_release_rate.any():
        say_why_empty(heat, "The fire is too brief to show at the stored times.")
    return figure


def _draw_likely_range(axes: Axes, data: xr.Dataset) -> list[Artist]:
    """The lines between which the edge may lie of the zone that is nearest to people's limit."""
    if not (data.flux_uncertainty_factor > 1 and data.max_flame_length):
        return []
    zone = data.sel(threshold=_PEOPLES_LIMIT, method="nearest")
    flux, factor = float(zone.threshold), float(data.flux_uncertainty_factor)
    for level, label in ((flux * factor, "low"), (flux / factor, "high")):
        maps.draw_contour(axes, data.sustained_heat_flux, level, label, **_RANGE)
    measures = Measures.of(data)
    reach = measures.span(zone.hazard_distance_low, zone.hazard_distance_high, "m")
    return [Line2D([], [], label=f"90% range of {measures.threshold(flux)}: {reach}", **_RANGE)]


def _why_no_fire(data: xr.Dataset) -> str:
    if data.max_flame_length:
        return ""
    has_other = balls_of(data).outcome.size or data.flash_fire_distance > 0
    return "There is no pool fire." if has_other else "The fuel does not burn in this run."


def explain_empty_maps(data: xr.Dataset, flux: Axes, fatality: Axes) -> list[Artist]:
    """Return what was written."""
    notes = []
    if not data.peak_heat_flux.any():
        notes.append(say_why_empty(flux, _why_no_fire(data) or "No heat reaches this map."))
    if data.peak_fatality_probability.max() < 0.01:
        reason = _why_no_fire(data) or "It is under 1% everywhere on this map."
        notes.append(say_why_empty(fatality, reason))
    return notes


def hazard_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (13, 1.8 + 4.9 * tallness_of(data, 0.3, 1.4)))
    left, right = figure.subplots(1, 2)
    key = maps.site_key(data, "Largest pool")
    if has_cloud(data):
        key += [maps.cloud_line(axes, data.cloud_envelope.values) for axes in (left, right)][:1]
    height = document_of(data)["grid"]["height"]
    title = f"Highest heat flux, {Measures.of(data).setting(height, 'm')} above the ground"
    title += "\n(a ball of fire as its dose over 20 s)" * bool(balls_of(data).outcome.size)
    maps.flux_map(left, data, title).show(data.sustained_heat_flux.values)
    key += _draw_likely_range(left, data)
    fatality = maps.fatality_map(right, data, "Highest probability of death")
    fatality.show(data.peak_fatality_probability.values)
    for axes in (left, right):
        draw_contours(axes, data, labelled=axes is right)
        maps.draw_at_worst(axes, data)
    explain_empty_maps(data, left, right)
    maps.key_below(figure, key, 5)
    return figure


def cloud_figure(data: xr.Dataset) -> Figure | None:
    """Evaporation and the cloud, until ignition."""
    if not data.mass_evaporated[-1]:
        return None
    unlit = data.isel(time=slice(0, max(int((data.elapsed <= data.ignition_delay).sum()), 2)))
    figure = new_figure(data.attrs["title"], (12, 4))
    flow, warmth, reach = figure.subplots(1, 3)
    rates = [("Leaking", unlit.leak_rate), ("Evaporating", unlit.evaporation_rate)]
    rates += [("Airborne", unlit.airborne_rate)] * bool(unlit.airborne_rate.any())
    chart(flow, unlit, "Before ignition [kg/s]", rates)
    celsius = unlit.pool_temperature - CELSIUS
    chart(warmth, unlit, "The pool's temperature [°C]", [("", celsius)])
    warmth.set_ylim(float(celsius.min()) - 1, float(celsius.max()) + 1)
    chart(reach, unlit, "Reach of the flammable cloud [m]", [("", unlit.flammable_distance)])
    if not has_cloud(data):
        say_why_empty(reach, "None: the vapour on the pool is below its flammable limit.")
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
