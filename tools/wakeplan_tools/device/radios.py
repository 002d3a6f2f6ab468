"""Choose a node's radio from the user's options and what the board has."""

import os
import re
from dataclasses import dataclass

import click

from wakeplan import InputError
from wakeplan_host.deployment import Document
from wakeplan_tools.device.board import Probe
from wakeplan_tools.errors import BoardError

KINDS = ("auto", "espnow", "udp", "custom", "none")
UDP_PORT = 47474


@dataclass(frozen=True)
class Wish:
    kind: str
    channel: int
    host: str | None
    port: int
    wifi: list[str] | None

    @classmethod
    def from_options(cls, kind: str, channel: int, address: str | None, wifi: str | None) -> "Wish":
        if (address or wifi) and kind not in ("auto", "udp"):
            raise InputError(f"--udp and --wifi do not go with --radio {kind}; leave them out")
        match = re.fullmatch(r"([\w.-]*)(?::(\d{1,5}))?", address or "", re.ASCII)
        if not match or not 0 < int(match[2] or UDP_PORT) < 65536:
            raise InputError(f"--udp {address} is not an address; write the sink's like 192.168.1.20:{UDP_PORT}")
        login = [wifi, _password(wifi)] if wifi else None
        return cls("udp" if address or wifi else kind, channel, match[1] or None, int(match[2] or UDP_PORT), login)

    def settings(self, probe: Probe, is_sink: bool) -> Document:
        kind = self.kind
        if kind == "auto":
            kind = "espnow" if "ESPNow" in probe.features else "udp" if probe.virtual else "none"
        if kind == "none" and not is_sink:
            raise InputError("a sensor needs a radio; give --udp HOST for Wi-Fi or Ethernet, or --radio custom")
        needs = {"espnow": ["ESPNow"], "udp": ["socket", *["WLAN"] * bool(self.wifi)]}.get(kind, [])
        if missing := [name for name in needs + ["urandom"] * (kind != "none") if name not in probe.features]:
            raise BoardError(f"this board's MicroPython has no {missing[0]}; choose another --radio or another board")
        if kind == "udp":
            return {"radio": kind, "host": self._host(probe, is_sink), "port": self.port, "wifi": self.wifi}
        return {"radio": kind, "channel": self.channel} if kind == "espnow" else {"radio": kind}

    def _host(self, probe: Probe, is_sink: bool) -> str:
        if probe.virtual:
            return self.host or "127.0.0.1"
        if is_sink:
            return "0.0.0.0"
        if not self.host:
            raise InputError("a sensor on UDP must know the sink's address; give --udp HOST")
        return self.host


def _password(wifi: str) -> str:
    """Never an option, which would put it in the shell's history."""
    password = os.environ.get("WAKEPLAN_WIFI_PASSWORD")
    return password if password is not None else str(click.prompt(f"Password for {wifi}", hide_input=True, err=True))
