"""UDP, for nodes on an IP network. It can join a Wi-Fi network for each check-in; that part is not run on hardware."""

import select
import socket

from ..frames import LONGEST
from . import Radio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class UdpRadio(Radio):
    """The sink listens on `host` and `port`; a sensor sends there. `wifi` is a name and a password."""

    def __init__(self, host: str, port: int, is_sink: bool, wifi: "list[str] | None" = None) -> None:
        self._place = (host, port)
        self._is_sink = is_sink
        self._wifi = wifi
        self._station: "Any" = None
        self._socket: "Any" = None
        self._peer: "Any" = None
        self._poller = select.poll()

    def start(self) -> bool:
        if self._wifi and not self._join(self._wifi):
            return False
        if self._socket is None:
            self._peer = socket.getaddrinfo(self._place[0], self._place[1], socket.AF_INET, socket.SOCK_DGRAM)[0][-1]
            self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            self._poller.register(self._socket, select.POLLIN)
            self._socket.setblocking(False)
            if self._is_sink:
                self._socket.bind(self._peer)
        return True

    def _join(self, wifi: "list[str]") -> bool:
        if self._station is None:
            import network

            self._station = network.WLAN(network.STA_IF)
            self._station.active(True)
            self._station.connect(wifi[0], wifi[1])
        return bool(self._station.isconnected())

    def stop(self) -> None:
        link, station, self._socket, self._station = self._socket, self._station, None, None
        if link:
            self._poller.unregister(link)
            link.close()
        if station:
            station.disconnect()
            station.active(False)

    def send(self, frame: bytes) -> None:
        self._socket.sendto(frame, self._peer)

    def receive(self) -> "bytes | None":
        if not any(self._poller.ipoll(0)):
            return None
        frame, sender = self._socket.recvfrom(LONGEST + 1)
        if self._is_sink:
            self._peer = sender
        return bytes(frame)
