"""The `spillsim` command. Each module imports its machinery late, to keep help fast."""

import os
from typing import Any

import click

from spillsim.cli import check, init, listings, own_process, render, run, study, sweep, validate
from spillsim.errors import RunError, ScenarioError
from spillsim.version import __version__

BAD_INPUT, FAILED = 2, 1


class _Commands(click.Group):
    """Turns every failure into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except ScenarioError as error:
            message, status = str(error), BAD_INPUT
        except RunError as error:
            message, status = str(error), FAILED
        except KeyboardInterrupt:
            message, status = "Interrupted. Any earlier result is untouched.", FAILED
        except Exception as error:
            if os.environ.get("SPILLSIM_DEBUG"):
                raise
            message = f"spillsim failed: {error!r}. Set SPILLSIM_DEBUG=1 to see where."
            status = FAILED
        click.echo(message, err=True)
        ctx.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="spillsim")
def commands() -> None:
    """Simulate spill fires: the pool, the flame, the heat flux and the risk of death.

    Start with `spillsim init`, then `spillsim run scenario.toml`.
    """


for _command in (
    init.init,
    check.check,
    run.run,
    render.render,
    sweep.sweep,
    study.study,
    validate.validate,
    listings.fuels,
    listings.models,
):
    commands.add_command(_command)


def main() -> None:
    own_process.set_up()
    commands(prog_name="spillsim")
