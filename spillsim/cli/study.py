"""`spillsim study`."""

from pathlib import Path

import click

from spillsim.cli import options


@click.command()
@click.argument("file", type=options.PATH, metavar="STUDY")
@options.output()
@options.changes
@options.exact
@options.no_plots
@options.workers
@options.scheduler
@options.as_json
@options.details
def study(
    file: Path,
    output: Path | None,
    changes: tuple[str, ...],
    exact: bool,
    no_plots: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    details: bool,
) -> None:
    """Work out a site's individual and societal risk. Resumes if interrupted."""
    from spillsim.batch.workers import Workers
    from spillsim.cli import results, terminal
    from spillsim.errors import faults_within
    from spillsim.output import result_files
    from spillsim.output.files import netcdf
    from spillsim.output.files.folder import staged
    from spillsim.study.loading import load_plan
    from spillsim.study.running import carry_out
    from spillsim.wording import counted

    plan = load_plan(file, options.parse_changes(changes, exact))
    folder, failures = options.folder_for(output, file), []
    result_files.refuse_to_mix(folder, folder / result_files.STUDY_FILE)
    with (
        Workers(workers, scheduler) as team,
        staged(folder) as staging,
        terminal.progress() as track,
    ):
        with faults_within(file):
            dataset, done = carry_out(plan, team, folder / ".runs", track)
        netcdf.write(dataset, staging.path(result_files.STUDY_FILE))
        result_files.write_exports(dataset, staging)
        if not no_plots:
            failures = result_files.write_drawings(dataset, staging, "", track)
        names = staging.publish(result_files.derived_files(result_files.STUDY_FILE))
    rest = "; the rest match one of those, or were done before" if done < plan.run_count else ""
    more = ", and more for the options" * bool(plan.study.options)
    terminal.note(f"{counted(plan.run_count, 'run')}{more}: {done} computed{rest}.")
    results.show_result(dataset, folder, names, as_json, details)
    results.raise_failures(failures)
