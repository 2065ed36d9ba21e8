"""Stored SI values in the units that the reader asked for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import xarray as xr

from spillsim.output.stored import document_of
from spillsim.scenario.sampling import DEFAULT_COOLING_THRESHOLD, DEFAULT_THRESHOLDS
from spillsim.wording import figure, is_round, setting

FLUX = "kW/m²"

_FOOT, _POUND, _GALLON, _BTU = 0.3048, 0.45359237, 3.785411784e-3, 1055.056
_RANKINE = 5 / 9


class _Unit(NamedTuple):
    symbol: str
    size: float  # in the unit that it replaces
    zero: float = 0.0


_US = {
    "m": _Unit("ft", _FOOT),
    "mm": _Unit("in", 25.4),
    "1/m": _Unit("1/ft", 1 / _FOOT),
    "m²": _Unit("ft²", _FOOT**2),
    "m³": _Unit("gal", _GALLON),
    "m/s": _Unit("mph", 0.44704),
    "mm/h": _Unit("in/h", 25.4),
    "m²/s": _Unit("cSt", 1e-6),
    "m³/s": _Unit("gal/min", _GALLON / 60),
    "m³/h": _Unit("gal/min", _GALLON * 60),
    "L/min": _Unit("gal/min", 1e3 * _GALLON),
    "L/min/m²": _Unit("gal/min/ft²", 1e3 * _GALLON / _FOOT**2),
    "kg": _Unit("lb", _POUND),
    "kg/s": _Unit("lb/s", _POUND),
    "kg/m³": _Unit("lb/ft³", _POUND / _FOOT**3),
    "kg/mol": _Unit("lb/lbmol", 1e-3),
    "kg/(m² s)": _Unit("lb/(ft² s)", _POUND / _FOOT**2),
    "K": _Unit("°F", _RANKINE, 459.67 * _RANKINE),
    "°C": _Unit("°F", _RANKINE, -32 * _RANKINE),
    "Pa": _Unit("psi", _POUND * 9.80665 / 0.0254**2),
    "kPa": _Unit("psi", _POUND * 9.80665e-3 / 0.0254**2),
    "J/kg": _Unit("Btu/lb", _BTU / _POUND),
    "J/(kg K)": _Unit("Btu/(lb °F)", _BTU / _POUND / _RANKINE),
    "W/(m K)": _Unit("Btu/(h ft °F)", _BTU / 3600 / _FOOT / _RANKINE),
    "W/m²": _Unit("Btu/h/ft²", _BTU / 3600 / _FOOT**2),
    "MW": _Unit("MMBtu/h", _BTU / 3600),
    FLUX: _Unit("Btu/h/ft²", _BTU / 3.6e6 / _FOOT**2),
}

_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_SYMBOLS = "|".join(re.escape(unit) for unit in sorted(_US, key=len, reverse=True))
_QUANTITIES = rf"(?<![\w.-])({_NUMBER}(?:(?:, | to | and ){_NUMBER})*) ({_SYMBOLS})(?![\w/²³])"


@dataclass(frozen=True)
class Measures:
    """Each method takes the stored unit, as it is printed: "m²", not "m2".

    A site in a named coordinate system `is_projected`: its positions stay in that system's metres.
    """

    system: str = "si"
    is_projected: bool = False

    @classmethod
    def asked_by(cls, document: Mapping[str, Any]) -> "Measures":
        """By a scenario or a study, as it is stored."""
        return cls(document.get("output", {}).get("units", "si"), "crs" in document.get("site", {}))

    @classmethod
    def of(cls, dataset: xr.Dataset) -> "Measures":
        return cls.asked_by(document_of(dataset))

    @property
    def is_us(self) -> bool:
        return self.system == "us"

    @property
    def of_positions(self) -> "Measures":
        return Measures() if self.is_projected else self

    def _shown(self, unit: str) -> _Unit:
        return _US[unit] if self.is_us and unit in _US else _Unit(unit, 1.0)

    def symbol(self, unit: str) -> str:
        return self._shown(unit).symbol

    def number(self, value: Any, unit: str) -> Any:
        shown = self._shown(unit)
        return (value - shown.zero) / shown.size

    def stored(self, number: Any, unit: str) -> Any:
        """The reverse of `number`."""
        shown = self._shown(unit)
        return number * shown.size + shown.zero

    def figure(self, value: Any, unit: str) -> str:
        """A result, with its unit."""
        return f"{figure(self.number(value, unit))} {self.symbol(unit)}"

    def span(self, low: Any, high: Any, unit: str) -> str:
        return f"{figure(self.number(low, unit))} to {self.figure(high, unit)}"

    def setting(self, value: Any, unit: str) -> str:
        """An input, with its unit."""
        return f"{setting(self.number(value, unit))} {self.symbol(unit)}"

    def threshold(self, flux: float) -> str:
        """As it was typed, which is in the unit that makes it a round number."""
        other = Measures("si" if self.is_us else "us")
        is_default = flux in (*DEFAULT_THRESHOLDS, DEFAULT_COOLING_THRESHOLD)
        is_ours = is_round(self.number(flux, FLUX)) or not is_round(other.number(flux, FLUX))
        return (self if is_default or is_ours else other).setting(flux, FLUX)

    def label(self, text: str) -> str:
        """A heading whose units are in square brackets."""
        return re.sub(r"\[([^][]+)\]", lambda unit: f"[{self.symbol(unit[1])}]", text)

    def prose(self, text: str, names: Iterable[str] = ()) -> str:
        """A sentence with its quantities converted, but for those in quotes or in the `names`."""
        if not self.is_us:
            return text
        at_risk = [name for name in names if re.search(_QUANTITIES, name)]
        kept = [*map(re.escape, sorted(at_risk, key=len, reverse=True)), '"[^"]*"']

        def converted(found: re.Match[str]) -> str:
            if not (unit := found[2]):
                return found[0]

            def one(number: re.Match[str]) -> str:
                return setting(self.number(float(number[0].replace(",", "")), unit))

            return f"{re.sub(_NUMBER, one, found[1])} {self.symbol(unit)}"

        return re.sub("|".join([*kept, _QUANTITIES]), converted, text)


def unit_in(label: str) -> str:
    """The last that is in square brackets, if any is."""
    return "".join(re.findall(r"\[([^][]+)\]", label)[-1:])
