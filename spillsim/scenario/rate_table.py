"""A leak's rate against time, from a CSV file."""

from pathlib import Path

from spillsim.errors import ScenarioError
from spillsim.scenario import units
from spillsim.scenario.readers import Context, OfFuel, Point, Quantity, shown
from spillsim.scenario.tables import read_sheet, split_heading

TIME = Quantity("", "s", 0, 3.2e7)
RATE = OfFuel("", "kg/s", 0, 1e7)

_EXAMPLE = "time [s],rate [L/min]"


def _columns(row: list[str], *targets: str) -> list[int]:
    """The columns whose unit has the dimension of a target."""
    found = []
    for column, cell in enumerate(row):
        unit = split_heading(cell)[1]
        try:
            if unit and any(units.convertible(unit, target) for target in targets):
                found.append(column)
        except ValueError:
            continue
    return found


def read_rate_table(path: Path, context: Context) -> tuple[Point, ...]:
    """Pairs of time [s] and rate [kg/s]. The columns are told apart by their units."""
    sheet = read_sheet(
        path, lambda row, _: bool(_columns(row, "s") and _columns(row, "kg/s", "m3/s")), _EXAMPLE
    )
    columns = _columns(sheet.header, "s") + _columns(sheet.header, "kg/s", "m3/s")
    if len(columns) > 2:
        headings = ", ".join(shown(sheet.header[column]) for column in columns)
        raise ScenarioError(f"{path}: {headings} leave a choice. Keep one time and one rate.")
    time_unit, rate_unit = (split_heading(sheet.header[column])[1] for column in columns)
    try:
        seconds = TIME.in_own_unit(1, time_unit, context)
        kilograms = RATE.in_own_unit(1, rate_unit, context)
    except ValueError as error:
        raise ScenarioError(f"{path}: the header {error}") from None

    points: list[Point] = []
    for line, row in sheet.rows.items():
        time, rate = (sheet.number(line, row[column]) for column in columns)
        for reader, value, column in zip(
            (TIME, RATE), (time * seconds, rate * kilograms), columns, strict=True
        ):
            if value < reader.low or value > reader.high:
                sheet.fault(line, f"{row[column]} is outside {reader.accepts()}. Correct it.")
        if points and time * seconds < points[-1][0]:
            sheet.fault(line, "the time goes back. Sort the rows by time.")
        points.append((time * seconds, rate * kilograms))
    sheet.finish()
    return tuple(points)
