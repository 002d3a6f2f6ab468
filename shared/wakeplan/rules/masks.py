"""Sets of sensors as the bits of an integer."""

from ..runtime import bit_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    # Coefficients a_i and a demand d such that every cover has a sum of a_i of at least d. It is a certificate too.
    Cut = tuple[dict[int, int], int]


def mask_of(members: "Iterable[int]") -> int:
    mask = 0
    for i in members:
        mask |= 1 << i
    return mask


def members_of(mask: int) -> "list[int]":
    members = []
    while mask:
        members.append(bit_length(mask) - 1)
        mask ^= 1 << members[-1]
    return members
