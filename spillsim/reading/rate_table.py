"""A leak's rate against time, from a CSV file or a workbook."""

import re
from collections.abc import Sequence
from pathlib import Path

from spillsim.reading import limits, units
from spillsim.reading.readers import Context, OfFuel, Point, Quantity, shown
from spillsim.reading.tables import (
    CLOCK,
    Sheet,
    TableKind,
    find_sheet,
    is_number,
    read_contents,
    split_heading,
)
from spillsim.reading.timestamps import DATE, read_timestamps

TIME = Quantity("s", 0, 3.2e7)
RATE = OfFuel("kg/s", 0, 1e7)

_RATES = ("kg/s", "m3/s")
_NAMES_TIME = re.compile(r"time|elapsed|zeit|temps|t\b|t_|(sec(ond)?|min(ute)?|hour)s?$", re.I)
_NAMES_RATE = re.compile(
    r"((mass|vol\w*|leak|release|spill|out|flow|rate|discharge|q)([ _,]+|$))*", re.I
)
_NAMES_STEP = re.compile(r"duration|interval|(time)?[ _]?step|delta|[dΔ]t\b", re.I)
_FACTOR = re.compile(r"(\bx|[×*/]) ?(10+|1e-?\d)\b|\b(thousands?|millions?)\b", re.I)

# As shares of the peak rate: a negative rate that is only noise, and a rate that is no leak yet.
_NOISE = 1e-3
_NO_LEAK = 1e-6


def first_row_of_leak(points: Sequence[Point]) -> int:
    """The row from which the rate rises, after any rows in which nothing leaks."""
    least = _NO_LEAK * max(rate for _, rate in points)
    return max(next((row for row, (_, rate) in enumerate(points) if rate > least), 0) - 1, 0)


def _has_dimension(unit: str, targets: Sequence[str]) -> bool:
    try:
        return bool(unit) and any(units.convertible(unit, target) for target in targets)
    except ValueError:
        return False


def _bare_unit(cell: str, targets: Sequence[str]) -> str:
    """The unit in `time_s`, `Time, min`, `flow rate kg/s` or `rate_kg_s`."""
    if targets != _RATES:
        return re.split(r"[\s_,/]+", cell)[-1] if _NAMES_TIME.match(cell) else ""
    # Only known words are dropped, since another may be part of the unit, as in "imp gal/min".
    name = _NAMES_RATE.match(cell)
    unit = cell[name.end() if name else 0 :].removeprefix("in ")
    return unit.replace("_per_", "/").replace("_", "/")


def _number_and_unit(cell: str) -> tuple[str, str]:
    parts = re.fullmatch(r"([-+−\d.,]+(?:[eE][-+]?\d+)?) ?([^\W\d].*)", cell)
    return (parts[1], parts[2]) if parts and not is_number(cell) else (cell, "")


def _columns(
    header: list[str], targets: Sequence[str], first: Sequence[str] = ()
) -> dict[int, str]:
    """The columns with a target's dimension, by the unit in their heading or their `first` cell."""
    for written in (
        [split_heading(cell[:200])[1] for cell in header],
        [_bare_unit(cell[:200], targets) for cell in header],
        [_number_and_unit(cell)[1] for cell in first[: len(header)]],
    ):
        if found := {i: unit for i, unit in enumerate(written) if _has_dimension(unit, targets)}:
            return found
    return {}


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    first = below[0] if below and len(below[0]) == len(row) and not row[0][:1].isdigit() else []
    has_clock = any(CLOCK.search(cell) or DATE.match(cell) for cells in below[:2] for cell in cells)
    return bool(_columns(row, _RATES, first) and (has_clock or _columns(row, ["s"], first)))


def _missing(row: list[str]) -> str:
    lacks = [] if _columns(row, ["s"]) else ["a time (timestamps, or a unit such as s or min)"]
    lacks += [] if _columns(row, _RATES) else ["a rate (a unit such as kg/s or m3/h)"]
    text = f"No column gives {' or '.join(lacks)}. " if lacks else ""
    for unit in (split_heading(cell)[1] for cell in row if "/" in cell):
        try:
            units.convertible(unit or "s", "kg/s")
        except ValueError as error:
            text += f"A heading {error} "
            break
    return f"{text}Head the columns like `time [s],rate [L/min]`."


def _only(sheet: Sheet, columns: Sequence[int], what: str) -> int:
    """The one column that is not empty."""
    filled = [column for column in columns if any(sheet.column(column))]
    if len(filled) > 1:
        headings = ", ".join(shown(sheet.header[column]) for column in filled)
        raise sheet.refusal(f"{headings} leave a choice. Keep one time and one rate.")
    if not filled:
        raise sheet.refusal(f"has no {what} under {shown(sheet.header)}. Give one in each row.")
    return filled[0]


def _clock_times(sheet: Sheet) -> list[float]:
    columns = [sheet.column(column) for column in range(len(sheet.header))]
    # A workbook gives a date as its midnight.
    days = [[cell.removesuffix(" 00:00:00") for cell in cells] for cells in columns]
    dates = [i for i, cells in enumerate(days) if any(map(DATE.fullmatch, cells))]
    clocks = [i for i, cells in enumerate(days) if any(map(CLOCK.search, cells))]
    column = _only(sheet, clocks or dates, "times")
    cells = columns[column]
    if dates and CLOCK.match(cells[0]):
        cells = [f"{date} {time}" for date, time in zip(days[dates[0]], cells, strict=True)]
    return read_timestamps(sheet, sheet.header[column], cells)


def _scaled(
    sheet: Sheet, column: int, unit: str, reader: Quantity, context: Context
) -> list[float]:
    if _FACTOR.search(split_heading(sheet.header[column])[0]):
        raise sheet.refusal(f"{shown(sheet.header[column])} has a factor. Multiply it out.")
    values = []
    for line, row in sheet.rows.items():
        number, own_unit = _number_and_unit(row[column])
        try:
            scale = reader.in_own_unit(1, own_unit or unit, context)
        except ValueError as error:
            raise sheet.refusal(f"line {line}, {shown(row[column])}, {error}") from None
        values.append(sheet.number(line, number) * scale)
    return values


def _times(sheet: Sheet, context: Context) -> list[float]:
    found = _columns(sheet.header, ["s"], next(iter(sheet.rows.values())))
    elapsed = [
        column
        for column in found
        if any(is_number(_number_and_unit(cell)[0]) for cell in sheet.column(column))
    ]
    if not elapsed:
        return _clock_times(sheet)
    column = _only(sheet, elapsed, "times")
    times = _scaled(sheet, column, found[column], TIME, context)
    if times[0] > 0 and _NAMES_STEP.match(sheet.header[column]):
        raise sheet.refusal(
            f"{shown(sheet.header[column])} may be the length of each step. Give the time since "
            "the leak began, headed like `time [s]`, and repeat a time to make a step."
        )
    # Seconds since 1970, or a spreadsheet's days, are dates.
    return [time - times[0] for time in times] if times[0] > TIME.high else times


def read_rate_table(path: Path, context: Context) -> tuple[Point, ...]:
    """Pairs of time [s] and rate [kg/s]. The columns are told apart by their units."""
    kind = TableKind(_is_header, lambda cell: _has_dimension(cell, _RATES), _missing)
    sheet = find_sheet(path, read_contents(path), kind)
    sheet.limit_rows(limits.TABLE_ROWS)
    found = _columns(sheet.header, _RATES, next(iter(sheet.rows.values())))
    column = _only(sheet, list(found), "rates")
    times, rates = _times(sheet, context), _scaled(sheet, column, found[column], RATE, context)
    noise = _NOISE * max((rate for rate in rates if rate > 0), default=0)
    for line in sorted(sheet.flagged()):
        sheet.fault(line, "is marked as a bad reading. Delete the row, or its mark.")
    points: list[Point] = []
    for (line, row), time, rate in zip(sheet.rows.items(), times, rates, strict=True):
        if rate < -noise or rate > RATE.high:
            sheet.fault(line, f"{row[column]} is outside {RATE.accepts}. Correct it.")
        if points and time < points[-1][0]:
            sheet.fault(line, "the time goes back. Sort the rows by time.")
        elif time < TIME.low or time > TIME.high:
            sheet.fault(line, f"the time, {time:g} s, is outside {TIME.accepts}. Correct it.")
        points.append((time, max(0.0, rate)))
    sheet.finish()
    return tuple(points)
