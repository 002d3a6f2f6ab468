"""Choose where the simplex does its vector work."""

from ..runtime import MICROPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..runtime import Precision

# Tests and benchmarks set this to "plain" to leave ulab or NumPy out.
preferred: "str | None" = None


def name() -> str:
    """One of ulab, numpy and plain. It does not import NumPy, which takes longer than most solves."""
    if preferred == "plain":
        return "plain"
    if not MICROPYTHON:
        from importlib.util import find_spec

        return "numpy" if find_spec("numpy") else "plain"
    try:
        __import__("ulab").numpy.zeros((1, 1))  # ulab can be built with one dimension only
    except (ImportError, AttributeError, TypeError, ValueError):
        return "plain"
    return "ulab"


def load(precision: "Precision") -> "Any":
    """The Backend of `vector` where ulab or NumPy serves, else that of `plain`. The two have the same methods."""
    if name() == "plain":
        from . import plain

        return plain.Backend(precision)
    from . import vector

    return vector.Backend(precision)
