import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wakeplan
from oracles import best_with_sleep, check_near_optimal, check_valid
from samples import case
from strategies import examples, feasible, networks
from wakeplan_host import generate, reference
from wakeplan_host.deployment import Deployment
from wakeplan_host.verify import verify

KINDS = ("need", "min_covered", "links")
COMBINATIONS = [kinds for size in (1, 2, 3) for kinds in itertools.combinations(KINDS, size)]


def deployments(kinds):
    return networks(kinds).filter(feasible).map(Deployment.from_dict)


def plan(deployment, **options):
    return wakeplan.solve(deployment.network, **options).to_dict()


@pytest.mark.parametrize("kinds", COMBINATIONS, ids="+".join)
@settings(max_examples=30)
@given(data=st.data())
def test_within_epsilon_of_enumeration(kinds, data):
    deployment = data.draw(deployments(kinds))
    options = {"epsilon": data.draw(st.sampled_from([0, 0.01])), "method": data.draw(st.sampled_from(["auto", "cg"]))}
    check_near_optimal(deployment, plan(deployment, **options))


@pytest.fixture(scope="module")
def generated():
    return [deployment for kinds in COMBINATIONS for deployment in examples(deployments(kinds), 8)]


@pytest.fixture(scope="module")
def sleeping():
    return [d for kinds in ((), KINDS) for d in examples(deployments((*kinds, "sleep_rate")), 15)]


def test_within_epsilon_of_enumeration_on_every_runtime(runner, generated):
    for deployment, schedule in zip(generated, runner.solve(generated), strict=True):
        check_near_optimal(deployment, schedule)


def test_the_reference_and_rounding_keep_the_requirements(generated, sleeping):
    for deployment in generated:
        check_near_optimal(deployment, reference.solve(deployment))
    for deployment in generated + sleeping:
        check_valid(deployment, plan(deployment, method="cgr"))
    for deployment in sleeping:
        check_valid(deployment, reference.solve(deployment))


def test_every_battery_survives_a_replay_with_sleep_current(runner, sleeping):
    for deployment, schedule in zip(sleeping, runner.solve(sleeping), strict=True):
        check_valid(deployment, schedule)


def test_rounding_a_sleep_share_never_takes_the_bound_under_its_certificate(runner):
    """With weights below the least cover weight, a smaller share can give a smaller bound."""
    document = case("paper")
    document["sensors"][0]["sleep_rate"] = 0.1
    deployment = Deployment.from_dict(document)
    (schedule,) = runner.solve([deployment])
    assert min(schedule["certificate"]["weights"].values()) < schedule["certificate"]["min_cover_weight"]
    check_valid(deployment, schedule)


@settings(max_examples=40)
@given(st.data())
def test_the_bound_under_sleep_is_never_below_the_true_optimum(data):
    targets = [{"id": name, "need": data.draw(st.sampled_from([1, 1, 2]))} for name in "abc"]
    sensors = [
        {
            "id": i,
            "energy": data.draw(st.integers(10, 200)),
            "sleep_rate": data.draw(st.sampled_from([0, 0.01, 0.1, 0.4])),
            "covers": covers,
        }
        for i, covers in enumerate([["a", "b"], ["b", "c"], ["a", "c"], data.draw(st.lists(st.sampled_from("abc")))])
    ]
    deployment = Deployment.from_dict({"sensors": sensors, "targets": targets})
    schedule, best = plan(deployment), best_with_sleep(deployment)
    check_valid(deployment, schedule)
    assert 0.97 * best <= schedule["lifetime"] <= best * (1 + 1e-8) <= schedule["upper_bound"] * (1 + 2e-8)


def test_the_battery_that_sleep_empties_first_goes_first():
    sensors = [
        {"id": name, "energy": energy, "sleep_rate": 0.25, "covers": ["r"]}
        for name, energy in (("big", 100), ("small", 20))
    ]
    schedule = plan(Deployment.from_dict({"sensors": sensors, "targets": [{"id": "r"}]}))
    assert [slot["active"] for slot in schedule["slots"]] == [["small"], ["big"]]
    assert (schedule["lifetime"], schedule["upper_bound"]) == pytest.approx((115, 115))  # the other order gives 100
    assert schedule["status"] == "certified"


def test_the_widest_range_of_batteries_overflows_nothing(runner):
    sensors = [{"id": i, "energy": energy, "covers": [i // 2]} for i, energy in enumerate((1e-23, 2e-23, 1e23, 1e23))]
    deployment = Deployment.from_dict({"sensors": sensors, "targets": [{"id": 0}, {"id": 1, "need": 2}]})
    check_near_optimal(deployment, *runner.solve([deployment]))


def test_partial_coverage_outlives_the_weakest_target():
    assert plan(Deployment.from_dict({**case("paper"), "min_covered": 0.6}))["lifetime"] == 400


@pytest.mark.parametrize(("share", "quota"), [(0.7, 7), (0.71, 8), (0.3, 3), (1e-9, 1), (1, None)])
def test_the_share_rounds_up_but_not_for_float_noise(share, quota):
    assert wakeplan.Network.from_dict({**generate.scattered(30, 10), "min_covered": share}).quota == quota


def test_a_relay_pays_and_limits_the_lifetime():
    document = case("paper")
    document["sensors"].append({"id": "relay", "energy": 30, "covers": []})
    document["links"] = [["sink", "relay"], *(["relay", f"s{i}"] for i in (1, 2, 3)), ["sink", "s4"]]
    schedule = plan(Deployment.from_dict(document), epsilon=0)
    assert (schedule["lifetime"], schedule["upper_bound"]) == (130, 130)


@pytest.mark.parametrize(
    "change", [{"need": 2}, {"sleep_rate": 0.01}, {"sink": [150, 150], "radio_range": 90}, {"min_covered": 0.9}]
)
def test_scattered_networks_are_certified(change):
    document = generate.scattered(80, 20, 1)
    for entry in (
        document["targets"] if "need" in change else document["sensors"] if "sleep_rate" in change else [document]
    ):
        entry.update(change)
    deployment = Deployment.from_dict(document)
    schedule = plan(deployment, time_limit=None)
    verdict = verify(deployment, schedule)
    assert (schedule["status"], verdict.problems, verdict.certificate) == ("certified", [], "checked")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"targets": [{"id": "r1", "need": 4}, {"id": "r2"}, {"id": "r3"}]}, "too few sensors cover target 'r1';"),
        ({"links": [["sink", "s1"], ["s2", "s3"]]}, "target 'r3': sensor 's2', 's3', 's4' cannot reach the sink"),
        ({"links": [["sink", "s1"]], "min_covered": 0.9}, "fewer than the 3 targets|target 'r3'"),
        ({"links": [["sink", "s7"]]}, "unknown sensor 's7'"),
        ({"min_covered": 90}, "share above 0 and at most 1"),
        ({"radio_range": 5}, '"sink" position'),
        ({"targets": [{"id": "r1", "need": 1.5}, {"id": "r2"}, {"id": "r3"}]}, "whole number"),
    ],
)
def test_a_requirement_that_cannot_be_met_is_named(change, message):
    with pytest.raises(wakeplan.InputError, match=message):
        wakeplan.Network.from_dict({**case("paper"), **change})
