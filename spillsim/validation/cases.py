"""Cases: a scenario, what was measured, where that is from, and the error allowed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from spillsim.errors import ScenarioError
from spillsim.reading import names
from spillsim.reading.files import read_toml
from spillsim.reading.readers import (
    SHARE,
    Choice,
    Context,
    File,
    ListOf,
    Quantity,
    Reader,
    Switch,
    Table,
    Text,
    shown,
)
from spillsim.reading.sections import Builder, Section
from spillsim.scenario.checks import name_faults
from spillsim.scenario.loading import build_changed, with_names
from spillsim.scenario.schema import FormatVersion, Scenario, Title
from spillsim.scenario.study import Changes
from spillsim.scenario.targets import Name, ReceiverSection
from spillsim.validation.quantities import HEAT_FLUX, QUANTITIES, UNITS, WALL_TEMPERATURE

MEASUREMENT, CALCULATION = "measurement", "calculation"

Rows = tuple[tuple[float, ...], ...]
Span = tuple[float, float] | None
_GAUGE = ListOf(Quantity("", -2e7, 2e7), "[20, 0, 1, -1, 0, 0, 4.2]", 4, 7)
_HEATING = ListOf(Quantity("", -100, 1e6), "[60, 85, 130]", 2, 3)


class ScenarioOrFile(Reader):
    accepts = "a scenario's sections, or the path of its file"

    def read(self, value: Any, context: Context) -> Any:
        return value if isinstance(value, Mapping) else File().read(value, context)


class Measurements(Reader):
    accepts = 'a table, such as `{ flame_length = "12 m" }`'

    def read(self, value: Any, context: Context) -> dict[str, float]:
        measured = {}
        for written, item in Table('{ flame_length = "12 m" }').read(value, context).items():
            if not (name := names.match(written, QUANTITIES)):
                hint = names.suggestion(written, QUANTITIES)
                raise ValueError(f"has no {shown(written)}. {hint}")
            try:
                measured[name] = Quantity(UNITS[name], 1e-30, 1e30).read(item, context)
            except ValueError as error:
                raise ValueError(f"has {name} = {shown(item)}, which {error}") from None
        return measured


class Trial(Section):
    """One fire of the series, or one period of a fire."""

    name: Name = ""
    fire: Annotated[str, Text()] = ""
    set: Changes = {}
    burning_rate: Annotated[float | None, Quantity("kg/(m2 s)", 1e-4, 1)] = None
    measured: Annotated[dict[str, float], Measurements()] = {}
    gauges: Annotated[Rows, ListOf(_GAUGE, "[[20, 0, 1, -1, 0, 0, 4.2]]")] = ()
    heating: Annotated[Rows, ListOf(_HEATING, "[[0, 85], [60, 85, 130]]")] = ()

    def faults(self) -> list[str]:
        if not self.quantities:
            return ["measured or gauges is needed, or heating. Give something to compare with."]
        times = [row[0] for row in self.heating]
        if len(times) == 1 or times != sorted(times) or any(row[1] < 0 for row in self.heating):
            return ["heating needs two or more rows, in order of time, with fluxes from 0 up."]
        return [
            f"gauges holds {shown(gauge)}. Give 4 numbers, or 7 with a normal; the flux above 0."
            for gauge in self.gauges
            if len(gauge) not in (4, 7)
            or gauge[-1] <= 0
            or (len(gauge) == 7 and not any(gauge[3:6]))
        ]

    @property
    def quantities(self) -> list[str]:
        has_readings = any(len(row) == 3 for row in self.heating)
        given = {HEAT_FLUX: self.gauges, WALL_TEMPERATURE: has_readings}
        return [*self.measured, *filter(given.get, given)]


Bound = float | None


class Limit(Section):
    """How wrong one quantity may be before `spillsim validate` fails."""

    quantity: Annotated[str, Choice(UNITS)]
    whole_group: Annotated[bool, Switch()] = False
    rms: Annotated[Bound, Quantity("", 0, 10)] = None
    bias: Annotated[Span, ListOf(Quantity("", 0, 100), "[0.8, 1.25]", 2, 2)] = None
    ratio: Annotated[Span, ListOf(Quantity("", 0, 100), "[0.7, 1.3]", 2, 2)] = None
    within_factor_2: Annotated[Bound, SHARE] = None
    mean_error: Annotated[Bound, Quantity("", 0, 10)] = None
    worst_error: Annotated[Bound, Quantity("", 0, 10)] = None
    rms_difference: Annotated[Bound, Quantity("", 0, 1e9)] = None
    worst_difference: Annotated[Bound, Quantity("", 0, 1e9)] = None

    def faults(self) -> list[str]:
        if self.as_table().keys() <= {"quantity", "whole_group"}:
            return ["rms or another bound is needed. Give one, or the limit checks nothing."]
        return []


class CaseFile(Section):
    """A series of experiments, or a published calculation."""

    title: Title = ""
    format_version: FormatVersion = 1
    kind: Annotated[str, Choice((MEASUREMENT, CALCULATION))] = MEASUREMENT
    group: Annotated[str, Text()] = ""
    source: Annotated[str, Text(2000)]
    note: Annotated[str, Text(2000)] = ""
    scenario: Annotated[Any, ScenarioOrFile()]
    limits: tuple[Limit, ...] = ()
    runs: tuple[Trial, ...]


def gauge_at(position: Sequence[float], facing: Sequence[float] | str) -> ReceiverSection:
    return ReceiverSection.model_construct(
        name=f"Gauge at {position}", position=position, facing=facing
    )


@dataclass(frozen=True)
class Case:
    path: Path
    file: CaseFile

    @property
    def title(self) -> str:
        return self.file.title or self.path.stem

    def scenario(
        self, trial: Trial, changes: Mapping[str, Any], given_rate: bool = True
    ) -> Scenario:
        """A trial's scenario, with its gauges as the last receivers."""
        base, home = self.file.scenario, self.path.parent
        raw, raw_home = (read_toml(base), base.parent) if isinstance(base, Path) else (base, home)
        is_given = given_rate and trial.burning_rate
        rate = {"models.burning_rate": trial.burning_rate} if is_given else {}
        origin = f'{self.path}: run "{trial.name}"'
        scenario = build_changed(raw, {**trial.set, **rate, **changes}, raw_home, origin, home)
        if "weather.wind_speed" not in scenario.given_keys:  # a test that reports none had none
            scenario = scenario.in_wind(wind_speed=0.0)
        gauges = (gauge_at(one[:3], one[3:-1] or "max") for one in trial.gauges)
        return scenario.changed(receivers=(*scenario.receivers, *gauges))


def _faults(case: Case) -> Iterator[str]:
    measured = {name for trial in case.file.runs for name in trial.quantities}
    if not case.file.runs:
        yield f"{case.path}: runs is empty. Add a [[runs]] section."
    for limit in case.file.limits:
        if limit.quantity not in measured:
            yield f'{case.path}: limits.quantity = "{limit.quantity}" is not measured. Remove it.'
        if limit.whole_group and not case.file.group:
            yield f"{case.path}: limits.whole_group needs a group. Name one at the top."
    for trial in case.file.runs:
        try:
            scenario = case.scenario(trial, {})
        except ScenarioError as error:
            yield from error.problems
            continue
        if trial.heating and not scenario.tanks:
            yield f'{case.path}: run "{trial.name}" has heating. Add [[tanks]] for it.'
        for name in trial.measured:
            if (needed := QUANTITIES[name].needs) and not getattr(scenario, needed):
                yield f'{case.path}: run "{trial.name}" measures {name}. Add [[{needed}]] for it.'


def load_case(path: Path) -> Case:
    builder = Builder(CaseFile, Context(path.parent))
    parts = builder.parts(read_toml(path))
    builder.finish(str(path))
    parts["runs"] = with_names(parts["runs"], "Run")
    case = Case(path, CaseFile.model_construct(**parts))
    if faults := list(_faults(case)):
        raise ScenarioError(*faults)
    return case


def load_cases(place: Path) -> list[Case]:
    """One case, or each in a folder. A scenario file that a case names is not itself a case."""
    cases, problems = [], {}
    for path in sorted(place.glob("*.toml")) if place.is_dir() else [place]:
        try:
            cases.append(load_case(path))
        except ScenarioError as error:
            problems[path.resolve()] = error.problems
    for case in cases:
        if isinstance(case.file.scenario, Path):
            problems.pop(case.file.scenario.resolve(), None)
    if repeats := list(name_faults("title", [case.title for case in cases])):
        problems[place] = tuple(f"{place}: {text}" for text in repeats)
    if problems:
        raise ScenarioError(*(text for found in problems.values() for text in found))
    if not cases:
        raise ScenarioError(f"{place}: holds no cases. Name a folder of .toml files.")
    return cases
