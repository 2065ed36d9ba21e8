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


@click.command(short_help="Check a scenario or a study, and show its values.")
@click.argument("file", type=options.PATH)
@options.changes
def check(file: Path, changes: tuple[str, ...]) -> None:
    """Check a scenario or a study, and print every value that it resolves to."""
    from spillsim.cli import terminal
    from spillsim.errors import ScenarioError, faults_within
    from spillsim.scenario.files import read_toml
    from spillsim.scenario.loading import is_study, load_changed

    if is_study(read_toml(file)):
        from spillsim.risk.site import load_site
        from spillsim.scenario.doubts import doubts

        if changes:
            raise ScenarioError(
                f"{file}: --set is for scenarios. In a study, use an event's `set`."
            )
        site = load_site(file)
        _show(f"{file} is a valid study of {site.run_count} runs", site.study)
        rows = [(fire.name, f"{fire.frequency:.3g}") for fire in site.fires]
        terminal.show_table("Fires", ["Name", "Per year"], rows)
        terminal.warn(dict.fromkeys(text for fire in site.fires for text in doubts(fire.scenario)))
        return

    scenario = load_changed(file, options.parse_changes(changes))

    from spillsim.risk.siting import all_cautions
    from spillsim.simulation.run import Run

    with faults_within(file):
        run = Run(scenario)
        _show(f"{file} is a valid scenario", run.resolved)
    terminal.warn(all_cautions(run))
