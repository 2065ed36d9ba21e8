"""`spillsim check`."""

from pathlib import Path

import click

from spillsim.cli import options
from spillsim.errors import ScenarioError


@click.command(short_help="Check a scenario or a study, and show its values.")
@click.argument("file", type=options.PATH)
@options.changes
@click.option("--picture", type=options.PATH, metavar="PNG", help="Draw the site as it was read.")
@options.details
def check(file: Path, changes: tuple[str, ...], picture: Path | None, details: bool) -> None:
    """Check a scenario or a study, and print how it was understood."""
    from spillsim.cli.checking import check_scenario, check_study
    from spillsim.reading.files import read_toml
    from spillsim.reading.names import key_of
    from spillsim.scenario.loading import is_study

    if picture and picture.suffix.lower() != ".png":
        raise ScenarioError(f"--picture {picture}: give a name that ends in .png.")
    raw = read_toml(file)
    # All of a study's equipment may be in the files that its [site] names.
    is_drawn = key_of(raw, "site") and not (key_of(raw, "source") or changes)
    work = check_study if is_study(raw) or is_drawn else check_scenario
    work(file, options.parse_changes(changes), picture, details)
