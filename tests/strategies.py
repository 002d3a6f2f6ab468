"""Hypothesis strategies for linear programs and networks."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from wakeplan import InputError, Network

ENTRY = st.one_of(st.sampled_from([0, 0, 1, -1]), st.integers(-9, 9))
BATTERY = st.one_of(
    st.just(100),
    st.integers(0, 200),
    st.floats(50, 150),
    st.sampled_from([0, 1e-3, 0.1, 1 / 3, 31_536_001, 16_777_219, 1e12]),
)


@st.composite
def programs(draw):
    """Small whole numbers, and right-hand sides met exactly by one point, make most of these degenerate."""
    count = draw(st.integers(1, 8))
    row = st.lists(ENTRY, min_size=count, max_size=count)
    point = draw(st.lists(st.integers(0, 2), min_size=count, max_size=count))
    upper, equal = draw(st.lists(row, max_size=8)), draw(st.lists(row, max_size=3))
    if equal and draw(st.booleans()):  # a redundant row
        equal.append([a + b for a, b in zip(equal[0], equal[-1], strict=True)])
    shift = st.sampled_from([0, 0, 0, 1]) if draw(st.integers(0, 3)) else ENTRY

    def sides(rows, shift):
        return [sum(a * x for a, x in zip(row, point, strict=True)) + draw(shift) for row in rows]

    kinds = [(0, None), (None, None), (0, 2), (-3, 4), (None, 5)]
    return {
        "c": draw(row),
        "A_ub": upper,
        "b_ub": sides(upper, shift),
        "A_eq": equal,
        "b_eq": sides(equal, ENTRY if shift is ENTRY else st.just(0)),
        "bounds": [draw(st.sampled_from([*kinds, (x, x)])) for x in point],
    }


@st.composite
def networks(draw, requirements=()):
    """Up to 12 sensors. Twins, idle sensors, empty batteries and sixteen orders of magnitude all turn up."""
    ids = [f"s{i}" for i in range(draw(st.integers(2, 12)))]
    battery = draw(st.sampled_from([st.just(100), st.integers(50, 150), BATTERY]))
    rate = draw(st.sampled_from([st.just(1), st.just(1), st.sampled_from([1, 3, 0.7, 18])]))
    sensors = {name: {"id": name, "energy": draw(battery), "rate": draw(rate), "covers": []} for name in ids}
    targets = [{"id": f"r{k}"} for k in range(draw(st.integers(1, 12)))]
    for target in targets:
        watchers = draw(st.lists(st.sampled_from(ids), min_size=2, max_size=5, unique=True))
        for name in watchers:
            sensors[name]["covers"].append(target["id"])
        if "need" in requirements:
            target["need"] = draw(st.integers(1, min(3, len(watchers))))
    document = {"sensors": list(sensors.values()), "targets": targets}
    if "min_covered" in requirements:
        document["min_covered"] = draw(st.sampled_from([0.3, 0.5, 0.7, 0.9]))
        targets += [{"id": "unseen"}] * draw(st.integers(0, 1))
    if "links" in requirements:
        nodes = ["sink", *ids]
        tree = [[name, draw(st.sampled_from(nodes[:i]))] for i, name in enumerate(nodes) if i]
        extra = draw(st.lists(st.lists(st.sampled_from(nodes), min_size=2, max_size=2), min_size=len(ids), max_size=24))
        document["links"] = tree[draw(st.integers(0, 1)) :] + extra
    for sensor in sensors.values() if "sleep_rate" in requirements else ():
        sensor["sleep_rate"] = sensor["rate"] * draw(st.sampled_from([0, 1e-4, 0.01, 0.1, 0.5, 1]))
    return document


def feasible(document):
    try:
        return bool(Network.from_dict(document))
    except InputError:
        return False


def examples(strategy, count):
    """The same seeded cases every time, as a list, for runtimes that take their work in one batch."""
    found = []

    @settings(max_examples=count, phases=[Phase.generate])
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found
