"""Print every figure as a Markdown table, and exit 1 if a target is missed."""

import compileall
import sys

import click

import spillsim
from benchmarks import (
    accuracy,
    census,
    examples,
    exposure,
    flow,
    kernel,
    large_study,
    scaling,
    shadows,
    sites,
    study,
    waits,
    whole_run,
)

_PARTS = {
    "examples": examples.run,
    "kernel": kernel.run,
    "shadows": shadows.run,
    "flow": flow.run,
    "run": whole_run.run,
    "waits": waits.run,
    "exposure": exposure.run,
    "scaling": scaling.run,
    "sites": sites.run,
    "study": study.run,
    "large-study": large_study.run,
    "census": census.run,
    "accuracy": accuracy.run,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(_PARTS)))
def main(parts: tuple[str, ...]) -> None:
    """Measure some parts, or all of them. Keep the machine otherwise idle."""
    compileall.compile_dir(spillsim.__path__[0], quiet=1)  # as an install does
    click.echo("| What | Measured | Target |\n| --- | --- | --- |")
    missed = False
    for part in parts or _PARTS:
        for result in _PARTS[part]():
            verdict = "" if result.met else " MISSED"
            click.echo(f"| {result.what} | {result.figure} | {result.target}{verdict} |")
            missed |= not result.met
    sys.exit(missed)


if __name__ == "__main__":
    main()
