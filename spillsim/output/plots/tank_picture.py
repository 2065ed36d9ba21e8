"""The flux on each tank's wall, unrolled."""

import json
import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from spillsim.output.measures import FLUX, Measures, unit_in
from spillsim.output.plots.maps import from_white
from spillsim.output.plots.style import INK, new_figure, short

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


def skin_figure(dataset: xr.Dataset) -> Figure | None:
    if "tank_skin_heat_flux" not in dataset or not dataset.tank.size:
        return None
    scenario = json.loads(dataset.attrs["scenario"])
    measures, limit = Measures.of(dataset), scenario["output"]["cooling_threshold"]
    threshold = measures.number(limit, FLUX)
    hottest = sorted(np.argsort(-dataset.tank_peak_heat_flux.values)[:_MOST_TANKS])
    columns = min(len(hottest), 2)
    rows = math.ceil(len(hottest) / columns)
    figure = new_figure(dataset.attrs["title"], (3 + 4.5 * columns, 0.9 + 2.3 * rows))
    for place, number in enumerate(hottest, 1):
        axes, tank = figure.add_subplot(rows, columns, place), dataset.isel(tank=number)
        along, flux = _unrolled(axes, tank.tank_skin_heat_flux, scenario["tanks"][number], measures)
        bearings, norm = dataset.skin_bearing.values, Normalize(0, max(flux.max(), threshold))
        mesh = axes.pcolormesh(bearings, along, flux, norm=norm, cmap=from_white("YlOrRd", 0.92))
        if flux.min() < threshold < flux.max():
            axes.contour(bearings, along, flux, [threshold], colors=INK, linewidths=1)
        area = measures.figure(tank.tank_cooling_area, "m²")
        axes.set_title(
            f"{short(tank.tank.item(), 18)}: {area} above {measures.threshold(limit)}, "
            "with its roof"
        )
        figure.colorbar(mesh, ax=axes, label=measures.label("Heat flux [kW/m²]"))
    return figure
