"""`spillsim sweep`."""

from pathlib import Path

import click

from spillsim.cli import options


@click.command()
@click.argument("scenario", type=options.PATH)
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=A,B,C",
    help="A key and its values. Repeat it for every combination.",
)
@options.output("outputs/<stem>-sweep")
@options.changes
@options.exact
@options.no_plots
@options.workers
@options.scheduler
def sweep(
    scenario: Path,
    vary: tuple[str, ...],
    output: Path | None,
    changes: tuple[str, ...],
    exact: bool,
    no_plots: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Compare variants of a scenario in one table."""
    from spillsim.batch.sweep import Row, parse_variations, row_of, variants
    from spillsim.batch.workers import Workers
    from spillsim.cli import terminal
    from spillsim.output.files.folder import staged
    from spillsim.output.measures import Measures
    from spillsim.output.report import sweep_tables

    variations = parse_variations(vary)
    keys = list(variations)
    jobs = variants(scenario, options.parse_changes(changes, exact), variations)
    folder = options.folder_for(output, scenario, "-sweep")
    with staged(folder) as staging, terminal.progress() as track:
        advance = track("Runs", len(jobs))
        finished: dict[int, Row] = {}

        def keep(number: int, row: Row) -> None:
            finished[number] = row
            advance()

        with Workers(workers, scheduler) as team:
            team.run(row_of, list(jobs.values()), keep)
        rows = [finished[number] for number in range(len(jobs))]
        figures = {values: row.figures for values, row in zip(jobs, rows, strict=True)}
        scenarios = [job.arguments[0] for job in jobs.values()]
        measures = Measures.asked_by(scenarios[0].as_table())
        thresholds = {flux for one in scenarios for flux in one.output.flux_thresholds}
        shown = sweep_tables.readable(figures, measures, thresholds)
        warnings = [row.warnings for row in rows]
        staging.write("sweep.csv", sweep_tables.sweep_csv(keys, figures, warnings))
        if not no_plots:
            from spillsim.output.plots import fonts, style, sweep_picture

            title = scenarios[0].title or scenario.stem
            letters = fonts.fonts_for("".join([title, *(job.label for job in jobs.values())]))
            terminal.warn(letters.warnings)
            with style.house_style(letters):
                picture = sweep_picture.sweep_figure(title, keys, shown)
                staging.write("sweep.png", style.png(picture))
        names = staging.publish(["sweep.png"])
    terminal.show_table(*sweep_tables.sweep_table(keys, shown))
    prose = [[*map(measures.prose, texts)] for texts in warnings]
    terminal.warn(sweep_tables.named_warnings([job.label for job in jobs.values()], prose))
    terminal.written(folder, names)
