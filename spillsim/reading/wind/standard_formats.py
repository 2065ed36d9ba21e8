"""Records whose columns a standard fixes: EnergyPlus's EPW, AERMET's two files, NOAA's ISD."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.tables import Sheet
from spillsim.reading.wind import records
from spillsim.reading.wind.speed_units import WIND_SPEED
from spillsim.reading.wind.winds import Tally

_USUAL_HEIGHT = 10.0  # m


def _hours(tally: Tally, text: str, columns: dict[str, int], **layout: Any) -> pd.DataFrame:
    """The `columns` count from 0. One more is read, to see that no row is cut short."""
    wanted = columns | {"next": max(columns.values()) + 1}
    try:
        table = pd.read_csv(
            io.StringIO(text),
            header=None,
            usecols=list(wanted.values()),
            nrows=limits.RECORD_ROWS + 1,
            dtype=float,
            **layout,
        ).dropna(how="all")
    except ValueError:
        table = pd.DataFrame()
    if not 0 < len(table) <= limits.RECORD_ROWS or table.isna().any(axis=None):
        raise ScenarioError(
            f"{tally.path}: does not hold 1 to {limits.RECORD_ROWS:,} whole hours of weather, so "
            "it may be cut short. Copy it again."
        )
    return table.rename(columns={column: name for name, column in wanted.items()})


def _add(hours: pd.DataFrame, tally: Tally) -> None:
    """Each of these formats marks a missing value with one that is out of range."""
    speeds = hours.speed.where(hours.speed.between(0, WIND_SPEED.high))
    records.add_record(
        speeds.values, hours.bearing.where(hours.bearing.between(0, 360)).values, tally
    )


def read_epw(text: str, tally: Tally) -> None:
    layout = {"sep": ";", "decimal": "," if "," in text[-200:] else "."} if text[8:9] == ";" else {}
    tally.height = _USUAL_HEIGHT
    _add(_hours(tally, text, {"speed": 21, "bearing": 20}, skiprows=8, **layout), tally)


def read_aermet(text: str, tally: Tally, is_profile: bool) -> None:
    """At one height: a profile's nearest to the usual, or the one that most hours have."""
    places = (7, 6, 4) if is_profile else (15, 16, 17)
    # Years that are joined each have a heading.
    text = re.sub(r"^.*SF_ID.*", "", text, flags=re.MULTILINE) if "SF_ID" in text else text
    columns = dict(zip(("speed", "bearing", "height"), places, strict=True))
    hours = _hours(tally, text, columns, sep=r"\s+")
    heights = hours.height[hours.height.between(0.1, 300)].value_counts().index.tolist()
    if not heights:
        raise ScenarioError(
            f"{tally.path}: holds no hour with its wind's height. Run AERMET again."
        )
    tally.height = min(heights, key=lambda height: is_profile * abs(height - _USUAL_HEIGHT))
    if is_profile:
        hours = hours[hours.height == tally.height]
    elif len(heights) > 1:
        tally.warnings.append(f"its winds are at {heights[:4]} m, but are taken at the first.")
    _add(hours.assign(bearing=hours.bearing.replace(0, np.nan)), tally)  # north is written 360


def read_isd(sheet: Sheet, tally: Tally) -> None:
    """NOAA's Integrated Surface Database packs a wind into one cell."""
    cells = pd.Series(sheet.column(sheet.header.index("WND")), list(sheet.rows))
    parts = cells.str.extract(r"^(\d+),(\w),(\w),(\d+),(\w)$")
    for line in cells.index[parts[0].isna()]:
        sheet.fault(line, 'WND is not like "270,1,N,0046,1". Download the file again.')
    sheet.finish()
    is_wrong = parts[[1, 4]].isin(["3", "7"]).any(axis=1)  # by its own codes of quality
    speeds = (parts[3].astype(float) / 10).mask(parts[2] == "C", 0.0).mask(is_wrong)
    tally.warnings += records.uneven_steps(sheet.column(sheet.header.index("DATE")))
    _add(pd.DataFrame({"speed": speeds, "bearing": parts[0].astype(float)}), tally)
