"""A map projection as the attributes of a CF grid mapping. Needs the `geo` extra."""

import warnings
from typing import Any

import numpy as np
import pyproj
from scipy.optimize import least_squares

from spillsim.arrays import FloatArray

# The mappings that pyproj can write in a form that CF's checker accepts.
_PORTABLE = {
    "albers_conical_equal_area",
    "azimuthal_equidistant",
    "lambert_azimuthal_equal_area",
    "lambert_conformal_conic",
    "polar_stereographic",
    "stereographic",
    "transverse_mercator",
}
_DATUM_NAMES = ("reference_ellipsoid_name", "prime_meridian_name", "horizontal_datum_name")

_SAME_PLACE = 0.01  # m


def grid_mapping(projection: str, x: FloatArray, y: FloatArray) -> dict[str, Any]:
    """`crs_wkt` is always the system itself. The other attributes agree with it on this grid."""
    crs = pyproj.CRS.from_user_input(projection)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of lost parameters, which the comparison below finds
        attributes = crs.to_cf()
    east, north = np.meshgrid(np.linspace(x[0], x[-1], 5), np.linspace(y[0], y[-1], 5))
    nodes = (east + 1j * north).ravel()
    degrees = pyproj.Proj(crs)(nodes.real, nodes.imag, inverse=True)
    if attributes.get("grid_mapping_name") in _PORTABLE and "standard_parallel" in attributes:
        parallel = float(np.ravel(attributes["standard_parallel"])[0])
        is_polar = attributes["grid_mapping_name"] == "polar_stereographic"
        origin = 90.0 * np.sign(parallel) if is_polar else parallel
        attributes.setdefault("latitude_of_projection_origin", origin)
    if attributes.get("grid_mapping_name") in _PORTABLE:
        alone = pyproj.CRS.from_cf(_numbers_of(attributes))
        if np.abs(_projected(pyproj.Proj(alone), degrees) - nodes).max() < _SAME_PLACE:
            return attributes
    return _stand_in(crs, nodes, degrees) | {"crs_wkt": attributes["crs_wkt"]}


def _numbers_of(attributes: dict[str, Any]) -> dict[str, Any]:
    """What a reader has to go on if it knows neither WKT nor the names of datums."""
    return {
        key: value
        for key, value in attributes.items()
        if key == "grid_mapping_name" or not isinstance(value, str)
    }


def _projected(projection: pyproj.Proj, degrees: tuple[FloatArray, FloatArray]) -> Any:
    x, y = projection(*degrees)
    return x + 1j * y


def _stand_in(
    crs: pyproj.CRS, nodes: Any, degrees: tuple[FloatArray, FloatArray]
) -> dict[str, Any]:
    """The stereographic projection that best matches a system that CF cannot name.

    Over a site, two projections differ by little but a shift, a scale and a turn; and moving a
    stereographic's origin turns it.
    """
    earth = crs.get_geod()
    assert earth is not None and crs.geodetic_crs is not None

    def fitted(origin: FloatArray) -> tuple[float, complex, Any]:
        trial = pyproj.Proj(proj="stere", lon_0=origin[0], lat_0=origin[1], a=earth.a, b=earth.b)
        plain = _projected(trial, degrees)
        spread, wanted = plain - plain.mean(), nodes - nodes.mean()
        scale = float(np.vdot(spread, wanted).real / np.vdot(spread, spread).real)
        return scale, nodes.mean() - scale * plain.mean(), scale * spread - wanted

    middle = np.array([values[len(values) // 2] for values in degrees])
    # Off the site's parallel, since moving along the equator would not turn it.
    start = [middle[0], np.clip(middle[1] + np.copysign(1, middle[1]), -89, 89)]
    bounds = [middle[0] - 180, -90], [middle[0] + 180, 90]
    origin = least_squares(lambda at: fitted(at)[2].view(float), start, bounds=bounds).x
    scale, shift, errors = fitted(origin)
    datum = crs.geodetic_crs.to_cf()
    # The origin's longitude is from Greenwich, so a datum with another meridian cannot be named.
    names = () if datum.get("longitude_of_prime_meridian") else _DATUM_NAMES
    return {
        "grid_mapping_name": "stereographic",
        "longitude_of_projection_origin": (origin[0] + 180) % 360 - 180,
        "latitude_of_projection_origin": origin[1],
        "scale_factor_at_projection_origin": scale,
        "false_easting": shift.real,
        "false_northing": shift.imag,
        "semi_major_axis": earth.a,
        "semi_minor_axis": earth.b,
        "longitude_of_prime_meridian": 0.0,
        **{name: datum[name] for name in names if name in datum},
        "comment": f"crs_wkt is exact. The other attributes stand in for {crs.name}, which has no "
        f"portable CF form, and match it on this grid to {max(np.abs(errors).max(), 1e-3):.3f} m.",
    }
