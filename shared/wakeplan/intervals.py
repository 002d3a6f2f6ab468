"""Lemma 1: a time-dependent solution becomes a pattern-based one with the same lifetime."""

from .errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    from .hints import Document


def to_slots(awake: "Mapping[str, Sequence[Sequence[Any]]]") -> "list[Document]":
    """Turn each sensor's [wake, sleep] intervals into slots from time 0. Where nobody is awake, `active` is empty.

    Times may be of any numeric type; Fractions stay exact.
    """
    changes: "dict[Any, list[tuple[str, int]]]" = {0: []}
    for sensor, spans in awake.items():
        for wake, sleep in spans:
            if not 0 <= wake <= sleep:
                raise InputError(
                    "sensor %r has an interval that runs backwards; write [wake, sleep] from 0 on" % sensor
                )
            if wake < sleep:
                changes.setdefault(wake, []).append((sensor, 1))
                changes.setdefault(sleep, []).append((sensor, -1))
    times = sorted(changes)
    depth: "dict[str, int]" = {}  # a sensor's intervals may overlap
    slots: "list[Document]" = []
    for start, end in zip(times, times[1:]):
        for sensor, change in changes[start]:
            depth[sensor] = depth.get(sensor, 0) + change
            if not depth[sensor]:
                del depth[sensor]
        active = sorted(depth)
        if slots and slots[-1]["active"] == active:
            slots[-1]["duration"] = end - slots[-1]["start"]
        else:
            slots.append({"start": start, "duration": end - start, "active": active})
    return slots
