"""Virtual hardware: the world's clock, a board, a radio and a battery. True time is in whole microseconds."""

import heapq
import io
import math
import random
from collections.abc import Callable
from typing import Any

from wakeplan_node.hardware import LONGEST_SLEEP, TICKS_MASK, Hardware
from wakeplan_node.radio import Radio
from wakeplan_tools.simulation.scenario import Scenario

MILLION = 1_000_000
_LATENCY, _JITTER = 2000, 8000
_LATE = 2 * MILLION  # a reordered frame is held back by up to this


class World:
    """Runs events in the order of their time."""

    def __init__(self, seed: int) -> None:
        self.now = 0
        self.chance = random.Random(seed)
        self._events: list[tuple[int, int, Callable[[Any], None], Any]] = []
        self._count = 0

    def at(self, time: int, action: Callable[[Any], None], argument: Any = None) -> None:
        self._count += 1
        heapq.heappush(self._events, (time, self._count, action, argument))

    def run(self, until: int) -> None:
        events = self._events
        while events and events[0][0] <= until:
            self.now, _, action, argument = heapq.heappop(events)
            action(argument)
        self.now = until


class _File(io.BytesIO):
    def __init__(self, flash: dict[str, bytes], name: str) -> None:
        super().__init__()
        self._flash, self._name = flash, name

    def close(self) -> None:
        if not self.closed:
            self._flash[self._name] = self.getvalue()
        super().close()


class VirtualHardware(Hardware):
    """One boot of a board. Its ticks start anywhere and wrap as a real board's do."""

    def __init__(self, world: World, flash: dict[str, bytes], ppm: int) -> None:
        self._world = world
        self._flash = flash
        self._rate = MILLION + ppm
        self._origin = world.chance.randrange(TICKS_MASK)
        super().__init__()

    def ticks(self) -> int:
        return (self._origin + self._world.now * self._rate // 1_000_000_000) & TICKS_MASK

    def true_span(self, span: int) -> int:
        """How long a wait of `span` ms on this clock takes, cut to the longest sleep."""
        return -(-min(span, LONGEST_SLEEP) * 1_000_000_000 // self._rate)

    def open(self, name: str, mode: str) -> Any:
        if mode == "wb":
            return _File(self._flash, name)
        if name not in self._flash:
            raise FileNotFoundError(name)
        return io.BytesIO(self._flash[name])

    def random(self, size: int) -> int:
        return self._world.chance.getrandbits(8 * size) or 1


class Air:
    """Carries frames, and loses, repeats and delays them. Collisions are part of the loss."""

    def __init__(self, world: World, scenario: Scenario) -> None:
        self._world = world
        self._scenario = scenario
        self.counts = dict.fromkeys(("frames", "bytes", "lost", "duplicated", "reordered"), 0)

    def carry(self, frame: bytes, sender: "VirtualRadio", receiver: "VirtualRadio") -> None:
        counts, scenario, draw = self.counts, self._scenario, self._world.chance.random
        counts["frames"] += 1
        counts["bytes"] += len(frame)
        copies = 2 if scenario.duplicate and draw() < scenario.duplicate else 1
        counts["duplicated"] += copies - 1
        for _ in range(copies):
            if draw() < scenario.loss:
                counts["lost"] += 1
                continue
            delay = _LATENCY + _JITTER * draw()
            if scenario.reorder and draw() < scenario.reorder:
                counts["reordered"] += 1
                delay += _LATE * draw()
            self._world.at(self._world.now + int(delay), receiver.arrive, (frame, sender))


class VirtualRadio(Radio):
    """A sensor's has the sink's as its `peer`; the sink's has whichever it heard last."""

    def __init__(self, air: Air, on_frame: Callable[[], None], peer: "VirtualRadio | None" = None) -> None:
        self.on = False
        self.peer = peer
        self._air = air
        self._on_frame = on_frame
        self._inbox: list[tuple[bytes, VirtualRadio]] = []

    def arrive(self, letter: tuple[bytes, "VirtualRadio"]) -> None:
        if self.on:
            self._inbox.append(letter)
            self._on_frame()

    def start(self) -> bool:
        self.on = True
        return True

    def stop(self) -> None:
        self.on = False
        self._inbox.clear()

    def send(self, frame: bytes) -> None:
        assert self.peer
        self._air.carry(frame, self, self.peer)

    def receive(self) -> bytes | None:
        if not self._inbox:
            return None
        frame, self.peer = self._inbox.pop(0)
        return frame


class Battery:
    """Charge is in microseconds awake, and `draw` is a multiple of the rate awake."""

    def __init__(self, charge: float) -> None:
        self.charge = charge
        self.draw = 0.0
        self.empty_at: int | None = None
        self._read_at = 0

    def drain(self, now: int) -> bool:
        """Bring the charge up to `now`; False once it has run out, which may have been earlier."""
        if self.empty_at is None:
            cost = self.draw * (now - self._read_at)
            if cost and cost >= self.charge:
                self.empty_at, cost = self._read_at + math.floor(self.charge / self.draw), self.charge
            self.charge -= cost
            self._read_at = now
        return self.empty_at is None
