"""Tell a trend that was cut into stairs from real steps."""

import numpy as np

from recp._base.arrays import residuals, segment_means
from recp._base.types import Floats, Ints
from recp._ranks.maps import normal_scores

_LEAST_CHANGES = 3  # Fewer are no staircase.
#: Of the steps' slope within the segments, and its standard errors: missed against false advice.
_LEAST_SHARE, _LEAST_Z = 0.4, 3.0


def drifts(values: Floats, bounds: Ints) -> bool:
    """Whether, within the segments, the series already moves the way that the steps go."""
    if len(bounds) - 2 < _LEAST_CHANGES:
        return False
    n = len(values)
    middles = (bounds[:-1] + bounds[1:] - 1) / 2
    along = length = noise = 0.0
    for column in values.T:
        scores = normal_scores(column[:, None])
        line = np.interp(np.arange(n), middles, segment_means(scores, bounds)[:, 0])
        ramps, rest = residuals(line[:, None], bounds), residuals(scores, bounds)
        along += (ramps * rest).sum()
        length += np.square(ramps).sum()
        noise += np.square(ramps * rest).sum()
    return bool(along > _LEAST_SHARE * length and along > _LEAST_Z * np.sqrt(noise))
