"""The kinds of value that a key can hold. Each reads a raw value and describes itself."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic_core import core_schema

from spillsim.materials.properties import Fuel
from spillsim.reading import limits, names, units

Point = tuple[float, float]

# Invisible, but part of the spelling in some scripts.
_JOINERS = "\u200c\u200d"

_COMPASS: tuple[str, ...] = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE")
_COMPASS += ("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


@dataclass
class Context:
    """What a value's meaning can depend on."""

    folder: Path = field(default_factory=Path)
    fuel: Fuel | None = None
    fuel_name: str = ""
    tank_threshold: float = 0.0
    is_published: bool = False  # whether the preset is a publication's
    is_on_water: bool = False
    has_vapour: bool = True  # whether the models let an unlit pool evaporate

    @property
    def fuel_density(self) -> float:
        """A typical one stands in when [fuel] is faulty, so that other faults can be found."""
        return self.fuel.density if self.fuel else 800.0


class Reader:
    """Used in `Annotated[...]`. `read` raises ValueError, worded to follow `key = value`."""

    def read(self, value: Any, context: Context) -> Any:
        raise NotImplementedError

    @property
    def accepts(self) -> str:
        """What may be given, in words."""
        raise NotImplementedError

    @property
    def unit_label(self) -> str:
        """The unit of the numbers that `read` returns."""
        return ""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context or Context())
        )


def _items(value: Any, example: str, most: int, fewest: int = 0) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple):
        raise ValueError(f"should be a list, such as {example}.")
    if len(value) < fewest:
        raise ValueError(f"should be a list of at least {fewest}, such as {example}.")
    if len(value) > most:
        raise ValueError(f"has {len(value):,} items, and may have {most:,}. Example: {example}.")
    return list(value)


@dataclass(frozen=True, eq=False)
class Quantity(Reader):
    """A number in `unit`, or text with a unit. `likely` is what a wild bare number may mean."""

    unit: str
    low: float
    high: float
    likely: str = ""
    pressure: str | None = None

    @property
    def accepts(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}".strip()

    @property
    def unit_label(self) -> str:
        return self.unit

    def read(self, value: Any, context: Context) -> float:
        number, unit = self._split(value)
        amount = self.in_own_unit(number, unit, context) if unit else number
        if self.low <= amount <= self.high:
            return amount
        meaning = f"means {amount:g} {self.unit}," if self.unit and unit != self.unit else "is"
        remedy = "Check the number and its unit."
        if self.likely and not unit:
            guess = self.in_own_unit(number, self.likely, context)
            if self.low <= guess <= self.high:
                remedy = f'Did you mean "{number:g} {self.likely}"?'
        raise ValueError(f"{meaning} outside the plausible {self.accepts}. {remedy}")

    def _split(self, value: Any) -> tuple[float, str]:
        if isinstance(value, str):
            number, unit = units.split(value)
        elif isinstance(value, numbers.Real) and not isinstance(value, bool):
            number, unit = (math.inf if abs(value) > 1e300 else float(value)), ""  # type: ignore[operator]
        else:
            raise ValueError(f"is not a number. Give one from {self.accepts}.")
        if not math.isfinite(number):
            raise ValueError(f"is not a finite number. Give one from {self.accepts}.")
        return number, unit

    def in_own_unit(self, number: float, unit: str, context: Context) -> float:
        unit, reference = units.pressure_reference(unit)
        if self.pressure and reference not in (None, self.pressure):
            raise ValueError(f"is {reference}. Give the {self.pressure} pressure.")
        if not self.unit and units.convertible(unit, "%"):
            return units.convert(number, unit, "%") / 100
        if self.unit and units.convertible(unit, self.unit):
            return units.convert(number, unit, self.unit)
        wanted = f"a unit like {self.likely or self.unit}" if self.unit else "a plain number or %"
        raise ValueError(f"has the wrong dimension. Use {wanted}.")


class OfFuel(Quantity):
    """A quantity of fuel in kg, or per second, that may be given by volume."""

    @property
    def accepts(self) -> str:
        return f"{super().accepts}, or the same by volume"

    def in_own_unit(self, number: float, unit: str, context: Context) -> float:
        by_volume = self.unit.replace("kg", "m3")
        if units.convertible(unit, by_volume):
            return units.convert(number, unit, by_volume) * context.fuel_density
        return super().in_own_unit(number, unit, context)


class ByVolume(Quantity):
    """A fraction, which a data sheet may write as "1.4 vol%" or "1.4 % (v/v)"."""

    def in_own_unit(self, number: float, unit: str, context: Context) -> float:
        plain = re.sub(r"(?i)[ -]*\(?(by )?(vol(ume)?\.?|v/v|\bv\b)\)?[ -]*", "", unit)
        return super().in_own_unit(number, plain or unit, context)


@dataclass(frozen=True, eq=False)
class Bearing(Reader):
    north: str = "grid north (the y axis)"

    @property
    def accepts(self) -> str:
        return f'degrees clockwise from {self.north}, or a point such as "NW"'

    unit_label = "deg"

    def read(self, value: Any, context: Context) -> float:
        if isinstance(value, str) and value.strip()[:1].isalpha():
            letters = names.simplified(value)
            for word in ("north", "south", "east", "west"):
                letters = letters.replace(word, word[0])
            if letters.upper() not in _COMPASS:
                raise ValueError(f"is not a bearing. Give {self.accepts}.")
            return 22.5 * _COMPASS.index(letters.upper())
        return Quantity("deg", -360, 720).read(value, context) % 360


@dataclass(frozen=True, eq=False)
class Choice(Reader):
    """One of some names or, where there is a `fixed` reader, a value."""

    options: Iterable[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    fixed: Quantity | None = None

    @property
    def accepts(self) -> str:
        listed = ", ".join(f"`{name}`" for name in self.options)
        return f"{listed}; or {self.fixed.accepts}" if self.fixed else listed

    @property
    def unit_label(self) -> str:
        return self.fixed.unit if self.fixed else ""

    def read(self, value: Any, context: Context) -> str | float:
        if isinstance(value, str) and (name := names.match(value, self.options, self.synonyms)):
            return name
        is_word = isinstance(value, str) and value.strip()[:1].isalpha()
        if self.fixed and not is_word:
            return self.fixed.read(value, context)
        word = value if isinstance(value, str) else ""
        raise ValueError(f"is unknown. {names.suggestion(word, self.options, self.synonyms)}")


@dataclass(frozen=True, eq=False)
class Text(Reader):
    longest: int = limits.TEXT_CHARACTERS

    accepts = "text"

    def read(self, value: Any, context: Context) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | Path):
            raise ValueError("is not text. Put it in quotes.")
        text = str(value)
        if len(text) > self.longest:
            raise ValueError(f"is longer than {self.longest} characters. Shorten it.")
        kept = (letter if letter.isprintable() or letter in _JOINERS else " " for letter in text)
        return "".join(kept).strip()


class File(Reader):
    accepts = "a path, relative to this file"

    def read(self, value: Any, context: Context) -> Path:
        text = Text(4000).read(value, context).replace("\\", "/")
        if re.match(r"\w{2,}://|/vsi\w+/", text):
            raise ValueError("is a URL, and none is opened. Download the file, and give its path.")
        return context.folder / text


class Switch(Reader):
    accepts = "`true` or `false`"

    def read(self, value: Any, context: Context) -> bool:
        if not isinstance(value, bool):
            raise ValueError("should be true or false, without quotes.")
        return value


@dataclass(frozen=True, eq=False)
class ListOf(Reader):
    item: Reader
    example: str
    fewest: int = 0
    most: int = limits.LIST_ITEMS

    @property
    def accepts(self) -> str:
        return f"a list, such as `{self.example}`"

    @property
    def unit_label(self) -> str:
        return self.item.unit_label

    def read(self, value: Any, context: Context) -> tuple[Any, ...]:
        result = []
        for item in _items(value, self.example, self.most, self.fewest):
            try:
                result.append(self.item.read(item, context))
            except ValueError as error:
                raise ValueError(f"holds {shown(item)}, which {error}") from None
        return tuple(result)


@dataclass(frozen=True, eq=False)
class Pair(Reader):
    first: Reader
    second: Reader
    example: str

    @property
    def unit_label(self) -> str:
        return f"{self.first.unit_label}, {self.second.unit_label}"

    def read(self, value: Any, context: Context) -> tuple[Any, Any]:
        first, second = _items(value, self.example, 2, 2)
        return self.first.read(first, context), self.second.read(second, context)


@dataclass(frozen=True, eq=False)
class Table(Reader):
    """Keys of the user's own, with values that `item` reads or, without it, left as they are."""

    example: str
    item: Reader | None = None

    @property
    def accepts(self) -> str:
        return f"a table, such as `{self.example}`"

    def read(self, value: Any, context: Context) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValueError(f"should be a table, such as {self.example}.")
        result = {str(key): item for key, item in value.items()}
        for key, item in result.items():
            try:
                result[key] = self.item.read(item, context) if self.item else item
            except ValueError as error:
                raise ValueError(f"has {shown(key)} = {shown(item)}, which {error}") from None
        return result


COORDINATE = Quantity("m", -2e7, 2e7)
SHARE = Quantity("", 0, 1, "%")
PLACE = ListOf(COORDINATE, "[10, -5]", 2, 2)


class Polygon(Reader):
    accepts = "`[[x, y], ...]`, in either direction"
    unit_label = "m"

    def read(self, value: Any, context: Context) -> tuple[Point, ...]:
        example = "[[0, 0], [20, 0], [20, 10]]"
        given = ListOf(PLACE, example, 3, limits.VERTICES).read(value, context)
        corners = tuple(
            point
            for point, following in zip(given, given[1:] + given[:1], strict=True)
            if math.dist(point, following) > 1e-6
        )
        if len(corners) < 3 or shapely.MultiPoint(corners).convex_hull.area < 1e-3:
            raise ValueError("encloses no area. Give at least three corners that are not in line.")
        shape = shapely.Polygon(corners)
        if not shape.is_valid or shape.area < 1e-3:
            raise ValueError("crosses itself. List the corners in order around the edge.")
        return corners


class Ground(Reader):
    """Polygons or points as well-known text, which a GIS can copy."""

    accepts = "well-known text, such as `POLYGON ((0 0, 9 0, 0 9, 0 0))`"

    def read(self, value: Any, context: Context) -> shapely.Geometry:
        if isinstance(value, shapely.Geometry):  # from a file, whose reader has checked it
            return value
        is_text = isinstance(value, str) and re.match(r"\s*(multi)?po", value, re.IGNORECASE)
        with np.errstate(invalid="ignore", over="ignore"):
            shape = shapely.from_wkt(value, on_invalid="ignore") if is_text else None
        if shape is None or shape.is_empty or not np.abs(shape.bounds).max() <= COORDINATE.high:
            raise ValueError(f"is not polygons or points. Give {self.accepts}.")
        if not shape.is_valid:
            raise ValueError("crosses itself. List each ring's corners in order around its edge.")
        return shapely.force_2d(shape)


def shown(value: Any) -> str:
    """A value as TOML writes it, cut to fit in a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 1e30:
        return "a huge number"
    if isinstance(value, list | tuple):
        text = f"[{', '.join(shown(item) if not _deep(item) else '[...]' for item in value[:12])}]"
    elif isinstance(value, Mapping):
        text = "{...}"
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    text = "".join(letter if letter.isprintable() else "?" for letter in text[:71])
    return text if len(text) <= 70 else text[:67] + "..."


def _deep(item: Any) -> bool:
    return isinstance(item, list | tuple) and any(isinstance(part, list | tuple) for part in item)
