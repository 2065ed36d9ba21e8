"""Which key each of a layer's columns gives, and in which unit."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from spillsim.errors import ScenarioError
from spillsim.reading import names, units
from spillsim.reading.readers import Quantity, shown
from spillsim.reading.tables import is_number, split_heading
from spillsim.scenario.layout.kinds import KINDS, Kind
from spillsim.scenario.location import SiteLayer

_BY_PERIOD = ("people", "indoors")
_LENGTHS = ("height", "wall_height", "diameter", "length", "elevation", "liquid_level")
_SHAPEFILE_LETTERS = 10

# Columns such as `fname`, `ftype` and `Shape_Area` are common, and are no slips.
_OFTEN_ALIKE = {"name", "type", "shape", "position"}

_UNIT_AT_END = re.compile(
    r"(.+?)(?:[_ ]|(?<=[a-z])(?=[A-Z]))"
    r"((?i:[mck]?m|met(?:er|re)s?|ft|feet|in|inch(?:es)?|yd|m3|ft3|bbls?|gals?|k?l|lit(?:er|re)s"
    r"|s|sec|min|h|hrs?|hours|deg|pct|percent|%|lps|gpm))"
)
_UNIT_AT_START = re.compile(r"(ft|feet|pct|percent|%)[_ ](.+)", re.IGNORECASE)
_HINTS_AT_FEET = re.compile(r"(ft|f(ee|oo)t|_f(ee?|oo?)?|inch(es)?|_inc?)$", re.IGNORECASE)
_OTHER_UNITS = {"liquid_level": ["%"], "flow": ["kg/s", "m3/s"], "amount": ["kg", "m3"]}
_OF_UNITS = re.compile(r"(?<![a-z])(units?|uom)$", re.IGNORECASE)
_METRES = re.compile(r"m|met(er|re)s?|si|metric|[\d.]+", re.IGNORECASE)
_DENSITY = re.compile(
    r"dens|per.?(sq|km|ha\b|hect|acre|m2|mi)|(km2|km²|sq.?(km|mi))", re.IGNORECASE
)
_SPELLED_OUT = {"pct": "%", "percent": "%", "l": "L", "kl": "m3", "lps": "L/s"}


class Meaning(NamedTuple):
    key: str
    period: str = ""
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.key}_{self.period}" if self.period else self.key


def _named_unit(column: str) -> tuple[str, str]:
    """The name and the unit of `height_ft`, `HeightFt` or `Height (ft)`."""
    name, unit = split_heading(column)
    if not unit and (parts := _UNIT_AT_END.fullmatch(column)):
        return parts[1], _SPELLED_OUT.get(parts[2].lower(), parts[2].lower())
    if not unit and (parts := _UNIT_AT_START.fullmatch(column)):
        return parts[2], _SPELLED_OUT.get(parts[1].lower(), parts[1].lower())
    return name, unit


def _unit_of(kind: Kind, key: str) -> str:
    reader = kind.reader(key)
    reader = getattr(reader, "item", reader)
    wanted = reader.unit_label if reader else ""
    return wanted or ("%" if isinstance(reader, Quantity) and key != "people" else "")


def _suits(unit: str, kind: Kind, key: str) -> bool:
    """The H of `TANK_H` is no hour, since a height is no time."""
    wanted = [_unit_of(kind, key), *_OTHER_UNITS.get(key, ())]
    unit, _ = units.pressure_reference(unit)
    return units.is_unit(unit) and any(units.convertible(unit, one) for one in wanted if one)


def _key_named(word: str, kind: Kind, periods: Sequence[str]) -> Meaning | None:
    if key := names.match(word, kind.keys, kind.section.key_synonyms):
        return Meaning(key)
    head, _, period = word.partition("_")
    if period and (key := names.match(head, _BY_PERIOD)) and key in kind.keys:
        return Meaning(key, names.match(period, periods) or period)
    return None


def setting_faults(entry: SiteLayer, columns: Iterable[str]) -> Iterator[str]:
    """Faults in an entry's `columns`, `values` and `units`, for a file with these columns."""
    kinds, columns = [KINDS[entry.kind]] if entry.kind in KINDS else KINDS.values(), list(columns)
    for table in ("columns", "values", "units"):
        for word in getattr(entry, table):
            is_kind = table == "columns" and names.match(word, ["kind"])
            if not is_kind and not any(_key_named(word, kind, ()) for kind in kinds):
                known = dict.fromkeys(key for kind in kinds for key in kind.keys)
                yield f"{table} has the key {shown(word)}. {names.suggestion(word, known)}"
    for word, column in entry.columns.items():
        if word.lower().startswith("people") and _DENSITY.search(column):
            yield (
                f"columns.{word} = {shown(column)} looks like a density, but must be a number of "
                "people. Multiply it by the area in a GIS, or rename it."
            )
        if column and not names.match(column, columns):
            yield (
                f"columns.{word} = {shown(column)} is no column of {entry.file.name}. "
                f"{names.listing(columns[:60]) if columns else 'It has none, so use values.'}"
            )


class Columns:
    """Reads the rows of one layer as features of one kind."""

    def __init__(
        self, entry: SiteLayer, kind: Kind, columns: Sequence[str], periods: Sequence[str]
    ) -> None:
        self._kind, self._periods, self._entry = kind, periods, entry
        self._fixed, self._units = self._own(entry.values), self._own(entry.units)
        self._chosen = self._own(entry.columns)
        self.meanings: list[tuple[str, Meaning]] = []
        for meaning, word in self._chosen.items():
            if column := word if word in columns else word and names.match(word, columns):
                # One in brackets is never passed over: it is used, or the feature is refused.
                unit, is_bracketed = _named_unit(column)[1], column[-1] in ")]"
                is_stated = _suits(unit, kind, meaning.key)
                is_stated |= is_bracketed and bool(_unit_of(kind, meaning.key))
                self.meanings.append((column, meaning._replace(unit=unit * is_stated)))
        self.replaced: list[str] = []
        self.unread: list[str] = []
        for column in columns:
            if not names.match(column, [*entry.columns.values(), "kind"]):
                self._find_meaning(column)
        self.seen: set[str] = set()
        self.bare: dict[str, str] = {}  # each column that had a length with no unit, and its key

    def _own(self, table: Mapping[str, Any]) -> dict[Meaning, Any]:
        found = {word: _key_named(word, self._kind, self._periods) for word in table}
        return {meaning: table[word] for word, meaning in found.items() if meaning}

    def _by_name(self, column: str) -> Meaning | None:
        kind, (name, unit) = self._kind, _named_unit(column)
        whole = _key_named(column, kind, self._periods)
        if whole and whole.period in ("", *self._periods):
            return whole
        if (bare := _key_named(name, kind, self._periods)) and _suits(unit, kind, bare.key):
            return bare._replace(unit=unit)
        if len(column) == _SHAPEFILE_LETTERS:
            known = [*kind.keys, *(f"{k}_{period}" for k in _BY_PERIOD for period in self._periods)]
            starts = [word for word in known if word.lower().startswith(column.lower())]
            if len(starts) == 1:
                return _key_named(starts[0], kind, self._periods)
        return whole

    def _find_meaning(self, column: str) -> None:
        meaning = self._by_name(column)
        keys = (meaning._replace(unit=""), Meaning(meaning.key)) if meaning else ()
        is_whole = meaning and not meaning.period and meaning.key in {k.key for k in self._chosen}
        if not meaning or is_whole or any(key in self._chosen for key in keys):
            self.unread.append(column)
        elif any(key in self._fixed for key in keys):
            self.replaced.append(column)
        else:
            self.meanings.append((column, meaning))

    def is_stated(self, key: str) -> bool:
        """Whether the user, and not a column's name, says where this key comes from."""
        return any(meaning.key == key for meaning in (*self._chosen, *self._fixed))

    def _cell(self, column: str, cell: Any, meaning: Meaning) -> Any:
        if meaning.key == "name":
            return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        unit = self._units.get(meaning._replace(unit="")) or self._units.get(Meaning(meaning.key))
        unit = unit or meaning.unit
        if not (unit or meaning.key in _LENGTHS) or not is_number(str(cell).strip()):
            return cell
        if not unit:
            self.bare[column] = meaning.key
        return f"{cell} {unit}" if unit else cell

    def values(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """A row's keys, as they would be typed. The entry's `values` fill its empty cells."""
        self.seen.update(row)
        found: dict[Meaning, Any] = {}
        for column, meaning in self.meanings:
            if column in row:
                cell = self._cell(column, row[column], meaning)
                if found.setdefault(Meaning(meaning.key, meaning.period), cell) != cell:
                    raise ScenarioError(f"has two columns for {meaning}. Choose one in `columns`.")
        values: dict[str, Any] = {}
        for (key, period, _), cell in found.items():
            if key in values and not (period and isinstance(values[key], dict)):
                raise ScenarioError(f"has {key} both by period and not. Give one or the other.")
            values[key] = values.get(key, {}) | {period: cell} if period else cell
        for (key, period, _), cell in self._fixed.items():
            if isinstance(values.setdefault(key, {} if period else cell), dict):
                others = self._periods if not period and not isinstance(cell, dict) else ()
                values[key] = dict.fromkeys([period] if period else others, cell) | values[key]
        return values

    def slips(self) -> Iterator[tuple[str, str]]:
        """Each column in use that looks like a misspelled key which no other gives, with that."""
        for column in self._doubtful():
            if meant := names.mistyped(column, self._lacking()):
                yield column, meant

    def near_keys(self) -> Iterator[tuple[str, str]]:
        """Likewise those that shorten or lengthen such a key, as `elev` and `fuel_type` do."""
        for column in self._doubtful():
            word = names.simplified(_named_unit(column)[0])
            for key in self._lacking():
                short, long = sorted((word, names.simplified(key)), key=len)
                if len(short) > 2 and long.startswith(short):
                    yield column, key
                    break

    def unit_doubts(self, rows: Sequence[Mapping[str, Any]], is_in_feet: bool) -> Iterator[str]:
        """Warnings of lengths that are taken for metres, though something suggests another unit."""
        hints = ["the file's coordinates are in feet"] if is_in_feet else []
        in_feet = (column for column, meaning in self.meanings if meaning.unit in ("ft", "feet"))
        hints += [f"{shown(column)} is in feet" for column in in_feet]
        for column in filter(_OF_UNITS.search, self._doubtful() if self.bare else ()):
            cells = (str(row[column]).strip() for row in rows if column in row)
            if other := next((cell for cell in cells if not _METRES.fullmatch(cell)), None):
                hints.append(f"the column {shown(column)} says {shown(other)}")
        for column, key in self.bare.items():
            why = ["its name suggests otherwise"] if _HINTS_AT_FEET.search(column) else hints
            if why:
                yield (
                    f"{shown(column)} is taken to be in metres, but {why[0]}. Say which it is, as "
                    f'in units = {{ {key} = "ft" }} under [[site.layers]].'
                )

    def of_other_kinds(self) -> list[str]:
        """The columns in use that are a key, but not of this kind."""
        keys = {key for kind in KINDS.values() for key in kind.keys} - _OFTEN_ALIKE
        return [
            column
            for column in self._doubtful()
            if names.match(column, keys - set(self._kind.keys))
            or (column.lower().startswith("people_") and "people" not in self._kind.keys)
        ]

    def _doubtful(self) -> list[str]:
        return [column for column in self.unread if column in self.seen]

    def _lacking(self) -> list[str]:
        given = {meaning.key for column, meaning in self.meanings if column in self.seen}
        open_keys = (key for key in self._kind.keys if key not in given | _OFTEN_ALIKE)
        return [key for key in open_keys if not self.is_stated(key)]

    def summary(self) -> list[str]:
        """As "height from HGT_FT (ft)"."""
        read = []
        for column, meaning in self.meanings:
            unit = self._units.get(Meaning(meaning.key), meaning.unit)
            source = "" if column == str(meaning) else f" from {column}"
            read += [f"{meaning}{source}{f' ({unit})' * bool(unit)}"] * (column in self.seen)
        return read + [f"{meaning} = {shown(cell)}" for meaning, cell in self._fixed.items()]
