"""`spillsim validate`."""

from pathlib import Path

import click

from spillsim.cli import options
from spillsim.errors import RunError, ScenarioError
from spillsim.resources import FLAME_ERRORS, SCORES, shipped_folder


@click.command()
@click.argument("cases", type=options.PATH, metavar="[DIR]", required=False)
@options.output("outputs/validation")
@click.option(
    "--full",
    is_flag=True,
    help="Also refit constants, score presets and compare with ALOHA and HUD. Takes minutes.",
)
def validate(cases: Path | None, output: Path | None, full: bool) -> None:
    """Compare with the built-in experiments, or with your own cases."""
    from spillsim.cli import terminal
    from spillsim.output.files.folder import staged
    from spillsim.validation import flame_fit, result_files, tables, variations, verdicts
    from spillsim.validation.cases import load_cases
    from spillsim.validation.comparison import compare
    from spillsim.validation.fireball_tables import fireball_tables
    from spillsim.validation.other_program_tables import other_program_tables

    if full and cases:
        raise ScenarioError("--full is for the built-in cases. Drop it, or drop DIR.")
    loaded = load_cases(cases or shipped_folder("validation"))
    folder = output or Path("outputs") / "validation"
    with staged(folder) as staging, terminal.progress() as track:
        points, extras, advance = [], {}, track("Cases", len(loaded))
        for case in loaded:
            points += compare([case])
            advance()
        findings = verdicts.appraise(loaded, points)
        if full:
            scores = variations.every_preset(loaded)
            flame = flame_fit.fit(loaded, track)
            extras = tables.fit_tables(loaded, flame, track)
            extras["presets"] = tables.preset_table(scores)
            extras |= other_program_tables() | fireball_tables()
            staging.write(FLAME_ERRORS.name, flame.errors_json())
            staging.write(SCORES.name, result_files.scores_json(scores))
        result_files.write_validation(staging, loaded, findings, extras)
        names = staging.publish([SCORES.name, FLAME_ERRORS.name, *result_files.PICTURES.values()])
    for table in (*map(tables.finding_table, findings), *extras.values()):
        terminal.show_table(*table)
    terminal.written(folder, names)
    if failures := verdicts.failures(findings):
        raise RunError("\n".join(["Past their limits:", *failures]))
