"""The sink's life: load, solve, store, serve. The radio side is loaded only once there is a schedule to run."""

import gc
from binascii import b2a_base64

import wakeplan

from ..hardware import Hardware
from ..records import Record, Setup
from .planning import Planning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..radio import Radio
    from .station import Station

_CHUNK = 240  # bytes of a file in one reply
_IDLE = 200


class Sink:
    """Call `step` over and over. `state` is "loading", "solving", "ready", or "failed" with a `problem`."""

    def __init__(self, radio: "Radio | None" = None, hardware: "Hardware | None" = None) -> None:
        self.hardware = hardware or Hardware()
        self.state = "loading"
        self.problem = ""
        self.station: "Station | None" = None
        self.while_loading: "Callable[[], None] | None" = None  # a large network takes seconds to read
        self._radio = radio
        self._planning: "Planning | None" = None
        try:
            self.setup = Setup(self.hardware, "sink")
        except ValueError as error:
            self.state, self.problem = "failed", str(error)
            return
        self.hardware.start_watchdog(self.setup.settings["watchdog"])
        self._stored = Record(self.hardware, "schedule", self.setup.owner)
        if self._stored.sequence:
            self.state = "ready"

    def step(self) -> int:
        """Do a little work, and return the ms until there is more, unless a frame arrives first."""
        self.hardware.feed()
        if self.state == "ready":
            return self._run()
        if self.state == "failed":
            return _IDLE
        try:
            self._solve()
        except Exception as error:  # never ctrl-C, which is no Exception
            self._planning = None
            self.state, self.problem = "failed", describe(error)
        return 0

    def network(self) -> "wakeplan.Network":
        """Read the installed network from flash."""
        from wakeplan import netfile

        with self.setup.open(self.setup.network_offset) as stream:
            stream.breathe = self.while_loading or stream.breathe
            return netfile.read(stream)

    def schedule(self, network: "wakeplan.Network | None" = None) -> "wakeplan.Schedule":
        """Read the stored schedule from flash, once `state` is "ready"."""
        from wakeplan import planfile

        network = network or self.network()
        with self._stored.open() as stream:
            return planfile.read(stream, network)

    def _solve(self) -> None:
        if self._planning is None:
            network = self.network()
            gc.collect()
            self._planning = Planning(self.hardware, network, self.setup.settings, self.setup.settings["time_limit"])
            self.state = "solving"
            return
        schedule = self._planning.step()
        if schedule:
            self._planning = None
            gc.collect()
            from wakeplan import planfile

            self._stored.save(lambda stream: planfile.write(schedule, stream))
            self.state = "ready"

    def _run(self) -> int:
        if self.station is None and not self.problem and (self._radio or self.setup.settings["radio"] != "none"):
            try:
                from .station import Station

                self.station = Station(self, self._radio)
            except Exception as error:
                self.problem = "the radio cannot start: " + describe(error)
        return self.station.step() if self.station else _IDLE

    def answer(self, command: str, offset: int) -> "dict[str, Any]":
        """The reply to one request of the line protocol."""
        if command == "status":
            return self.status()
        if command not in ("network", "schedule", "timetable", "nodes"):
            return {"error": "unknown command"}
        coordinator = self.station and self.station.coordinator
        if command == "network" and hasattr(self, "setup"):
            return _chunk(self.setup, self.setup.network_offset, offset)
        if command == "schedule" and self.state == "ready":
            return _chunk(self._stored, 0, offset)
        if command == "timetable" and coordinator and coordinator.timetable:
            return _chunk(coordinator.stored, 0, offset)
        if command == "nodes" and coordinator:
            return {"offset": offset, "nodes": coordinator.nodes(offset)}
        return {"error": "not ready"}

    def status(self) -> "dict[str, Any]":
        status: "dict[str, Any]" = {"role": "sink", "version": wakeplan.__version__, "state": self.state}
        status["uptime_ms"] = self.hardware.now()
        if hasattr(self, "setup"):
            status["installation"] = "%016x" % self.setup.owner
        if self.problem:
            status["problem"] = self.problem
        if self._planning:
            status["progress"] = self._planning.progress()
        if self.station:
            status["live"] = self.station.status()
        return status


def _chunk(record: Record, start: int, offset: int) -> "dict[str, Any]":
    size = record.size - start
    with record.open(start + min(offset, size)) as stream:
        data = stream.read(max(0, min(_CHUNK, size - offset)))
    edition = "%016x.%d" % (record.owner, record.sequence)
    return {"edition": edition, "size": size, "offset": offset, "data": b2a_base64(data).decode().strip()}


def describe(error: Exception) -> str:
    return "out of memory" if isinstance(error, MemoryError) else "%s: %s" % (type(error).__name__, error)


def run(radio: "Radio | None" = None, on_step: "Callable[[Sink], object] | None" = None) -> None:
    """Be the sink until ctrl-C. `radio` replaces the driver that `flash` chose; `on_step` must return quickly."""
    from ..console import Console

    sink = Sink(radio)
    console = Console(sink.answer)

    def breathe() -> None:
        sink.hardware.feed()
        console.serve()

    sink.while_loading = breathe
    while True:
        wait = sink.step()
        if on_step:
            on_step(sink)
        console.serve(min(wait, 5 if sink.station else _IDLE))
