"""A sink and three sensors in real time: separate MicroPython processes on loopback UDP, installed by `flash`."""

import json
import socket

MAIN = b"""from wakeplan_node import sensor
def note(mark):
    with open("hooks.txt", "a") as log:
        log.write(mark)
sensor.run(on_wake=lambda: note("W"), on_sleep=lambda: note("S"))
"""
IDS = ["north", "east", "west"]


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_a_network_runs_and_survives_failures(boards, sink, tmp_path, eventually):
    network = tmp_path / "field.json"
    sensors = [{"id": name, "energy": 1, "covers": ["gate"]} for name in IDS]
    network.write_text(json.dumps({"sensors": sensors, "targets": [{"id": "gate"}]}))
    radio = ["--udp", f"127.0.0.1:{free_port()}", "--check-in", "0.5s", "--radio-time", "10"]
    nodes = {name: boards("--heap", "48k") for name in IDS}
    for name, node in nodes.items():
        with node.stopped() as board:
            board.write("main.py", MAIN)
        node.flash(network, "--sensor", name, "--keep-main", *radio)

    def awake(names=IDS):
        return [name for name in names if nodes[name].status()["awake"]]

    def live(**states):
        """The sink's view, if it is running and has the sensors in these states."""
        found = sink.status().get("live", {})
        expected = {name: states.get(name, "alive") for name in IDS}
        running = found.get("state") == "running" and {node["id"]: node["state"] for node in found["nodes"]} == expected
        return running and found

    assert awake() == IDS  # with no sink, nobody sleeps
    sink.flash(network, *radio)
    eventually(live)
    (first,) = eventually(lambda: len(found := awake()) == 1 and found)

    nodes[first].cut_power()
    others = [name for name in IDS if name != first]
    after_failure = eventually(lambda: live(**{first: "silent"}))
    assert first not in after_failure["timetable"]["awake"]
    eventually(lambda: len(awake(others)) == 1)

    sink.power_cycle()
    resumed = eventually(lambda: live(**{first: "silent"}))
    assert resumed["time"] > after_failure["time"]
    assert resumed["replans"] >= after_failure["replans"] >= 1

    nodes[first].power_on()
    eventually(lambda: (found := live()) and first in found["timetable"]["awake"])
    eventually(lambda: len(awake()) == 1)

    collected = sink.collect()
    assert collected["lifetime"] == 3
    assert all(0.9 < node["battery"] <= 1 for node in collected["live"]["nodes"])
    assert "3 alive" in sink.run("status", "-o", tmp_path / "now.json").stdout
    assert set(json.loads((tmp_path / "now.json").read_text())["awake"]) == set(IDS)
    with nodes[others[0]].stopped() as board:
        assert board.read("hooks.txt", 2) == b"WS"
