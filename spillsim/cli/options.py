"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from spillsim.cli import own_process

PATH = click.Path(path_type=Path, readable=False)


def output(usual: str = "outputs/<file stem>") -> Any:
    text = f"Where to write. [default: {usual}]"
    return click.option("-o", "--output", type=PATH, metavar="DIR", help=text)


changes = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help='Change a key, as in --set "weather.wind_speed=5 m/s". Can be repeated.',
)
no_plots = click.option("--no-plots", is_flag=True, help="Skip the pictures and the report.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
details = click.option("--details", is_flag=True, help="Print every table and every warning.")
exact = click.option(
    "--exact", is_flag=True, help="Take no shortcut in space or time, to check an answer. Slow."
)
gif = click.option("--gif", is_flag=True, help="Make risk.gif in place of risk.mp4.")
_COUNT = click.IntRange(1, 1024)
workers = click.option(
    "--workers", type=_COUNT, metavar="N", help="Processes; by default, one a core."
)


def _on_cluster(context: click.Context, option: click.Parameter, address: str | None) -> str | None:
    if address:
        own_process.quiet_dask()
    return address


scheduler = click.option(
    "--scheduler", metavar="ADDRESS", callback=_on_cluster, help="Run on this Dask cluster."
)


def folder_for(given: Path | None, input_file: Path, suffix: str = "") -> Path:
    return given or Path("outputs") / (input_file.stem + suffix)


def parse_changes(assignments: Sequence[str], exact: bool = False) -> dict[str, Any]:
    from spillsim.scenario.overrides import parse_value, split_assignment

    pairs = (split_assignment(text, "--set") for text in assignments)
    changes = {key: parse_value(value) for key, value in pairs}
    return changes | ({"numerics.exact": True} if exact else {})
