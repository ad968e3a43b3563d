"""Names for the types used throughout."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Floats32: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.intp]
Shorts: TypeAlias = NDArray[np.int16]

#: What the rows from τ to κ are compared with: the rows before τ; the same with κ fixed at the
#: end; or all other rows of the segment.
Contrast: TypeAlias = Literal["before", "to_end", "rest"]


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class Change(NamedTuple):
    """One change, or candidate for one."""

    row: int
    p_value: float
    statistic: float
    view: str
