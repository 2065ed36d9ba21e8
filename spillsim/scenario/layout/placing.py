"""From a layer's coordinates to the site's x and y."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError
from spillsim.reading import units
from spillsim.reading.layers.layer import Layer, Shapes
from spillsim.reading.readers import shown
from spillsim.scenario.location import SITES_OWN, Location, SiteLayer

_DEGREES = "OGC:CRS84"

# No site is this many degrees across, or this few metres.
_WIDEST_IN_DEGREES = 0.5
# A point this close to the site's own longitude and latitude [°] is not there by chance.
_AT_THE_SITE = 0.05
# Two systems are the same if they put a point this close together [m].
_SAME_PLACE = 1.0
# A whole drawing smaller than this [m] is not in the unit that it states. Nor, in inches, is one
# of five times that size.
_SMALLEST_DRAWING = 2.0
# Stands for a place that a projection cannot reach [m].
OFF_THE_EARTH = 1e12

Change = Callable[[FloatArray], FloatArray]


class Placed(NamedTuple):
    shapes: Shapes
    system: str  # in words
    is_in_feet: bool
    if_swapped: FloatArray  # where the layer would lie, had it given y before x
    warnings: list[str]


def _looks_like_degrees(shapes: Shapes, site: Location) -> bool:
    """Judged by most of the features, so that a stray one does not decide it."""
    corners = shapely.get_coordinates(shapes)
    if np.abs(corners).max() > 180 or np.abs(corners).max(axis=0).min() > 90:
        return False
    bounds = shapely.bounds(shapes)
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    if sizes.any():
        return bool(np.median(sizes[sizes > 0]) < _WIDEST_IN_DEGREES)
    places = np.unique(corners, axis=0)
    is_fine = bool((places != places.round(3)).any())
    is_bunched = np.median(np.abs(places - np.median(places, axis=0)).max(axis=1)) < 0.25
    is_on_earth = np.abs(places[:, 1]).max() <= 90
    if site.latitude is None:
        return is_on_earth and is_bunched and (is_fine or bool(site.crs))
    origin = np.array([site.longitude, site.latitude])
    gap = min(np.abs(places - way).max(axis=1).min() for way in (origin, origin[::-1]))
    if is_fine:
        return bool(gap < _AT_THE_SITE or (is_on_earth and is_bunched))
    return bool(is_bunched and gap < 1)


def _unnamed_system(layer: Layer, shapes: Shapes, site: Location, warnings: list[str]) -> str:
    remedy = 'If not, list it under [[site.layers]] with its crs; crs = "site" confirms it.'
    corners = shapely.get_coordinates(shapes)
    is_small = np.ptp(corners, axis=0).max() <= _WIDEST_IN_DEGREES
    if layer.may_be_degrees and _looks_like_degrees(shapes, site):
        if site.projection or (is_small and (corners != corners.round(3)).any()):
            return _DEGREES
        warnings.append(f"looks like degrees, but is taken to be in the site's x and y. {remedy}")
    elif site.projection and not layer.may_be_degrees:
        warnings.append(f"names no system, so is taken to be in the site's x and y. {remedy}")
    return SITES_OWN


def _system(name: str) -> Any:
    try:
        import pyproj
    except ImportError:
        raise ScenarioError('needs pyproj. Install the extra: pip install ".[geo]".') from None
    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.ProjError:
        fault = f'{shown(name)} is not a known system. Write it like "EPSG:27700".'
        raise ScenarioError(fault) from None


def _to_site(system: str, site: Location, warnings: list[str]) -> Change:
    if system == SITES_OWN:
        return lambda points: points
    if not site.projection:
        words = "longitude and latitude" if system == _DEGREES else shown(system)
        raise ScenarioError(
            f"is in {words}, but the site is not placed. Give site.crs, or site.latitude and "
            "site.longitude."
        )
    ends = _system(system), _system(site.projection)
    import pyproj

    try:
        change = pyproj.Transformer.from_crs(*ends, always_xy=True)
    except pyproj.exceptions.ProjError:
        fault = f"cannot be converted from {shown(system)} to the site's system. Check both."
        raise ScenarioError(fault) from None
    if "ballpark geographic" in change.description.lower():
        warnings.append(
            "no shift is known from its datum to the site's, so it may lie up to 200 m out. Check "
            "it against a plan."
        )

    def converted(points: FloatArray) -> FloatArray:
        places = np.column_stack(change.transform(*points.T))
        return np.where(np.isfinite(places), places, OFF_THE_EARTH).round(3) + 0.0

    return converted


def _metres_in(unit: str) -> float:
    try:
        number, name = units.split(unit if unit[0].isdigit() else f"1 {unit}")
        if units.convertible(name, "m"):
            return units.convert(number, name, "m")
    except ValueError:
        pass
    raise ScenarioError(f'is drawn in {shown(unit)}. Give drawing_unit, such as "mm" or "ft".')


def _scale(layer: Layer, entry: SiteLayer, system: str, span: float, warnings: list[str]) -> float:
    """From the drawing's unit to the system's."""
    if not (unit := entry.drawing_unit or layer.drawing_unit):
        if layer.is_drawing and not entry.crs:
            warnings.append(
                'states no unit, so is taken to be in metres. Give drawing_unit, such as "m" or '
                '"ft", under [[site.layers]].'
            )
        return 1.0
    own = 1.0
    if system != SITES_OWN:
        if not (crs := _system(system)).is_projected:
            return 1.0
        own = crs.axis_info[0].unit_conversion_factor
    scale = _metres_in(unit) / own
    # A drawing in feet on a grid in survey feet means those: 2 in a million is metres, there.
    scale = 1.0 if abs(scale - 1) < 1e-5 else scale
    if entry.drawing_unit or scale == 1:
        return scale
    size = f"says that its unit is {shown(unit)}, which makes it {span * scale * own:.2g} m across"
    remedy = 'Give drawing_unit, such as "m", under [[site.layers]].'
    if span * scale * own < _SMALLEST_DRAWING * (5 if unit == "in" else 1):
        raise ScenarioError(f"{size}. {remedy}")
    if unit == "in":
        warnings.append(f"{size}. Many programs say so by default. {remedy}")
    return scale


def placed(layer: Layer, entry: SiteLayer, site: Location, span: float) -> Placed:
    """`span` is the width of the whole file, in its own unit."""
    warnings: list[str] = []
    drawn = layer.shapes[~shapely.is_missing(layer.shapes)]
    corners = shapely.get_coordinates(drawn)
    if not len(drawn):
        return Placed(layer.shapes, "", False, np.full(2, OFF_THE_EARTH), [])
    if not np.abs(corners).max() < OFF_THE_EARTH:
        raise ScenarioError("has coordinates that are no place on Earth. Export it again.")
    system = entry.crs or layer.system or _unnamed_system(layer, drawn, site, warnings)
    to_site, middle = _to_site(system, site, warnings), np.median(corners, axis=0)[None]
    if entry.crs and layer.system:
        as_stated = _to_site(layer.system, site, [])(middle) if site.projection else OFF_THE_EARTH
        if np.abs(to_site(middle) - as_stated).max() > _SAME_PLACE:
            raise ScenarioError(
                f"is in {shown(layer.system)}, but crs is {shown(entry.crs)}. Remove that key, or "
                "correct the file."
            )
    scale = _scale(layer, entry, system, span, warnings)
    words = "the site's x and y" if system == SITES_OWN else _system(system).name
    if scale != 1:
        words += f", drawn in {entry.drawing_unit or layer.drawing_unit}"
    shapes = shapely.transform(layer.shapes, lambda points: to_site(scale * points))
    is_in_feet = system != SITES_OWN and "foot" in _system(system).axis_info[0].unit_name.lower()
    return Placed(shapes, words, is_in_feet, to_site(scale * middle[:, ::-1])[0], warnings)
