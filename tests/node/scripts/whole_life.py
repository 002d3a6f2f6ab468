"""The firmware of a sink and its sensors on one virtual clock, to the end of the timetable. Prints each switch."""

import json
import os
import sys

from wakeplan_node.hardware import TICKS_MASK, Hardware
from wakeplan_node.radio import Radio
from wakeplan_node.sensor import Sensor
from wakeplan_node.sink import Sink

now = 0


class Board(Hardware):
    def ticks(self):
        return (now - 1000) & TICKS_MASK  # the first wrap comes after a second


class Wire(Radio):
    def __init__(self, peer=None):
        self.inbox, self.peer = [], peer

    def start(self):
        return True

    def stop(self):
        self.inbox = []

    def send(self, frame):
        self.peer.inbox.append((frame, self))

    def receive(self):
        if not self.inbox:
            return None
        frame, self.peer = self.inbox.pop(0)
        return frame


def board(folder):
    os.chdir(folder)
    made = Board()
    os.chdir("..")
    return made


def hook(name, awake):
    return lambda: print(json.dumps([now, name, awake]))


hub = Wire()
sink = Sink(hub, board("sink"))
while sink.station is None:
    sink.step()
    assert not sink.problem, sink.problem
wires = {name: Wire(hub) for name in sys.argv[2:]}
sensors = [Sensor(hook(name, True), hook(name, False), None, wires[name], board(name)) for name in sorted(wires)]
while now < int(sys.argv[1]):
    waits = [sensor.step() for sensor in sensors] + [sink.step()]
    assert not sink.station.problem, sink.station.problem
    now += 1 if hub.inbox or any(wire.inbox for wire in wires.values()) else max(1, min(waits))
print(json.dumps(sink.status()))
