"""`spillsim run`."""

from pathlib import Path

import click

from spillsim.cli import options


@click.command()
@click.argument("scenario", type=options.PATH)
@options.output()
@options.changes
@options.exact
@options.no_plots
@options.gif
@options.as_json
@options.details
def run(
    scenario: Path,
    output: Path | None,
    changes: tuple[str, ...],
    exact: bool,
    no_plots: bool,
    gif: bool,
    as_json: bool,
    details: bool,
) -> None:
    """Simulate a scenario."""
    from spillsim.cli import second_process, terminal
    from spillsim.errors import faults_within
    from spillsim.scenario.loading import load_changed

    loaded = load_changed(scenario, options.parse_changes(changes, exact))
    folder, failures = options.folder_for(output, scenario), []
    with second_process.for_drawing(not no_plots, loaded.grid.node_count) as helper:
        from spillsim import api
        from spillsim.cli import results
        from spillsim.output import result_files
        from spillsim.output.files import netcdf
        from spillsim.output.files.folder import staged
        from spillsim.simulation.ensemble import Ensemble

        result_files.refuse_to_mix(folder, folder / result_files.RUN_FILE)
        with staged(folder) as staging, terminal.progress() as track:
            file = staging.path(result_files.RUN_FILE)
            with faults_within(scenario):
                runs = Ensemble(loaded, track=track)
                dataset = api.simulate_to_file(runs, file, track)
            result_files.write_exports(dataset, staging)
            if not no_plots:
                with netcdf.open_result(file) as stored:
                    film = "gif" if gif else loaded.output.animation
                    failures = result_files.write_drawings(stored, staging, film, track, helper)
            names = staging.publish(result_files.derived_files(result_files.RUN_FILE))
    results.show_result(dataset, folder, names, as_json, details)
    results.raise_failures(failures)
