"""The sample networks in `cases/`, with their known optima."""

import json
from pathlib import Path

CASES = Path(__file__).parent / "cases"
OPTIMUM = {name: entry["optimum"] for name, entry in json.loads((CASES / "expected.json").read_text()).items()}


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())
