import csv
import io
from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeplan import InputError
from wakeplan_host import timetable
from wakeplan_host.deployment import Deployment


def network(*names):
    sensors = [{"id": name, "energy": 100, "covers": ["t"]} for name in names]
    return Deployment.from_dict({"sensors": sensors, "targets": [{"id": "t"}]})


def schedule(*slots):
    starts = [sum(duration for duration, _ in slots[:p]) for p in range(len(slots))]
    return {"slots": [{"start": s, "duration": d, "active": a} for s, (d, a) in zip(starts, slots, strict=True)]}


def test_a_duty_over_several_slots_is_one_row():
    plan = schedule((10, ["a"]), (2.5, ["a", "b"]), (5, ["b"]), (1, ["a"]))
    text = timetable.to_csv(network("a", "b", "idle"), plan)
    assert text == "sensor,wake (h),sleep (h)\na,0,12.5\na,17.5,18.5\nb,10,17.5\n"


def test_start_gives_dates_and_keeps_the_exact_times():
    start = datetime(2027, 2, 28, 6, tzinfo=timezone(timedelta(hours=1)))
    rows = timetable.to_csv(network("a"), schedule((24.25, ["a"])), start).splitlines()
    assert rows == [
        "sensor,wake,sleep,wake (h),sleep (h)",
        "a,2027-02-28 06:00:00+01:00,2027-03-01 06:15:00+01:00,0,24.25",
    ]


def test_a_plan_beyond_the_calendar_is_refused():
    with pytest.raises(InputError, match="year 9999"):
        timetable.to_csv(network("a"), schedule((1e12, ["a"])), datetime(2027, 1, 1))


def test_a_boards_rounded_durations_are_not_stretched():
    slots = [{"start": 0, "duration": 0.99, "active": ["a"]}, {"start": 1, "duration": 1, "active": ["b"]}]
    spans = timetable.awake_spans(network("a", "b"), {"slots": slots, "rounded": True})
    assert spans == {"a": [(0, 0.99)], "b": [(0.99, 1.99)]}


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "\uff1d1", "\x1b[2J"])
def test_no_id_becomes_a_formula_or_an_escape_sequence(name):
    row = timetable.to_csv(network(name), schedule((1, [name]))).split("\n")[1]
    assert row.startswith("'")
    assert row.isprintable()


def test_a_semicolon_cannot_split_off_a_formula():
    text = timetable.to_csv(network("a;=1"), schedule((1, ["a;=1"])))
    assert '\n"a;=1",' in text


@given(st.text(min_size=1) | st.text("'\\=n,;\"\n é€", min_size=1))
def test_every_id_can_be_read_back(name):
    text = timetable.to_csv(network(name), schedule((1, [name])))
    _, row = csv.reader(io.StringIO(text))
    assert timetable.from_cell(row[0]) == name
