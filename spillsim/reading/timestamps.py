"""A column of dates or clock times, as seconds."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet

_DATE = r"\d{1,4}[-/. ](?:\d\d?|[a-z]{3})[-/. ]\d{1,4}"
_CLOCK = r"(\d{1,5}):([0-5]\d(?:[.,]\d+)?)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])m)?"
_STAMP = re.compile(rf"(?:({_DATE})[T ,]+)?{_CLOCK} ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?", re.I)
_DAY = 86400


def is_timestamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell))


def date_in(cell: str) -> str:
    """The date in a cell that holds one and no time, or a workbook's midnight."""
    parts = re.fullmatch(rf"({_DATE})(?: 00:00:00)?", cell, re.I)
    return parts[1] if parts else ""


def _time_of_day(stamp: re.Match[str]) -> float:
    hours, minutes, seconds = (float((stamp[i] or "0").replace(",", ".")) for i in (2, 3, 4))
    if stamp[5]:
        hours = hours % 12 + 12 * (stamp[5].lower() == "p")
    zone = f"{stamp[6] or '+0'}"
    offset = 3600 * int(zone) + 60 * int(zone[0] + (stamp[7] or "0"))
    return 3600 * hours + 60 * minutes + seconds - offset


def _dated(sheet: Sheet, stamps: list[re.Match[str]]) -> list[float]:
    """Every order of day, month and year is tried. Those that make sense must agree."""
    first, readings = stamps[0][1], set()
    orders = ["%Y %m %d", "%Y %b %d", "%d %m %Y", "%d %m %y", "%d %b %Y", "%d %b %y"]
    for order in orders + ([] if "." in first else ["%m %d %Y", "%m %d %y"]):
        with suppress(ValueError):
            days = {
                date: datetime.strptime(re.sub("[-/.]", " ", date), order).toordinal()
                for date in {stamp[1] for stamp in stamps}
            }
            times = [
                _DAY * (days[stamp[1]] - days[first]) + _time_of_day(stamp) for stamp in stamps
            ]
            readings.add(tuple(time - times[0] for time in times))
    rising = [times for times in readings if all(a <= b for a, b in pairwise(times))]
    if not readings or len(rising) > 1:
        fault = "may have the day or the month first" if readings else "are not all real dates"
        raise sheet.refusal(f"the dates from {shown(first)} {fault}. Write them like 2024-03-01.")
    return list((rising or sorted(readings))[0])


def read_timestamps(sheet: Sheet, heading: str, cells: list[str]) -> list[float]:
    """Seconds since the first row where there are dates; otherwise, as the clock reads."""
    matches = [
        _STAMP.fullmatch(f"{cell} 00:00" if date_in(cell) == cell else cell) for cell in cells
    ]
    stamps = [stamp for stamp in matches if stamp]
    has_dates = any(stamp[1] for stamp in stamps)
    for line, cell, stamp in zip(sheet.rows, cells, matches, strict=True):
        if not stamp or bool(stamp[1]) != has_dates:
            example = "2024-03-01 10:05:00" if has_dates else "10:05:00"
            sheet.fault(line, f"{shown(cell)} is not a time like the others. Write {example}.")
    sheet.finish()
    if has_dates:
        return _dated(sheet, stamps)
    times = [_time_of_day(stamp) for stamp in stamps]
    short = [not (stamp[4] or stamp[5]) for stamp in stamps]
    if any(short) and not re.search(r"h:mm?\b", heading, re.I):
        if not re.search(r"\b(mm?|min):s", heading, re.I):
            raise sheet.refusal(
                f"{shown(cells[short.index(True)])} may be hours and minutes, or minutes and "
                "seconds. Head the column `time [hh:mm]` or `time [mm:ss]`."
            )
        return [time / 60 if cut else time for time, cut in zip(times, short, strict=True)]
    days, unwrapped = 0, times[:1]
    for before, time in pairwise(times):
        days += 0.75 * _DAY <= before < _DAY and time < 0.25 * _DAY  # past midnight
        unwrapped.append(time + days * _DAY)
    return unwrapped
