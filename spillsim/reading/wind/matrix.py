"""A wind rose with a row for each direction and a column for each speed, or the other way round."""

import re

from spillsim.reading import limits
from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet, is_number, is_total
from spillsim.reading.wind.classes import class_of, read_classes
from spillsim.reading.wind.given import Given
from spillsim.reading.wind.sectors import (
    bearing_of,
    is_calm,
    is_missing,
    is_variable,
    read_sectors,
    says_tens,
)
from spillsim.reading.wind.shares import check_total, read_share
from spillsim.reading.wind.winds import Tally

EXAMPLE = "direction,2 m/s,5 m/s,10 m/s"

_STARTS_LIKE_A_SPEED = re.compile(r"[^\W\d]{0,20}[\s=]{0,9}(speed )?[<>≤≥]?=?\s{0,9}\d")
_STATISTIC = re.compile(r"(mean|average|avg|median|max\w*|std|weibull|cumul\w*)\b", re.I)


def names_a_speed(cell: str) -> bool:
    if _STATISTIC.match(cell) or is_total(cell) or re.match(r"(wind )?dir", cell, re.I):
        return False
    return bool(_STARTS_LIKE_A_SPEED.match(cell) or class_of(cell))


def _is_amount(cell: str) -> bool:
    return is_number(cell.rstrip("% "))


def _is_direction(cell: str) -> bool:
    return is_calm(cell) or bearing_of(cell) is not None


def _may_head_directions(heading: str) -> bool:
    is_other = is_total(heading) or is_missing(heading) or _STATISTIC.match(heading)
    return not (is_other or names_a_speed(heading) or _is_direction(heading))


def _has_directions_across(row: list[str]) -> bool:
    found = {cell: bearing for cell in row if (bearing := bearing_of(cell)) is not None}
    points = [cell for cell in found if cell[:1].isalpha()]
    return len(points) > 1 or sum(bearing >= 170 for bearing in found.values()) > 1


def _weather(row: list[str]) -> str:
    """The weather class of a row that starts with a stability and a speed, in either order."""
    label = " ".join(row[:2])
    found = class_of(label) if all(row[:2]) else None
    return label if found and found.stability in map(str.upper, row[:2]) else ""


def _join_weather(sheet: Sheet) -> None:
    rows = list(sheet.rows.values())
    if not _is_direction(sheet.header[1]) and any(map(_weather, rows)):
        for row in (sheet.header, *rows, *sheet.totals.values()):
            row[:2] = [" ".join(row[:2]).strip()]


def is_matrix_header(row: list[str], below: list[list[str]]) -> bool:
    is_narrower = len(below) > 1 and sum(map(bool, row)) < sum(map(bool, below[0]))
    has_bare_speed = any(names_a_speed(cell) and not cell[0].isalpha() for cell in row)
    if is_narrower and not has_bare_speed and is_matrix_header(below[0], below[1:]):
        return False  # a title such as "Station 12, knots"
    if _has_directions_across(row):
        labels = (_weather(cells) or next(filter(None, cells)) for cells in below if any(cells))
        if any(map(class_of, labels)) and not _is_amount(next(filter(None, row))):
            return True
        return not row[0] and any(class_of(cells[0]) for cells in below)
    if not any(map(names_a_speed, row)) or not below:
        return False
    # A row of units, or of missing hours, may come before the first direction.
    skips = not any(map(_is_amount, below[0])) and sum(map(bool, below[0])) > 0
    if skips and sum(map(names_a_speed, below[0])) >= sum(map(names_a_speed, row)):
        skips = False
    return any(
        _may_head_directions(top) and _is_direction(cell)
        for cells in below[: 2 if skips else 1]
        for top, cell in zip(row, cells, strict=False)
    )


def _join_sector_ends(sheet: Sheet) -> None:
    """Make one range of a `from` and a `to` column."""
    for column, heading in enumerate(sheet.header[:-1]):
        starts = re.search(r"(\b|_)(from|start|lower|min)\b", heading, re.I)
        if starts and re.search(r"(\b|_)(to|end|upper|max)\b", sheet.header[column + 1], re.I):
            for row in sheet.rows.values():
                if is_number(row[column]) and is_number(row[column + 1]):
                    row[column : column + 2] = f"{row[column]} to {row[column + 1]}", ""


def _direction_column(sheet: Sheet) -> int:
    """The one column of bearings. Row numbers, notes and second spellings are passed over."""
    found: dict[int, list[float | None]] = {}
    rows = [row for row in sheet.rows.values() if not _label(row)]
    for column, heading in enumerate(sheet.header):
        bearings = [bearing_of(row[column]) for row in rows]
        counts = len(rows) > 1 and any(
            bearings == list(range(first, first + len(rows))) for first in (0, 1)
        )
        if len(rows) == 360 or (len(rows) == 36 and says_tens(sheet, heading)):
            counts = False
        has_bearings = not rows or any(bearing is not None for bearing in bearings)
        is_new = not any(all(map(_agree, bearings, other)) for other in found.values())
        if _may_head_directions(heading) and has_bearings and not counts and is_new:
            found[column] = bearings
    if len(found) != 1:
        headings = " and ".join(shown(sheet.header[column]) for column in found)
        raise sheet.refusal(
            f"{f'{headings} are' if found else 'no column is'} taken for directions. "
            f"Keep one column of bearings, and head each other one with a speed: `{EXAMPLE}`. "
            "If it is a record, set wind_rose.speed_column and wind_rose.direction_column."
        )
    return found.popitem()[0]


def _agree(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return abs((first - second + 180) % 360 - 180) <= 0.75  # to the nearest degree


def _label(row: list[str]) -> str:
    """The word that heads a row with no bearing."""
    cell = next((cell for cell in row if cell and not is_number(cell)), "")
    if any(bearing_of(other) is not None for other in row[: row.index(cell) if cell else 0][1:]):
        return ""  # a note beside a row of shares
    return cell if is_calm(cell) or is_missing(cell) or is_variable(cell) else ""


def _set_prose_aside(sheet: Sheet, across: bool) -> None:
    for line, row in list(sheet.rows.items()):
        first = next(filter(None, row), "")
        is_data = (
            bool(class_of(first)) and is_calm(first)
            if across
            else any(bearing_of(cell) is not None for cell in row)
        )
        amounts = sum(map(_is_amount, row))
        is_remark = amounts == 1 and first.endswith((":", "=")) and not _label(row)
        if _STATISTIC.match(first) or is_remark or not (is_data or amounts):
            sheet.set_aside(line)


def _speeds(sheet: Sheet, corner: str, given: str | None, tally: Tally) -> dict[int, float]:
    """The speed of each column that has one."""
    cells = {column: cell for column, cell in enumerate(sheet.header) if names_a_speed(cell)}
    if not cells:
        raise sheet.refusal(f"none of {shown(sheet.header)} is a speed. Write `{EXAMPLE}`.")
    speeds, seen = read_classes(sheet, corner, cells.values(), given, tally), set()
    for cell in cells.values():
        found = class_of(cell)
        if (key := (speeds[cell], found.stability if found else "")) in seen:
            raise sheet.refusal(f"the heading {shown(cell)} repeats a speed. Merge the two.")
        seen.add(key)
    return {column: speeds[cell] for column, cell in cells.items()}


def _add_undirected(
    sheet: Sheet, line: int, amounts: list[tuple[float, float]], tally: Tally
) -> None:
    """A row of calms, variable winds or missing hours. Its amount may stand under Total."""
    row = sheet.rows[line]
    label, total = _label(row), sum(amount for _, amount in amounts)
    if not total:
        after = [cell for cell in row[row.index(label) + 1 :] if _is_amount(cell)]
        total = read_share(sheet, line, after[0]) if after else 0.0
    elif is_variable(label):
        for speed, amount in amounts:
            tally.add(None, speed, amount)
        return
    if is_calm(label):
        tally.add(None, 0.0, total)
    else:
        tally.missing += total


def read_matrix(sheet: Sheet, given: Given) -> Tally:
    sheet.limit_rows(limits.TABLE_ROWS)
    across = _has_directions_across(sheet.header)
    _set_prose_aside(sheet, across)
    if across:
        _join_weather(sheet)
        sheet = sheet.transposed()
    sheet.limit_rows(limits.TABLE_ROWS)
    _join_sector_ends(sheet)
    directions, tally = _direction_column(sheet), Tally(sheet.path)
    corner = " ".join(cell for cell in sheet.header if not names_a_speed(cell))
    sheet.remarks += [" ".join(row) for row in sheet.totals.values()]
    bearings = read_sectors(sheet, sheet.header[directions], sheet.column(directions), given)
    speeds = _speeds(sheet, corner, given.speed_unit, tally)
    seen = set()
    for line, row in sheet.rows.items():
        cell = row[directions]
        amounts = [(speed, read_share(sheet, line, row[i])) for i, speed in speeds.items()]
        if cell not in bearings and _label(row):
            _add_undirected(sheet, line, amounts, tally)
        elif cell not in bearings:
            sheet.fault(line, f"{shown(cell)} is not a direction. Write 315, NW or 293-337.")
        elif bearings[cell] in seen:
            sheet.fault(
                line, f"{shown(cell)} repeats a direction. Merge the two, or keep one table."
            )
        else:
            seen.add(bearings[cell])
            for speed, amount in amounts:
                tally.add(bearings[cell], speed, amount)
    for column, heading in enumerate(sheet.header):
        if is_calm(heading) or is_missing(heading):
            _add_column_total(sheet, column, tally)
    check_total(sheet, tally, corner, [row[i] for row in sheet.rows.values() for i in speeds])
    return tally


def _add_column_total(sheet: Sheet, column: int, tally: Tally) -> None:
    """Missing hours in a column, or calms that stand only in the row of totals."""
    amount = sum(read_share(sheet, line, row[column]) for line, row in sheet.rows.items())
    below = [(line, row[column]) for line, row in sheet.totals.items() if _is_amount(row[column])]
    total = read_share(sheet, *below[0]) if below and not amount else 0.0
    if is_missing(sheet.header[column]):
        tally.missing += amount + total
    elif not tally.amounts.get((None, 0.0)):
        tally.add(None, 0.0, total)
