"""Quantities written with units. A fault is a ValueError, worded to follow `key = value`."""

import re
import unicodedata
from functools import cache
from typing import Any

from spillsim.reading import unit_names

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"

_LONGEST = 60
# pint evaluates what it is given, so only names, one-digit powers and one level of brackets pass.
_FACTOR = r"[^\W\d]+(?:\^-?\d)?"
_PRODUCT = rf"{_FACTOR}(?:[*/]{_FACTOR})*"
_TERM = rf"(?:{_FACTOR}|\({_PRODUCT}\))"
_UNIT = re.compile(rf"(?:1/)?{_TERM}(?:[*/]{_TERM})*")

_REFERENCED_PRESSURE = re.compile(
    r"(m?bar|psi|[hkm]?pa|atm|ksc|kgf?/cm\^?2)[ _-]?\(?(g|a|gauge|gage|abs|absolute)\)?",
    re.IGNORECASE,
)
_GRAVITY_SCALE = re.compile(r"(?:(?:°|deg(?:ree)?s?) ?)?(API)(?: gravity)?|s\.?g\.?", re.IGNORECASE)
_WATER_AT_60_F = 999.016  # kg/m³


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


def _is_full_name(word: str) -> bool:
    """pint's symbols are no full names: its "dgal" is a dry gallon."""
    names = [name for prefix, name, _ in _registry().parse_unit_name(word) if not prefix]
    spellings = {*names, *(name.removesuffix("er") + "re" for name in names)}
    return bool(names) and ("_" in word or bool({word, word.removesuffix("s")} & spellings))


def _name(word: re.Match[str]) -> str:
    if name := unit_names.pint_name(word[0], _is_full_name):
        return name
    raise ValueError(f'has the unknown unit "{word[0]}". Check its spelling, or spell it out.')


def _with_whole_denominator(text: str) -> str:
    """People write `kJ/kg K` for `kJ/(kg K)`. A factor with a negative power means what it says."""
    parts = re.split(r"(\(.*?\))", text)
    below = False
    for index in range(0, len(parts), 2):
        above, slash, rest = ("", "", parts[index]) if below else parts[index].partition("/")
        parts[index] = above + slash + re.sub(r"\*(?![^\W\d]+\^-)", "/", rest)
        below = below or bool(slash)
    return "".join(parts)


def _expression(unit: str) -> str:
    text = unit_names.with_phrases_joined(_plain(unit[: _LONGEST + 1]).replace("**", "^"))
    text = re.sub(r"\s*\bper\s+", "/", text.replace("%", "percent").replace("°", "deg"), flags=re.I)
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text)
    text = re.sub(r"\s*([*/^])\s*", r"\1", text)
    text = re.sub(r"[\s·⋅.]+|-\s*(?=[^\W\d])|(?<=\d)(?=[^\W\d])", "*", text.rstrip("."))
    text = f"1{text}" if text.startswith("/") else text
    if len(unit) > _LONGEST or not _UNIT.fullmatch(text):
        raise ValueError('has a unit that cannot be read. Write it like "m3/h" or "kg/(m2 s)".')
    return re.sub(r"[^\W\d]+", _name, _with_whole_denominator(text))


@cache
def _parsed(unit: str) -> Any:
    registry = _registry()
    expression = _expression("kg/m3" if _GRAVITY_SCALE.fullmatch(unit) else unit)
    try:
        return registry.parse_units(expression)
    except Exception:  # pint raises half a dozen kinds
        raise ValueError(f'has the unknown unit "{unit}". Check its spelling.') from None


def _kind(unit: str) -> Any:
    parsed = _parsed(unit)
    try:
        # Angles and percentages have no dimension, yet cannot stand for each other.
        return parsed.dimensionality or str(_registry().get_root_units(parsed)[1])
    except Exception:  # such as a logarithmic unit in a product
        return None


def is_unit(text: str) -> bool:
    try:
        return bool(text) and _kind(text) is not None
    except ValueError:
        return False


def convertible(unit: str, target: str) -> bool:
    return unit == target or _kind(unit) == _kind(target)


def convert(number: float, unit: str, target: str) -> float:
    """Convert between units that are `convertible`."""
    if unit == target:
        return number
    # Drops the conversion's rounding, so that "68 degF" and "20 degC" are the same number.
    return float(f"{_by_pint(number, unit, target):.13g}")


def _by_pint(number: float, unit: str, target: str) -> float:
    if scale := _GRAVITY_SCALE.fullmatch(unit):
        number = _WATER_AT_60_F * (141.5 / max(number + 131.5, 1e-9) if scale[1] else number)
    given, wanted = _parsed(unit), _parsed(target)
    try:
        return float(_registry().convert(number, given, wanted))
    except Exception:  # offset and logarithmic units in odd places
        raise ValueError(f"cannot be converted to {target}. Write it in {target}.") from None
