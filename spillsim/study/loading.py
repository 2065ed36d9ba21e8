"""From a file or a mapping to a checked study."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from spillsim.errors import ScenarioError, faults_within
from spillsim.reading import limits
from spillsim.reading.files import read_toml
from spillsim.reading.names import key_of
from spillsim.reading.readers import Context, shown
from spillsim.reading.sections import Builder, GivenKeys
from spillsim.scenario import checks
from spillsim.scenario.layout.account import Ledger
from spillsim.scenario.layout.merging import Layout, with_layout
from spillsim.scenario.loading import is_study, with_names
from spillsim.scenario.location import LayoutAccount
from spillsim.scenario.options import Option, with_options
from spillsim.scenario.overrides import with_changes
from spillsim.scenario.study import Study
from spillsim.study.equipment import EventMaker, Made
from spillsim.study.events import FireEvent, LeakEvent, fires_of, leaks_of, overruled
from spillsim.study.periods import Year, period_faults, read_rose
from spillsim.study.plan import StudyPlan
from spillsim.study.shared_site import SHARED, shared_sections

_MOST_LISTED = 100  # groups of a census, which is more than a report lists

# What an item is called if it has no name.
_NOUNS = {
    "events": "Event",
    "population": "Population",
    "societal_criteria": "Criterion",
    "receivers": "Receiver",
    "equipment": "Equipment",
    "tanks": "Tank",
    "options": "Option",
}

# What no option may change.
_YARDSTICKS = (
    *("grid", "numerics", "models", "weather", "wind_rose"),
    *("societal_criteria", "options", "cost_benefit"),
)


def _placement_faults(study: Study, fires: list[FireEvent]) -> Iterator[str]:
    for fire in fires:
        if fire.scenario.site.projection not in (None, study.site.projection):
            yield f'[site] differs between "{fire.name}" and the study. Give it in the study alone.'
    for place in dict.fromkeys(fire.scenario.source.position for fire in fires):
        if faults := list(checks.projection_faults(study.site, place)):
            yield from faults
            return


def _whole_account(ledger: Ledger, fires: list[FireEvent]) -> LayoutAccount:
    """What was read from the study's own files, and from any others that its events name."""
    sources = [fire.scenario.source.position for fire in fires]
    whole = ledger.account(
        [*sources, *shapely.get_coordinates([fire.leak.line for fire in fires]).tolist()], ""
    )
    for own in dict.fromkeys(fire.scenario.layout for fire in fires):
        if not own.files <= whole.files:
            unused = tuple(one for one in own.unused if one[0] not in whole.files)
            whole = LayoutAccount(
                whole.rows + own.rows,
                whole.doubts + own.doubts,
                whole.unused + unused,
                whole.files | own.files,
            )
    return whole


def load_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> StudyPlan:
    """Read and check a study and every file that it names, and return it for `run_study`.

    `source` is a TOML file, or a mapping of the same shape, whose paths are relative to the working
    folder. Raises ScenarioError, listing every fault.

    >>> spillsim.load_study({"events": [{"scenario": "leak.toml", "frequency": 1e-4}]}).run_count
    1
    """
    if isinstance(source, Mapping):
        return _planned(source, Path("study"))
    if not isinstance(source, str | os.PathLike):
        raise ScenarioError("study: give the path of a TOML file, or a mapping.")
    return load_plan(Path(source))


def load_plan(path: Path, changes: Mapping[str, Any] | None = None) -> StudyPlan:
    """Read a study with some keys changed. A changed path is relative to the working folder."""
    raw = read_toml(path)
    with faults_within(path):
        raw = with_changes(raw, changes, Path(), Study) if changes else raw
    return _planned(raw, path)


def _made_events(study: Study, problems: list[str]) -> Iterator[tuple[str, Made]]:
    """Every event, with the key that its faults belong to."""
    for index, event in enumerate(study.events):
        yield f"events[{index}]", Made(event, event.name)
    try:
        maker = EventMaker(study)
    except ScenarioError as error:
        problems += error.problems
        return
    makers: dict[str, Any] = {"tanks": maker.of_tank, "equipment": maker.of_equipment}
    for key, make in makers.items():
        for index, item in enumerate(getattr(study, key)):
            try:
                yield from [(f"{key}[{index}]", made) for made in make(item)]
            except ScenarioError as error:
                problems += [
                    f"{key}[{index}], {shown(item.name)}: {text}" for text in error.problems
                ]


def _fires(
    study: Study, path: Path, shared: dict[str, Any], problems: list[str]
) -> list[FireEvent]:
    has_rose = bool(study.wind_rose) or any(period.wind_rose for period in study.periods)
    leaks, fires = list[LeakEvent](), list[FireEvent]()
    for key, made in _made_events(study, problems):
        is_typed = key.startswith("events")
        if not is_typed and "containment" in shared:
            problems.append(
                "[containment] would hold every leak of the tanks and the equipment. Give it as "
                "one of the [[bunds]], with its position."
            )
            continue
        problems += [f"{key}.{text}" for text in overruled(made.event, has_rose)]
        # The study's own fuel may have properties that do not suit another.
        is_other = not is_typed and study.fuel and made.event.set["fuel"]["name"] != study.fuel.name
        base = {name: one for name, one in shared.items() if not (is_other and name == "fuel")}
        try:
            leaks += (own := leaks_of(made, path, base))
        except ScenarioError as error:
            problems += error.within(f"{key}.scenario" if made.event.scenario else key).problems
            continue
        try:
            fires += [fire for leak in own for fire in fires_of(leak, bool(study.boundary))]
        except ScenarioError as error:
            problems += [f"{key}.ignition {text}" for text in error.problems]
    repeats = list(checks.name_faults("events.name", (leak.name for leak in leaks)))
    problems += repeats or checks.name_faults("events.name", (fire.name for fire in fires))
    return fires


def _criterion_faults(study: Study, fires: list[FireEvent]) -> Iterator[str]:
    needs = {
        "off-site": (study.boundary, "a [boundary]"),
        "worst-kilometre": (any(fire.leak.line for fire in fires), "a leak along `vertices`"),
    }
    for index, line in enumerate(study.societal_criteria):
        has, needed = needs.get(line.applies_to, (True, ""))
        if not has:
            yield f'societal_criteria[{index}].applies_to = "{line.applies_to}" needs {needed}.'


def _option_faults(plan: StudyPlan, typed: Mapping[str, Any]) -> Iterator[str]:
    base = plan.study
    # With `options = []`, they are only put aside.
    if base.cost_benefit and not (key_of(typed, "options", "option") and base.population):
        yield "[cost_benefit] needs [[options]], and a [[population]] whose lives they save."

    def yardsticks(study: Study) -> dict[str, Any]:
        table = study.as_table()
        return {key: table.get(key) for key in _YARDSTICKS} | {
            "boundary.individual_risk": study.boundary and study.boundary.individual_risk,
            "the receivers' names": [one.name for one in study.receivers],
        }

    for index, (option, other) in enumerate(zip(base.options, plan.option_plans, strict=True)):
        key, theirs = f"options[{index}]", yardsticks(other.study)
        if base.cost_benefit and option.cost is None:
            yield f"{key}.cost is missing. [cost_benefit] needs it, even as 0."
        if changed := [name for name, own in yardsticks(base).items() if theirs[name] != own]:
            yield f"{key} changes {changed[0]}, by which the options are compared. Remove that."
        elif other.meaning == plan.meaning:
            yield (
                f"{key} changes nothing. Give values other than the study's own. If an event has "
                'its own value of the key, change that, as with "events.Spill.set.fuel".'
            )


def _planned(typed: Mapping[str, Any], path: Path) -> StudyPlan:
    with faults_within(path):
        layout = with_layout(typed, path.parent, Study)
    plan = _changed(layout, path, ())
    if faults := [*_option_faults(plan, typed)]:
        raise ScenarioError(*(f"{path}: {fault}" for fault in faults))
    return plan


def _changed(layout: Layout, file: Path, options: tuple[Option, ...]) -> StudyPlan:
    raw, drawn_people, ledger = layout
    path = (
        f"{file}: with {' and '.join(shown(one.name) for one in options)}" if options else str(file)
    )
    with faults_within(path):
        raw = with_options(raw, options, file.parent, Study)
    builder = Builder(Study, Context(file.parent))
    if key_of(raw, "source"):
        raise ScenarioError(
            f"{path}: a study has no [source]. Give it in an event's `set`, or list equipment."
            if is_study(raw)
            else f"{path}: this is a scenario, with no [[events]]. Use `spillsim run`."
        )
    parts = builder.parts(raw, first="models")
    problems, periods = builder.problems, parts.get("periods", ())
    rose, shared, read = parts.get("wind_rose"), shared_sections(raw, parts), None
    if "population" in parts:
        parts["population"] += drawn_people
    for key, noun in _NOUNS.items():
        if key in parts:
            parts[key] = with_names(parts[key], noun)
    # An event would only repeat the fault of a section that it rests on.
    is_sound = parts.keys() >= set(SHARED)
    fires = _fires(Study.model_construct(**parts), file, shared, problems) if is_sound else []
    if not (fires or problems):
        problems.append(
            "events is empty. Add [[events]], [[equipment]], or [frequencies] and tanks of fuel. "
            "One scenario needs a [source] instead."
        )
    for key in ("population", "periods", "societal_criteria", "receivers", "equipment", "options"):
        problems += checks.name_faults(f"{key}.name", (one.name for one in parts.get(key, ())))
    if "periods" in parts and "wind_rose" in parts:
        problems += period_faults(periods, parts.get("population", ()), bool(rose))
    try:
        if rose:
            read = read_rose(rose)
            parts["wind_rose"] = read[0]
    except ScenarioError as error:
        problems += error.within("wind_rose.file").problems
    builder.finish(path)

    if not parts["site"].projection:
        placed = (fire.scenario.site for fire in fires if fire.scenario.site.projection)
        plan_file = {"background": parts["site"].background} if parts["site"].background else {}
        parts["site"] = next(placed, parts["site"]).changed(**plan_file)
    # Each fire needs the site, which turns its winds from true north.
    where = {"site": parts["site"].changed(background=None)}
    where |= {"numerics": parts["numerics"]} if parts["numerics"].exact else {}
    sited = [
        replace(fire, scenario=fire.scenario.changed(**where).with_account(LayoutAccount()))
        for fire in fires
    ]
    with faults_within(path):
        year, account = Year.of(periods, rose, read), _whole_account(ledger, fires)
    drawn = range(len(parts["population"]) - len(drawn_people), len(parts["population"]))
    given = GivenKeys((*builder.given.keys, *(f"population[{n}]" for n in drawn[:_MOST_LISTED])))
    changed = partial(_changed, layout, file)
    study, taken = Study.model_construct(**parts), tuple(one.name for one in options)
    plan = StudyPlan(study, sited, year, account, given, changed, taken)
    problems += (*_placement_faults(plan.study, fires), *_criterion_faults(plan.study, fires))
    builder.finish(path)
    with faults_within(path):
        is_too_large = plan.run_count > limits.RUNS
    if is_too_large:
        problems.append(
            f"events and winds make {plan.run_count:,} runs, over the limit of {limits.RUNS:,}. "
            "Merge some winds, give lines a wider spacing, or split the study."
        )
    if plan.study.grid.node_count * len(fires) > limits.VALUES_IN_MEMORY:
        problems.append("grid.spacing is too fine to keep a map for each event. Widen it.")
    builder.finish(path)
    return plan
