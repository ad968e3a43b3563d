"""Features whose squared distances approximate a view's, by Nyström's method.

With them Q is the squared length of a sum, and needs no n × n matrix.
"""

import numpy as np

from recp._base.arrays import rounded_up
from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Floats32, Ints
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
        landmarks, weights = by_coordinate(pool[chosen]), by_coordinate(projection)
        mapped = np.empty((len(points), len(projection)), np.float32)
        for start, stop in row_blocks(len(points), _CELLS_AT_ONCE // len(weights)):
            distances = np.zeros((len(weights), stop - start))
            block = np.empty((len(projection), stop - start))
            pairwise(
                landmarks, 0, by_coordinate(points[start:stop]), False, distances[: len(chosen)]
            )
            pairwise(weights, 0, view.distances(distances), True, block)
            mapped[start:stop] = block.T
    mapped -= (np.einsum("ij->j", mapped, dtype=float) / len(mapped)).astype(np.float32)
    return mapped


def _landmarks(view: View, pool: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Rows of ``pool``, and the matrix that takes the distances from them to features.

    Randomly pivoted Cholesky of the kernel d(x, a) + d(y, a) − d(x, y), where a is row 0.
    """
    most = feature_count(pool.shape[1])
    coordinates = by_coordinate(pool)

    def distances_from(row: int) -> Floats:
        squared = np.empty((1, len(pool)))
        pairwise(coordinates, row, coordinates, False, squared)
        return view.distances(squared).ravel()

    anchor = distances_from(0)
    unexplained, floor = 2 * anchor, 1e-6 * anchor.mean()
    factor, projection = np.zeros((most, len(pool))), np.zeros((most, most + 1))
    chosen = [0]
    for k in range(most):
        unexplained[unexplained <= floor] = 0
        if not unexplained.any():
            break
        mass = unexplained.cumsum()
        pivot = int(np.searchsorted(mass, rng.random() * mass[-1], "right"))
        known, scale = factor[:k, pivot], np.sqrt(unexplained[pivot])
        kernel = anchor + anchor[pivot] - distances_from(pivot)
        factor[k] = (kernel - np.einsum("k,kn->n", known, factor[:k])) / scale
        projection[k, [0, k + 1]] = 1, -1
        projection[k] = (projection[k] - np.einsum("k,kn->n", known, projection[:k])) / scale
        unexplained -= np.square(factor[k])
        chosen.append(pivot)
    return np.array(chosen), projection[: len(chosen) - 1, : len(chosen)]
