"""A wind rose from a file, in whichever layout it has."""

from pathlib import Path

from spillsim.scenario import wasp, wind_matrix, wind_records
from spillsim.scenario.tables import find_sheet, read_contents
from spillsim.scenario.wind_sectors import north_warnings
from spillsim.scenario.winds import Winds


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    return wind_records.is_record_header(row) or wind_matrix.is_matrix_header(row, below)


def _missing(row: list[str]) -> str:
    has_speeds = wind_records.speed_columns(row) or any(map(wind_matrix.names_a_speed, row))
    has_directions = wind_records.direction_columns(row)
    lacks = "bearings" if has_speeds else "speeds" if has_directions else "directions or speeds"
    return (
        f"No column of {lacks} is among them. Head a rose like `{wind_matrix.EXAMPLE}`, a list of "
        "winds like `direction,speed [m/s],weight`, or a record like `time,speed [m/s],direction`."
    )


def read_wind_rose(path: Path, speed_unit: str | None = None) -> Winds:
    contents = read_contents(path)
    if text := wasp.wasp_text(contents, path.suffix.lower() == ".tab"):
        return wasp.read_wasp(path, text, speed_unit).winds()
    sheet = find_sheet(path, contents, _is_header, _missing)
    is_record = wind_records.is_record_header(sheet.header)
    tally = (wind_records.read_records if is_record else wind_matrix.read_matrix)(sheet, speed_unit)
    tally.warnings += north_warnings(sheet)
    return tally.winds()
