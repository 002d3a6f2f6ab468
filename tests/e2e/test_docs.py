"""What the docs promise, run as written."""

import json
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.findall(r"\| `wakeplan (plan .*?)` \| ([\d.]+) h", (ROOT / "docs" / "requirements.md").read_text("utf-8"))


def test_each_requirement_has_an_example():
    assert len(EXAMPLES) == 4


@pytest.mark.parametrize(("command", "hours"), EXAMPLES)
def test_the_requirement_examples(wakeplan_cli, command, hours):
    schedule = json.loads(wakeplan_cli(*shlex.split(command), "--json", cwd=ROOT).stdout)
    assert (schedule["status"], schedule["lifetime"]) == ("certified", pytest.approx(float(hours), abs=0.05))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
