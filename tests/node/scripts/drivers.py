"""The ESP-NOW, Wi-Fi, sleep and watchdog code against stand-ins that keep the rules of MicroPython's docs."""

import json
import sys

log = []


class Station:
    PM_NONE = 0
    on = False
    polls = 0

    def active(self, on):
        Station.on = on

    def config(self, **settings):
        assert Station.on, "Wi-Fi is off"
        log.append(settings)

    def connect(self, name, password):
        assert Station.on, "Wi-Fi is off"
        log.append([name, password])

    def isconnected(self):
        self.polls += 1
        return self.polls > 2

    def disconnect(self):
        pass


class Link:
    def __init__(self):
        self.on, self.peers, self.buffer = False, [], bytearray(b"one")

    def config(self, rxbuf):
        assert not self.on, "rxbuf counts only from the next start"

    def active(self, on):
        self.on, self.peers = on, self.peers if on else []

    def add_peer(self, mac):
        assert self.on and mac not in self.peers, "ESP_ERR_ESPNOW_EXIST"
        self.peers.append(mac)

    def send(self, mac, frame, sync):
        assert Station.on and mac in self.peers, "ESP_ERR_ESPNOW_NOT_FOUND"
        log.append([mac == b"\xff" * 6, frame.decode(), sync])

    def irecv(self, timeout):
        assert self.on and timeout == 0
        self.buffer[0] += 1  # the same buffer serves every call
        return [b"peer..", self.buffer] if self.buffer[0] < ord("r") else (None, None)


class Watchdog:
    def __init__(self, timeout):
        log.append(timeout)

    def feed(self):
        log.append("fed")


class network:
    STA_IF = 0
    WLAN = staticmethod(lambda interface: Station())


class espnow:
    ESPNow = Link


class machine:
    WDT = Watchdog

    @staticmethod
    def lightsleep(span):
        assert not Station.on, "Wi-Fi must be off"
        assert 0 < span < (1 << 32) // 1000, "sleep too long"
        log.append(span)


def report():
    print(json.dumps(log))
    log.clear()


sys.modules.update(network=network, espnow=espnow, machine=machine)

from wakeplan_node.hardware import Hardware  # noqa: E402
from wakeplan_node.radio import from_settings  # noqa: E402

radio = from_settings({"radio": "espnow", "channel": 6})
for _ in range(2):
    assert radio.start() and radio.start()
    radio.send(b"frame")
    radio.stop()
radio.start()
log.append([frame and frame.decode() for frame in [radio.receive() for _ in range(3)]])
radio.stop()
report()

radio = from_settings({"radio": "udp", "host": "127.0.0.1", "port": 9, "role": "sensor", "wifi": ["barn", "secret"]})
log.append([radio.start() for _ in range(3)])
radio.stop()
report()

hardware = Hardware()
hardware.sleep(10**9)
hardware.sleep(0)
hardware.start_watchdog(8000)
hardware.feed()
hardware.sleep(10**9)
report()
