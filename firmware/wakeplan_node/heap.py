"""Keeps a small heap in one piece."""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_threshold: "Any" = getattr(gc, "threshold", lambda amount=0: 0)


class Compactly:
    """Collects garbage often while it lasts. MicroPython never moves an object, so a module that is loaded amid
    garbage stays strewn over the heap, and leaves no room for a large block."""

    def __enter__(self) -> None:
        self._before = _threshold()
        _threshold(1024)

    def __exit__(self, *error: object) -> None:
        _threshold(self._before)
