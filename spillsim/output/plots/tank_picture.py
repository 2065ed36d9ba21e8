"""The flux on each tank's wall, unrolled, and its temperature through the fire."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spillsim.output.measures import FLUX, Measures, unit_in
from spillsim.output.plots.maps import draw_contour, from_white
from spillsim.output.plots.style import INK, MUTED, SERIES, all_short, new_figure, tidy_chart
from spillsim.output.stored import document_of
from spillsim.physics.steel import CELSIUS

_MOST_TANKS = 6


def _unrolled(
    axes: Axes, skin: xr.DataArray, tank: dict[str, float | str], measures: Measures
) -> tuple[np.ndarray, np.ndarray]:
    """Label the axes, and return the wall's heights or places, and its flux at each."""
    places, compass = skin.skin_place.values, ["N", "E", "S", "W", "N"]
    if tank["shape"] == "vertical":
        wall, label = places < 1, "Height [m]"
        along = places * float(tank["height"])
    elif tank["shape"] == "sphere":
        wall, label, along = places > 0, "Latitude [°]", 90 * (places - 1)
    else:
        wall, label = np.abs(places - 1) < 0.5, "Along it [m]"
        along = (places - 1) * float(tank["length"])
        compass = ["Top", "Right", "Bottom", "Left", "Top"]
    axes.set_xticks(range(0, 361, 90), compass)
    axes.set(ylabel=measures.label(label), xlim=(360, 0))
    return measures.number(along[wall], unit_in(label)), measures.number(skin.values[wall], FLUX)


def _hottest(data: xr.Dataset, name: str, most: int) -> list[int]:
    """The numbers of some tanks that get any heat, in their own order."""
    order = np.argsort(-data[name].values, kind="stable")
    return sorted(order[data.tank_peak_heat_flux.values[order] > 0][:most].tolist())


def temperature_figure(data: xr.Dataset) -> Figure | None:
    if not (data.heating_time.size and data.tank_peak_heat_flux.any()):
        return None
    scenario, measures = document_of(data), Measures.of(data)
    figure = new_figure(data.attrs["title"], (10, 5.5))
    axes, times = figure.subplots(), data.heating_time.values

    def degrees(kelvin: Any) -> Any:
        return measures.number(kelvin - CELSIUS, "°C")

    marks: dict[str, dict[str, Any]] = {
        "Fails": {"marker": "X", "markersize": 8},
        "Catches fire": {"marker": "^", "markersize": 11, "markerfacecolor": "none"},
        "Water starts": {"marker": "v", "markersize": 7},
    }
    used, last = set(), times[1]
    numbers = _hottest(data, "tank_peak_wall_temperature", len(SERIES))
    names = all_short(data.tank.values[numbers], 24)
    for number, label, colour in zip(numbers, names, SERIES, strict=False):
        tank, given = data.isel(tank=number), scenario["tanks"][number]
        failure, ignition = float(tank.tank_failure_time), float(tank.tank_ignition_time)
        end = min(failure if given["type"] == "pressurised" else ignition, times[-1])
        last = max(last, min(times[0] + 1.05 * (end - times[0]), times[-1]))
        shown = np.append(times[times < end], end)
        curve = degrees(tank.tank_heating_curve.values)
        heights = np.append(curve[times < end], curve[-1])
        axes.plot(shown / 60, heights, color=colour, label=label)
        water = given.get("water_start", 0) if given.get("water_spray") else 0
        for (name, style), time in zip(marks.items(), (failure, ignition, water), strict=True):
            if times[0] < time <= end:
                axes.plot(time / 60, np.interp(time, shown, heights), color=colour, **style)
                used.add(name)
    limits = data.tank_failure_temperature.values[numbers]
    for limit in np.unique(limits[np.isfinite(limits)].round()):
        axes.axhline(degrees(limit), color=MUTED, linestyle="dashed", linewidth=1)
    key = [Line2D([], [], color=INK, ls="none", label=n, **marks[n]) for n in marks if n in used]
    if np.isfinite(limits).any():
        key.append(Line2D([], [], color=MUTED, ls="dashed", label="Steel fails"))
    is_all = len(numbers) == np.count_nonzero(data.tank_peak_heat_flux)
    which = "each tank" if is_all else f"the {len(numbers)} hottest of {data.tank.size} tanks"
    start = max(times[0], last / 1e4, 6) if last > 4 * 3600 else times[0]
    axes.set(xscale="log" if last > 4 * 3600 else "linear", xlim=(start / 60, last / 60))
    axes.set(xlabel="Time since the leak began [min]", ylabel=measures.label("Temperature [°C]"))
    curves = axes.get_legend_handles_labels()[0]
    axes.legend(handles=[*curves, *key], loc="upper left", bbox_to_anchor=(1.01, 1))
    tidy_chart(axes, title=f"The hottest dry steel of {which}")
    return figure


def skin_figure(data: xr.Dataset) -> Figure | None:
    if not (data.skin_place.size and data.tank_peak_heat_flux.any()):
        return None
    scenario = document_of(data)
    measures, limit = Measures.of(data), scenario["output"]["cooling_threshold"]
    threshold = measures.number(limit, FLUX)
    hottest = _hottest(data, "tank_peak_heat_flux", _MOST_TANKS)
    columns = min(len(hottest), 2)
    rows = math.ceil(len(hottest) / columns)
    figure = new_figure(data.attrs["title"], (3 + 4.5 * columns, 0.9 + 2.5 * rows))
    highest = measures.number(float(data.tank_skin_heat_flux.max()), FLUX)
    norm, colours = Normalize(0, max(highest, threshold)), from_white("YlOrRd", 0.92)
    names = all_short(data.tank.values[hottest], 34)
    for place, number in enumerate(hottest, 1):
        axes, tank = figure.add_subplot(rows, columns, place), data.isel(tank=number)
        along, flux = _unrolled(axes, tank.tank_skin_heat_flux, scenario["tanks"][number], measures)
        bearings = data.skin_bearing.values
        mesh = axes.pcolormesh(bearings, along, flux, norm=norm, cmap=colours)
        if flux.min() < threshold < flux.max():
            field = xr.DataArray(flux, {"y": along, "x": bearings}, ("y", "x"))
            draw_contour(axes, field, threshold, measures.threshold(limit))
        peak = measures.figure(tank.tank_peak_heat_flux, FLUX)
        area = measures.figure(tank.tank_cooling_area, "m²")
        hot = f"{area} of its shell and roof get over {measures.threshold(limit)}"
        axes.set_title(f"{names[place - 1]}: up to {peak}\n{hot}", fontsize=10)
    label = measures.label("Heat flux [kW/m²]")
    figure.colorbar(mesh, ax=figure.axes, label=label, aspect=15 * rows)
    if others := int((data.tank_peak_heat_flux > 0).sum()) - len(hottest):
        note = f"The {len(hottest)} hottest tanks. The tables also give the other {others}."
        figure.supxlabel(note, fontsize=9, color=MUTED)
    return figure
