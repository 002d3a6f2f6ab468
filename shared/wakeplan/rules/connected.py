"""Connectivity: every awake sensor reaches the sink through awake sensors."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Rows


def reach(links: "Rows", awake: bytearray) -> bytearray:
    """Flags for the awake sensors that reach the sink."""
    reached = bytearray(len(awake))
    stack = [len(awake)]
    while stack:
        for i in links[stack.pop()]:
            if awake[i] and not reached[i]:
                reached[i] = 1
                stack.append(i)
    return reached
