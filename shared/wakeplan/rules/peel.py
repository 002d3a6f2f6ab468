"""Peeling under requirements. Cuts take the place of targets, and the cut that ends one pass guides the next."""

from .. import local
from ..dice import Dice
from ..runtime import reclaim
from ..tables import new_row
from .masks import mask_of
from .pricing import Pricer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Row, Steps
    from ..part import Part
    from ..schedule import Slots
    from .masks import Cut
    from .rule import Rule

    Packed = tuple[Row, Row, int]  # a cut: its sensors, their coefficients, its demand

_PASSES = 16
_STEEPNESS = 30  # as in `wakeplan.peel`
_SHORTEST = 400  # no slot is cut to less than 1/400 of the bound for a cut's sake
_MOVES = 4


class Batteries:
    """What each sensor has left, in ticks awake. `sleep.Draining` replaces it where sleep costs energy."""

    def __init__(self, part: "Part") -> None:
        self.left = part.capacity[:]

    def spend(self, ticks: int, cover: "Row") -> None:
        for i in cover:
            self.left[i] -= ticks

    def prepare(self) -> None:
        """Called before each slot."""

    def supply(self, cut: "Packed", to_go: int) -> int:
        """For how long a cut can be met. No sensor can be awake for more than the time to go."""
        left = self.left
        return sum([min(left[i], to_go) * share for i, share in zip(cut[0], cut[1])]) // cut[2]

    def reluctance(self, to_go: int) -> "list[float]":
        """By sensor, a factor on its cost. Full batteries go first, which keeps the most sensors alive."""
        top = min(to_go, max(self.left))
        return [2 - min(ticks, top) / top for ticks in self.left]

    def record(self, slots: "Slots", ticks: int, cover: "Row") -> None:
        slots.extend(ticks, cover)


def run(rule: "Rule", part: "Part", kind: "type[Batteries]" = Batteries) -> "Steps[None]":
    peeler = Peeler(rule, part)
    ledger = part.ledger
    for cut in rule.demand.cuts(part.capacity):
        peeler.learn(cut)
        yield
    for _ in range(_PASSES):
        if part.reached():
            return
        bound = ledger.bound
        slots, batteries = part.begin(), kind(part)
        yield from peeler.run(slots, batteries)
        part.offer(slots)
        peeler.blame(batteries)
        if ledger.bound == bound:  # nothing new to go by
            return


class Peeler:
    def __init__(self, rule: "Rule", part: "Part") -> None:
        self.rule, self.part = rule, part
        self.dice = Dice(part.seed)
        self.cuts: "list[Packed]" = []

    def learn(self, cut: "Cut") -> None:
        """Price a cut from now on, and take the bound that it gives."""
        shares, demand = cut
        reclaim()
        sensors = new_row(sorted(shares), len(self.part.capacity))
        self.cuts.append((sensors, new_row([shares[i] for i in sensors], demand + 1), demand))
        self.part.ledger.offer_proof(shares, demand)

    def blame(self, batteries: Batteries) -> None:
        """Learn why no cover was left."""
        for cut in self.rule.demand.obstacles(mask_of([i for i, ticks in enumerate(batteries.left) if ticks])):
            self.learn(cut)

    def run(self, slots: "Slots", batteries: Batteries) -> "Steps[None]":
        bound = self.part.ledger.bound
        shortest = bound // _SHORTEST + 1
        cover: "Row" = ()
        while True:
            batteries.prepare()
            left = batteries.left
            pricer = Pricer(self.rule, left)
            supply = [batteries.supply(cut, bound) for cut in self.cuts]
            to_go = min(bound, min(supply))
            if to_go <= 0 or not self.rule.demand.holds(pricer.usable):
                return
            cost = self._costs(supply, to_go, batteries)
            cover = (yield from local.walk(pricer, (), cost, _MOVES, self.dice))[-1]
            ticks = min(to_go, min([left[i] for i in cover]), max(shortest, self._length(cover, supply, to_go)))
            batteries.record(slots, ticks, cover)
            batteries.spend(ticks, cover)
            bound -= ticks

    def _costs(self, supply: "list[int]", to_go: int, batteries: Batteries) -> "list[int]":
        cost = [1.0] * len(batteries.left)
        steep = _STEEPNESS / to_go
        for (sensors, shares, demand), ticks in zip(self.cuts, supply):
            price = 1e5 / (1 + steep * (ticks - to_go)) ** 2 / demand
            for i, share in zip(sensors, shares):
                cost[i] += price * share
        return [int(price * factor) + 1 for price, factor in zip(cost, batteries.reluctance(to_go))]

    def _length(self, cover: "Row", supply: "list[int]", to_go: int) -> int:
        """Until a cut that the cover more than meets runs out of slack; and near the end, short steps."""
        awake = set(cover)
        ticks = to_go // 3
        for (sensors, shares, demand), left in zip(self.cuts, supply):
            excess = sum([share for i, share in zip(sensors, shares) if i in awake]) - demand
            if excess > 0:
                ticks = min(ticks, (left - to_go) * demand // excess)
        return ticks
