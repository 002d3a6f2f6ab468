"""Peeling: run a cover until a battery empties or a target turns scarce, mend the cover, and go on. No matrix."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .covering import Covering
    from .hints import Ints, Steps
    from .schedule import Slots


class Peeler:
    def __init__(self, rule: "Covering", capacity: "Ints") -> None:
        self.covers, self.watchers = rule.covers, rule.watchers
        self.left = capacity[:]
        self.supply = [sum([capacity[i] for i in row]) for row in self.watchers]
        self.count = [0] * len(self.watchers)
        self.active: "list[int]" = []

    def run(self, slots: "Slots") -> "Steps[None]":
        supply, count, left = self.supply, self.count, self.left
        while min(supply) > 0:
            horizon = min(supply)
            price = [1 + int(1e6 / (1 + 30 * (s - horizon) / horizon) ** 2) for s in supply]
            for i in self.active:
                for k in self.covers[i]:
                    count[k] -= 1
            self.active = []
            for k in sorted(range(len(supply)), key=lambda k: (supply[k], k)):
                if not count[k]:
                    best = min(
                        [i for i in self.watchers[k] if left[i]],
                        key=lambda i: sum([price[t] for t in self.covers[i] if count[t]]),
                    )
                    self.active.append(best)
                    for t in self.covers[best]:
                        count[t] += 1
                    yield
            ticks = min([left[i] for i in self.active])
            slots.append(ticks, self.active)
            for i in self.active:
                left[i] -= ticks
            for k, c in enumerate(count):
                supply[k] -= c * ticks
