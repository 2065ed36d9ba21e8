"""The last steps of every command that writes a result."""

from collections.abc import Sequence
from pathlib import Path

import click
import xarray as xr

from spillsim.cli import terminal
from spillsim.errors import RunError
from spillsim.output import result_files
from spillsim.output.files import summary
from spillsim.output.report import plan, tables
from spillsim.output.report.findings import findings_of


def show_result(
    dataset: xr.Dataset, folder: Path, names: Sequence[str], as_json: bool, details: bool
) -> None:
    fonts = result_files.font_warnings(dataset) if "report.html" in names else []
    warnings = summary.warnings_to_read(dataset) + fonts
    if as_json:
        click.echo(summary.summary_json(dataset), nl=False)
        terminal.warn(warnings)
    else:
        lines = terminal.topic_lines(findings_of(dataset), details)
        for table in tables.headline_tables(dataset) if details else ():
            lines += terminal.table_lines(*table)
        if details and plan.has_plan(dataset):
            lines += terminal.table_lines(*plan.resources_table(dataset))
            lines += terminal.topic_lines([("Plan", " ".join(plan.findings(dataset)))], details)
        terminal.show_answer(lines, warnings, details)
    terminal.written(folder, names, details)


def raise_failures(failures: Sequence[str]) -> None:
    if failures:
        raise RunError(
            "\n".join([*failures, "The numbers were kept. `spillsim render` redraws them."])
        )
