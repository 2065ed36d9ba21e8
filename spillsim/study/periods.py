"""The parts of a year, and the winds that blow in each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.reading.wind.opening import read_wind_rose
from spillsim.reading.wind.winds import ROUNDING, Given, Winds
from spillsim.scenario.study import Period, Population, WindRose

_WIDEST_SECTOR = 90.0

Wind = tuple[float, float, float]  # bearing, speed and the height of that speed


def read_rose(rose: WindRose) -> tuple[WindRose, Winds]:
    """The winds, and their section with the height that their file gives."""
    keys = {key: getattr(rose, key) for key in rose.model_fields_set & set(Given._fields)}
    winds = read_wind_rose(rose.file, **keys)
    if winds.height is None:
        return rose, winds
    if "wind_height" in rose.model_fields_set and abs(winds.height / rose.wind_height - 1) > 0.01:
        raise ScenarioError(
            f"{rose.file}: gives the wind at {winds.height:g} m, but wind_rose.wind_height is "
            f"{rose.wind_height:g} m. Remove that key, or correct the file."
        )
    return rose.model_copy(update={"wind_height": winds.height}), winds


def period_faults(
    periods: Sequence[Period], population: Sequence[Population], has_rose: bool
) -> Iterator[str]:
    total, known = sum(period.share for period in periods), [period.name for period in periods]
    if periods and abs(total - 1) > ROUNDING:
        yield f"periods.share adds up to {total:g}. Make the shares add up to 1."
    if not has_rose and len({period.wind_rose is None for period in periods}) > 1:
        yield "periods.wind_rose is missing from some periods. Give each one, or add [wind_rose]."
    for index, group in enumerate(population):
        for key, value in (("people", group.people), ("indoors", group.indoors)):
            if isinstance(value, dict) and (not known or set(value) != set(known)):
                remedy = f"Give {', '.join(known)}." if known else "Add [[periods]]."
                given = ", ".join(value) or "no period"
                yield f"population[{index}].{key} is given for {given}. {remedy}"


def _spread(rose: WindRose, winds: Winds) -> Iterator[tuple[Wind, float]]:
    count = rose.bearings_per_sector
    gaps = np.diff([*winds.bearings, winds.bearings[0] + 360])
    turns = min(gaps.min(), _WIDEST_SECTOR) * ((np.arange(count) + 0.5) / count - 0.5)
    for row, column in np.argwhere(winds.shares > 0):
        speed = float(winds.speeds[column])
        bearings = (winds.bearings[row] + (turns if speed else np.zeros(1))) % 360
        for bearing in bearings.tolist():
            yield (bearing, speed, rose.wind_height), winds.shares[row, column] / len(bearings)


@dataclass(frozen=True, eq=False)
class Year:
    """Each period's share of the year, and its winds if it has any."""

    shares: FloatArray
    roses: list[tuple[WindRose, Winds]]

    @classmethod
    def of(
        cls, periods: Sequence[Period], rose: WindRose | None, read: tuple[WindRose, Winds] | None
    ) -> "Year":
        """`rose` is the study's own section as it was given, and `read` its `read_rose`."""
        usual = [read] if read else []
        roses = [] if periods else usual
        for index, period in enumerate(periods):
            if period.wind_rose is None:
                roses += usual
                continue
            own = {"file": period.wind_rose}
            with faults_within(f"periods[{index}].wind_rose"):
                roses.append(
                    read_rose(
                        rose.model_copy(update=own)
                        if rose
                        else WindRose.model_construct(file=period.wind_rose)
                    )
                )
        shares = np.array([period.share for period in periods] or [1.0])
        return cls(shares / (shares.sum() or 1.0), roses)

    @cached_property
    def blowing(self) -> dict[Wind, FloatArray]:
        """Each wind that is run, with the share of the year that it blows in each period."""
        found: dict[Wind, FloatArray] = defaultdict(lambda: np.zeros(len(self.shares)))
        for period, (rose, winds) in enumerate(self.roses):
            for wind, share in _spread(rose, winds):
                found[wind][period] += share * self.shares[period]
        return dict(found)

    def whole_rose(self) -> Winds | None:
        """The periods' roses as one."""
        roses = [winds for _, winds in self.roses]
        if all(winds is roses[0] for winds in roses):
            return roses[0] if roses else None
        bearings = np.unique(np.concatenate([winds.bearings for winds in roses]))
        speeds = np.unique(np.concatenate([winds.speeds for winds in roses]))
        table = np.zeros((len(bearings), len(speeds)))
        for share, winds in zip(self.shares, roses, strict=True):
            cells = np.ix_(bearings.searchsorted(winds.bearings), speeds.searchsorted(winds.speeds))
            table[cells] += share * winds.shares
        notes = tuple(dict.fromkeys(text for winds in roses for text in winds.notes))
        warnings = tuple(dict.fromkeys(text for winds in roses for text in winds.warnings))
        return Winds(bearings, speeds, table, notes, warnings)
