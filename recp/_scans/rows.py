"""The rows that the default scans and locates changes in, once the background is taken out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recp._base.types import Floats
from recp._ranks.scaling import distinct, tamed
from recp._scans.amounts import with_amounts
from recp._scans.gaps import filled
from recp._scans.neighbours import NEAR, is_mostly_tied, local_variances, medians
from recp._scans.permutations import generator


@dataclass(frozen=True)
class Rows:
    #: With no season and no autocorrelation left.
    values: Floats
    #: The cells that are missing. Their values are only bridges, and are drawn anew.
    gaps: np.ndarray | None = None
    seed: int = 0
    #: Each cell's local σ, if volatility clusters.
    volatility: Floats | None = None

    @classmethod
    def of(cls, cells: Floats, seed: int) -> "Rows":
        """They have NaN where one is missing."""
        values, gaps = tamed(cells[:, distinct(cells)[0]])[0], None
        if (missing := np.isnan(values)).any():
            values, gaps = np.where(missing, np.nan_to_num(np.fmin.reduce(values)), values), missing
        d, values = values.shape[1], with_amounts(values, gaps)
        gaps = None if gaps is None else np.pad(gaps, [(0, 0), (0, values.shape[1] - d)])
        return cls(values, gaps, seed)

    @property
    def cells(self) -> Floats:
        """With NaN for a missing one."""
        return self.values if self.gaps is None else np.where(self.gaps, np.nan, self.values)

    def piece(self, start: int, stop: int) -> Floats:
        """One segment. Its rows are exchangeable if nothing changes in it."""
        values = self.values[start:stop]
        if self.gaps is None:
            return values
        values = np.where(self.gaps[start:stop], np.nan, values)
        return filled(values, generator(self.seed, start, stop, 1))

    def local_volatility(self, spans: Sequence[tuple[int, int]]) -> Floats:
        """Each cell's σ about the running median, from the rows of its own span."""
        found = []
        for start, stop in spans:
            values = self.values[start:stop].T
            known = None if self.gaps is None else ~self.gaps[start:stop].T
            found.append(local_variances(values - medians(values, NEAR), known))
        return np.sqrt(np.hstack(found)).T

    def steadied(self, spans: Sequence[tuple[int, int]]) -> "Rows":
        """Columns with many ties stay as they are, or volatility would order the ties."""
        centred = self.values - np.median(self.values, axis=0)
        is_tied = is_mostly_tied(centred.T)
        return replace(self, values=centred / np.where(is_tied, 1, self.local_volatility(spans)))

    def levels(self, piece: Floats, start: int) -> Floats:
        """A `piece` over its local volatility, for the view that looks at levels."""
        if self.volatility is None:
            return piece
        return piece / self.volatility[start : start + len(piece)]
