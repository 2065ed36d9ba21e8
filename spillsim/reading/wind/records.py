"""A row for each wind: with its weight, or as one hour of a record that is then binned."""

import bisect
import math
import re
from collections import Counter, defaultdict
from itertools import pairwise

from spillsim.reading import limits
from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind import anemometer, speed_units
from spillsim.reading.wind.classes import class_of, read_classes
from spillsim.reading.wind.given import Given
from spillsim.reading.wind.headings import (
    component_columns,
    direction_columns,
    has_times,
    only_column,
    speed_columns,
    weight_columns,
)
from spillsim.reading.wind.sectors import (
    is_calm,
    is_missing,
    is_variable,
    read_sectors,
    says_tens,
    zero_is_no_bearing,
)
from spillsim.reading.wind.shares import check_total, read_share
from spillsim.reading.wind.speed_units import WIND_SPEED
from spillsim.reading.wind.winds import ROUNDING, Tally

# The lower limit of each class of a record [m/s]. Below the first is calm.
_CLASS_LIMITS = (0.5, 2, 4, 6, 8, 11, 14, 18)
_YEAR_OF_HOURS = 8000
_LONGEST_LIST = 2000  # a table with more rows is more likely a record than a list of winds

_NO_VALUE = re.compile(
    r"|m+|n/?a|nan|null|none|nd|#n/a|[-–*/?.x]+|-\d+([.,]\d+)?|9{3,}([.,][09]+)?|[\d.]+s", re.I
)

# Exports whose speeds are not in m/s, or not always, and that do not say so.
_USUAL_UNITS = {"hourlywindspeed": "mph", "wpgt": "km/h", "fh": "tenths of m/s"}


def _set_prose_aside(sheet: Sheet, speed: int, direction: int) -> None:
    """A row of units joins the headings, and a footer joins the remarks."""
    for line in list(sheet.rows)[:3]:
        row = sheet.rows[line]
        if any(map(is_number, row)) or class_of(row[speed]) or row[0][:1].isdigit():
            break
        for column in (speed, direction):
            sheet.header[column] += f" ({row[column]})" if row[column] else ""
        if row[speed]:
            del sheet.rows[line]
        else:
            sheet.set_aside(line)
    for line in reversed(list(sheet.rows)[-50:]):
        row = sheet.rows[line]
        if any(is_number(cell.rstrip("% ")) for cell in row) or row[0][:1].isdigit():
            break
        sheet.set_aside(line)


def _bearings(sheet: Sheet, column: int, given: Given) -> dict[str, float | None]:
    """Each cell's bearing, or None if it says that there is none."""
    heading = sheet.header[column]
    lines = {row[column]: line for line, row in sheet.rows.items()}
    markers = {"888", "990"} | ({"99"} if says_tens(sheet, heading) else set())
    is_signed = sum(bool(re.match(r"-\d", cell)) for cell in lines) > 3  # from -180 to 180
    markers |= {"0", "00", "000"} if zero_is_no_bearing(sheet) else set()
    blank = {
        cell
        for cell in lines
        if is_calm(cell)
        or is_variable(cell)
        or is_missing(cell)
        or cell.split(".")[0] in markers
        or (_NO_VALUE.fullmatch(cell) and not (is_signed and re.match(r"-(?!999)\d", cell)))
    }
    bearings = read_sectors(sheet, heading, lines.keys() - blank, given)
    for cell, line in lines.items():
        is_large = is_number(cell) and float(cell.replace(",", ".").replace("−", "-")) > 360
        if cell not in blank and (cell not in bearings or is_large):
            sheet.fault(
                line, f"{shown(cell)} is not a direction. Write 315 or NW, or leave it out."
            )
    return {cell: bearings.get(cell) for cell in lines}


def _read_weighted(sheet: Sheet, columns: tuple[int, int, int], given: Given, tally: Tally) -> None:
    sheet.limit_rows(limits.TABLE_ROWS)
    speed, direction, weight = columns
    bearings = _bearings(sheet, direction, given)
    cells = [cell for cell in sheet.column(speed) if cell and not is_missing(cell)]
    speeds = read_classes(sheet, sheet.header[speed], cells, given.speed_unit, tally)
    for line, row in sheet.rows.items():
        amount = read_share(sheet, line, row[weight])
        if is_calm(row[direction]):
            tally.add(None, 0.0, amount)
        elif row[speed] in speeds:
            tally.add(bearings[row[direction]], speeds[row[speed]], amount)
        elif any(map(is_missing, row)):
            tally.missing += amount
        else:
            sheet.fault(line, "has no speed. Give one in every row.")
    check_total(sheet, tally, sheet.header[weight], sheet.column(weight))


def _record_unit(sheet: Sheet, column: int, given: str | None, tally: Tally) -> str:
    heading = sheet.header[column]
    if re.search(r"bft|beaufort|force|class|scale", heading, re.I):
        raise sheet.refusal(f"{shown(heading)} gives Beaufort forces or classes. Give speeds.")
    # A legend may give each column's unit, as in "FF: wind speed (in 0.1 m/s)".
    legend = [text for text in sheet.prose if re.match(rf"\W*{re.escape(heading)} *[:=]", text)]
    beside = speed_units.units_in([heading]) or speed_units.units_in(legend, bare=True)
    beside = beside or {"sped": ["mph"]}.get(heading.lower(), [])
    beside = beside or (["m/s"] if re.search(r"[ _(\[]m[_ ]?s\b", heading, re.I) else [])
    is_said = beside or given or speed_units.units_in(sheet.prose, bare=True)
    if not is_said and any(re.search("beaufort|bft", text, re.I) for text in sheet.prose):
        raise sheet.refusal("mentions Beaufort forces, which are not speeds. Give speeds.")
    hints = speed_units.units_in(sheet.header)
    hints += [_USUAL_UNITS[key] for key in map(str.lower, sheet.header) if key in _USUAL_UNITS]
    for index, cell in enumerate(sheet.header):
        if not beside and re.search(r"units?\b", cell, re.I):
            beside = speed_units.units_in(list(set(sheet.column(index)))[:100])
            if len(beside) > 1:
                raise sheet.refusal(f"mixes {' and '.join(beside)}. Give every speed in one unit.")
    if not (beside or given) and re.search(r"[\[(][^\d\])]+[\])]", heading):
        hints.append(f"an unknown unit in {shown(heading)}")
    unit, warnings = speed_units.choose_unit(sheet, beside, given, hints)
    tally.warnings += warnings
    if not warnings:
        tally.notes.append(f"Speeds are in {unit}.")
    return unit


def _record_speeds(sheet: Sheet, column: int, size: float) -> dict[str, float]:
    """Each cell's speed [m/s], or NaN if it is missing."""
    speeds = {}
    for cell, line in {row[column]: line for line, row in sheet.rows.items()}.items():
        is_99 = size > 0.3 and re.fullmatch(r"99([.,][09]+)?", cell)
        if is_99 or _NO_VALUE.fullmatch(cell) or is_missing(cell):
            speeds[cell] = math.nan
        else:
            speeds[cell] = 0.0 if is_calm(cell) else size * sheet.number(line, cell)
        if speeds[cell] > WIND_SPEED.high:
            sheet.fault(
                line,
                f"{shown(cell)} means {speeds[cell]:g} m/s, outside the plausible "
                f"{WIND_SPEED.accepts()}. Check the unit, or leave the cell empty.",
            )
    return speeds


def _values(sheet: Sheet, column: int) -> list[float]:
    """A column's numbers, if it holds nothing else."""
    cells = [cell.rstrip("% ") for cell in sheet.column(column)]
    if not all(map(is_number, cells)):
        return []
    return [float(cell.replace(",", ".").replace("−", "-")) for cell in cells]


def _counts_up(values: list[float]) -> bool:
    return bool(values) and all(value == values[0] + row for row, value in enumerate(values))


def _is_whole(values: list[float]) -> bool:
    return any(abs(sum(values) / whole - 1) <= ROUNDING for whole in (1, 100))


def _is_dated(sheet: Sheet) -> bool:
    """Whether the rows have times. A heading alone may mislead, as `time (%)` does."""
    columns = [column for column, cell in enumerate(sheet.header) if has_times([cell])]
    if len(columns) != 1:
        return bool(columns)
    values = _values(sheet, columns[0])
    falls = sum(after < before for before, after in pairwise(values))
    return not values or (falls <= len(values) / 20 and not _is_whole(values))


def _check_not_weighted(sheet: Sheet, speed: int, direction: int) -> None:
    """Weights under a heading that is not known would be dropped without a word."""
    if len(sheet.rows) > limits.TABLE_ROWS or _is_dated(sheet):
        return
    for column, heading in enumerate(sheet.header):
        values = [] if column in (speed, direction) else _values(sheet, column)
        varies = len(set(values)) > 1 and not _counts_up(values)
        if varies and (len(values) <= _LONGEST_LIST or _is_whole(values)):
            raise sheet.refusal(
                f"{shown(heading)} may say how often each wind blows. If so, head it `weight` or "
                "`count`; if not, remove it."
            )


def _read_record(sheet: Sheet, speed: int, direction: int, given: Given, tally: Tally) -> None:
    _check_not_weighted(sheet, speed, direction)
    bearings = _bearings(sheet, direction, given)
    size = speed_units.unit_size(_record_unit(sheet, speed, given.speed_unit, tally))
    speeds = _record_speeds(sheet, speed, size)
    sheet.finish()
    # Sixteen sectors would take unequal numbers of bearings that are rounded to ten degrees.
    are_points = all(abs((b + 0.5) % 22.5) <= 1 for b in bearings.values() if b is not None)
    width = 22.5 if are_points else 30.0
    classes: dict[int, list[tuple[float | None, float, int]]] = defaultdict(list)
    for cells, count in Counter(
        (row[speed], row[direction]) for row in sheet.rows.values()
    ).items():
        value, bearing = speeds[cells[0]], bearings[cells[1]]
        if value < _CLASS_LIMITS[0] or (math.isnan(value) and is_calm(cells[1])):
            tally.add(None, 0.0, count)
        elif math.isnan(value):
            tally.missing += count
        else:
            sector = None if bearing is None else (bearing + width / 2) // width * width % 360
            classes[bisect.bisect(_CLASS_LIMITS, value)].append((sector, value, count))
    for winds in classes.values():
        mean = sum(value * count for _, value, count in winds) / sum(wind[2] for wind in winds)
        for sector, _, count in winds:
            tally.add(sector, round(mean, 6), count)
    tally.notes.append(
        f"{len(sheet.rows):,} rows of {shown(sheet.header[speed])} and "
        f"{shown(sheet.header[direction])} count equally. They are binned into {width:g}° sectors, "
        f"and classes that are each run at their mean. Below {_CLASS_LIMITS[0]} m/s is calm."
    )
    tally.warnings += anemometer.uneven_steps(sheet)
    tally.warnings += anemometer.instrument_faults(
        [speeds[cell] for cell in sheet.column(speed)],
        [bearings[cell] for cell in sheet.column(direction)],
    )
    if tally.total < _YEAR_OF_HOURS:
        tally.warnings.append(
            f"the record holds {tally.total:,.0f} winds, fewer than a year of hours, so it may not "
            "be typical. Give whole years."
        )


def _component(sheet: Sheet, line: int, cell: str) -> float:
    """NaN if it is missing. A minus sign alone is no mark of that, as it is in a speed."""
    if is_missing(cell) or (_NO_VALUE.fullmatch(cell) and not is_number(cell)):
        return math.nan
    value = sheet.number(line, cell)
    return math.nan if abs(value) >= 999 or abs(value) in (99, 99.9, 99.99) else value


def _from_components(sheet: Sheet, east: int, north: int) -> None:
    """Put the speed in place of u, and the bearing in place of v."""
    units = [speed_units.units_in([sheet.header[column]]) for column in (east, north)]
    if all(units) and units[0] != units[1]:
        raise sheet.refusal("gives u and v in different units. Give both in one.")
    for line, row in sheet.rows.items():
        u, v = (_component(sheet, line, row[column]) for column in (east, north))
        wind = f"{math.hypot(u, v):.4f}", f"{math.degrees(math.atan2(-u, -v)) % 360:.1f}"
        row[east], row[north] = ("", "") if math.isnan(u + v) else wind
    sheet.finish()


def _wind_columns(sheet: Sheet, given: Given) -> tuple[int, int]:
    """Of the speed and the direction, or of u and v."""
    components = component_columns(sheet.header, given)
    found = components or (
        speed_columns(sheet.header, given),
        direction_columns(sheet.header, given),
    )
    wanted = (
        {"u": "u", "v": "v"}
        if components
        else {"speed": "the wind speed", "direction": "the wind direction"}
    )
    first, second = (
        only_column(sheet, columns, what, f"Name one as wind_rose.{key}_column.")
        for columns, (key, what) in zip(found, wanted.items(), strict=True)
    )
    if first == second:
        raise sheet.refusal(f"{shown(sheet.header[first])} is named twice. Name two columns.")
    return first, second


def read_records(sheet: Sheet, given: Given) -> Tally:
    speed, direction = _wind_columns(sheet, given)
    are_components = bool(component_columns(sheet.header, given))
    weights = [one for one in weight_columns(sheet.header) if one not in (speed, direction)]
    _set_prose_aside(sheet, speed, direction)
    sheet.limit_rows(limits.RECORD_ROWS)
    headings = [sheet.header[column] for column in (speed, direction)[: 1 + are_components]]
    # ERA5's u100 is at 100 m.
    headings = [re.sub(r"^([uv]_?\d+)(?![\d ]*m)", r"\1 m", one, flags=re.I) for one in headings]
    if len(heights := set(map(anemometer.height_in_heading, headings))) > 1:
        raise sheet.refusal("its u and v are at different heights. Name a pair at one height.")
    tally = Tally(sheet.path, height=heights.pop())
    tally.warnings += anemometer.heights_in_column(
        sheet, tally.height or given.wind_height or anemometer.USUAL_HEIGHT
    )
    if tally.height:
        tally.notes.append(f"The heading puts the speeds at a height of {tally.height:g} m.")
    if are_components:
        if given.direction:
            raise sheet.refusal("has u and v, which need no wind_rose.direction. Remove that key.")
        _from_components(sheet, speed, direction)
        tally.notes.append("u is the wind toward the east, and v that toward the north.")
        given = given._replace(direction="from")
    is_dated = has_times(sheet.header) and len(sheet.rows) > 1000
    if len(sheet.rows) > 10:  # a column of `hours` may only number the rows
        weights = [column for column in weights if not _counts_up(_values(sheet, column))]
    if weights and not is_dated:
        columns = (
            speed,
            direction,
            only_column(sheet, weights, "how often the wind blows", "Keep one."),
        )
        _read_weighted(sheet, columns, given, tally)
    else:
        _read_record(sheet, speed, direction, given, tally)
        tally.warnings += [f"{shown(sheet.header[i])} is not used as a weight." for i in weights]
    return tally
