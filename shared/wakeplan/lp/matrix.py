"""The constraint matrix A, by columns: sparse, or in full where that lets ulab or NumPy do the products."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..hints import Row, Vector


class SparseColumns:
    """A column's `values` of None stand for all ones, as in a cover."""

    def __init__(self, ops: "Any", height: int) -> None:
        self.ops = ops
        self.height = height
        self._rows: "list[Row]" = []
        self._values: "list[Sequence[float] | None]" = []

    def resize(self, count: int) -> None:
        extra = count - len(self._rows)
        self._rows += [()] * extra
        self._values += [None] * extra

    def put(self, j: int, rows: "Row", values: "Sequence[float] | None") -> None:
        self._rows[j], self._values[j] = rows, values

    def column(self, j: int) -> "Vector":
        return scatter(self.ops.zeros(self.height), self._rows[j], self._values[j])

    def row(self, i: int, wanted: "Row") -> "Vector":
        """Row i, in the columns whose entry in `wanted` is not 0."""
        result = self.ops.zeros(len(self._rows))
        for j, rows in enumerate(self._rows):
            if wanted[j]:
                for place, row in enumerate(rows):
                    if row == i:
                        values = self._values[j]
                        result[j] = 1 if values is None else values[place]
                        break
        return result

    def times(self, x: "Vector") -> "Vector":
        """A x"""
        result = [0.0] * self.height
        for rows, values, factor in zip(self._rows, self._values, self.ops.to_list(x)):
            if factor and values is None:
                for i in rows:
                    result[i] += factor
            elif factor and values:
                for i, value in zip(rows, values):
                    result[i] += factor * value
        return self.ops.vector(result)

    def left_times(self, y: "Vector", unwanted: "Row | None" = None) -> "Vector":
        """y A. Columns whose entry in `unwanted` is not 0 may be left at 0."""
        y = self.ops.to_list(y)
        result = self.ops.zeros(len(self._rows))
        for j, rows in enumerate(self._rows):
            if len(rows) and not (unwanted and unwanted[j]):
                values = self._values[j]
                result[j] = sum([y[i] for i in rows] if values is None else [y[i] * a for i, a in zip(rows, values)])
        return result


class DenseColumns:
    """The same interface over a full matrix, held transposed so that adding columns moves nothing."""

    def __init__(self, ops: "Any", height: int, binary: bool) -> None:
        self.ops = ops
        self.height = height
        self._transposed = ops.dense(binary)

    def resize(self, count: int) -> None:
        self._transposed.resize(count, self.height)

    def put(self, j: int, rows: "Row", values: "Sequence[float] | None") -> None:
        self._transposed.set_row(j, scatter(self.ops.zeros(self.height), rows, values))

    def column(self, j: int) -> "Vector":
        return self._transposed.row(j)

    def row(self, i: int, wanted: "Row") -> "Vector":
        return self._transposed.column(i)

    def times(self, x: "Vector") -> "Vector":
        return self._transposed.left_times(x)

    def left_times(self, y: "Vector", unwanted: "Row | None" = None) -> "Vector":
        return self._transposed.times(y)


def scatter(v: "Vector", rows: "Row", values: "Sequence[float] | None") -> "Vector":
    for place, i in enumerate(rows):
        v[i] = 1 if values is None else values[place]
    return v
