"""Columns that mostly hold one value, such as claims or rainfall."""

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import median

_SAMPLE_ROWS = 2000  # Enough to find a value that most rows have.
_LEAST_DISTINCT = 6  # With fewer, such as low counts, ranks keep the amounts apart as it is.


def _usual(values: Floats, gaps: np.ndarray | None) -> Floats:
    """The median of each column's cells."""
    if gaps is None:
        return median(thinned(values, _SAMPLE_ROWS))
    return np.array(
        [
            np.median(own[~rows]) if not rows.all() else 0
            for own, rows in zip(values.T, gaps.T, strict=True)
        ]
    )


def with_amounts(values: Floats, gaps: np.ndarray | None) -> Floats:
    """Such a column gains a second: the other values ranked among themselves, and 0 elsewhere.

    Ties squeeze them into a small part of the first one's ranks, which sees how often they come.
    """
    others = (values != _usual(values, gaps)) & (True if gaps is None else ~gaps)
    counts = len(values) - (0 if gaps is None else gaps.sum(axis=0))
    added = []
    for column in np.flatnonzero(2 * others.sum(axis=0) < counts):
        amounts = values[others[:, column], column]
        if len(np.unique(amounts)) >= _LEAST_DISTINCT:
            added.append(np.zeros(len(values)))
            added[-1][others[:, column]] = normal_scores(amounts[:, None])[:, 0]
    return np.column_stack([values, *added]) if added else values
