"""What `spillsim check` does with a scenario or a study."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from spillsim.cli import check_tables, terminal
from spillsim.errors import RunError, ScenarioError, faults_within
from spillsim.output.measures import Measures
from spillsim.scenario.input_warnings import terrain_warnings
from spillsim.scenario.loading import load_changed
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.warnings import warnings_of
from spillsim.study.loading import load_plan
from spillsim.study.warnings import EventWarnings
from spillsim.wording import counted

Changes = Mapping[str, Any]


def _draw(picture: Path, document: Any, events: dict[str, Any], *of_study: Any) -> list[str]:
    """Return any warnings. An earlier picture is replaced only by a whole new one."""
    from spillsim.output.plots import fonts, site_picture, style

    plans = [one.site.background for one in (document, *events.values())]
    if picture.exists() and any(plan and picture.samefile(plan) for plan in plans):
        raise ScenarioError(f"--picture {picture} is the site's own plan. Give another name.")
    letters = fonts.fonts_for(str([one.as_table() for one in (document, *events.values())]))
    with style.house_style(letters):
        figure, warnings = site_picture.site_figure(site_picture.Sited(document, events, *of_study))
        data = style.png(figure)
    partial = picture.with_name(f".{picture.name}.part")
    try:
        picture.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(picture)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        fault = f"{picture}: cannot be written ({error.strerror}). Check the path."
        raise RunError(fault) from None
    terminal.note(f"Wrote {picture}")
    return warnings + letters.warnings


def check_study(file: Path, changes: Changes, picture: Path | None, details: bool) -> None:
    plan = load_plan(file, changes)
    events = {fire.name: fire.scenario for fire in plan.fires}
    warnings = [*plan.notes, *EventWarnings(plan.fires).lines()]
    with faults_within(file):
        warnings += terrain_warnings(events.values())
    measures = Measures.asked_by(plan.study.changed(population=()).as_table())
    title = f"{file} is a valid study of {counted(plan.run_count, 'run')}"
    lines = check_tables.values(title, plan.study, measures, None) if details else [f"{title}."]
    lines += [check_tables.likely_time(plan), "", *check_tables.events(plan, details)]
    for name, scenario in events.items():
        if scenario.source.type == "table":
            title = f"The leak of {name} as understood"
            lines += check_tables.figures(title, check_tables.leak_summary(scenario), measures)
    if plan.winds:
        lines += check_tables.winds(plan.winds, measures) if details else []
        lines += check_tables.figures("The wind as understood", plan.winds.summary(), measures)
    lines += check_tables.layout(plan.layout)
    if picture:
        with faults_within(file):
            leaking = [fire.leak.equipment for fire in plan.fires]
            warnings += _draw(picture, plan.study, events, plan.winds, leaking, plan.lines)
    warnings = [measures.prose(one, events) for one in dict.fromkeys(warnings)]
    terminal.show_answer(lines, warnings, details)


def check_scenario(file: Path, changes: Changes, picture: Path | None, details: bool) -> None:
    scenario = load_changed(file, changes)

    measures = Measures.asked_by(scenario.as_table())
    with faults_within(file):
        # First, since it helps most when the fire cannot be worked out.
        warnings = _draw(picture, scenario, {"Source": scenario}) if picture else []
        runs = Ensemble(scenario)
        title, given = f"{file} is a valid scenario", None if details else scenario.given_keys
        lines = check_tables.values(title, runs.resolved, measures, given)
    lines += check_tables.figures(
        "The leak as understood", check_tables.leak_summary(scenario), measures
    )
    lines += check_tables.layout(scenario.layout)
    warnings = [*map(measures.prose, dict.fromkeys([*warnings_of(runs), *warnings]))]
    terminal.show_answer(lines, warnings, details)
