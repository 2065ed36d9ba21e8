"""A column of dates or clock times, as seconds."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
from dateutil import parser

from spillsim.reading.readers import shown
from spillsim.reading.tables import CLOCK, Sheet

_ELAPSED = re.compile(r"(\d{1,5}):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))?")
DATE = re.compile(
    r"(\d{1,4})([-/. ])(\d\d?|[a-z]{3,9})[-/. ]\d{1,4}|[a-z]{3,9}\.? \d\d?,? \d{4}", re.I
)
_DAY, _EPOCH = 86400, datetime(1970, 1, 1)


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:  # such as BST, which several countries use
        raise ValueError
    return offset


def _moment(cell: str, day_first: bool) -> datetime:
    """Raises ValueError if the date's numbers make sense only in the other order."""
    date = DATE.match(cell)
    is_open = date and date[1] and len(date[1]) < 3 and date[3].isdigit()
    day_first = bool(date and is_open and (day_first or date[2] == "."))
    moment = parser.parse(cell, default=_EPOCH, dayfirst=day_first, tzinfos=_zone)
    if date and is_open and int(date[1]) != (moment.day if day_first else moment.month):
        raise ValueError
    return moment


def _by_calendar(sheet: Sheet, cells: list[str]) -> list[float]:
    """The day first and the month first are both tried. If both make sense, they must agree."""
    readings = set()
    for day_first in (True, False):
        with suppress(ValueError, OverflowError, TypeError):  # the last, if only some have a zone
            moments = [_moment(cell, day_first) for cell in cells]
            readings.add(tuple((one - moments[0]).total_seconds() for one in moments))
    rising = [times for times in readings if list(times) == sorted(times)]
    if not readings or len(rising) > 1:
        fault = "may have the day or the month first" if readings else "are not all understood"
        raise sheet.refusal(
            f"the times from {shown(cells[0])} {fault}. Write them like 2024-03-01 10:05+01:00, "
            "with a time zone in every row or in none."
        )
    return list((rising or sorted(readings))[0])


def read_timestamps(sheet: Sheet, heading: str, cells: list[str]) -> list[float]:
    """Seconds since the first row where there are dates; otherwise, as the clock reads."""
    cells = [re.sub(r"(?<=:\d\d),", ".", cell) for cell in cells]
    has_dates = any(map(DATE.match, cells))
    for line, cell in zip(sheet.rows, cells, strict=True):
        if not (DATE if has_dates else CLOCK).match(cell):
            sheet.not_a(line, cell, "a time like the others", "Write 2024-03-01 10:05 or 10:05:00.")
    sheet.finish()
    elapsed = [parts for parts in map(_ELAPSED.fullmatch, cells) if parts]
    if len(elapsed) < len(cells):
        times = np.array(_by_calendar(sheet, cells))
        if has_dates:
            return list(times)
        times += (_moment(cells[0], False).replace(tzinfo=None) - _EPOCH).total_seconds()
    else:
        times = np.array([parts.groups("0") for parts in elapsed], float) @ [3600, 60, 1]
        is_short = [not parts[3] for parts in elapsed]
        says_minutes = re.search(r"(?<!:)\b(mm?|min):s", heading, re.I)
        if says_minutes and not any(is_short) and not (times % 60).any():
            raise sheet.refusal(
                f"{shown(cells[-1])} may be minutes and seconds that a spreadsheet took for hours "
                "and minutes. Give seconds under `time [s]`, or head it `time [hh:mm:ss]`."
            )
        if any(is_short) and not re.search(r"h:mm?\b", heading, re.I):
            if says_minutes:
                return list(np.where(is_short, times / 60, times))
            raise sheet.refusal(
                f"{shown(cells[is_short.index(True)])} may be hours and minutes, or minutes and "
                "seconds. Head the column `time [hh:mm]` or `time [mm:ss]`."
            )
    passes_midnight = (times[:-1] // (_DAY / 4) == 3) & (times[1:] < _DAY / 4)
    return list(times + _DAY * np.cumsum([0, *passes_midnight]))
