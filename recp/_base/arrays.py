"""Small array idioms that many layers need."""

from collections.abc import Sequence
from ctypes import addressof, c_char
from typing import TypeVar, cast

import numpy as np

from recp._base.types import Floats, Ints

_Items = TypeVar("_Items", bound=Sequence | np.ndarray)
_CACHE_LINE = 64


def pieces_needed(total: int, size: int) -> int:
    return -(-total // size)


def rounded_up(value: int, multiple: int) -> int:
    return pieces_needed(value, multiple) * multiple


def aligned_zeros(rows: int, columns: int, dtype: type) -> np.ndarray:
    """They start on a cache line, so that no vector straddles two."""
    buffer: np.ndarray = np.zeros(rows * columns + _CACHE_LINE, dtype)
    skip = -addressof(c_char.from_buffer(buffer.data)) % _CACHE_LINE // buffer.itemsize
    return buffer[skip : skip + rows * columns].reshape(rows, columns)


def even_edges(n: int, count: int) -> Ints:
    """The first row of each of ``count`` nearly equal pieces, and then n."""
    return np.arange(count + 1) * n // count


def thinned(items: _Items, most: int) -> _Items:
    """At most ``most`` of the items, evenly spread from the first on."""
    return cast(_Items, items[:: pieces_needed(len(items), most)])


def sorted_order(points: Floats, lead: int = 0) -> Ints:
    """An order of the rows that depends on their values alone.

    It is by the columns from ``lead`` down to 0, and then by the rest.
    """
    lead = min(lead, points.shape[1] - 1)
    order = (column := points[:, lead]).argsort()
    if points.shape[1] == 1 or ((column := column[order])[1:] != column[:-1]).all():
        return order
    return np.lexsort([*points.T[:lead:-1], *points.T[: lead + 1]])


def first_largest(values: Floats, tolerance: float) -> int:
    """Of values that tie up to rounding the first, so that units cannot decide."""
    return int(np.argmax(values >= values.max() - tolerance))


def segment_means(values: Floats, bounds: Ints) -> Floats:
    means: Floats = np.add.reduceat(values, bounds[:-1]) / (bounds[1:] - bounds[:-1])[:, None]
    return means


def residuals(values: Floats, bounds: Ints) -> Floats:
    result: Floats = values - segment_means(values, bounds).repeat(bounds[1:] - bounds[:-1], axis=0)
    return result
