"""An independent reference on HiGHS: column generation with MILP pricing, and enumeration for small networks."""

import math
import platform
import time
from collections.abc import Callable
from fractions import Fraction

from wakeplan import InputError
from wakeplan_host import farley
from wakeplan_host.deployment import Deployment, Document
from wakeplan_host.highs import INFINITY, Program
from wakeplan_host.lightest import CoverProgram
from wakeplan_host.requirements import Requirements

LEAST_GAP = 1e-7  # what epsilon 0 means at HiGHS's tolerances
MOST_ENUMERATED = 22

Timetable = list[tuple[float, set[int]]]
Watcher = Callable[[int, float, float], None]


class Reference:
    """The best schedule and bound so far, and the master and pricing programs that improve them."""

    def __init__(self, deployment: Deployment) -> None:
        self.deployment = deployment
        self.rules = Requirements(deployment.network)
        self.batteries = [(Fraction(e), Fraction(r), Fraction(s)) for e, r, s in deployment.batteries()]
        self.life = [energy / rate for energy, rate, _ in deployment.batteries()]
        self.by_life = sorted(range(len(self.life)), key=self.life.__getitem__)
        self.bound = INFINITY
        self.certificate: tuple[dict[int, float], float] = ({}, 1)
        self.iterations = 0
        self.history: list[list[float]] = []
        first = self.rules.minimal(set(self.by_life), self.by_life)
        self._first_bounds(min(self.life[i] for i in first))
        self.scale = self.bound
        self.timetable = self.round_down([(self.scale, first)])

    @property
    def lifetime(self) -> float:
        return sum(duration for duration, _ in self.timetable)

    def _first_bounds(self, bottleneck: float) -> None:
        # The first cover dropped weak sensors first, so every cover holds one no stronger than its weakest.
        self.offer_bound({i: 1 for i, life in enumerate(self.life) if life <= bottleneck}, 1)
        if self.rules.quota == len(self.rules.watchers):  # CON
            supply = [sum(self.life[i] for i in row) for row in self.rules.watchers]
            k = min(range(len(supply)), key=lambda k: supply[k] / self.rules.need[k])
            self.offer_bound(dict.fromkeys(sorted(self.rules.watchers[k]), 1), self.rules.need[k])

    def offer_bound(self, weights: dict[int, float], least: float) -> None:
        if least <= 0:
            return
        exact = farley.bound(self.batteries, {i: Fraction(y) for i, y in weights.items()}, Fraction(least))
        bound = float(exact) if float(exact) >= exact else math.nextafter(float(exact), INFINITY)
        if bound < self.bound:
            self.bound, self.certificate = bound, (weights, least)

    def round_down(self, timetable: Timetable) -> Timetable:
        """Cut durations to a binary grid and to what each battery has left, exactly."""
        tick = Fraction(2) ** (math.frexp(self.scale)[1] - 48)
        awake = [Fraction(0)] * len(self.life)
        now = Fraction(0)
        rounded = []
        for duration, cover in timetable:
            most = Fraction(duration) + tick / 2
            for i in cover:
                energy, rate, sleep = self.batteries[i]
                most = min(most, (energy - sleep * (now - awake[i])) / rate - awake[i])
            if (length := most // tick * tick) > 0:
                rounded.append((float(length), cover))
                now += length
                for i in cover:
                    awake[i] += length
        return rounded

    def offer(self, timetable: Timetable) -> None:
        rounded = self.round_down(timetable)
        if sum(duration for duration, _ in rounded) > self.lifetime:
            self.timetable = rounded

    def note(self, lifetime: float, watch: Watcher | None) -> None:
        self.history.append([self.iterations, lifetime, self.bound])
        if watch:
            watch(self.iterations, lifetime, self.bound)

    def document(self, epsilon: float, ending: str, seconds: float) -> Document:
        ids = self.deployment.sensor_ids
        slots = []
        now, wakeups = 0.0, 0
        before: set[int] = set()
        for duration, cover in self.timetable:
            slots.append({"start": now, "duration": duration, "active": [ids[i] for i in sorted(cover)]})
            now, wakeups, before = now + duration, wakeups + len(cover - before), cover
        weights, least = self.certificate
        return {
            "format": 1,
            "status": "certified" if now >= (1 - epsilon) * self.bound else ending,
            "time_unit": self.deployment.network.time_unit,
            "lifetime": now,
            "upper_bound": self.bound,
            "slots": slots,
            "certificate": {"weights": {ids[i]: y for i, y in weights.items()}, "min_cover_weight": least},
            "stats": {
                "seconds": seconds,
                "iterations": self.iterations,
                "method": "reference",
                "epsilon": epsilon,
                "runtime": f"cpython {platform.python_version()}",
                "precision": "double",
                "backend": "highs",
                "slots": len(slots),
                "wakeups": wakeups,
                "history": [*self.history[:: 1 + len(self.history) // 50], [self.iterations, now, self.bound]],
            },
        }


class Master:
    """(13) to (15), in units of `scale`. A battery that outlasts the bound is cut short to keep the numbers near 1."""

    def __init__(self, life: list[float], scale: float) -> None:
        self.scale = scale
        self.covers: list[set[int]] = []
        self.program = Program(primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10)
        for span in life:
            self.program.add_row(-INFINITY, min(span / scale, 2), {})

    def add(self, cover: set[int], entries: dict[int, float] | None = None) -> None:
        self.covers.append(cover)
        self.program.add_column(-1, entries=entries or dict.fromkeys(sorted(cover), 1))

    def timetable(self) -> Timetable:
        return [(t * self.scale, cover) for t, cover in zip(self.program.values, self.covers, strict=False) if t > 0]

    def weights(self) -> list[float]:
        return [-dual if dual < -1e-12 else 0 for dual in self.program.duals]


def solve(
    deployment: Deployment, epsilon: float = 0.01, time_limit: float = 60, watch: Watcher | None = None
) -> Document:
    """A schedule document. `watch` receives each iteration's number, lifetime and bound. Ctrl-C ends it early."""
    import highspy  # noqa: F401 (loaded before the clock starts)

    started = time.monotonic()
    epsilon = max(epsilon, LEAST_GAP)
    state = Reference(deployment)
    try:
        if state.lifetime < (1 - epsilon) * state.bound:
            _generate(state, epsilon, started + time_limit, watch)
        ending = "stalled" if time.monotonic() < started + time_limit else "time_limit"
    except KeyboardInterrupt:
        ending = "time_limit"
    return state.document(epsilon, ending, time.monotonic() - started)


def _generate(state: Reference, epsilon: float, deadline: float, watch: Watcher | None) -> None:
    master = Master(state.life, state.scale)
    pricing = CoverProgram(state.rules)
    best = state.timetable
    master.add(best[0][1])
    try:
        while time.monotonic() < deadline and master.program.solve(deadline - time.monotonic()):
            state.iterations += 1
            best, weights = master.timetable(), master.weights()
            lifetime = sum(duration for duration, _ in best)
            state.note(lifetime, watch)
            if lifetime * (1 - 1e-8) >= (1 - epsilon) * state.bound:
                return
            found = pricing.lightest(weights, deadline - time.monotonic())
            state.offer_bound({i: y for i, y in enumerate(weights) if y}, found.at_least * (1 - 1e-9))
            if found.cover is None or sum(weights[i] for i in found.cover) > 1 - 1e-9:
                return
            master.add(
                state.rules.minimal(found.cover, sorted(found.cover, key=lambda i: (-weights[i], state.life[i])))
            )
    finally:
        state.offer(best)


def minimal_covers(rules: Requirements) -> list[set[int]]:
    """Every cover with no sensor to spare."""
    if rules.sensors > MOST_ENUMERATED:
        raise InputError(f"enumeration takes at most {MOST_ENUMERATED} sensors; use column generation")
    found = []

    def extend(chosen: set[int], rest: list[int]) -> None:
        if rules.holds_cover(chosen):
            if not any(rules.holds_cover(chosen - {i}) for i in chosen):
                found.append(chosen)
        elif rules.holds_cover(chosen.union(rest)):
            extend(chosen | {rest[0]}, rest[1:])
            extend(chosen, rest[1:])

    extend(set(), list(range(rules.sensors)))
    return found


def optimum(deployment: Deployment) -> float:
    """The longest lifetime, by one LP over all covers: (10) to (12). Sleep current is left out."""
    life = [energy / rate for energy, rate, _ in deployment.batteries()]
    covers = minimal_covers(Requirements(deployment.network))
    longest = max(min(life[i] for i in cover) for cover in covers)
    if not longest:
        return 0
    master = Master(life, longest * len(life))
    for cover in covers:
        master.add(cover)
    if not master.program.solve():
        raise RuntimeError("HiGHS did not solve the enumerated master")
    return sum(duration for duration, _ in master.timetable())
