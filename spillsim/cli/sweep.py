"""`spillsim sweep`."""

import math
from pathlib import Path

import click

from spillsim.cli import options

_ON_SCREEN = ("max_spread_area", "max_flame_length", "hazard_distance", "peak_heat", "time_to")


def _heading(column: str) -> str:
    shorter = {"hazard_distance at": "To", "max_spread_area": "Area", "max_flame_length": "Flame"}
    shorter |= {"peak_heat_flux:": "Flux on", "time_to_failure:": "Failure of"}
    start = next(long for long in shorter if column.startswith(long))
    return shorter[start] + column.removeprefix(start).replace("m2", "m²")


@click.command()
@click.argument("scenario", type=options.PATH)
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=A,B,C",
    help="A key and its values. Repeat it for every combination.",
)
@click.option(
    "-o", "--output", type=options.PATH, metavar="DIR", help="[default: outputs/<stem>-sweep]"
)
@options.changes
@options.no_plots
@options.workers
@options.scheduler
def sweep(
    scenario: Path,
    vary: tuple[str, ...],
    output: Path | None,
    changes: tuple[str, ...],
    no_plots: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Compare variants of a scenario in one table."""
    from spillsim.cli import terminal
    from spillsim.output.exports import csv_text
    from spillsim.output.folder import staged
    from spillsim.output.wording import figure
    from spillsim.risk.sweep import parse_variations, row_of, variants
    from spillsim.risk.workers import Workers
    from spillsim.scenario.overrides import parse_value

    keys = parse_variations(vary)
    jobs = variants(scenario, options.parse_changes(changes), keys)
    folder = options.folder_for(output, scenario, "-sweep")
    with (
        staged(folder) as staging,
        terminal.progress() as track,
        Workers(workers, scheduler) as team,
    ):
        advance, combinations, rows = track("Runs", len(jobs)), list(jobs), {}
        for number, row in team.results(row_of, list(jobs.values())):
            rows[combinations[number]] = row
            advance()
        columns = list(dict.fromkeys(name for row in rows.values() for name in row.figures))

        def as_cell(text: str) -> object:
            value = parse_value(text)
            return value if type(value) in (int, float, str) else text

        table = [
            [
                *map(as_cell, values),
                *(row.figures.get(name, math.nan) for name in columns),
                " ".join(row.warnings),
            ]
            for values, row in rows.items()
        ]
        staging.write("sweep.csv", csv_text([[*keys, *columns, "warnings"], *table]))
        if not no_plots:
            from spillsim.output import style, sweep_picture

            title = jobs[combinations[0]].scenario.title or scenario.stem
            with style.house_style():
                figures = {values: row.figures for values, row in rows.items()}
                staging.write(
                    "sweep.png", style.png(sweep_picture.sweep_figure(title, list(keys), figures))
                )
        names = staging.publish(["sweep.png"])

    shown = [name for name in columns if name.startswith(_ON_SCREEN)]
    terminal.show_table(
        "Variants",
        [*keys, *map(_heading, shown)],
        [
            [*values, *(figure(row.figures.get(name, math.nan)) for name in shown)]
            for values, row in rows.items()
        ],
    )
    terminal.warn(dict.fromkeys(warning for row in rows.values() for warning in row.warnings))
    terminal.written(folder, names)
