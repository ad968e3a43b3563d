"""Shorter blocks for a segment whose steps outweigh its noise.

Permuted blocks carry a segment's changes along with its dependence, so many changes hide each
other. A block is long enough once the permuted series varies well more than the noise does.
"""

import numpy as np

from recp._background.dependence.stretches import some_columns
from recp._base.types import Floats
from recp._ranks.maps import marginal

_MARGIN = 2.0


def shortened_block(values: Floats, longest: int, noise_ratio: float) -> int:
    """``noise_ratio`` is the noise's long-run variance over that of its first differences."""
    ranks = marginal(some_columns(values))
    needed = _MARGIN * noise_ratio * np.square(np.diff(ranks, axis=0)).mean()
    sums = np.cumsum(ranks - ranks.mean(axis=0), axis=0)
    size = 1
    while size < min(longest, len(values) // 4):
        if np.square(sums[size:] - sums[:-size]).mean() / size > needed:
            return size
        size = max(size + 1, round(1.3 * size))
    return longest
