"""The anytime solver: short steps that the caller drives, and a valid schedule whenever it stops."""

from . import runtime
from .covering import Covering
from .errors import InputError
from .ledger import Ledger
from .schedule import Schedule, Slots, to_time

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
        rule = Covering(network.covers, network.watchers)
        self._ledger = Ledger(network, rule, epsilon)
        self._ending = "time_limit"  # the status if the gap is still open; stopping early counts as out of time
        self._result: "Schedule | None" = None
        self._work: "Steps[None] | None" = self._run(rule)

    def _run(self, rule: Covering) -> "Steps[None]":
        from .peel import Peeler

        slots = Slots(len(self._ledger.capacity))
        yield from Peeler(rule, self._ledger.capacity).run(slots)
        self._ledger.offer(slots)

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
        seconds = self._watch.seconds()
        if work is None or (self._time_limit is not None and seconds >= self._time_limit):
            return False
        try:
            next(work)
        except StopIteration:
            self._ending = "stalled"
        except MemoryError:
            self._ending = "memory_limit"
        else:
            self._work = work
        return self._work is not None

    def result(self) -> Schedule:
        """Stop, and return the best schedule found."""
        if self._result is None:
            self._work = None
            self._result = self._finish()
        return self._result

    def _finish(self) -> Schedule:
        ledger = self._ledger
        if ledger.pending or self._ending == "memory_limit":
            runtime.reclaim()
        try:
            ledger.settle()
        except MemoryError:
            ledger.pending = None
            self._ending = "memory_limit"
        ledger.note()
        stats = {
            "seconds": self._watch.seconds(),
            "iterations": ledger.iterations,
            "method": self._method,
            "epsilon": ledger.epsilon,
            "runtime": runtime.NAME,
            "precision": runtime.precision.name,
            "backend": ledger.backend,
        }
        status = "certified" if ledger.closed() else self._ending
        bound, proof = ledger.proven
        return Schedule(ledger.network, status, ledger.exponent, ledger.slots, bound, proof, stats, ledger.history)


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
