"""The parts of a year, and the winds that blow in each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.reading.wind.opening import read_wind_rose
from spillsim.reading.wind.winds import ROUNDING, Given, Winds
from spillsim.scenario.study import Period, Population, WindRose

_WIDEST_SECTOR = 90.0


class Wind(NamedTuple):
    """Keys of [weather]. Any that is None is left to each scenario."""

    wind_from: float | None = None
    wind_speed: float | None = None
    wind_height: float | None = None
    stability: str | None = None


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
    return rose.changed(wind_height=winds.height), winds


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
    for stability, shares in winds.by_stability.items():
        for row, column in np.argwhere(shares > 0):
            speed = float(winds.speeds[column])
            bearings = (winds.bearings[row] + (turns if speed else np.zeros(1))) % 360
            for bearing in bearings.tolist():
                wind = Wind(bearing, speed, rose.wind_height, stability or None)
                yield wind, shares[row, column] / len(bearings)


@dataclass(frozen=True, eq=False)
class Year:
    """Each period's share of the year, its winds if it has any, and any class of stability."""

    shares: FloatArray
    roses: list[tuple[WindRose, Winds]]
    stabilities: list[str | None]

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
                        rose.changed(**own)
                        if rose
                        else WindRose.model_construct(file=period.wind_rose)
                    )
                )
        shares = np.array([period.share for period in periods] or [1.0])
        for index, (period, (own_rose, winds)) in enumerate(zip(periods, roses, strict=False)):
            if period.stability and any(winds.by_stability):
                raise ScenarioError(
                    f"periods[{index}].stability is given, but {own_rose.file.name} has its own "
                    "classes. Remove one of them."
                )
        stabilities = [period.stability for period in periods] or [None]
        return cls(shares / (shares.sum() or 1.0), roses, stabilities)

    @cached_property
    def blowing(self) -> dict[Wind, FloatArray]:
        """Each wind, with the share of the year that it blows in each period."""
        found: dict[Wind, FloatArray] = defaultdict(lambda: np.zeros(len(self.shares)))
        for period, stability in enumerate(self.stabilities):
            for wind, share in _spread(*self.roses[period]) if self.roses else [(Wind(), 1.0)]:
                classed = wind._replace(stability=wind.stability or stability)
                found[classed][period] += share * self.shares[period]
        return dict(found)

    def whole_rose(self) -> Winds | None:
        """The periods' roses as one."""
        if not (roses := [winds for _, winds in self.roses]):
            return None
        bearings = np.unique(np.concatenate([winds.bearings for winds in roses]))
        speeds = np.unique(np.concatenate([winds.speeds for winds in roses]))
        tables: dict[str, FloatArray] = defaultdict(lambda: np.zeros((len(bearings), len(speeds))))
        for share, stability, winds in zip(self.shares, self.stabilities, roses, strict=True):
            cells = np.ix_(bearings.searchsorted(winds.bearings), speeds.searchsorted(winds.speeds))
            for own, shares in winds.by_stability.items():
                tables[own or stability or ""][cells] += share * shares
        notes = tuple(dict.fromkeys(text for winds in roses for text in winds.notes))
        warnings = tuple(dict.fromkeys(text for winds in roses for text in winds.warnings))
        return Winds(bearings, speeds, dict(sorted(tables.items())), notes, warnings)
