"""A wind rose from a file, in whichever layout it has."""

from functools import partial
from pathlib import Path
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading.readers import shown
from spillsim.reading.tables import Contents, find_sheet, read_contents
from spillsim.reading.wind import anemometer, headings, matrix, records, wasp
from spillsim.reading.wind.fixed_formats import ISD_WIND, fixed_format, unpack_isd
from spillsim.reading.wind.given import Given
from spillsim.reading.wind.sectors import north_warnings
from spillsim.reading.wind.winds import Tally, Winds


def _is_isd(row: list[str]) -> bool:
    return ISD_WIND in row and "DATE" in row and not headings.is_record_header(row, Given())


def _is_header(row: list[str], below: list[list[str]], given: Given) -> bool:
    if headings.is_record_header(row, given) or _is_isd(row):
        return True
    # A station's details may pass for a rose, above the true headings.
    is_above = any(
        headings.has_times(one) and headings.is_record_header(one, given) for one in below
    )
    return not (given.columns or is_above) and matrix.is_matrix_header(row, below)


def _missing(row: list[str], given: Given) -> str:
    for key, heading in given.columns.items():
        if not headings.headed(row, heading):
            return f"wind_rose.{key} = {shown(heading)} is not among them. Correct it."
    has_classes = not given.columns and any(map(matrix.names_a_speed, row))
    has_speeds = has_classes or headings.speed_columns(row, given)
    has_directions = headings.direction_columns(row, given)
    lacks = "bearings" if has_speeds else "speeds" if has_directions else "directions or speeds"
    fault = f"No column of {lacks} is among them"
    if has_speeds and has_directions:
        fault = "No row with a bearing, such as 315, NW or 293-337, follows them"
    return (
        f"{fault}, as far as their names show. For a record or a list of winds, name its columns "
        "as wind_rose.speed_column and wind_rose.direction_column, or u_column and v_column. Head "
        f"a rose like `{matrix.EXAMPLE}`."
    )


def _refuse_columns(path: Path, given: Given) -> None:
    for key in given.columns:
        raise ScenarioError(f"{path}: its format fixes its columns. Remove wind_rose.{key}.")


def _read_table(path: Path, contents: Contents, given: Given) -> Tally:
    sheet = find_sheet(
        path, contents, partial(_is_header, given=given), partial(_missing, given=given)
    )
    if _is_isd(sheet.header):
        _refuse_columns(path, given)
        unpack_isd(sheet)
    is_record = headings.is_record_header(sheet.header, given)
    tally = (records.read_records if is_record else matrix.read_matrix)(sheet, given)
    tally.warnings += north_warnings(sheet)
    if tally.height is None:
        heights = anemometer.heights_in_prose(sheet)
        if len(heights) == 1 and not given.wind_height:
            tally.height = heights[0]
            tally.notes.append(f"The file's notes put the speeds at a height of {heights[0]:g} m.")
        elif heights and all(abs(one / (given.wind_height or 1e9) - 1) > 0.01 for one in heights):
            listed = " and ".join(f"{height:g}" for height in heights)
            tally.warnings.append(
                f"it mentions a height of {listed} m, but the winds are taken at "
                f"{given.wind_height or anemometer.USUAL_HEIGHT:g} m. Check wind_rose.wind_height."
            )
    return tally


def _read_standard(path: Path, contents: Contents, given: Given) -> Tally | None:
    """A file whose format fixes the meaning of every column."""
    text = wasp.wasp_text(contents, path.suffix.lower() == ".tab")
    sheet = fixed_format(path, contents) if isinstance(contents, str) and not text else None
    if not (text or sheet):
        return None
    _refuse_columns(path, given)
    if not sheet:
        return wasp.read_wasp(path, text, given.speed_unit)
    named = given._replace(speed_column=sheet.header[1], direction_column=sheet.header[2])
    tally = records.read_records(sheet, named)
    tally.warnings += sheet.doubts
    return tally


def read_wind_rose(path: Path, speed_unit: str | None = None, **keys: Any) -> Winds:
    """`keys` are the others of `Given`."""
    contents, given = read_contents(path), Given(speed_unit, **keys)
    tally = _read_standard(path, contents, given)
    try:
        tally = tally or _read_table(path, contents, given)
    except ScenarioError as error:
        if path.suffix.lower() != ".tab":
            raise
        raise ScenarioError(*error.problems, f"{path}: nor is it WAsP's. {wasp.LAYOUT}") from None
    if given.direction == "to":
        tally.turn_round()
    return tally.winds()
