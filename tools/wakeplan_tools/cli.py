"""The `wakeplan` command: a table of subcommands, and one place where failures become exit statuses."""

import importlib
from typing import Any

import click

import wakeplan
from wakeplan_host.text import printable
from wakeplan_tools.errors import BoardError, VerificationError

# In the order that --help lists them. Each is a module of `wakeplan_tools.commands`, imported when it is used.
COMMANDS = (
    "plan",
    "dry-run",
    "verify",
    "report",
    "convert",
    "generate",
    "flash",
    "status",
    "collect",
    "board",
    "simulate",
    "bench",
)

EXIT_STATUS = {VerificationError: 1, wakeplan.InputError: 2, BoardError: 3}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(
            "wakeplan_tools.commands." + cmd_name.replace("-", "_")
        ).command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except tuple(EXIT_STATUS) as error:
            click.echo("wakeplan: " + "\n".join(printable(line) for line in str(error).split("\n")), err=True)
            ctx.exit(next(status for kind, status in EXIT_STATUS.items() if isinstance(error, kind)))
        except KeyboardInterrupt:
            click.echo("wakeplan: interrupted", err=True)
            ctx.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(wakeplan.__version__, prog_name="wakeplan")
def main() -> None:
    """Plan who is awake when, so that every target stays watched for as long as possible.

    \b
    Exit status: 0 done, 1 a schedule failed verification, 2 bad input, 3 board or runtime trouble.
    """
