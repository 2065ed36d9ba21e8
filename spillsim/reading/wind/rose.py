"""A wind rose from a file, in whichever layout it has."""

from pathlib import Path

from spillsim.errors import ScenarioError
from spillsim.reading.tables import Contents, find_sheet, read_contents
from spillsim.reading.wind import matrix, records, wasp
from spillsim.reading.wind.sectors import north_warnings
from spillsim.reading.wind.winds import Winds


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    return records.is_record_header(row) or matrix.is_matrix_header(row, below)


def _missing(row: list[str]) -> str:
    has_speeds = records.speed_columns(row) or any(map(matrix.names_a_speed, row))
    has_directions = records.direction_columns(row)
    lacks = "bearings" if has_speeds else "speeds" if has_directions else "directions or speeds"
    fault = f"No column of {lacks} is among them"
    if has_speeds and has_directions:
        fault = "No row with a bearing, such as 315, NW or 293-337, follows them"
    return (
        f"{fault}. Head a rose like `{matrix.EXAMPLE}`, a list of "
        "winds like `direction,speed [m/s],weight`, or a record like `time,speed [m/s],direction`."
    )


def _read_table(path: Path, contents: Contents, speed_unit: str | None) -> Winds:
    sheet = find_sheet(path, contents, _is_header, _missing)
    is_record = records.is_record_header(sheet.header)
    tally = (records.read_records if is_record else matrix.read_matrix)(sheet, speed_unit)
    tally.warnings += north_warnings(sheet)
    return tally.winds()


def read_wind_rose(path: Path, speed_unit: str | None = None) -> Winds:
    contents = read_contents(path)
    is_tab = path.suffix.lower() == ".tab"
    if text := wasp.wasp_text(contents, is_tab):
        return wasp.read_wasp(path, text, speed_unit).winds()
    try:
        return _read_table(path, contents, speed_unit)
    except ScenarioError as error:
        if not is_tab:
            raise
        raise ScenarioError(*error.problems, f"{path}: nor is it WAsP's. {wasp.LAYOUT}") from None
