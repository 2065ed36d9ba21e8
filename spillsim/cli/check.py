"""`spillsim check`."""

from pathlib import Path
from typing import Any

import click

from spillsim.cli import options


def _show(title: str, document: Any, measures: Any) -> None:
    from spillsim.cli import terminal
    from spillsim.output.report.inputs import input_rows

    rows = input_rows(type(document), document.as_table(), measures)
    terminal.show_table(title, ["Key", "Value"], rows, words=True)


def _show_winds(winds: Any, measures: Any) -> None:
    from spillsim.cli import terminal

    blows = winds.speeds > 0  # calms have no direction, so they get a row of their own
    rows = [
        [f"{bearing:g}°", *(f"{100 * share:.2f}" for share in (*shares, shares.sum()))]
        for bearing, shares in zip(winds.bearings, winds.shares[:, blows], strict=True)
    ]
    speeds = [f"{speed:.3g}" for speed in measures.number(winds.speeds[blows], "m/s")]
    rows.append(["Calm", *[""] * len(speeds), f"{100 * winds.calm:.2f}"])
    title = f"Wind, % of the time at each speed in {measures.symbol('m/s')}"
    terminal.show_table(title, ["From", *speeds, "All"], rows)
    _show_figures("The wind as understood", winds.summary(), measures)


def _show_figures(title: str, rows: list[tuple[str, str]], measures: Any) -> None:
    from spillsim.cli import terminal

    if converted := [(name, measures.prose(value)) for name, value in rows]:
        terminal.show_table(title, ["Figure", "Value"], converted, words=True)


@click.command(short_help="Check a scenario or a study, and show its values.")
@click.argument("file", type=options.PATH)
@options.changes
def check(file: Path, changes: tuple[str, ...]) -> None:
    """Check a scenario or a study, and print every value that it resolves to."""
    from spillsim.cli import terminal
    from spillsim.errors import ScenarioError, faults_within
    from spillsim.output.measures import Measures
    from spillsim.reading.files import read_toml
    from spillsim.scenario.leak_notes import leak_summary
    from spillsim.scenario.loading import is_study, load_changed

    if is_study(read_toml(file)):
        from spillsim.scenario.input_warnings import input_warnings
        from spillsim.study.plan import load_plan

        if changes:
            raise ScenarioError(
                f"{file}: --set is for scenarios. In a study, use an event's `set`."
            )
        plan = load_plan(file)
        measures = Measures.asked_by(plan.study.as_table())
        _show(f"{file} is a valid study of {plan.run_count} runs", plan.study, measures)
        rows = [(fire.name, f"{fire.frequency:.3g}") for fire in plan.fires]
        terminal.show_table("Fires", ["Name", "Per year"], rows)
        for fire in plan.fires:
            if fire.scenario.source.type == "table":
                title = f"The leak of {fire.name} as understood"
                _show_figures(title, leak_summary(fire.scenario), measures)
        if plan.winds:
            _show_winds(plan.winds, measures)
        warnings = [text for fire in plan.fires for text in input_warnings(fire.scenario)]
        terminal.warn(map(measures.prose, dict.fromkeys([*plan.notes, *warnings])))
        return

    scenario = load_changed(file, options.parse_changes(changes))

    from spillsim.simulation.run import Run

    measures = Measures.asked_by(scenario.as_table())
    with faults_within(file):
        run = Run(scenario)
        _show(f"{file} is a valid scenario", run.resolved, measures)
    _show_figures("The leak as understood", leak_summary(scenario), measures)
    terminal.warn(map(measures.prose, run.warnings()))
