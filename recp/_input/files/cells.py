"""A column of text, held compactly: Python's own strings take ten times the room."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute

from recp._base.types import Ints

_BATCH = 65_536  # Cells handled at a time: calls against memory.
_FEW = 500  # Up to so many are fetched one by one, which copies no others.


class Text(Sequence[str]):
    def __init__(self, cells: Any) -> None:
        """From a list of strings, or Arrow's chunks of them."""
        is_arrow = isinstance(cells, pyarrow.ChunkedArray)
        self.array = cells if is_arrow else pyarrow.chunked_array([strings(cells)])

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, place: Any) -> Any:
        if not isinstance(place, slice):
            return self.array[place].as_py()
        rows = range(len(self))[place]
        if rows.step > 1 and len(rows) <= _FEW:
            return [self.array[row].as_py() for row in rows]
        return self.array[place].to_pylist()

    def __iter__(self) -> Iterator[str]:
        for _, batch in self.batches():
            yield from batch.to_pylist()

    def batches(self) -> Iterator[tuple[int, Any]]:
        """Each with its first row."""
        for start in range(0, len(self), _BATCH):
            yield start, self.array.slice(start, _BATCH)

    def distinct(self) -> "Text":
        """In order of first appearance."""
        return Text(pyarrow.chunked_array([compute.unique(self.array)]))

    def coded(self) -> tuple[Ints, list[str]]:
        """Each cell's place among the distinct ones, and those."""
        distinct = compute.unique(self.array)
        return np.asarray(compute.index_in(self.array, distinct)), distinct.to_pylist()

    def may_hold(self, characters: bytes) -> bool:
        """If not, no cell has any of them. It looks at the bytes, far faster than `where`."""
        buffers = map(_bytes, self.array.chunks)
        return any(character in data for data in buffers for character in characters)

    def where(self, pattern: str) -> "Text":
        return Text(self.array.filter(compute.match_substring_regex(self.array, pattern)))


def strings(cells: Sequence[str]) -> Any:
    return pyarrow.array(cells, pyarrow.string())


def translated(batch: Any, table: bytes) -> Any:
    """`bytes.translate` for each cell."""
    array = pyarrow.concat_arrays(batch.chunks)
    data = pyarrow.py_buffer(_bytes(array).translate(table))
    return pyarrow.chunked_array(
        [pyarrow.StringArray.from_buffers(len(array), array.buffers()[1], data)]
    )


def trimmed(array: Any) -> Any:
    is_bare = (data := _bytes(array)).isascii() and b" " not in data and b"\t" not in data
    return array if is_bare else compute.utf8_trim_whitespace(array)


def _bytes(array: Any) -> bytes:
    """Of all its cells, end to end."""
    return bytes(array.buffers()[2] or b"")
