"""Benchmark rows as text."""

import statistics
from collections.abc import Callable
from typing import Any

from wakeplan_host.deployment import Document
from wakeplan_host.text import printable


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _size(size: int) -> str:
    return f"{size / 1024:.0f} KB" if size < 1 << 20 else f"{size / (1 << 20):.0f} MB"


# Heading, key, width (negative for left-aligned), and how to show a value.
_COLUMNS: list[tuple[str, str, int, Callable[[Any], str]]] = [
    ("case", "case", -22, printable),
    ("method", "method", -9, str),
    ("on", "runtime", -11, lambda runtime: runtime.split()[0]),
    ("status", "status", -12, str),
    ("lifetime", "lifetime", 9, "{:.6g}".format),
    ("gap", "gap", 6, "{:.1%}".format),
    ("iter", "iterations", 5, str),
    ("time", "seconds", 9, _time),
    ("ratio", "ratio", 7, lambda ratio: f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.2g}"),
    ("slots", "slots", 5, str),
    ("wakes", "wakeups", 6, str),
    ("heap", "peak_heap", 7, _size),
]


def _join(cells: list[str]) -> str:
    widths = [width for _, _, width, _ in _COLUMNS]
    return " ".join(cell.ljust(-w) if w < 0 else cell.rjust(w) for cell, w in zip(cells, widths, strict=True))


def heading() -> str:
    return _join([title for title, _, _, _ in _COLUMNS])


def line(row: Document) -> str:
    cells = {key: "-" if row.get(key) is None else show(row[key]) for _, key, _, show in _COLUMNS}
    if row.get("ratio") and row.get("ratio_is_floor"):
        cells["ratio"] = ">" + cells["ratio"]
    return _join(list(cells.values()))


def mean_ratio(rows: list[Document]) -> float | None:
    """The geometric mean over `auto` on CPython; None unless every one of those runs has a ratio."""
    ratios = [row.get("ratio") for row in rows if row["method"] == "auto" and not row.get("heap")]
    return statistics.geometric_mean(ratio or 1 for ratio in ratios) if ratios and all(ratios) else None
