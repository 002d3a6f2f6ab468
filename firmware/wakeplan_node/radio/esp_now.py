"""ESP-NOW by broadcast, so the limit of 20 peers does not apply. Not run on hardware."""

import espnow
import network

from . import Radio

_BROADCAST = b"\xff" * 6


class EspNowRadio(Radio):
    def __init__(self, channel: int) -> None:
        self._channel = channel
        self._station = network.WLAN(network.STA_IF)
        self._link = espnow.ESPNow()
        self._started = False
        self.stop()  # a soft reset leaves Wi-Fi as it was

    def start(self) -> bool:
        if not self._started:
            self._station.active(True)
            self._station.config(channel=self._channel)
            self._station.config(pm=self._station.PM_NONE)  # power saving would miss frames
            self._link.config(rxbuf=2048)  # the default holds two frames
            self._link.active(True)
            self._link.add_peer(_BROADCAST)  # turning ESP-NOW off forgets it
            self._started = True
        return True

    def stop(self) -> None:
        self._started = False
        self._link.active(False)
        self._station.active(False)  # Wi-Fi must be off before light sleep

    def send(self, frame: bytes) -> None:
        self._link.send(_BROADCAST, frame, False)

    def receive(self) -> "bytes | None":
        try:
            frame = self._link.irecv(0)[1]
        except ValueError as error:  # the receive buffer is out of step; only a restart clears it
            raise OSError(str(error))
        return bytes(frame) if frame else None
