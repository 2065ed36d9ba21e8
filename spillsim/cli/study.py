"""`spillsim study`."""

from pathlib import Path

import click

from spillsim.cli import options


@click.command()
@click.argument("file", type=options.PATH, metavar="STUDY")
@options.output
@options.no_plots
@options.workers
@options.scheduler
@options.as_json
def study(
    file: Path,
    output: Path | None,
    no_plots: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Work out a site's individual and societal risk. Resumes if interrupted."""
    from spillsim.cli import finishing, terminal
    from spillsim.errors import faults_within
    from spillsim.output import bundle, netcdf
    from spillsim.output.folder import staged
    from spillsim.risk.site import load_site
    from spillsim.risk.study import carry_out
    from spillsim.risk.workers import Workers

    site, folder, failures = load_site(file), options.folder_for(output, file), []
    bundle.refuse_to_mix(folder, folder / bundle.STUDY_FILE)
    with staged(folder) as staging, terminal.progress() as track:
        with Workers(workers, scheduler) as team, faults_within(file):
            dataset, done = carry_out(site, team, folder / ".runs", track)
        netcdf.write(dataset, staging.path(bundle.STUDY_FILE))
        bundle.write_exports(dataset, staging)
        if not no_plots:
            failures = bundle.write_drawings(dataset, staging, "", track)
        names = staging.publish(bundle.derived_files(bundle.STUDY_FILE))
    rest = "; the rest match one of those, or were done before" if done < site.run_count else ""
    terminal.note(f"{site.run_count} runs: {done} computed{rest}.")
    finishing.show_result(dataset, folder, names, failures, as_json)
