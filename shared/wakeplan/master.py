"""The master, (13) to (15): share the batteries among the covers known so far."""

import math

from .lp import backend
from .lp.engine import OPTIMAL, Simplex
from .lp.program import INFINITY
from .runtime import MICROPYTHON, Stopwatch, reclaim
from .tables import new_row

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .hints import Row, Steps
    from .part import Part


class Master:
    """Times are scaled by a power of two to lie below 1. Weights are the duals as integers, with `one` for 1."""

    def __init__(self, part: "Part", cover_size: int) -> None:
        watch = Stopwatch()
        backend.load()
        part.ledger.loading += watch.seconds()
        self.part = part
        precision = part.ledger.precision
        self.one = 1 << precision.weight_bits
        self.improving = self.one - int(self.one * precision.least_gap / 4)  # lighter covers have c_p > 0, (16)
        self._shift = precision.tick_bits - 1
        upper = [math.ldexp(ticks, -self._shift) for ticks in part.capacity]
        self.simplex = Simplex([-INFINITY] * len(upper), upper, cover_size, True, precision)
        self.covers: "dict[int, Row]" = {}
        self.ticks = 0
        self.solution: "list[tuple[int, Row]]" = []

    def add(self, cover: "Iterable[int]") -> None:
        reclaim()
        row = new_row(sorted(cover), self.simplex.m)
        self.covers[self.simplex.add_column(-1, row)] = row

    def solve(self, confirm: bool = False) -> "Steps[bool]":
        """Re-optimise from the last basis, and leave the solution with the part. Returns whether it pivoted."""
        simplex = self.simplex
        before = simplex.pivots
        simplex.stale = simplex.stale or confirm
        limit = 200 + 10 * len(self.covers)
        # The master is always feasible and bounded, so any other answer is float error: start from a clean inverse.
        if (yield from simplex.solve(limit, confirm)) != OPTIMAL:
            yield from simplex.refactorise()
            yield from simplex.solve(limit, confirm)
        x = simplex.ops.to_list(simplex.x)
        draft = [(int(math.ldexp(x[j], self._shift) + 0.5), self.covers[j]) for j in sorted(self.covers) if x[j] > 0]
        dust = self._dust()
        self.solution = [entry for entry in draft if entry[0] > dust]
        self.ticks = sum([ticks for ticks, _ in self.solution])
        if self.ticks >= self.part.draft[0]:
            self.part.draft = (self.ticks, self.solution)
        return simplex.pivots > before

    def _dust(self) -> int:
        """A degenerate basis holds covers at 0 give or take rounding error. They must not become slots."""
        return int(math.ldexp(self.simplex.precision.tolerance, self._shift))

    def weights(self) -> "list[int]":
        """The duals of (14). A battery that was cut to the ceiling is never tight, so it weighs nothing."""
        one, least = self.one, 4 * self.simplex.precision.tolerance
        return [min(one, int(0.5 - y * one)) if -y > least else 0 for y in self.simplex.duals()]

    def usage(self) -> "list[float]":
        """The share of each battery that the solution spends."""
        simplex = self.simplex
        used, upper = simplex.ops.to_list(simplex.x[: simplex.m]), simplex.ops.to_list(simplex.upper[: simplex.m])
        return [spent / most if most else 1 for spent, most in zip(used, upper)]

    def basic_covers(self) -> "list[Row]":
        basic = self.simplex.basic
        return [self.covers[j] for j in sorted(self.covers) if basic[j]]

    def trim(self) -> None:
        """Forget the least promising idle covers once they are many: each costs heap, and time in every pivot."""
        simplex = self.simplex
        keep = 10 + simplex.kernel.size // 4 if MICROPYTHON else 40 + simplex.kernel.size
        if len(self.covers) > simplex.kernel.size + keep + keep // 2:
            idle = sorted([(simplex.reduced[j], j) for j in self.covers if not simplex.basic[j]])
            for _, j in idle[keep:]:
                simplex.remove_column(j)
                del self.covers[j]

    def report(self, weights: "list[int]", cover: "Row | None", least: "float | None") -> None:
        """Count an iteration. `cover` is what pricing found, and `least` what it proved of every cover's weight."""
        ledger = self.part.ledger
        ledger.iterations += 1
        ledger.note()
        if self.part.on_iteration:
            from .trace import describe

            self.part.on_iteration(describe(self, weights, cover, least))
