"""How to read a network, and what to add to it."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from wakeplan_host.readers.units import Quantity, Unit

FORMATS = ("table", "json", "cooja", "or-library", "deschinkel")


@dataclass(frozen=True)
class Options:
    """Each field is the command-line option of the same name; `units.parse` makes the quantities."""

    targets: str | None = None
    area: str | None = None
    drop_uncovered: bool = False
    range: Quantity | None = None
    energy: Quantity | None = None
    rate: Quantity | None = None
    sleep_rate: Quantity | None = None
    voltage: Quantity | None = None
    need: int | None = None
    min_covered: float | None = None
    sink: str | None = None
    radio_range: Quantity | None = None
    links: Path | None = None
    format: str | None = None
    columns: str | None = None
    target_columns: str | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    # Hears of every assumption that could be wrong, and of every option that changed nothing.
    warn: Callable[[str], None] = warnings.warn
    # Hears how the file was understood.
    explain: Callable[[str], None] = lambda message: None

    @property
    def targets_file(self) -> Path | None:
        if self.targets is None or self.targets.lower().partition(":")[0] in ("sensors", "grid"):
            return None
        return Path(self.targets)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
