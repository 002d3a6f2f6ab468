"""Pacing, for dense networks: a sensor's price rises as its battery drains, and each slot takes a cheap cover.

This is the multiplicative-weights idea of Garg and Koenemann. Where every sensor sees a large share of the targets,
slack tells peeling little, and a master with a thousand tight rows gains only slowly.
"""

import math

from . import local
from .dice import Dice
from .schedule import Slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Steps
    from .part import Part
    from .pricing import Pricer

_RISE = 2  # an empty battery costs e**2 times as much as a full one
_BITES = 3  # a slot takes at most a third of its smallest battery
_MOVES = 10
_EMPTY = 1 << 28


def run(part: "Part") -> "Steps[None]":
    """Pace the part again and again, each time from the prices that the last pass taught, while that pays."""
    pricer = part.rule.pricer(part.capacity)
    dice = Dice(part.seed)
    prices = [1.0 + len(part.rule.covers[i]) for i in range(len(part.capacity))]
    last = 0
    while not part.reached():
        slots = Slots(len(prices))
        yield from _one_pass(part, pricer, prices, dice, slots)
        part.offer(slots)
        if slots.total() <= last + last // 500:
            return
        last = slots.total()
        prices = _learn(prices, slots, part)


def _one_pass(part: "Part", pricer: "Pricer", prices: "list[float]", dice: Dice, slots: Slots) -> "Steps[None]":
    capacity, left = part.capacity, part.capacity[:]
    unit = 1e4 / max(prices)
    cost = [1 + int(unit * price) if ticks else _EMPTY for price, ticks in zip(prices, left)]
    while True:
        cover = (yield from local.walk(pricer, (), cost, _MOVES, dice))[-1]
        ticks = min([min(left[i], capacity[i] // _BITES + 1) for i in cover])
        if not ticks:
            return
        slots.append(ticks, cover)
        for i in cover:
            left[i] -= ticks
            cost[i] = 1 + int(unit * prices[i] * math.exp(_RISE * (1 - left[i] / capacity[i]))) if left[i] else _EMPTY


def _learn(prices: "list[float]", slots: Slots, part: "Part") -> "list[float]":
    """The prices shortly before the end of a pass; at the very end, everything is scarce alike."""
    used = [0] * len(prices)
    rest = slots.total() // 100 * 85
    for ticks, cover in slots:
        for i in cover:
            used[i] += min(ticks, max(0, rest))
        rest -= ticks
    return [price * math.exp(_RISE * spent / (most or 1)) for price, spent, most in zip(prices, used, part.capacity)]
