"""What a file shows of the instrument that made it: its height, and its faults."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind import speed_units

_LENGTH = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,2})?) ?(m|met(?:er|re)s?|ft|feet|foot)\b"
_STATED_HEIGHT = re.compile(
    r"(?:(?:anemometer|measur\w+|sensor|hub|wind|speeds?|reference) height(?: is| of| was)?"
    r"|(?:anemometer|winds?|speeds?)(?: \w+){0,2} at(?: a height of)?"
    r"|(?:adjust|correct|convert|reduc|scal|extrapolat|\w+i[sz])ed to(?: [a-z]+){0,4})[ :=]{0,5}"
    + _LENGTH
    + r"(?! (?:above|a\.?) ?m?(?:ean )?s)",  # but not above the sea
    re.IGNORECASE,
)
USUAL_HEIGHT = 10.0  # m
_TIMESTAMP = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]\d\d?:")
_EVEN_STEPS = 0.8  # the share of a record's steps that should be of one length

# A real wind does not keep one bearing for this many rows, or stay dead calm for this many.
_STUCK_ROWS, _STILL_ROWS = 24, 120
_SHARE_THAT_MATTERS = 0.05


def _metres(length: re.Match[str] | None) -> float | None:
    if not length:
        return None
    height = float(length[1].replace(",", ".")) * (0.3048 if length[2][0] in "fF" else 1)
    return round(height, 3) if 0.1 <= height <= 300 else None


def height_in_heading(heading: str) -> float | None:
    return _metres(re.search(_LENGTH, speed_units.without_unit(heading)[0], re.IGNORECASE))


def heights_in_prose(sheet: Sheet) -> list[float]:
    texts = (speed_units.without_unit(text)[0] for text in sheet.prose)
    found = {_metres(stated) for text in texts for stated in _STATED_HEIGHT.finditer(text)}
    return sorted(filter(None, found))


def _share_in_runs(values: Sequence[object], wanted: Sequence[bool], rows: int) -> float:
    """Of the rows, in runs of one wanted value that are at least this long."""
    runs = itertools.groupby(zip(values, wanted, strict=True))
    lengths = (sum(1 for _ in run) for (_, is_wanted), run in runs if is_wanted)
    return sum(length for length in lengths if length >= rows) / len(values)


def instrument_faults(speeds: Sequence[float], bearings: Sequence[float | None]) -> Iterator[str]:
    """Of a record's rows, in order."""
    blowing = [one for one, speed in zip(bearings, speeds, strict=True) if speed >= 0.5]
    has_bearing = [one is not None for one in blowing]
    if (
        blowing
        and (share := _share_in_runs(blowing, has_bearing, _STUCK_ROWS)) > _SHARE_THAT_MATTERS
    ):
        yield (
            f"{share:.0%} of the winds keep the very same direction for {_STUCK_ROWS} rows or "
            "more, so the vane may have stuck. Leave out any such rows."
        )
    elif len(counts := Counter(filter(lambda one: one is not None, blowing))) > 20:
        (first, most), (_, second) = counts.most_common(2)
        if most > 3 * second and most > _SHARE_THAT_MATTERS * len(blowing) > 5:
            yield (
                f"{most / len(blowing):.0%} of the winds are from exactly {first:g}°, far more "
                "than from any other bearing. If that marks a variable wind, write VRB there."
            )
    share = _share_in_runs(speeds, [speed == 0 for speed in speeds], _STILL_ROWS)
    if share > _SHARE_THAT_MATTERS:
        yield (
            f"{share:.0%} of the rows are dead calm for {_STILL_ROWS} rows or more, so the "
            "anemometer may have stopped. Leave out any such rows."
        )


def heights_in_column(sheet: Sheet, used: float) -> Iterator[str]:
    """It may as well be the station's height above the sea, so it is not taken."""
    for column, heading in enumerate(sheet.header):
        if re.fullmatch(
            r"((measurement|sensor)[ _])?(height|level)([ _]?[\[(]?m[\])]?)?", heading, re.I
        ):
            cells = sorted(filter(is_number, set(sheet.column(column))))
            if any(cell != f"{used:g}" and cell.rstrip("0") != f"{used:g}." for cell in cells):
                yield (
                    f"{shown(heading)} holds {', '.join(cells[:4])}, but the winds are taken at "
                    f"{used:g} m. Keep the rows of one height, and set wind_rose.wind_height."
                )


def uneven_steps(sheet: Sheet) -> Iterator[str]:
    """Airports report more often in bad weather, which would then count for too much."""
    first = enumerate(next(iter(sheet.rows.values())))
    if (column := next((n for n, cell in first if _TIMESTAMP.match(cell)), None)) is None:
        return
    stamps = sheet.column(column)
    if len(set(stamps)) < 0.7 * len(stamps):
        yield "the times repeat, so several places or heights may be mixed. Keep one."
        return
    with suppress(ValueError, TypeError):
        times = sorted(map(datetime.fromisoformat, stamps))
        steps = Counter(after - before for before, after in itertools.pairwise(times))
        if max(steps.values()) < _EVEN_STEPS * steps.total():
            yield (
                "the rows are not evenly spaced in time, yet each counts equally. Keep one for "
                "each hour."
            )
