"""A sensor: it checks in with the sink, and sleeps and wakes on its orders. It loads nothing of `wakeplan`."""

from ..heap import Compactly

with Compactly():
    from .program import Sensor, run

__all__ = ["Sensor", "run"]
