"""Sleep current: a sensor drains asleep too, and must last until its last duty ends. Now the order of slots matters.

A sensor awake for a of the time up to e uses a + s (e - a) of its life, where s is sleep_rate / rate.
"""

import math

from ..ledger import Ledger
from ..network import LIFE_ERROR
from ..part import Part
from ..runtime import precision
from ..schedule import Slots
from ..tables import zeros
from . import peel
from .rule import Rule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from ..hints import Row, Steps
    from ..schedule import Certificate

_RANKS = 48
_BITS = 64  # s is held as a whole number of 2**-64


def drained_bound(ledger: Ledger, proof: "Certificate") -> int:
    """Farley's bound less what sleep must drain, in ticks and rounded up. docs/requirements.md proves it."""
    sleep, least, one = ledger.network.sleep, proof.least, 1 << _BITS
    assert sleep
    sleepers, steady = [], 0
    for i, weight in zip(proof.sensors, proof.weights):
        # The true s lies between these two. Each stands below where it makes the bound larger.
        life, high = ledger.life_at_most(i), math.ceil(math.ldexp(sleep[i], _BITS))
        low = high - high // int(1 / (LIFE_ERROR * precision.ulp)) - 2
        if low > 0:
            sleepers.append(((life << 3 * _BITS) // low, life, low, high, min(weight, least)))
        else:
            steady += life * weight
    total = 0
    for _, life, low, high, weight in sorted(sleepers):
        total -= -(life * one - low * total) * weight // ((one - high) * least + high * weight)
    return total - -steady // least


class Draining(peel.Batteries):
    def __init__(self, part: Part) -> None:
        super().__init__(part)
        assert part.ledger.network.sleep
        self.sleep = part.ledger.network.sleep
        self.capacity = part.capacity
        self.awake = zeros(part.ledger.precision.tick_code, len(self.left))
        self._deadlines = zeros(precision.float_code, len(self.left))
        self.now = 0

    def most(self, sensor: int) -> int:
        """How long the sensor could stay awake from now. What sleep took is rounded up."""
        slept = (self.now - self.awake[sensor]) * math.ceil(math.ldexp(self.sleep[sensor], _BITS))
        return max(0, self.capacity[sensor] - self.awake[sensor] + (-slept >> _BITS))

    def run(self, ticks: int, cover: "Row") -> None:
        self.now += ticks
        for i in cover:
            self.awake[i] += ticks

    def spend(self, ticks: int, cover: "Row") -> None:
        self.run(ticks, cover)
        for i, left in enumerate(self.left):
            if left:
                self.left[i] = self.most(i)

    def deadline(self, sensor: int) -> float:
        """When the sensor would be empty if it slept whenever it has not been awake so far."""
        share = self.sleep[sensor]
        return (self.capacity[sensor] - self.awake[sensor] * (1 - share)) / share if share > 1e-20 else 1e30

    def supply(self, cut: "peel.Packed", to_go: int) -> int:
        """The same sum as `drained_bound`, in floats and from now on. A cut that is rich in any order is not sorted."""
        sensors = cut[0]
        total = self._served(cut, range(len(sensors)), to_go)
        if total < to_go + to_go // 2:
            order = sorted(range(len(sensors)), key=lambda place: (self._deadlines[sensors[place]], place))
            total = self._served(cut, order, to_go)
        return total

    def _served(self, cut: "peel.Packed", order: "Iterable[int]", to_go: int) -> int:
        sensors, weights, demand = cut
        total = 0.0
        for place in order:
            left, share, weight = self.left[sensors[place]], self.sleep[sensors[place]], weights[place]
            gain = max(0, left - share * total) / ((1 - share) * demand / weight + share)
            total += min(gain, to_go * weight / demand)
        return int(total)

    def prepare(self) -> None:
        for i in range(len(self.left)):
            self._deadlines[i] = self.deadline(i)

    def reluctance(self, to_go: int) -> "Sequence[float]":
        """Earliest deadline first: a sensor that is done with drains for free."""
        deadlines, count = self._deadlines, len(self.left)
        # Ranked against a sample, since sorting them all would box every deadline at once.
        marks = sorted([deadlines[i] for i in range(0, count, 1 + count // _RANKS)])
        factors = zeros("f", count)
        for i in range(count):
            factors[i] = 1 + 8 * _rank(marks, deadlines[i]) / len(marks)
        return factors

    def record(self, slots: Slots, ticks: int, cover: "Row") -> None:
        if slots and list(slots.covers[len(slots) - 1]) == sorted(cover):
            slots.ticks[-1] += ticks
        else:
            slots.append(ticks, cover)


def _rank(marks: "list[float]", value: float) -> float:
    """Where `value` falls among the sorted marks, interpolated so that close values still differ."""
    low, high = 0, len(marks)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if marks[middle] <= value else (low, middle)
    below = marks[low - 1] if low else 0
    above = marks[low] if low < len(marks) else 2 * below + 1
    return low + (min(1, max(0, (value - below) / (above - below))) if above > below else 0)


def replay(part: Part, timetable: "Iterable[tuple[int, Row]]") -> Slots:
    """The timetable in its order, each slot cut to what its batteries then hold."""
    batteries, slots = Draining(part), Slots(len(part.capacity))
    for ticks, cover in timetable:
        ticks = min([ticks] + [batteries.most(i) for i in cover])
        if ticks > 0:
            batteries.record(slots, ticks, cover)
            batteries.run(ticks, cover)
    return slots


def run(whole: Part, method: "Callable[[Part], Steps[None]]", peel_first: bool) -> "Steps[None]":
    """Peel by deadline; then solve without sleep, for its proof and its covers; then fit those to the deadlines."""
    ledger = whole.ledger
    rule = whole.rule if isinstance(whole.rule, Rule) else Rule(ledger.network)
    if peel_first:
        yield from peel.run(rule, whole, Draining)
    if ledger.closed():
        return
    from .ordered import fit

    relaxed = yield from _without_sleep(whole, method)
    ledger.phase = "deadlines"
    yield from fit(whole, relaxed)


def _without_sleep(whole: Part, method: "Callable[[Part], Steps[None]]") -> "Steps[Part]":
    ledger = whole.ledger
    network = ledger.network.with_life(ledger.network.life)
    network.life, network.exact, network.sleep = ledger.network.life, ledger.network.exact, None
    shadow = Ledger(network, whole.rule, ledger.epsilon / 2)
    relaxed = Part(shadow, whole.rule, whole.start, whole.on_iteration, whole.seed)
    shadow.parts = [relaxed]
    checkpoint = 1
    for _ in method(relaxed):
        ledger.phase, ledger.iterations, ledger.loading = shadow.phase, shadow.iterations, shadow.loading
        if shadow.iterations >= checkpoint:  # so that an interruption loses little
            checkpoint += checkpoint // 2 + 1
            _adopt(whole, shadow)
        if ledger.closed():
            break
        yield
    _adopt(whole, shadow)
    relaxed.slots = shadow.slots
    return relaxed


def _adopt(whole: Part, shadow: Ledger) -> None:
    shadow.settle()
    proof = shadow.proven[1]
    whole.ledger.offer_proof(dict(zip(proof.sensors, proof.weights)), proof.least)
    whole.offer(replay(whole, shadow.slots))
