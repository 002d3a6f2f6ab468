"""Find and open a board's serial port. Every use of it has a deadline, and every failure names its cure."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from wakeplan_tools.errors import BoardError

PATIENCE = 10.0  # seconds that a board may take over one exchange

option = click.option(
    "--port",
    envvar="WAKEPLAN_PORT",
    metavar="PORT",
    help="Such as /dev/ttyACM0, COM3 or socket://127.0.0.1:PORT; by default WAKEPLAN_PORT, or the only USB board.",
)


class Silence(BoardError):
    """The deadline passed."""


class Line:
    """A serial port as mpremote uses it, but one that gives up: mpremote alone hangs on a silent or chatty port."""

    def __init__(self, name: str, serial: Any) -> None:
        self.name = name
        self._serial = serial
        serial.timeout, serial.write_timeout = 0, PATIENCE
        self._received = b""
        self.allow(PATIENCE)

    def allow(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def write(self, data: bytes) -> None:
        with self._connected():
            self._serial.write(data)

    def inWaiting(self) -> int:
        if time.monotonic() > self._deadline:
            raise Silence(
                f"{self.name} does not answer; check that it is the right port and that the board runs MicroPython, "
                "then reset the board and try again"
            )
        if not self._received:
            with self._connected():
                self._received = self._serial.read(4096)
        return len(self._received)

    def read(self, size: int = 1) -> bytes:
        data = b""
        while len(data) < size:
            if not self.inWaiting():
                time.sleep(0.001)
            taken = size - len(data)
            data, self._received = data + self._received[:taken], self._received[taken:]
        return data

    def read_until(self, least: int, ending: bytes, *timeouts: object, **more: object) -> bytes:
        """In place of mpremote's, which knows nothing of the deadline and sleeps 10 ms at every pause."""
        data = bytearray()
        while not data.endswith(ending):
            data += self.read(1)
        return bytes(data)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise BoardError(
                f"{self.name} was unplugged, or another program is using it; "
                "check the cable, close any serial monitor, and run the command again"
            ) from None


@contextmanager
def connect(name: str | None) -> Iterator[Any]:
    """Yields mpremote's transport, with a Line as its `serial`. Nothing is sent."""
    from mpremote.transport import TransportError
    from mpremote.transport_serial import SerialTransport

    name = name or only_board()
    try:
        transport = SerialTransport(name)
    except (TransportError, ValueError, TypeError):
        raise BoardError(_why_not(name)) from None
    serial = transport.serial
    try:
        _hold_control_lines(serial)
        transport.serial = Line(name, serial)
        transport.read_until = transport.serial.read_until
        yield transport
    finally:
        with suppress(OSError):
            if os.name == "nt":  # in this order the lines do not reset an ESP32
                serial.rts = serial.dtr = False
            serial.close()


def _hold_control_lines(serial: Any) -> None:
    """Keep DTR and RTS up when the port closes. An edge on them resets many ESP32 boards."""
    if os.name == "posix" and getattr(serial, "fd", None) is not None:
        import termios

        with suppress(termios.error):
            attributes = termios.tcgetattr(serial.fd)
            attributes[2] &= ~termios.HUPCL
            termios.tcsetattr(serial.fd, termios.TCSANOW, attributes)


def only_board() -> str:
    from serial.tools.list_ports import comports

    found = sorted((str(port.device), port.description) for port in comports() if port.vid is not None)
    if not found:
        raise BoardError(
            "no board was found; plug one in with a data cable, or start `wakeplan board` and give its port with --port"
        )
    if len(found) > 1:
        listed = ", ".join(f"{device} ({description})" for device, description in found)
        raise BoardError(f"several boards were found: {listed}; choose one with --port")
    return found[0][0]


def _why_not(name: str) -> str:
    """mpremote does not say why a port failed to open, so ask again."""
    import serial

    code = None
    try:
        serial.serial_for_url(name, exclusive=True).close()
    except (OSError, ValueError, TypeError) as error:
        code = getattr(error, "errno", None)
        if os.name == "nt" and "PermissionError" in str(error):
            code = errno.EBUSY
    if "://" in name:
        return f"nothing listens at {name}; start `wakeplan board` and use the port that it prints"
    if code in (errno.EBUSY, errno.EAGAIN):
        return f"{name} is busy; close the program that has it open, such as Thonny, mpremote or a serial monitor"
    if code == errno.EACCES:
        return f"{name} may not be opened by this user; join its group (often dialout) and log in again"
    return f"{name} is missing or is no serial port; plug the board in, and see `mpremote devs` for its name"
