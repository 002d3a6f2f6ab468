"""The verifier must be able to fail, in every way that a schedule can be wrong."""

import math

import pytest

from samples import case
from wakeplan import InputError
from wakeplan_host import reference
from wakeplan_host.deployment import Deployment
from wakeplan_host.verify import verify

PAPER = Deployment.from_dict(case("paper"))


def optimal(**changes):
    covers = [(100, ["s4"]), (50, ["s1", "s2"]), (50, ["s1", "s3"]), (50, ["s2", "s3"])]
    return {
        "format": 1,
        "status": "certified",
        "lifetime": 250,
        "upper_bound": 250,
        "slots": [{"duration": duration, "active": active} for duration, active in covers],
        "certificate": {"weights": {"s1": 0.5, "s2": 0.5, "s3": 0.5, "s4": 1}, "min_cover_weight": 1},
        "stats": {"epsilon": 0.01},
        **changes,
    }


def slots(*entries):
    return {"slots": [{"duration": duration, "active": active.split()} for duration, active in entries]}


def test_the_optimum_passes():
    verdict = verify(PAPER, optimal())
    assert (verdict.ok, verdict.lifetime, verdict.upper_bound, verdict.certificate) == (True, 250, 250, "checked")


@pytest.mark.parametrize(
    ("schedule", "problem"),
    [
        (slots((math.nextafter(100, 200), "s4")), "sensor s4 is overdrawn by 1"),
        (slots((60, "s1 s2"), (60, "s1 s3")), "sensor s1 is overdrawn by 20"),
        (slots((10, "s4"), (1e-9, "s1")), "slot 2, from 10: target r3 is unwatched"),
        (slots((10, "s4 s9")), "no sensor s9"),
        ({"awake": {"s4": [[0, 10], [11, 20]]}}, "from 10: target r1, r2, r3 is unwatched"),
        ({"s4": [[1, 10]]}, "from 0: target r1, r2, r3 is unwatched"),
        ({"awake": {"s4": [[0, 101]]}, "lifetime": 50}, "s4 is overdrawn"),
        ({"awake": {"s4": [[0, 10]]}, "lifetime": 50}, "the slots last 10"),
        ([{"start": 0, "duration": 1, "active": ["s4"]}, {"start": 2, "duration": 1, "active": ["s4"]}], "starts at 2"),
        (optimal(lifetime=251, upper_bound=251), "the slots last 250"),
        (optimal(time_unit="s"), "counts time in 's'"),
        (optimal(upper_bound=249), "below the lifetime"),
        (optimal(upper_bound=300), '"certified", but 250 is not within 0.01 of 300'),
        (optimal(certificate=None), "certificate is missing"),
        (optimal(certificate={"weights": {"s1": 1, "s2": 1, "s4": 1}, "min_cover_weight": 1}), "proves 300"),
        (optimal(certificate={"weights": {"s1": 1, "s2": 1}, "min_cover_weight": 1}), "the cover s4 weighs 0"),
        (optimal(certificate={"weights": {"s1": -1}, "min_cover_weight": 1}), "weights of 0 or more"),
        (optimal(certificate={"weights": {}, "min_cover_weight": 0}), "above 0"),
        (optimal(certificate={**optimal()["certificate"], "min_cover_weight": 1 + 1e-9}), "under min_cover_weight"),
    ],
)
def test_each_fault_is_found(schedule, problem):
    assert problem in "\n".join(verify(PAPER, schedule).problems)


@pytest.mark.parametrize(
    ("change", "schedule", "problem"),
    [
        ({"targets": [{"id": "r1", "need": 2}, {"id": "r2"}, {"id": "r3"}]}, slots((1, "s4")), "r1 is short of"),
        ({"min_covered": 0.6}, slots((1, "s1"), (1, "")), "slot 2"),
        ({"links": [["sink", "s4"], ["s1", "s2"]]}, slots((1, "s4 s1")), "sensor s1 cannot reach the sink"),
    ],
)
def test_requirements_are_checked(change, schedule, problem):
    (found,) = verify(Deployment.from_dict(case("paper") | change), schedule).problems
    assert problem in found


def test_sleep_counts_until_the_last_duty_and_no_longer():
    document = case("paper")
    document["sensors"][3]["sleep_rate"] = 0.1
    deployment = Deployment.from_dict(document)
    assert verify(deployment, slots((100, "s4"), (100, "s1 s2"))).ok
    assert "s4 is overdrawn by 10" in verify(deployment, slots((100, "s1 s2"), (100, "s4"))).problems[0]


def test_decimals_are_taken_as_written():
    deployment = Deployment.from_dict(
        {"sensors": [{"id": "a", "energy": 0.3, "covers": ["r"]}], "targets": [{"id": "r"}]}
    )
    assert verify(deployment, slots((0.1, "a"), (0.2, "a"))).ok
    assert not verify(deployment, slots((0.1, "a"), (0.2000000000000001, "a"))).ok


def test_intervals_may_run_past_the_lifetime_they_claim():
    verdict = verify(PAPER, {"intervals": {"s1": [[0, 90]], "s2": [[0, 40]]}, "lifetime": 40})
    assert (verdict.problems, verdict.lifetime, verdict.certificate) == ([], 40, "absent")


@pytest.mark.parametrize(
    "schedule", [7, {}, {"slots": 1}, {"slots": [{}]}, slots((-1, "s4")), {"s4": [[2, 1]]}, optimal(format=2)]
)
def test_a_malformed_schedule_is_bad_input(schedule):
    with pytest.raises(InputError):
        verify(PAPER, schedule)


@pytest.mark.parametrize(("name", "best"), [("paper", 250), ("ring-9", 180), ("pairs-6", 120), ("fano", 700 / 3)])
def test_the_reference_meets_the_closed_forms(name, best):
    deployment = Deployment.from_dict(case(name))
    schedule = reference.solve(deployment, epsilon=0)
    assert (reference.optimum(deployment), schedule["lifetime"]) == pytest.approx((best, best))
    assert (schedule["status"], verify(deployment, schedule).certificate) == ("certified", "checked")
