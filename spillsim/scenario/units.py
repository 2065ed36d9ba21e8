"""Quantities written with units. A fault is a ValueError, worded to follow `key = value`."""

import re
import unicodedata
from functools import cache
from typing import Any

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"

_LONGEST = 60
# pint evaluates what it is given, so only names, one-digit powers and one level of brackets pass.
_FACTOR = r"[^\W\d]+(?:\^-?\d)?"
_PRODUCT = rf"{_FACTOR}(?:[*/]{_FACTOR})*"
_TERM = rf"(?:{_FACTOR}|\({_PRODUCT}\))"
_UNIT = re.compile(rf"(?:1/)?{_TERM}(?:[*/]{_TERM})*")

# By lower case. Several of these mean something else to pint: C is a coulomb, bbl 31.5 gallons.
_ALIASES = {
    **dict.fromkeys(["c", "degc", "celsius", "oc"], "degC"),
    **dict.fromkeys(["f", "degf", "fahrenheit"], "degF"),
    **dict.fromkeys(["k", "degk", "kelvin"], "K"),
    **dict.fromkeys(["bbl", "bbls", "barrel", "barrels"], "oil_barrel"),
    **dict.fromkeys(["kt", "kts", "kn", "knots"], "knot"),
    **dict.fromkeys(["h", "hr", "hrs"], "hour"),
    **dict.fromkeys(["y", "yr", "a", "annum"], "year"),
    **dict.fromkeys(["te", "tonnes"], "tonne"),
    **dict.fromkeys(["kph", "kmh"], "(km/hour)"),
    **{name.lower(): name for name in ["Pa", "kPa", "hPa", "MPa", "kW", "MW", "kJ", "MJ", "mmHg"]},
    **{name: name for name in ["m", "mm", "cm", "km", "kg", "s", "min", "bar", "psi", "mph", "ft"]},
    "gpm": "(gallon/minute)",
    "lpm": "(liter/minute)",
    "bpd": "(oil_barrel/day)",
    "l": "liter",
    "btu": "Btu",
}
_AMBIGUOUS = {
    **dict.fromkeys(["ton", "tons", "mt"], '"tonne", "short_ton" or "long_ton"'),
    **dict.fromkeys(["mbbl", "mmbbl"], '"bbl"'),
}
_REFERENCED_PRESSURE = re.compile(r"(m?bar|psi|[km]?pa)[ _]?\(?(g|a|gauge|abs)\)?", re.IGNORECASE)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _plain(text: str) -> str:
    text = text.replace("º", "°").replace("˚", "°")
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def split(text: str) -> tuple[float, str]:
    """The number in a quantity, and its unit as written."""
    if len(text) > _LONGEST:
        raise ValueError('is too long. Write a number and a unit, such as "25 mm".')
    parts = re.fullmatch(rf"({NUMBER})\s*(.*)", _plain(text), re.DOTALL)
    if not parts:
        raise ValueError('does not start with a number. Write one and a unit, such as "25 mm".')
    if re.match(r"[,.']?\s*\d(?!/)", parts[2]):
        raise ValueError(
            "is ambiguous. Write the number with a decimal point and no other separator, "
            'such as "1500" or "1.5".'
        )
    return float(parts[1]), parts[2]


def pressure_reference(unit: str) -> tuple[str, str | None]:
    """Split "barg" into "bar" and "gauge", and "psia" into "psi" and "absolute"."""
    parts = _REFERENCED_PRESSURE.fullmatch(unit)
    if not parts:
        return unit, None
    return parts[1], "gauge" if parts[2].lower().startswith("g") else "absolute"


def _name(word: re.Match[str]) -> str:
    name = word[0].lower()
    if name in _AMBIGUOUS:
        raise ValueError(f'has the ambiguous unit "{word[0]}". Use {_AMBIGUOUS[name]}.')
    return _ALIASES.get(name, word[0] if len(name) < 4 else name)


def _expression(unit: str) -> str:
    text = _plain(unit).replace("**", "^").replace("%", "percent")
    text = re.sub(r"(?:°|\bdeg(?:rees?)?)\s*([CFK])\b", r"deg\1", text, flags=re.IGNORECASE)
    text = re.sub(r"\s*\bper\s+", "/", text.replace("°", "deg"))
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text)
    text = re.sub(r"\s*([*/^])\s*", r"\1", text)
    text = re.sub(r"[\s·.]+", "*", text.rstrip("."))
    text = f"1{text}" if text.startswith("/") else text
    if len(unit) > _LONGEST or not _UNIT.fullmatch(text):
        raise ValueError('has a unit that cannot be read. Write it like "m3/h" or "kg/(m2 s)".')
    return re.sub(r"[^\W\d]+", _name, text)


@cache
def _parsed(unit: str) -> Any:
    expression = _expression(unit)
    try:
        return _registry().parse_units(expression)
    except Exception:  # pint raises half a dozen kinds
        raise ValueError(f'has the unknown unit "{unit}". Check its spelling.') from None


def _kind(unit: str) -> Any:
    parsed = _parsed(unit)
    try:
        # Angles and percentages have no dimension, yet cannot stand for each other.
        return parsed.dimensionality or str(_registry().get_root_units(parsed)[1])
    except Exception:  # such as a logarithmic unit in a product
        return None


def convertible(unit: str, target: str) -> bool:
    return unit == target or _kind(unit) == _kind(target)


def convert(number: float, unit: str, target: str) -> float:
    """Convert between units that are `convertible`."""
    if unit == target:
        return number
    try:
        converted = _registry().convert(number, _parsed(unit), _parsed(target))
    except Exception:  # offset and logarithmic units in odd places
        raise ValueError(f"cannot be converted to {target}. Write it in {target}.") from None
    # Drops the conversion's rounding, so that "68 degF" and "20 degC" are the same number.
    return float(f"{converted:.13g}")
