"""Sleep current as a linear program, for a fixed order in which the sensors retire.

A cover runs just before its first member retires. It then takes its time from its members, and its time times s
from every other sensor that has yet to retire. Solving, and ranking the sensors anew by the result, never loses.
"""

from .. import local
from ..dice import Dice
from ..master import Master
from .sleep import Draining, replay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..hints import Pricing, Row, Steps
    from ..part import Part
    from ..schedule import Slots

_ATTEMPTS = 24  # walks that find nothing before an order is given up, at most
_MOVES = 8


class OrderedMaster(Master):
    def __init__(self, scratch: "Part", sleep: "Sequence[float]", order: "list[int]") -> None:
        super().__init__(scratch, len(order), False)
        self.sleep, self.order = sleep, order
        self.rank = [0] * len(order)
        for rank, i in enumerate(order):
            self.rank[i] = rank

    def first(self, cover: "Row") -> int:
        return min([self.rank[i] for i in cover])

    def entries(self, cover: "Row") -> "tuple[Row, Sequence[float] | None]":
        members = set(cover)
        rows = [i for i in self.order[self.first(cover) :] if i in members or self.sleep[i]]
        return rows, [1 if i in members else self.sleep[i] for i in rows]

    def weigh(self, cover: "Row", weights: "list[int]") -> float:
        rows, values = self.entries(cover)
        return sum([weights[i] * value for i, value in zip(rows, values or ())])

    def timetable(self) -> "list[tuple[int, Row]]":
        times, covers = self.solution
        return [(times[p], covers[p]) for p in sorted(range(len(times)), key=lambda p: (self.first(covers[p]), p))]


def fit(whole: "Part", relaxed: "Part") -> "Steps[None]":
    """Improve the whole's schedule. `relaxed` holds a schedule that ignores sleep, and serves as scratch."""
    ledger, dice = whole.ledger, Dice(whole.seed)
    pricer = whole.rule.pricer(whole.capacity)
    patience = max(4, 100 // len(whole.capacity))  # orders in a row that gain nothing; a small network's are cheap
    idle = 0
    while idle < patience and not ledger.closed():
        before = ledger.slots.total()
        order = _order(whole, relaxed.slots if idle == 1 else ledger.slots)
        for _ in range(1 + idle % 3 if idle > 1 else 0):
            order.insert(dice.below(len(order)), order.pop(dice.below(len(order))))
        master = OrderedMaster(relaxed, ledger.network.sleep or (), order)
        for slots in (ledger.slots, relaxed.slots):
            for _, cover in slots:
                master.add(cover)
                yield
        yield from _generate(whole, master, pricer, dice)
        idle = 0 if ledger.slots.total() > before + before // 2000 else idle + 1


def _order(whole: "Part", slots: "Slots") -> "list[int]":
    """By the latest time at which each sensor can end its duties in `slots`."""
    batteries = Draining(whole)
    for ticks, cover in slots:
        batteries.run(ticks, cover)
    return sorted(range(len(whole.capacity)), key=lambda i: (batteries.deadline(i), i))


def _generate(whole: "Part", master: OrderedMaster, pricer: "Pricing", dice: Dice) -> "Steps[None]":
    ledger = whole.ledger
    worthwhile = master.one * (1 - max(ledger.epsilon / 2, ledger.precision.least_gap))
    while (yield from master.solve()):
        ledger.iterations += 1
        whole.offer(replay(whole, master.timetable()))
        if ledger.closed() or not master.basic_covers():
            return
        weights, starts = master.weights(), master.basic_covers()
        master.trim()
        found: "set[tuple[int, ...]]" = set()
        for attempt in range(min(_ATTEMPTS, len(weights))):
            # A cover escapes the drain of those who retire before it, so try doing without the first few.
            start = starts[dice.below(len(starts))]
            first = master.first(start) + dice.below(3) if attempt & 1 else dice.below(len(weights))
            cost = [
                1 + int(y * (1 - share)) + (4 * master.one if rank < first else 0)
                for y, share, rank in zip(weights, master.sleep, master.rank)
            ]
            kept = [i for i in start if master.rank[i] >= first]
            for cover in (yield from local.walk(pricer, kept, cost, _MOVES, dice)):
                if master.weigh(cover, weights) < worthwhile:
                    found.add(tuple(sorted(cover)))
            if len(found) >= 4:
                break
        for row in sorted(found):
            master.add(row)
