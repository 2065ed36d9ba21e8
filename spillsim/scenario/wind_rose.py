"""How often each wind blows, from a CSV file."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError
from spillsim.scenario.conditions import WIND_SPEED
from spillsim.scenario.readers import Bearing, Context, shown
from spillsim.scenario.tables import Sheet, is_total, read_sheet, split_heading

_EXAMPLE = "direction,2 m/s,5 m/s,10 m/s"
_SPEED_UNIT = re.compile(r"\b(m/s|km/h|kph|mph|knots?|kts?|kn|ft/s)(?!\w)", re.IGNORECASE)
_STARTS_LIKE_A_SPEED = re.compile(r"[^\W\d]{0,20}[\s=]{0,9}(speed )?[<>≤≥]?\s{0,9}\d")
_TOWARDS = re.compile(r"\b(towards?|blow(s|ing)? to)\b|\n.*\bto\b", re.IGNORECASE)
_BEAUFORT = re.compile(r"\b(bft|beaufort|force ?\d)", re.IGNORECASE)

# Shares that were rounded for print may miss their total by this much.
_ROUNDING = 0.015


class Winds(NamedTuple):
    """`shares` has a row for each bearing and a column for each speed [m/s], and sums to 1."""

    bearings: FloatArray
    speeds: FloatArray
    shares: FloatArray


def _is_calm(cell: str) -> bool:
    return cell.casefold() in ("calm", "calms")


def _speed(cell: str, default_unit: str) -> float:
    """The speed in a heading such as `5`, `5 m/s`, `2,5 [m/s]` or `wind 10 knots (%)`."""
    text = re.sub(r"[\[(]\s*(%|percent|fraction|-)\s*[\])]", "", cell[:80])
    if _is_calm(text.strip()):
        return 0.0
    parts = re.fullmatch(
        r"[^\W\d]*[\s=]*(?:speed )?(\d+(?:[.,]\d+)?)([^\d]*|\s*m s-1)", text.strip()
    )
    if not parts:
        raise ValueError("is not one speed. Give the speed that stands for the whole column.")
    unit = parts[2].strip(" []()") or default_unit
    return WIND_SPEED.read(f"{parts[1].replace(',', '.')} {unit}", Context())


def _names_a_speed(cell: str) -> bool:
    return _is_calm(split_heading(cell)[0]) or bool(_STARTS_LIKE_A_SPEED.match(cell))


def _is_direction(cell: str) -> bool:
    return _is_calm(cell) or _bearing(cell) is not None


def _may_head_directions(heading: str) -> bool:
    return not (_names_a_speed(heading) or is_total(heading) or _is_direction(heading))


def _is_header(row: list[str], below: list[str]) -> bool:
    pairs = zip(row, below, strict=False)
    has_directions = any(_may_head_directions(top) and _is_direction(cell) for top, cell in pairs)
    return has_directions and any(map(_names_a_speed, row))


def _direction_column(sheet: Sheet) -> int:
    """The one column of bearings. Row numbers and notes are passed over."""
    found: dict[tuple[float | None, ...], int] = {}
    for column, heading in enumerate(sheet.header):
        cells = [row[column] for row in sheet.rows.values() if not _is_calm(row[column])]
        bearings = tuple(_bearing(cell) for cell in cells)
        counts = len(cells) > 1 and any(
            bearings == tuple(range(first, first + len(cells))) for first in (0, 1)
        )
        has_bearings = not cells or any(bearing is not None for bearing in bearings)
        if _may_head_directions(heading) and has_bearings and (not counts or len(cells) == 360):
            found.setdefault(bearings, column)
    if len(found) != 1:
        headings = " and ".join(shown(sheet.header[column]) for column in found.values())
        raise ScenarioError(
            f"{sheet.path}: {f'{headings} are' if found else 'no column is'} taken for directions. "
            f"Keep one column of bearings, and head each other one with a speed: `{_EXAMPLE}`."
        )
    return found.popitem()[1]


def _bearing(cell: str) -> float | None:
    try:
        return Bearing("").read(cell.replace(",", "."), Context())
    except ValueError:
        return None


def _speeds(sheet: Sheet, corner: str) -> dict[int, float]:
    """The speed of each column that has one."""
    stated = _SPEED_UNIT.search(corner) or _SPEED_UNIT.search(sheet.title)
    speeds: dict[int, float] = {}
    for column, cell in enumerate(sheet.header):
        if _names_a_speed(cell):
            try:
                speed = _speed(cell, stated[0] if stated else "m/s")
                if speed in speeds.values():
                    raise ValueError("repeats a speed. Merge the two columns.")
                speeds[column] = speed
            except ValueError as error:
                sheet.problems.append(f"{sheet.path}: the heading {shown(cell)} {error}")
    return speeds


def _share(sheet: Sheet, line: int, cell: str) -> float:
    share = 0.0 if cell in ("", "-", "–") else sheet.number(line, cell.rstrip("% "))
    if share < 0:
        sheet.fault(line, f"{shown(cell)} is negative. Give a share of the time.")
    return share


def read_wind_rose(path: Path) -> Winds:
    sheet = read_sheet(path, _is_header, _EXAMPLE)
    directions = _direction_column(sheet)
    corner = sheet.header[directions]
    if _TOWARDS.search(f"{sheet.title}\n{corner}"):
        sheet.problems.append(f"{path}: gives where the wind blows to. Give where it blows from.")
    if _BEAUFORT.search(" ".join([sheet.title, *sheet.header])):
        sheet.problems.append(f"{path}: gives Beaufort forces. Head each column with a speed.")
    speeds = _speeds(sheet, corner)
    rows: dict[float, list[float]] = {}
    calm = 0.0
    for line, row in sheet.rows.items():
        shares = [_share(sheet, line, row[column]) for column in speeds]
        bearing = _bearing(row[directions])
        if _is_calm(row[directions]):
            calm += sum(shares)
        elif bearing is None:
            sheet.fault(line, f"{shown(row[directions])} is not a direction. Write 315, or NW.")
        elif bearing in rows:
            sheet.fault(line, f"{shown(row[directions])} repeats a direction. Merge the two rows.")
        else:
            rows[bearing] = shares
    sheet.finish()

    bearings, by_speed = sorted(rows) or [0.0], sorted({*speeds.values(), *([0.0] if calm else [])})
    table = np.zeros((len(bearings), len(by_speed)))
    for index, bearing in enumerate(sorted(rows)):
        table[index, np.searchsorted(by_speed, list(speeds.values()))] = rows[bearing]
    table[:, 0] += calm / len(bearings)
    total = table.sum()
    in_percent = any("%" in cell for row in sheet.rows.values() for cell in row)
    if not any(
        abs(total / whole - 1) <= _ROUNDING for whole in ((100,) if in_percent else (1, 100))
    ):
        raise ScenarioError(
            f"{path}: the shares add up to {total:g}. Make them add up to 100 (%) or to 1."
        )
    return Winds(np.array(bearings), np.array(by_speed), table / total)
