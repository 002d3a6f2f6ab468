"""Small networks with schedules fixed in advance, so that a report's every number is known."""

from samples import case
from wakeplan_host.deployment import Deployment
from wakeplan_host.schedules import normalise

AWKWARD_IDS = ["<b>x</b>", "</script><script>document.title='hit'</script>", "<!--", r"$\frac{$", "]]>&amp;"]
AWKWARD_IDS += ["=1+1", "\x1b[2J", "温度", "\u202eevil", "${data}"]


def _schedule(slots, bound, weights, history=()):
    return normalise(
        {
            "slots": [{"duration": duration, "active": active} for duration, active in slots],
            "upper_bound": bound,
            "certificate": {"weights": weights, "min_cover_weight": 2},
            "stats": {"history": list(history)},
        }
    )


def paper_plan():
    slots = [(100, ["s4"]), (50, ["s1", "s2"]), (50, ["s2", "s3"]), (50, ["s1", "s3"])]
    history = [[0, 100, 300], [1, 200, 300], [2, 250, 250]]
    return Deployment.from_dict(case("paper")), _schedule(slots, 250, {"s1": 1, "s2": 1, "s3": 1, "s4": 2}, history)


def demanding_plan():
    """All four requirements. Every path to the sink runs through `relay`, and `leaky` never wakes."""
    sensors = [
        {"id": "relay", "x": 10, "y": 0, "range": 1, "energy": 10},
        {"id": "a", "x": 20, "y": 5, "range": 3, "energy": 100, "sleep_rate": 0.5},
        {"id": "b", "x": 20, "y": 6, "range": 3, "energy": 100},
        {"id": "c", "x": 20, "y": -5, "range": 3, "energy": 100},
        {"id": "leaky", "x": 30, "y": 0, "range": 3, "energy": 20, "rate": 5, "sleep_rate": 5},
    ]
    targets = [{"id": "north", "x": 22, "y": 5, "need": 2}, {"id": "south", "x": 22, "y": -5}]
    network = {"sensors": sensors, "targets": targets, "min_covered": 0.5, "sink": [0, 0], "radio_range": 12}
    slots = [(4, ["relay", "a", "b"]), (6, ["relay", "c"])]
    return Deployment.from_dict(network), _schedule(slots, 10, {"relay": 2}, [[0, 4, 10], [0, 10, 10]])


def awkward_plan():
    """Ids, a name and a unit that would be markup, a formula or an escape sequence if they got the chance."""
    target = "<img src=x onerror=alert(1)>"
    sensors = [{"id": name, "energy": 1, "covers": [target]} for name in AWKWARD_IDS]
    network = {"name": "</title><i>$x", "energy_unit": "<u>", "sensors": sensors, "targets": [{"id": target}]}
    slots = [(1, [name]) for name in AWKWARD_IDS]
    return Deployment.from_dict(network), _schedule(slots, len(slots), dict.fromkeys(AWKWARD_IDS, 2))
