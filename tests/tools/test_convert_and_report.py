"""`wakeplan convert` and `wakeplan report`, and the reading options on other commands."""

import json
import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
ORCHARD = (EXAMPLES / "orchard.csv", "--targets", EXAMPLES / "orchard-plots.csv", "--rate", "18mA")
PAPER = EXAMPLES / "paper.json"


def test_convert_explains_itself_and_its_json_is_a_fixed_point(wakeplan_cli, tmp_path):
    done = wakeplan_cli("convert", *ORCHARD)
    assert "energy from 'Battery (mAh)'" in done.stderr and "5 days 13.3 hours" in done.stderr
    assert json.loads(done.stdout)["energy_unit"] == "mAh"
    (tmp_path / "a.json").write_text(done.stdout)
    wakeplan_cli("convert", tmp_path / "a.json", "-o", tmp_path / "b.json")
    assert (tmp_path / "b.json").read_text() == done.stdout


def test_plan_reads_a_table_and_writes_dates(wakeplan_cli, tmp_path):
    done = wakeplan_cli("plan", *ORCHARD, "-o", tmp_path / "plan.csv", "--start", "2027-03-01T00:00")
    assert "38 days 21.3 hours" in done.stdout  # seven sensors of 2400 mAh reach plot 15
    ends = [line.split(",")[2] for line in (tmp_path / "plan.csv").read_text().splitlines()[1:]]
    assert max(ends).startswith("2027-04-08 21:")


def test_report_plans_when_no_schedule_is_given(wakeplan_cli, tmp_path):
    wakeplan_cli("report", *ORCHARD, cwd=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h1>orchard.csv</h1>" in page and "Target plot 15 limits the lifetime" in page


def test_report_does_not_repeat_an_unproven_bound(wakeplan_cli, tmp_path):
    (tmp_path / "theirs.json").write_text('{"awake": {"s4": [[0, 100]]}, "upper_bound": 101}')
    done = wakeplan_cli("report", PAPER, "theirs.json", "--epsilon", "0", cwd=tmp_path)
    assert "no checked bound" in done.stderr
    assert "<dt>Gap to the bound</dt><dd>60.00%</dd>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_report_refuses_an_invalid_schedule_and_writes_nothing(wakeplan_cli, tmp_path):
    (tmp_path / "theirs.json").write_text('{"awake": {"s4": [[0, 101]]}}')
    assert "overdrawn" in wakeplan_cli("report", PAPER, "theirs.json", cwd=tmp_path, expect=1).stderr
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("plan", *ORCHARD[:2], "plots.csv", "-o", "plots.csv"), "is also an input"),
        (("convert", PAPER, "-o", "plots.csv"), "JSON only"),
        (("report", PAPER, "-o", "plots.csv"), ".html, .png, .svg"),
    ],
)
def test_a_users_table_is_not_overwritten(wakeplan_cli, tmp_path, arguments, message):
    shutil.copy(ORCHARD[2], tmp_path / "plots.csv")
    assert message in wakeplan_cli(*arguments, cwd=tmp_path, expect=2).stderr
    assert (tmp_path / "plots.csv").read_bytes() == ORCHARD[2].read_bytes()


def test_no_escape_sequence_reaches_the_terminal(wakeplan_cli, tmp_path):
    (tmp_path / "n.csv").write_text("id,x,y,\x1b]0;t\x07 battery\n\x1b[2Ja,0,0,1\n")
    (tmp_path / "t.csv").write_text("id,x,y\n\x1b[31mnear,0,0\n\x9b1mfar,9,9\n", encoding="utf-8")
    for command in ("plan", "convert"):
        done = wakeplan_cli(
            command, "n.csv", "--targets=t.csv", "--range=1", "--energy=1", "--drop-uncovered", cwd=tmp_path
        )
        assert "[2Ja" in done.stdout and "1mfar" in done.stderr
        assert (done.stdout + done.stderr).replace("\n", "").isprintable()
