"""The units that most files use, exactly as they are spelled here.

pint reads all the others, and takes as long to load as a small run does. A test compares the two.
"""

from typing import NamedTuple

_FOOT, _POUND, _GALLON = 0.3048, 0.45359237, 3.785411784e-3

# A row for each kind of quantity.
_SIZES: tuple[dict[str, float], ...] = (
    {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": _FOOT, "in": _FOOT / 12},
    {"s": 1, "min": 60, "h": 3600},
    {"kg": 1, "t": 1e3, "tonne": 1e3, "lb": _POUND},
    {"m3": 1, "L": 1e-3, "gal": _GALLON, "bbl": 42 * _GALLON},
    {"m/s": 1, "mm/h": 1e-3 / 3600, "km/h": 1 / 3.6, "mph": 0.44704, "L/min/m2": 1e-3 / 60},
    {"kg/s": 1, "kg/min": 1 / 60, "kg/h": 1 / 3600, "t/h": 1 / 3.6},
    {"m3/s": 1, "m3/h": 1 / 3600, "L/s": 1e-3, "L/min": 1e-3 / 60, "gpm": _GALLON / 60},
    {"Pa": 1, "kPa": 1e3, "bar": 1e5, "psi": _POUND * 9.80665 / 0.0254**2},
    {"K": 1, "degC": 1, "°C": 1, "degF": 5 / 9, "°F": 5 / 9},
    {"kW/m2": 1, "W/m2": 1e-3},
    {"kg/(m2 s)": 1, "g/(m2 s)": 1e-3},
    {"J/kg": 1, "kJ/kg": 1e3, "MJ/kg": 1e6},
    {"%": 1},
    {"deg": 1},
)
_ZEROS = {"degC": 273.15, "°C": 273.15, "degF": 459.67 * 5 / 9, "°F": 459.67 * 5 / 9}


class Unit(NamedTuple):
    kind: int
    size: float
    zero: float


USUAL = {
    name: Unit(kind, size, _ZEROS.get(name, 0.0))
    for kind, sizes in enumerate(_SIZES)
    for name, size in sizes.items()
}
