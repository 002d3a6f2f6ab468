# Type aliases for the checker. This is a stub so that no runtime, least of all a board, ever loads it.
from collections.abc import Generator, MutableSequence, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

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
