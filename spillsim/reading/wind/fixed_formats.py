"""Records whose columns a standard fixes: EnergyPlus's EPW, AERMET's two files, NOAA's ISD."""

import re
from collections import Counter
from pathlib import Path

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind.anemometer import USUAL_HEIGHT
from spillsim.reading.workbooks import Rows

# The columns of the speed and the direction, from 0; then that of their height, if there is one.
_EPW, _SURFACE, _PROFILE = (21, 20), (15, 16, 17), (7, 6, 4)
_EPW_HEADINGS = 8
ISD_WIND = "WND"


def _rows(
    path: Path, text: str, start: int, delimiter: str | None, columns: tuple[int, ...]
) -> Rows:
    if text.count("\n") > 2 * limits.RECORD_ROWS:
        raise ScenarioError(f"{path}: has over {limits.RECORD_ROWS:,} rows. Keep fewer years.")
    rows, lines = {}, text.split("\n")
    for number, line in enumerate(lines[start:], start + 1):
        if not line.strip(" ,;") or "SF_ID" in line:  # years that are joined each have a heading
            continue
        cells = line.split(delimiter)
        if len(cells) <= max(columns) + 1 or not is_number(cells[0].strip()):
            raise ScenarioError(
                f"{path}, line {number}: is not a whole hour of weather, so the file may be cut "
                "short. Copy it again."
            )
        rows[number] = [cells[column].strip().removesuffix(".") for column in columns]
    return rows


def _sheet(path: Path, rows: Rows, name: str, height: float) -> Sheet:
    header = ["time", f"{name} speed at {height:g} m [m/s]", f"{name} direction"]
    sheet = Sheet(
        path, [], header, {line: [str(line), *row[:2]] for line, row in rows.items()}, ","
    )
    sheet.limit_rows(limits.RECORD_ROWS)
    return sheet


def _of_aermet(path: Path, rows: Rows, is_profile: bool) -> Sheet:
    """At one height: a profile's nearest to the usual, or the one that most hours have."""
    given = Counter(row[2] for row in rows.values() if re.fullmatch(r"\d{1,3}(\.\d+)?", row[2]))
    heights = [cell for cell, _ in given.most_common() if 0.1 <= float(cell) <= 300]
    if not heights:
        raise ScenarioError(f"{path}: holds no hour with the height of its wind. Run AERMET again.")
    height = min(heights, key=lambda cell: is_profile * abs(float(cell) - USUAL_HEIGHT))
    if is_profile:
        rows = {line: row for line, row in rows.items() if row[2] == height}
    for row in rows.values():  # AERMET writes north as 360, and 0 where there is no direction
        row[1] = "VRB" if is_number(row[1]) and not row[1].strip("0.") else row[1]
    sheet = _sheet(path, rows, "AERMET", float(height))
    if not is_profile and len(heights) > 1:
        sheet.doubts.append(
            f"its winds are at {' and '.join(heights[:4])} m, but all are taken at {height} m."
        )
    return sheet


def unpack_isd(sheet: Sheet) -> None:
    """NOAA's Integrated Surface Database packs a wind into one cell: "270,1,N,0046,1"."""
    column = sheet.header.index(ISD_WIND)
    sheet.header[column : column + 1] = "wind direction", "wind speed (0.1 m/s)"
    for line, row in sheet.rows.items():
        if len(parts := row[column].split(",")) != 5:
            sheet.fault(line, f'{ISD_WIND} is not like "270,1,N,0046,1". Download the file again.')
            parts = [""] * 5
        is_wrong = {parts[1], parts[4]} & {"3", "7"}  # by its own codes of quality
        row[column : column + 1] = ("", "") if is_wrong else (parts[0], parts[3])
    sheet.finish()


def fixed_format(path: Path, text: str) -> Sheet | None:
    """The file as a record, if it is in one of these formats."""
    first, ending = text[:500].partition("\n")[0], path.suffix.lower()
    if ending == ".epw" or (re.match("LOCATION[,;]", first) and "\nDATA PERIODS" in text[:50_000]):
        delimiter = ";" if first.startswith("LOCATION;") else ","
        return _sheet(path, _rows(path, text, _EPW_HEADINGS, delimiter, _EPW), "EPW", USUAL_HEIGHT)
    if ending == ".sfc" or ("SF_ID" in first and "UA_ID" in first):
        return _of_aermet(path, _rows(path, text, 1, None, _SURFACE), is_profile=False)
    if ending == ".pfl":
        return _of_aermet(path, _rows(path, text, 0, None, _PROFILE), is_profile=True)
    return None
