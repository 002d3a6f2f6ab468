"""Sets of sensors as the bits of an integer."""

from ..runtime import bit_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    # Coefficients a_i and a demand d such that every cover has a sum of a_i of at least d. It is a certificate too.
    Cut = tuple[dict[int, int], int]


def mask_of(members: "Sequence[int]") -> int:
    if len(members) < 16:
        return sum([1 << i for i in set(members)])
    bits = bytearray(max(members) // 8 + 1)  # many shifts of a long integer would take quadratic time
    for i in members:
        bits[i >> 3] |= 1 << (i & 7)
    return int.from_bytes(bits, "little")


def members_of(mask: int) -> "list[int]":
    members = []
    while mask:
        members.append(bit_length(mask) - 1)
        mask ^= 1 << members[-1]
    return members
