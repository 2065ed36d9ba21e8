"""The winds in a file, in whichever layout it has."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading.readers import shown
from spillsim.reading.tables import Contents, Sheet, TableKind, find_sheet, read_contents
from spillsim.reading.wind import frequencies, notes, rows, standard_formats, wasp
from spillsim.reading.wind.headings import columns_of, is_record_header
from spillsim.reading.wind.speed_units import is_unit
from spillsim.reading.wind.winds import Given, Tally, Winds

_NAME_COLUMNS = (
    "For a record or a list of winds, name its columns as wind_rose.speed_column and "
    "wind_rose.direction_column, or u_column and v_column."
)


def _is_isd(row: list[str]) -> bool:
    return {"WND", "DATE"} <= set(row) and not is_record_header(row, Given())


def _is_header(row: list[str], below: list[list[str]], given: Given) -> bool:
    if is_record_header(row, given) or _is_isd(row):
        return True
    # A station's details may pass for a rose, above the true headings.
    is_above = any(columns_of(one, "time", given) and is_record_header(one, given) for one in below)
    return not (given.columns or is_above) and frequencies.is_rose_header(row, below)


def _missing(row: list[str], given: Given) -> str:
    for key, heading in given.columns.items():
        if not columns_of(row, key.removesuffix("_column"), given):
            return f"wind_rose.{key} = {shown(heading)} is not among them. Correct it."
    fault = (
        "They are not known as a wind's speed and direction, or no winds follow. " if row else ""
    )
    return f"{fault}{_NAME_COLUMNS} Head a rose like `{frequencies.EXAMPLE}`."


def _standard_reader(path: Path, contents: Contents) -> Callable[[Tally], None] | None:
    """That of a format which fixes the meaning of every column."""
    ending = path.suffix.lower()
    if text := wasp.wasp_text(contents, ending == ".tab"):
        return partial(wasp.read_wasp, text)
    if not isinstance(contents, str):
        return None
    if ending == ".epw" or re.match(r"LOCATION[,;](.*\n){7}DATA PERIODS", contents[:50_000]):
        return partial(standard_formats.read_epw, contents)
    if ending in (".sfc", ".pfl") or re.match(r".*UA_ID.*SF_ID", contents[:500]):
        return partial(standard_formats.read_aermet, contents, is_profile=ending == ".pfl")
    return None


def _read_table(sheet: Sheet, tally: Tally) -> None:
    if is_record_header(sheet.header, tally.given):
        rows.read_rows(sheet, tally)
        return
    try:
        frequencies.read_rose(sheet, tally)
    except ScenarioError as error:
        raise ScenarioError(
            *error.problems, f"{sheet.path}: it was read as a wind rose. {_NAME_COLUMNS}"
        ) from None
    notes.find_height(sheet, [], tally)


def read_wind_rose(path: Path, speed_unit: str | None = None, **keys: Any) -> Winds:
    """`keys` are the others of `Given`."""
    contents, given = read_contents(path), Given(speed_unit, **keys)
    tally = Tally(path, given)
    if not (read := _standard_reader(path, contents)):
        kind = TableKind(partial(_is_header, given=given), is_unit, partial(_missing, given=given))
        if not _is_isd((sheet := find_sheet(path, contents, kind)).header):
            _read_table(sheet, tally)
            return tally.winds()
        read = partial(standard_formats.read_isd, sheet)
    for key in given.columns:
        raise ScenarioError(f"{path}: its format fixes its columns. Remove wind_rose.{key}.")
    notes.check_given_unit(Sheet(path), ["m/s"], speed_unit)
    read(tally)
    return tally.winds()
