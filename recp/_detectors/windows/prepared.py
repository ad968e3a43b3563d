"""What a statistic is computed from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import checkpoint
from recp._base.types import Floats


class Prepared(NamedTuple):
    values: Floats
    epsilon: float
    #: One per row, to project on; None for the columns themselves.
    directions: Floats | None
    #: That of MMD's kernel, by which the values are already divided.
    bandwidth: float | None = None

    @property
    def width(self) -> int:
        return self.values.shape[1] if self.directions is None else len(self.directions)

    def columns(self) -> Iterator[Floats]:
        """What a univariate statistic is averaged over."""
        coordinates = np.ascontiguousarray(self.values.T)
        for k in range(self.width):
            checkpoint()
            if self.directions is None:
                yield coordinates[k]
            else:  # Not a matrix product, whose rounding could part equal rows.
                yield (self.directions[k][:, None] * coordinates).sum(axis=0)
