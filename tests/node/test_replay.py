"""Recorded, forged and foreign frames played at a running network, before and after reboots."""

import pytest

from samples import case
from wakeplan_host.deployment import Deployment
from wakeplan_node import frames
from wakeplan_tools.simulation.run import Simulation
from wakeplan_tools.simulation.scenario import Scenario

SECOND = 1_000_000


@pytest.fixture
def network():
    """A simulation a few periods in, with every frame so far as `tape`: (frame, sender, receiver)."""
    simulation = Simulation(Deployment.from_dict(case("paper")), Scenario())
    simulation.tape, carry = [], simulation.air.carry
    simulation.air.carry = lambda *sent: (simulation.tape.append(sent), carry(*sent))
    for _ in range(3):
        simulation.step()
    simulation.air.carry = carry
    return simulation


def reboot(node):
    node.power_off()
    node.power_on()


def play(network, node, played):
    """What the node dropped of the frames, by reason."""

    def drops():
        return (node.sink.status()["live"] if node is network.sink else node.sensor.answer("status", 0))["dropped"]

    before = drops()
    for frame in played:
        node.radio.arrive((frame, network.sensors[0].radio if node is network.sink else network.sink.radio))
    return {reason: count - before[reason] for reason, count in drops().items() if count != before[reason]}


def test_the_sink_takes_no_frame_twice_even_after_a_reboot(network):
    sink = network.sink
    check_ins = [frame for frame, _, receiver in network.tape if receiver is sink.radio]
    heard = sink.coordinator.nodes(0)
    assert play(network, sink, check_ins) == {"stale": 4, "replayed": len(check_ins) - 4}  # four opened a session
    assert sink.coordinator.nodes(0) == heard

    network.step()
    counted = sink.coordinator.status()["dropped"]
    reboot(sink)
    assert sink.coordinator.status()["dropped"] == counted
    assert play(network, sink, check_ins) == {"stale": len(check_ins)}
    assert [node[0] for node in sink.coordinator.nodes(0)] == ["unheard"] * 4
    assert sink.coordinator.status()["state"] == "resuming"


def test_the_sink_counts_each_kind_of_bad_frame(network):
    true = next(frame for frame, _, receiver in network.tape if receiver is network.sink.radio)
    key = network.sink.sink.setup.settings["key"]
    stranger = frames.Codec(key).seal(frames.CHECK_IN, frames.address("s99"), 1, true[19:-16])
    other_site = frames.Codec("ab" * 32).seal(frames.CHECK_IN, frames.address("s1"), 1, true[19:-16])
    played = [true[:-1], true[:-1] + bytes([true[-1] ^ 1]), stranger, other_site]
    assert play(network, network.sink, played) == {"truncated": 1, "forged": 1, "foreign": 2}


def test_a_rebooted_sensor_stays_awake_whatever_old_orders_it_is_played(network):
    node = next(node for node in network.sensors if not node.sensing)
    answers = [frame for frame, _, receiver in network.tape if receiver is node.radio]
    network.sink.power_off()
    reboot(node)
    assert play(network, node, answers) == {"replayed": len(answers)}
    network.step()
    assert node.sensing

    network.sink.power_on()
    network.step()
    network.step()
    assert not node.sensing
    counted = node.sensor.answer("status", 0)["dropped"]
    reboot(node)
    assert node.sensor.answer("status", 0)["dropped"] == counted


def test_a_faulty_driver_leaves_a_sensor_awake_until_it_works_again(network):
    node = next(node for node in network.sensors if not node.sensing)
    node.radio.start = lambda: 1 / 0
    node.sensor._link.due = 0
    node.sensor.step()
    assert node.sensing
    assert "ZeroDivisionError" in node.sensor.answer("status", 0)["problem"]
    del node.radio.start
    node.sensor.problem = ""
    node.step()
    network.step()
    assert not node.sensing


def test_a_reboot_never_makes_a_battery_look_fuller(network):
    node = next(node for node in network.sensors if node.sensing)
    for _ in range(5):
        network.world.run(network.world.now + 700 * SECOND)
        reboot(node)
        truth = node.battery.charge / (100 * 3600 * SECOND)
        assert truth - 0.03 < node.sensor.answer("status", 0)["battery"] <= truth
