"""The anytime solver: short steps that the caller drives, and a valid schedule whenever it stops."""

from . import runtime
from .covering import Covering
from .errors import InputError
from .ledger import Ledger
from .lp import backend
from .part import Part
from .schedule import Schedule, to_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .hints import Document, Steps
    from .network import Network

METHODS = ("auto", "cg", "cgr")


class Solver:
    """Call `step` until it returns False, or for as long as you like; then take `result`."""

    def __init__(
        self,
        network: "Network",
        epsilon: float = 0.01,
        time_limit: "float | None" = 60,
        method: str = "auto",
        initial_covers: "Sequence[Sequence[str]] | None" = None,
        on_iteration: "Callable[[Document], object] | None" = None,
        seed: int = 0,
    ) -> None:
        check_options(epsilon, time_limit, method)
        self._watch = runtime.Stopwatch()
        self._time_limit = time_limit
        self._method = method
        rule = _rule_for(network)
        self._ledger = Ledger(network, rule, epsilon)
        self._ending = "time_limit"  # the status if the gap is still open; stopping early counts as out of time
        self._result: "Schedule | None" = None
        start = _numbered(network, rule, initial_covers) if initial_covers else []
        self._work: "Steps[None] | None" = self._improve(Part(self._ledger, rule, start, on_iteration, seed))
        self._improving = True

    def _improve(self, whole: Part) -> "Steps[None]":
        if self._method == "auto":
            from .auto import run
        else:
            from .paper import exact, rounded

            run = exact if self._method == "cg" else rounded
        if not self._ledger.slots:
            return  # no cover has any energy, and 0 is the optimum
        self._ledger.parts = [whole]
        if self._ledger.network.sleep:
            from .rules import sleep

            yield from sleep.run(whole, run, self._method == "auto")
        else:
            yield from run(whole)

    def _tidy(self) -> "Steps[None]":
        ledger = self._ledger
        self._settle()
        # Peeling keeps sensors awake from slot to slot by itself, and sleep current fixes the order.
        if ledger.iterations and len(ledger.slots) > 2 and not ledger.network.sleep:
            from .order import fewer_wakeups

            ledger.phase = "order"
            yield from fewer_wakeups(ledger)

    def _settle(self) -> None:
        runtime.unload("auto", "pace", "local", "pricing")
        runtime.unload_master()
        try:
            self._ledger.settle()
        except MemoryError:
            self._ending = "memory_limit"
        self._ledger.parts = []

    @property
    def lifetime(self) -> float:
        return to_time(self._ledger.lifetime(), self._ledger.exponent, -1)

    @property
    def upper_bound(self) -> float:
        return to_time(self._ledger.bound, self._ledger.exponent, 1)

    @property
    def iterations(self) -> int:
        return self._ledger.iterations

    @property
    def phase(self) -> str:
        return self._ledger.phase if self._work else "done"

    def step(self) -> bool:
        """Do a little work; False once there is no more. KeyboardInterrupt passes through and ends the solve."""
        work, self._work = self._work, None
        if work is None:
            return False
        ending = self._advance(work)
        if ending is None:
            self._work = work
        elif self._improving:
            self._ending, self._improving = ending, False
            del work  # its tables are garbage now, which makes room to finish on a full heap
            self._work = self._tidy()
        return self._work is not None

    def _advance(self, work: "Steps[None]") -> "str | None":
        """One step of `work`. Returns why it ended, if it did."""
        try:
            seconds, limit = self._watch.seconds(), self._time_limit
            # The last moments before the deadline are kept for putting the slots in order.
            if limit is not None and seconds >= (max(limit * 0.98, limit - 1) if self._improving else limit):
                return "time_limit"
            next(work)
        except StopIteration:
            return "stalled"
        except MemoryError:
            return "memory_limit"
        return None

    def result(self) -> Schedule:
        """Stop, and return the best schedule found."""
        if self._result is None:
            self._work = None
            self._result = self._finish()
        return self._result

    def _finish(self) -> Schedule:
        ledger = self._ledger
        self._settle()
        ledger.note()
        stats = {
            "seconds": self._watch.seconds() - ledger.loading,
            "iterations": ledger.iterations,
            "method": self._method,
            "epsilon": ledger.epsilon,
            "runtime": runtime.NAME,
            "precision": runtime.precision.name,
            "backend": backend.name(),
        }
        status = "certified" if ledger.closed() else self._ending
        bound, proof = ledger.proven
        return Schedule(ledger.network, status, ledger.exponent, ledger.slots, bound, proof, stats, ledger.history)


def _rule_for(network: "Network") -> Covering:
    if network.need or network.quota or network.links:
        from .rules.rule import Rule

        return Rule(network)
    return Covering(network.covers, network.watchers)


def _numbered(network: "Network", rule: Covering, covers: "Sequence[Sequence[str]]") -> "list[list[int]]":
    from .fields import items, lookup, show

    index = {network.sensor_ids[i]: i for i in range(len(network.sensor_ids))}
    numbered = []
    for cover in covers:
        where = "the initial cover " + show(cover)
        names = list(cover) if isinstance(cover, (set, frozenset)) else items(cover, where)
        numbered.append(sorted({lookup(name, index, where, "sensor") for name in names}))
        if not rule.is_cover(numbered[-1]):
            raise InputError("%s is not a cover; add the sensors that it lacks" % where)
    return numbered


def check_options(epsilon: float, time_limit: "float | None", method: str) -> None:
    if not 0 <= epsilon < 1:
        raise InputError("epsilon is %s; use a share from 0 to below 1, such as 0.01" % epsilon)
    if time_limit is not None and not time_limit >= 0:
        raise InputError("the time limit is %s; use 0 or more seconds" % time_limit)
    if method not in METHODS:
        raise InputError("method %r is unknown; use auto, cg or cgr" % method)


def solve(
    network: "Network",
    epsilon: float = 0.01,
    time_limit: "float | None" = 60,
    method: str = "auto",
    initial_covers: "Sequence[Sequence[str]] | None" = None,
    on_iteration: "Callable[[Document], object] | None" = None,
    seed: int = 0,
) -> Schedule:
    """Plan until the gap is within `epsilon`. The time limit, ctrl-C or a full heap gives the best so far."""
    solver = Solver(network, epsilon, time_limit, method, initial_covers, on_iteration, seed)
    try:
        while solver.step():
            pass
    except KeyboardInterrupt:
        pass
    return solver.result()
