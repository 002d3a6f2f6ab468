"""The host's end of the line protocol. It sends no control character, so it never interrupts the node."""

import base64
import json
import re
import time
import zlib
from collections.abc import Callable

from wakeplan_host.deployment import Document
from wakeplan_node.console import PROTOCOL
from wakeplan_tools.device import port
from wakeplan_tools.device.port import Line, Silence
from wakeplan_tools.errors import BoardError

_REPLY = re.compile(rb"@wp (\{.*\}) ([0-9a-f]{8})\r?$")
_ASK_AGAIN = 1.0
_TRANSFERS = 3


class Client:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._text = b""

    def ask(self, command: str, offset: int | None = None) -> Document:
        """Ask until a whole reply comes, skipping noise and whatever else the board prints."""
        request = f"#wp {command}" if offset is None else f"#wp {command} {offset}"
        self._line.allow(port.PATIENCE)
        starved = 0
        try:
            while True:
                self._line.write(f"\r{request}\r".encode())
                reply = self._await(command, offset)
                if reply and reply.get("error") == "MemoryError" and starved < _TRANSFERS:
                    starved += 1  # a solve can fill the heap for a moment
                    time.sleep(_ASK_AGAIN)
                elif reply:
                    return self._checked(reply)
        except Silence:
            raise Silence(
                f"{self._line.name} is silent: no wakeplan firmware answered within {port.PATIENCE:g} s; "
                "check the port, reset the board, or install the firmware with `wakeplan flash`"
            ) from None

    def _await(self, command: str, offset: int | None) -> Document | None:
        until = time.monotonic() + _ASK_AGAIN
        while time.monotonic() < until:
            if not (waiting := self._line.inWaiting()):
                time.sleep(0.001)
                continue
            *lines, self._text = (self._text[-4096:] + self._line.read(waiting)).split(b"\n")
            for line in lines:
                reply = self._parse(line)
                if reply.get("command") == command and reply.get("offset", offset) == offset:
                    return reply
        return None

    def _parse(self, line: bytes) -> Document:
        if line.startswith(b">>> #wp "):
            raise BoardError(
                f"{self._line.name} runs MicroPython, but no wakeplan firmware is running; install it with "
                "`wakeplan flash NETWORK`, or if mpremote or ctrl-C stopped it, reset the board (`mpremote reset`)"
            )
        match = _REPLY.search(line[max(0, line.rfind(b"@wp {")) :])
        if not match or zlib.crc32(match[1]) != int(match[2], 16):
            return {}
        reply: Document = json.loads(match[1].decode(errors="replace"), strict=False)
        return reply

    def _checked(self, reply: Document) -> Document:
        if reply.get("protocol") != PROTOCOL:
            raise BoardError("the board's firmware is from another release; upgrade wakeplan or run `wakeplan flash`")
        if "error" in reply:
            raise BoardError(
                f"the node answered {reply['command']!r} with {reply['error']!r}; reset it, or flash it again"
            )
        return reply

    def fetch(self, name: str, show: Callable[[str], None] = lambda text: None) -> tuple[bytes, str]:
        """A file, and the installation that it belongs to. One that changes on the way is fetched anew."""
        for _ in range(_TRANSFERS):
            reply = first = self.ask(name, 0)
            data = b""
            while reply["edition"] == first["edition"]:
                piece = base64.b64decode(reply["data"])
                data += piece
                if len(data) >= first["size"] or not piece:
                    return data, first["edition"].partition(".")[0]
                show(f"reading the {name}: {len(data) / first['size']:.0%}")
                reply = self.ask(name, len(data))
        raise BoardError(f"the sink's {name} keeps changing while it is read; try again in a while")
