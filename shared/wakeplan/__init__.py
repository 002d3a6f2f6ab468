"""Sleep schedules that keep every target watched for as long as possible, with a proof of how near the best."""

from .errors import InputError
from .network import Network
from .schedule import Schedule
from .solver import Solver, solve

__version__ = "0.1.0"
__all__ = ["InputError", "Network", "Schedule", "Solver", "solve"]
