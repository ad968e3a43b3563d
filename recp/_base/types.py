"""Names for the types used throughout."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Floats32: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.intp]
Ints32: TypeAlias = NDArray[np.int32]
Shorts: TypeAlias = NDArray[np.int16]

#: The views that see no change of level.
VIEWS_OF_SPREAD = frozenset(
    {"radial", "spread", "spherical", "volatility", "correlation", "dynamics", "season", "constant"}
)


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class Change(NamedTuple):
    """One change, or candidate for one."""

    row: int
    p_value: float
    statistic: float
    view: str
