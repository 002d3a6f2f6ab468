"""`python -m wakeplan_tools` is the `wakeplan` command."""

from wakeplan_tools.cli import main

main(prog_name="wakeplan")
