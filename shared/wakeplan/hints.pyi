# Type aliases for the checker. This is a stub so that no runtime, least of all a board, ever loads it.
from collections.abc import Generator, Iterable, Iterator, MutableSequence, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

from .dice import Dice

_T = TypeVar("_T")

Document: TypeAlias = dict[str, Any]
Row: TypeAlias = Sequence[int]
Ints: TypeAlias = MutableSequence[int]
Floats: TypeAlias = MutableSequence[float]

# A solution of the master before it is rounded: ticks, and the cover for each.
Draft: TypeAlias = tuple[list[int], list[Row]]

# An `array`, or an ndarray of ulab or NumPy, as the backend in use makes them.
Vector: TypeAlias = Any

# Work that yields often, so that the caller keeps control, and then returns a value.
Steps: TypeAlias = Generator[None, None, _T]

class Searching(Protocol):
    limit: int
    best: list[int] | None
    def run(self) -> Iterator[None]: ...

# What a rule offers for pricing; `pricing.Pricer` documents it.
class Pricing(Protocol):
    masks: list[int]
    def complete(self, start: Iterable[int], cost: Sequence[int], dice: Dice) -> list[int]: ...
    def finish(self, paid: list[int], weights: Sequence[int], cost: Sequence[int], dice: Dice) -> list[int]: ...
    def near(self, sensor: int, dice: Dice) -> int: ...
    def search(self, weights: Sequence[int], limit: int) -> Searching: ...

class Rows(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Row: ...
    def append(self, row: Any, /) -> None: ...

class Names(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> str: ...

class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...

class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...
