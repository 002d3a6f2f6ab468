"""An independent reference on HiGHS: column generation with MILP pricing, and enumeration for small networks."""

from wakeplan_host.reference.enumeration import minimal_covers, optimum
from wakeplan_host.reference.generation import solve

__all__ = ["minimal_covers", "optimum", "solve"]
