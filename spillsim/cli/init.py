"""`spillsim init`."""

import re
from pathlib import Path

import click

from spillsim.cli import options
from spillsim.errors import RunError, ScenarioError
from spillsim.reading import names
from spillsim.resources import shipped_folder

_OF_A_STUDY = r"\[(events|equipment|frequencies)\]"


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped_folder("configs").glob("*.toml"))}


def _companions(example: Path) -> set[str]:
    """The files that an example names, relative to it."""
    text = example.read_text(encoding="utf-8")
    return set(re.findall(r'^(?:file|scenario|layout|wind_rose) = "([^"]+)"', text, re.MULTILINE))


@click.command(epilog=f"Examples: {', '.join(_examples())}.")
@click.argument("example", default="tank-bund")
@click.option("-o", "--output", type=options.PATH, default="scenario.toml", show_default=True)
def init(example: str, output: Path) -> None:
    """Write a commented example to start from."""
    examples = _examples()
    if not (name := names.match(example.removesuffix(".toml"), examples)):
        hint = names.suggestion(example, examples)
        raise ScenarioError(f'There is no example "{example}". {hint}')
    source = examples[name]
    copies = {output: source}
    copies |= {output.parent / file: source.parent / file for file in sorted(_companions(source))}
    for target in copies:
        if target.exists():
            raise ScenarioError(f"{target} exists already. Move it, or name another place with -o.")
    try:
        for target, original in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(original.read_bytes())
    except OSError as error:
        fault = f"Cannot write {target}: {error.strerror}. Name another place with -o."
        raise RunError(fault) from None
    verb = "study" if re.search(_OF_A_STUDY, source.read_text(encoding="utf-8")) else "run"
    click.echo(f"Wrote {', '.join(map(str, copies))}. Next: spillsim {verb} {output}")
