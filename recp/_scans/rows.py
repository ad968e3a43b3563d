"""The rows that the default scans and locates changes in, once the background is taken out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._ranks.scaling import median
from recp._scans.gaps import filled
from recp._scans.lines import off_line
from recp._scans.permutations import generator


class Piece(NamedTuple):
    """One segment. Its rows are exchangeable if nothing changes in it."""

    values: Floats
    #: The same over their local volatility, for the views that look at levels.
    levels: Floats


@dataclass(frozen=True)
class Rows:
    #: With no season and no autocorrelation left.
    values: Floats
    #: If set, each segment lies along a line in these, and not at a level.
    times: Floats | None = None
    #: The cells that are missing. Their values are only bridges, and are drawn anew.
    gaps: np.ndarray | None = None
    seed: int = 0
    #: Each cell's local σ, if volatility clusters.
    volatility: Floats | None = None
    #: For each column: a step shows this many times its size, beyond itself, in its first row.
    overshoot: Floats | None = None

    def piece(self, start: int, stop: int) -> Piece:
        values = self.values[start:stop]
        gaps = None if self.gaps is None else self.gaps[start:stop]
        if self.times is not None:
            values = off_line(values, self.times[start:stop], gaps)
        if gaps is not None:
            values = filled(np.where(gaps, np.nan, values), generator(self.seed, start, stop, 1))
        if self.volatility is None:
            return Piece(values, values)
        return Piece(values, (values - median(values)) / self.volatility[start:stop])
