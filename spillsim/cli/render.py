"""`spillsim render`."""

from pathlib import Path

import click

from spillsim.cli import options


@click.command(short_help="Redraw the pictures of a stored result.")
@click.argument("result", type=options.PATH)
@options.output("beside RESULT")
@options.gif
def render(result: Path, output: Path | None, gif: bool) -> None:
    """Redraw the pictures, animation and report of a result.nc or risk.nc."""
    from spillsim.cli import results, terminal
    from spillsim.output import result_files
    from spillsim.output.files import netcdf, summary
    from spillsim.output.files.folder import staged
    from spillsim.output.stored import document_of

    inside = (result / name for name in (result_files.RUN_FILE, result_files.STUDY_FILE))
    result = next((file for file in inside if file.is_file()), result)
    folder = output or result.parent
    with netcdf.open_result(result) as dataset:
        result_files.refuse_to_mix(folder, result)
        asked = document_of(dataset).get("output", {}).get("animation", "")
        with staged(folder) as staging, terminal.progress() as track:
            failures = result_files.write_drawings(dataset, staging, "gif" if gif else asked, track)
            names = staging.publish()
        terminal.warn(summary.warnings_to_read(dataset) + result_files.font_warnings(dataset))
    terminal.written(folder, names)
    results.raise_failures(failures)
