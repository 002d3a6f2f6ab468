"""One iteration as a row of the paper's Tables 1 and 2, for a caller's `on_iteration`."""

from .schedule import to_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Document, Row
    from .master import Master


def describe(master: "Master", weights: "list[int]", cover: "Row | None", least: "float | None") -> "Document":
    part, ledger = master.part, master.part.ledger
    ids = ledger.network.sensor_ids

    def named(sensors: "Row") -> "list[str]":
        return [ids[part.members[i][0] if part.members else i] for i in sorted(sensors)]

    duals = part.by_sensor(weights)
    lifetime = to_time(master.ticks, ledger.exponent, -1)
    con = to_time(ledger.first_bound, ledger.exponent, 1)
    return {
        "iteration": ledger.iterations,
        "duals": {ids[i]: duals.get(i, 0) / master.one for i in range(len(ids))},
        "cover": None if cover is None else named(cover),
        "reduced_cost": None if cover is None else 1 - sum([weights[i] for i in cover]) / master.one,  # (16)
        "lifetime": lifetime,
        "upper_bound": to_time(ledger.bound, ledger.exponent, 1),
        "lemma3_bound": None if least is None else lifetime + max(0, 1 - least / master.one) * con,  # (19)
        "slots": [
            {"duration": to_time(ticks, ledger.exponent, -1), "active": named(row)}
            for ticks, row in zip(*master.solution)
        ],
    }
