"""Other people's files, as they stand, against their listed answers."""

import pytest

import wakeplan
from reading import read
from wakeplan_host.verify import verify


def planned(path, options="", time_limit=60):
    deployment = read(path.read_bytes(), options).deployment
    schedule = wakeplan.solve(deployment.network, 1e-6, time_limit).to_dict()
    assert verify(deployment, schedule, time_limit=0).ok
    return deployment, schedule


@pytest.mark.parametrize(
    ("name", "reach", "nodes", "lifetime"),
    [
        ("intel_mote_locs.txt", 8, 54, 300),
        ("intel_mote_locs.txt", 10, 54, 500),
        ("intel_mote_locs.txt", 12, 54, 600),
        ("iotlab_grenoble.csv", 2.5, 250, 600),
        ("iotlab_strasbourg.csv", 2.5, 240, 2000),
        ("metr_la_locations.csv", 5000, 207, 100),
        ("aot_chicago_nodes.csv", 8000, 126, 300),
    ],
)
def test_real_deployments(data, name, reach, nodes, lifetime):
    deployment, schedule = planned(data / "deployments" / name, f"--targets sensors --range {reach} --energy 100")
    assert len(deployment.sensor_ids) == nodes
    assert (schedule["lifetime"], schedule["upper_bound"]) == pytest.approx((lifetime, lifetime), rel=2e-6)


@pytest.mark.parametrize(
    ("name", "lifetime"),
    [("lifetime/fichier-exemple.txt", 8.5), ("lifetime/moyen_test_2.txt", 104), ("setcover/scp41.txt", 11)],
)
def test_instances_with_a_known_optimum(data, name, lifetime):
    _, schedule = planned(data / name)
    assert (schedule["lifetime"], schedule["upper_bound"]) == pytest.approx((lifetime, lifetime), rel=2e-6)


@pytest.mark.parametrize(
    ("name", "size", "at_least", "at_most"),
    [
        ("lifetime/gros_test_1.txt", (100, 200), 3096.110407, 3096.110409),
        ("lifetime/maxi_test_1.txt", (1000, 500), 22825, 27245),
        ("setcover/scpe1.txt", (500, 50), 70.74, 77),
        ("setcover/scpcyc06.txt", (192, 240), 2.5, 4),
    ],
)
def test_hard_instances_bracket_their_optimum(data, name, size, at_least, at_most):
    deployment, schedule = planned(data / name, time_limit=0.3)
    assert (len(deployment.sensor_ids), len(deployment.target_ids)) == size
    assert schedule["lifetime"] <= at_most and at_least <= schedule["upper_bound"] <= max(at_most, 2 * at_least)


@pytest.mark.parametrize(("name", "motes"), [("rpl-udp-cooja.csc", 16), ("18-cooja-multicast-31-hops.csc", 32)])
def test_cooja_layouts(data, name, motes):
    deployment, schedule = planned(data / "cooja" / name)
    assert sorted(map(int, deployment.sensor_ids)) == list(range(1, motes + 1))
    assert schedule["status"] == "certified"
