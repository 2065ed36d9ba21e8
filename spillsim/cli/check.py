"""`spillsim check`."""

from pathlib import Path
from typing import Any

import click

from spillsim.cli import options


def _show(title: str, document: Any) -> None:
    from spillsim.cli import terminal
    from spillsim.output.inputs import input_rows

    rows = input_rows(type(document), document.as_table())
    terminal.show_table(title, ["Key", "Value"], rows, words=True)


def _show_winds(winds: Any) -> None:
    from spillsim.cli import terminal

    blows = winds.speeds > 0  # calms have no direction, so they get a row of their own
    rows = [
        [f"{bearing:g}°", *(f"{100 * share:.2f}" for share in (*shares, shares.sum()))]
        for bearing, shares in zip(winds.bearings, winds.shares[:, blows], strict=True)
    ]
    speeds = [f"{speed:.3g}" for speed in winds.speeds[blows]]
    rows.append(["Calm", *[""] * len(speeds), f"{100 * winds.calm:.2f}"])
    terminal.show_table("Wind, % of the time at each speed in m/s", ["From", *speeds, "All"], rows)
    terminal.show_table("The wind as understood", ["Figure", "Value"], winds.summary(), words=True)


def _show_leak(title: str, scenario: Any) -> None:
    from spillsim.cli import terminal
    from spillsim.scenario.leak_notes import leak_summary

    if rows := leak_summary(scenario):
        terminal.show_table(title, ["Figure", "Value"], rows, words=True)


@click.command(short_help="Check a scenario or a study, and show its values.")
@click.argument("file", type=options.PATH)
@options.changes
def check(file: Path, changes: tuple[str, ...]) -> None:
    """Check a scenario or a study, and print every value that it resolves to."""
    from spillsim.cli import terminal
    from spillsim.errors import ScenarioError, faults_within
    from spillsim.reading.files import read_toml
    from spillsim.scenario.loading import is_study, load_changed

    if is_study(read_toml(file)):
        from spillsim.scenario.input_warnings import input_warnings
        from spillsim.study.plan import load_plan

        if changes:
            raise ScenarioError(
                f"{file}: --set is for scenarios. In a study, use an event's `set`."
            )
        plan = load_plan(file)
        _show(f"{file} is a valid study of {plan.run_count} runs", plan.study)
        rows = [(fire.name, f"{fire.frequency:.3g}") for fire in plan.fires]
        terminal.show_table("Fires", ["Name", "Per year"], rows)
        for fire in plan.fires:
            if fire.scenario.source.type == "table":
                _show_leak(f"The leak of {fire.name} as understood", fire.scenario)
        if plan.winds:
            _show_winds(plan.winds)
        terminal.warn(plan.notes)
        terminal.warn(
            dict.fromkeys(text for fire in plan.fires for text in input_warnings(fire.scenario))
        )
        return

    scenario = load_changed(file, options.parse_changes(changes))

    from spillsim.simulation.run import Run

    with faults_within(file):
        run = Run(scenario)
        _show(f"{file} is a valid scenario", run.resolved)
    _show_leak("The leak as understood", scenario)
    terminal.warn(run.warnings())
