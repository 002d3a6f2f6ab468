"""The page's files, and its colours, which the figures share."""

import re
from importlib.resources import files


def asset(name: str) -> str:
    return (files("wakeplan_host.report") / "assets" / name).read_text(encoding="utf-8")


COLOUR: dict[str, str] = dict(re.findall(r"--(\w+): (#\w+);", asset("page.css")))
