"""The paper's two methods (section 4.1): `cg` prices exactly, and `cgr` by LP-Sub and Algorithm 1."""

from .dice import Dice
from .local import weigh
from .lp.engine import OPTIMAL, Simplex
from .lp.program import INFINITY
from .master import Master
from .runtime import precision

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Steps
    from .part import Part

    # A cover, and a weight that no cover is under.
    Priced = Steps[tuple[list[int], float | None]]

_RANDOM_COVERS = 10


def exact(whole: "Part") -> "Steps[None]":
    return Exact(whole).run()


def rounded(whole: "Part") -> "Steps[None]":
    return Rounded(whole).run()


class Exact:
    def __init__(self, part: "Part") -> None:
        self.part = part
        self.dice = Dice(part.seed)
        self.pricer = part.rule.pricer(part.capacity)
        self.master = Master(part, len(part.ledger.slots.covers[0]))

    def run(self) -> "Steps[None]":
        part, master = self.part, self.master
        part.ledger.phase = "columns"
        for cover in part.start:
            master.add(cover)
        for _ in range(0 if part.start else _RANDOM_COVERS):  # section 4.2
            master.add(self.pricer.complete((), [1 + self.dice.below(1000) for _ in part.capacity], self.dice))
            yield
        idle = 0
        while idle < 3:
            idle = 0 if (yield from master.solve(confirm=idle > 0)) else idle + 1
            weights = master.weights()
            cover, least = yield from self.price(weights)
            master.report(weights, cover, least)
            if part.reached() or weigh(cover, weights) >= master.improving:
                return
            master.trim()
            master.add(cover)

    def costs(self, weights: "list[int]") -> "list[int]":
        """The weights, with ties broken towards spare energy: a cover with a tiny battery gains next to nothing."""
        bound = self.part.ledger.bound
        return [
            y + 1 + int(100 / (1 + 1000 * max(0, 1 - used) * ticks / bound))
            for y, used, ticks in zip(weights, self.master.usage(), self.part.capacity)
        ]

    def price(self, weights: "list[int]") -> "Priced":
        """Sub (17): the lightest cover. Its weight gives Farley's bound, which with CON is never above Lemma 3's."""
        cost = self.costs(weights)
        cover = self.pricer.complete((), cost, self.dice)
        search = self.pricer.search(weights, weigh(cover, weights))
        yield from search.run()
        if search.best is not None:
            cover = self.pricer.finish(search.best, weights, cost, self.dice)
        self.part.ledger.offer_proof(self.part.by_sensor(weights), search.limit)
        return cover, search.limit


class Rounded(Exact):
    """Rounding can miss an improving cover (Theorem 6 is false) and proves no bound beyond CON, so this may stall."""

    def __init__(self, part: "Part") -> None:
        super().__init__(part)
        rule = part.rule
        demands, extra = rule.relaxation()
        self.relaxed = Simplex(demands, [INFINITY] * len(demands), len(rule.covers[0]), binary=not extra)
        self.relaxed.reserve(len(part.capacity) + len(extra))
        self.columns = [
            self.relaxed.add_column(0, rule.covers[i], upper=min(1, ticks)) for i, ticks in enumerate(part.capacity)
        ]
        for rows, values in extra:
            self.relaxed.add_column(0, rows, values, upper=1)
        self.rho = 1 + max([len(row) for row in rule.watchers])

    def price(self, weights: "list[int]") -> "Priced":
        """LP-Sub (28) to (30), warm-started, then Algorithm 1."""
        relaxed, one = self.relaxed, self.master.one
        for j, y in zip(self.columns, weights):
            # The trace of cost keeps free sensors from staying at 1 where an earlier solve left them.
            relaxed.set_cost(j, y / one + 16 * precision.tolerance)
        status = yield from relaxed.solve(1000 + 20 * len(relaxed.x))
        x = [relaxed.x[j] for j in self.columns]
        cover = [i for i, share in enumerate(x) if share * self.rho >= 1 and self.part.capacity[i]]
        if not self.part.rule.is_cover(cover):
            cover = self.pricer.complete(cover, self.costs(weights), self.dice)
        return cover, float(sum([y * share for y, share in zip(weights, x)])) if status == OPTIMAL else None
