"""Small array idioms that many layers need."""

from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from recp._types import Floats

_Items = TypeVar("_Items", bound=Sequence | np.ndarray)


def pieces_needed(total: int, size: int) -> int:
    return -(-total // size)


def rounded_up(value: int, multiple: int) -> int:
    return pieces_needed(value, multiple) * multiple


def thinned(items: _Items, most: int) -> _Items:
    """At most ``most`` of the items, evenly spread from the first on."""
    return cast(_Items, items[:: pieces_needed(len(items), most)])


def first_largest(values: Floats, tolerance: float) -> int:
    """Of values that tie up to rounding the first, so that units cannot decide."""
    return int(np.argmax(values >= values.max() - tolerance))
