"""What the map to explore shows: its layers, the site, and the outlines that move."""

import base64
import io
from pathlib import Path
from typing import Any

import contourpy
import numpy as np
import shapely
import xarray as xr
from markupsafe import Markup
from PIL import Image
from xstatic.pkg import leaflet

from spillsim.arrays import FloatArray
from spillsim.output.files.site_things import Thing, rings_of, tank_fires, things_on
from spillsim.output.measures import FLUX, Measures
from spillsim.output.report.conditions import wind_words
from spillsim.output.report.explorer.packing import STEPS_PER_DECADE, Packed, pack
from spillsim.output.stored import has_any_wind, has_cloud, is_study, weather_of
from spillsim.simulation.variables import TankState
from spillsim.wording import clock, power_of_ten, short, time_unit

_SCRIPTS = ("fields.js", "site.js", "place.js", "explorer.js")
_LEAST_FLUX, _LEAST_CHANCE, _LEAST_RISK = 1e-2, 1e-4, 1e-12
_PROBABILITIES = {level: f"{level:.0%}" for level in (0.01, 0.1, 0.5, 0.9, 0.99)}
_WIDEST_PLAN = 1800  # pixels
_LONGEST_NAME = 24
_NAMED_FIRST = "worst off site", "receiver", "people", "shelter", "tank", "building"
_RUN_LAYERS = {
    "heat_flux": "Heat flux",
    "fatality_probability": "Probability of death",
    "peak_heat_flux": "Highest heat flux",
    "peak_fatality_probability": "Highest probability of death",
    "peak_burn_probability": "Second-degree burns",
}


def _layer(label: str, field: str, levels: dict[float, str], **more: Any) -> dict[str, Any]:
    return {"label": label, "field": field, "levels": list(levels.items()), **more}


def _run_layers(data: xr.Dataset) -> tuple[list[dict[str, Any]], dict[str, float]]:
    """The layers, and the least value worth keeping of each variable."""
    measures, levels = Measures.of(data), sorted(data.threshold.values.tolist())
    # Two more bands show the inside of the hottest zone.
    numbers = (n * 10.0**power for power in range(-2, 6) for n in (2, 5))
    hotter = (measures.stored(number, FLUX) for number in numbers)
    levels += [flux for flux in hotter if 1.5 * levels[-1] < flux < data.peak_heat_flux.max()][:2]
    fluxes, layers, leasts = {flux: measures.threshold(flux) for flux in levels}, [], {}
    for field, label in _RUN_LAYERS.items():
        still = {"index": 0} if field.startswith("peak") else {}
        if not still or data[field].notnull().any():  # format 1 has no burns
            scale, colours = (fluxes, "heat") if "flux" in field else (_PROBABILITIES, "harm")
            layers.append(_layer(label, field, scale, **still, colours=colours))
            leasts[field] = min(_LEAST_FLUX, levels[0] / 10) if "flux" in field else _LEAST_CHANCE
    return layers, leasts


def _study_layers(data: xr.Dataset) -> tuple[list[dict[str, Any]], dict[str, float]]:
    levels = {risk: f"{power_of_ten(risk)} per year" for risk in sorted(data.risk_level.values)}
    look = {"colours": "heat", "isLogarithmic": True}
    layers = [
        _layer("Individual risk", "individual_risk", levels, index=0, **look),
        _layer("Individual risk, up to a time", "individual_risk_by_time", levels, **look),
        *(
            _layer(f"Only {name}", "event_individual_risk", levels, index=number, **look)
            for number, name in enumerate(data.event.values)
        ),
    ]
    return layers, {layer["field"]: _LEAST_RISK for layer in layers}


class _Outlines:
    """Lines as lists of [y, x] from the grid's first node, to the precision that a screen needs."""

    def __init__(self, data: xr.Dataset) -> None:
        self._origin = np.array([data.x.values[0], data.y.values[0]])
        self._grain = float(data.x[1] - data.x[0]) / 50

    def line(self, corners: FloatArray) -> list[list[float]]:
        if len(corners) > 2:
            corners = shapely.get_coordinates(shapely.LineString(corners).simplify(self._grain))
        digits = int(1 - np.log10(self._grain))
        return list((corners - self._origin)[:, ::-1].round(max(digits, 2)).tolist())

    def rings(self, stored: FloatArray) -> list[Any]:
        return [self.line(ring) for ring in rings_of(stored)]

    def thing(self, one: Thing, results: Any) -> dict[str, Any]:
        """It may have its own `results`. A low rank is named first."""
        rank = _NAMED_FIRST.index(one.kind) if one.kind in _NAMED_FIRST else len(_NAMED_FIRST)
        return {
            "kind": one.kind,
            "name": one.name,
            "label": short(one.name, _LONGEST_NAME),
            "at": self.line(shapely.get_coordinates(one.shape)),
            "rank": rank - (results["danger"] if results else 0),
            "own": results,
        }


def _of_receivers(data: xr.Dataset, frames: list[int]) -> dict[tuple[str, str], Any]:
    """A receiver has its own height and facing, so the nearest node may read quite otherwise."""
    tables = {key: data[f"receiver_{key}"].values.astype(float).round(6) for key in _RUN_LAYERS}
    tables = {key: one[frames] if one.ndim == 2 else one[None] for key, one in tables.items()}
    found, dangers = {}, data.receiver_peak_fatality_probability.values.tolist()
    for n, name in enumerate(data.receiver.values.tolist()):
        values = {key: one[:, n].tolist() for key, one in tables.items() if np.isfinite(one).all()}
        found["receiver", name] = {"values": values, "danger": dangers[n]}
    return found


def _of_places_in_a_study(data: xr.Dataset) -> dict[tuple[str, str], Any]:
    def results(parts: xr.DataArray, danger: float) -> dict[str, Any]:
        pairs = [*zip(parts[parts.dims[0]].values.tolist(), parts.values.tolist(), strict=True)]
        return {
            "values": {"individual_risk": [float(parts.sum())]},
            "parts": pairs,
            "danger": danger,
        }

    highest, found = data.receiver_individual_risk.values.max(initial=0) or 1, {}
    for parts in data.equipment_receiver_risk.T:
        found["receiver", parts.receiver.item()] = results(parts, float(parts.sum() / highest))
    for one in things_on(data):
        if one.kind == "worst off site":
            found[one.kind, one.name] = results(data.event_off_site_risk, 0.0)
    return found


def _ground_contours(data: xr.Dataset) -> list[Thing]:
    if "ground_elevation" not in data or not np.ptp(ground := data.ground_elevation.values):
        return []
    tracer = contourpy.contour_generator(data.x, data.y, ground, line_type="Separate")
    levels = np.linspace(ground.min(), ground.max(), 14)[1:-1]
    lines: list[Any] = [line for level in levels for line in tracer.lines(level)]
    return [Thing("ground", "", shapely.LineString(line)) for line in lines if len(line) > 1]


def _plan(data: xr.Dataset, outlines: _Outlines) -> dict[str, Any] | None:
    if "background" not in data:
        return None
    image, file = Image.fromarray(data.background.values.transpose(1, 2, 0)[::-1]), io.BytesIO()
    image.thumbnail((_WIDEST_PLAN, _WIDEST_PLAN))
    image.save(file, "JPEG", quality=70)
    source = f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"
    return {"source": source, "corners": outlines.line(data.background_corners.values)}


def _of_run(data: xr.Dataset, frames: list[int], outlines: _Outlines) -> dict[str, Any]:
    times, clouds = data.elapsed.values[frames], data.cloud_outline.values[frames]
    fires = [
        {"at": outlines.line(outline), "isAlight": ((start <= times) & (times < end)).tolist()}
        for outline, start, end in tank_fires(data, in_film=True)
    ]
    wind = wind_words(weather_of(data, in_film=True), Measures.of(data)).capitalize()
    return {
        "pools": [*map(outlines.rings, data.pool_boundary.values[frames])],
        "largestPool": outlines.rings(data.largest_pool_boundary.values),
        "clouds": [*map(outlines.rings, clouds)] if has_cloud(data) else None,
        "largestCloud": outlines.rings(data.cloud_envelope.values) if has_cloud(data) else None,
        "tankFires": fires,
        "wind": wind + ("; highest values, from any direction" if has_any_wind(data) else ""),
    }


def _telling_frames(data: xr.Dataset) -> list[int]:
    """The frame to open with, and then any other that must not be left out."""
    if is_study(data):
        return [data.elapsed.size - 1]
    ignition = int(np.abs(data.elapsed - data.ignition_delay).values.argmin())
    tanks_alight = (data.tank_state.values == TankState.BURNING).sum(axis=1)
    return [int(np.lexsort([data.heat_release_rate.values, tanks_alight])[-1]), ignition]


def _precision(data: xr.Dataset, packed: Packed) -> str:
    spacing = Measures.of(data).figure(packed.stride * float(data.x[1] - data.x[0]), "m")
    text = f"Values are a receiver's own, or the nearest grid node's. Nodes are {spacing} apart"
    text += (
        f", which is 1 in {packed.stride} of the result's each way." if packed.stride > 1 else "."
    )
    if len(packed.frames) < data.elapsed.size:
        text += f" The map holds {len(packed.frames)} of the result's {data.elapsed.size} times."
    return text


def _unit(measures: Measures, unit: str) -> dict[str, Any]:
    return {"symbol": measures.symbol(unit), "size": measures.stored(1.0, unit)}


def explorer_of(data: xr.Dataset) -> dict[str, Any]:
    """What `explorer.html.j2` needs."""
    layers, leasts = (_study_layers if is_study(data) else _run_layers)(data)
    telling, outlines, measures = _telling_frames(data), _Outlines(data), Measures.of(data)
    packed = pack(data, leasts, telling)
    times = data.elapsed.values[packed.frames].tolist()
    axes = {name: data[name].values[:: packed.stride] for name in "xy"}
    if is_study(data):
        results, first = _of_places_in_a_study(data), "individual_risk"
    else:
        kills = data.peak_fatality_probability.max() >= min(_PROBABILITIES)
        results = _of_receivers(data, packed.frames)
        first = "peak_fatality_probability" if kills else "peak_heat_flux"
    things = [*_ground_contours(data), *things_on(data)]
    content = {
        "firstLayer": [layer["field"] for layer in layers].index(first),
        "fields": packed.fields,
        "stepsPerDecade": STEPS_PER_DECADE,
        "layers": layers,
        "grid": {
            name: {"first": float(axis[0]), "step": float(axis[1] - axis[0]), "count": len(axis)}
            for name, axis in axes.items()
        },
        "times": times,
        "clocks": [clock(time) for time in times],
        "firstFrame": packed.frames.index(telling[0]),
        "units": {
            "flux": _unit(measures, FLUX),
            "position": _unit(measures.of_positions, "m"),
            "time": dict(zip(("size", "symbol"), time_unit(times[-1]), strict=True)),
        },
        "isImperial": measures.is_us,
        "things": [outlines.thing(one, results.get((one.kind, one.name))) for one in things],
        "plan": _plan(data, outlines),
    }
    if is_study(data):
        content["events"] = data.event.values.tolist()
    else:
        content |= _of_run(data, packed.frames, outlines)
    library, own = Path(leaflet.BASE_DIR), Path(__file__).parent
    scripts = [library / "leaflet.js", *(own / name for name in _SCRIPTS)]
    return {
        "content": content,
        "precision": _precision(data, packed),
        "styles": [_inline(path) for path in (library / "leaflet.css", own / "explorer.css")],
        "scripts": [_inline(path) for path in scripts],
    }


def _inline(path: Path) -> Markup:
    """Without the name of a source map, which a browser's tools would go looking for."""
    return Markup(path.read_text(encoding="utf-8").partition("//# sourceMappingURL")[0])
