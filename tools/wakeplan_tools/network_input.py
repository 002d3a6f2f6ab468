"""The NETWORK argument, with the options that say how to read it. Every command that takes a network uses this."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from wakeplan_host import files
from wakeplan_host.deployment import Deployment


def takes_network(function: Callable[..., None]) -> Callable[..., None]:
    """Add the NETWORK argument to a command, which receives it as `deployment`."""

    @functools.wraps(function)
    def wrapper(network: Path, **rest: Any) -> None:
        with files.naming(network):
            deployment = Deployment.from_dict(files.parse_json(files.read_bytes(network)))
        function(deployment=deployment, **rest)

    return click.argument("network", type=click.Path(path_type=Path))(wrapper)
