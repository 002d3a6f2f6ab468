"""The radio interface. Each driver is a file of its own, loaded only when used."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Radio:
    """Carries frames of up to 250 bytes, and may lose, repeat or reorder them. Any method may raise OSError."""

    reply_time = 100  # ms that a sensor listens before it sends again

    def start(self) -> bool:
        """Power up if need be, without blocking; True once frames can be sent."""
        raise NotImplementedError

    def stop(self) -> None:
        """Power down. A sensor calls this after each check-in."""
        raise NotImplementedError

    def send(self, frame: bytes) -> None:
        """From a sensor, to the sink. From the sink, to the sender of the frame last received."""
        raise NotImplementedError

    def receive(self) -> "bytes | None":
        """The next frame if one has arrived, without blocking."""
        raise NotImplementedError


def from_settings(settings: "dict[str, Any]") -> "Radio | None":
    """The driver that `flash` chose."""
    if settings["radio"] == "espnow":
        from .esp_now import EspNowRadio

        return EspNowRadio(settings["channel"])
    if settings["radio"] == "udp":
        from .udp import UdpRadio

        return UdpRadio(settings["host"], settings["port"], settings["role"] == "sink", settings["wifi"])
    return None
