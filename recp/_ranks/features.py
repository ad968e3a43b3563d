"""Features whose squared distances approximate a view's, by Nyström's method.

With them Q is the squared length of a sum, and needs no n × n matrix.
"""

import numpy as np

from recp._base.arrays import aligned_zeros, rounded_up
from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Floats32, Ints
from recp._kernels.landmarks import SPARE_ROWS, choose_landmarks, project
from recp._kernels.lanes import WIDTH
from recp._kernels.pairwise import by_coordinate, pairwise
from recp._ranks.views import View

_MOST_FEATURES = 256  # Time and memory against the error of the distances in wide data.
_POOL_ROWS = 512  # Candidates for landmarks: twice the most that are needed.
_CELLS_AT_ONCE = 2**16  # Within the cache, yet enough for threads not to queue for the GIL.


def feature_count(d: int) -> int:
    """Room for every linear direction, and for the quadratic ones while they are few."""
    wanted = d + min(d * (d + 1), 40 + d)
    return min(_MOST_FEATURES, rounded_up(wanted, WIDTH))


def features(view: View, rng: np.random.Generator) -> Floats32:
    """One row φ per point, centred, with |φ(x) − φ(y)|² near twice the distance of x and y.

    The landmarks are drawn at random, so the features favour no order of the rows.
    """
    points = view.points
    pool = points[rng.choice(len(points), min(len(points), _POOL_ROWS), replace=False)]
    chosen, projection = _landmarks(view, pool, rng)
    if len(chosen) == 1:  # The pool is all one point: what is left is the distance from it.
        mapped = np.sqrt(2 * view.between(points, pool[:1])).astype(np.float32)
    else:
        mapped = _projected(view, pool[chosen], projection)
    mapped -= (np.einsum("ij->j", mapped, dtype=float) / len(mapped)).astype(np.float32)
    return mapped


def _projected(view: View, landmarks: Floats, projection: Floats) -> Floats32:
    """The weights of each feature sum to zero, so the first landmark's distance is taken off the
    others'. Float32 then has digits enough, also for a far point.
    """
    n, count = len(view.points), len(projection)
    coordinates, unit = by_coordinate(landmarks), np.abs(projection).max()
    weights = aligned_zeros(count, rounded_up(count, WIDTH), np.float32)
    weights[:, :count] = projection[:, 1:].T / unit
    mapped = np.empty((n, weights.shape[1]), np.float32)
    for start, stop in row_blocks(n, _CELLS_AT_ONCE // len(landmarks)):
        distances = np.empty((count + 1, stop - start))
        pairwise(coordinates, 0, by_coordinate(view.points[start:stop]), False, distances)
        view.distances(distances)
        gaps = np.zeros((count, rounded_up(stop - start, 4)), np.float32)
        distances[1:] -= distances[0]
        np.multiply(distances[1:], unit, out=gaps[:, : stop - start])
        project(gaps, weights, mapped[start:stop])
    return np.ascontiguousarray(mapped[:, :count])


def _landmarks(view: View, pool: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Rows of ``pool``, and the matrix that takes the distances from them to features."""
    most = min(feature_count(pool.shape[1]), len(pool))
    chosen, projection = np.empty(most + 1, np.intp), np.zeros((most, most + 1))
    distance = view.alpha, view.bandwidth or 0.0
    room = np.zeros((rounded_up(most, 4), len(pool))), np.empty((SPARE_ROWS, len(pool)))
    count = choose_landmarks(
        by_coordinate(pool), *distance, rng.random(most), *room, chosen, projection
    )
    return chosen[: count + 1], projection[:count, : count + 1]
