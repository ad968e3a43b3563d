"""Features whose squared distances approximate a view's, by Nyström's method.

With them Q is the squared length of a sum, and needs no n × n matrix.
"""

import numpy as np

from recp._base.arrays import rounded_up, thinned
from recp._base.runtime.job import row_blocks
from recp._base.types import Floats32
from recp._kernels.landmarks import SPARE_ROWS, centre, choose_landmarks, map_points
from recp._kernels.lanes import WIDTH
from recp._kernels.pairwise import by_coordinate
from recp._ranks.views import View

_MOST_FEATURES = 256  # Time and memory against the error of the distances in wide data.
_POOL_ROWS = 512  # Candidates for landmarks: twice the most that are needed.
_CELLS_AT_ONCE = 2**16  # Within the cache, yet enough for threads not to queue for the GIL.


def feature_count(d: int) -> int:
    """Room for every linear direction, and for the quadratic ones while they are few."""
    wanted = d + min(d * (d + 1), 40 + d)
    return min(_MOST_FEATURES, rounded_up(wanted, WIDTH))


def features(view: View) -> Floats32:
    """One row φ per point, centred, with |φ(x) − φ(y)|² near twice the distance of x and y.

    They are padded with zeros to whole lanes. The landmarks come from the sorted points, so they
    favour no order of the rows, and hardly move with a few rows more.
    """
    (n, d), distance = view.points.shape, (float(view.alpha), view.bandwidth or 0.0)
    pool = by_coordinate(view.points[thinned(view.order, _POOL_ROWS)])
    most = min(feature_count(d), size := pool.shape[1])
    chosen, projection = np.empty(most + 1, np.intp), np.zeros((most, most + 1))
    room = np.zeros((rounded_up(most, 4), size)), np.empty((SPARE_ROWS, size))
    count = choose_landmarks(pool, *distance, *room, chosen, projection)
    landmarks = pool.take(chosen[: count + 1], axis=1)
    mapped = np.zeros((n, rounded_up(count or 1, WIDTH)), np.float32)
    if not count:  # The pool is all one point: what is left is the distance from it.
        mapped[:, :1] = np.sqrt(2 * view.between(view.points, landmarks[:d].T))
    else:
        weights = np.zeros((count, mapped.shape[1]), np.float32)
        for start, stop in row_blocks(n, _CELLS_AT_ONCE // (count + 1)):
            points, rows = by_coordinate(view.points[start:stop]), stop - start
            work = np.empty((count + 1, rows)), np.zeros((count, rounded_up(rows, 4)), np.float32)
            map_points(points, landmarks, projection, *distance, weights, *work, mapped[start:stop])
    centre(mapped, np.zeros(mapped.shape[1]))
    return mapped
