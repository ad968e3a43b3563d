"""The rank maps. Each takes n × d values to n points, whatever the order of the rows."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from recp._base.arrays import pieces_needed
from recp._base.types import Floats
from recp._kernels.columns import rank_sorted, score_ranks
from recp._ranks.assignment import transport
from recp._ranks.grids import ball_grid, halton_grid
from recp._ranks.scaling import normalised, standardised

_GROUP_ROWS = 256  # Cubic time against the noise of a coarse grid.


def mid_ranks(values: Floats) -> Floats:
    """Each column's ranks from 1 to n, equal values sharing their mean."""
    # scipy.stats.rankdata does this too, but takes longer to import than most runs take.
    columns = np.ascontiguousarray(values.T, float)
    ranks = np.empty(columns.shape)
    rank_sorted(columns, columns.argsort(), ranks)
    return ranks.T


def normal_scores(values: Floats) -> Floats:
    return scores_of_ranks(mid_ranks(values))


def scores_of_ranks(ranks: Floats) -> Floats:
    scores: Floats = _scores_by_twice_the_rank(len(ranks)).take((2 * ranks.T).astype(np.intp)).T
    return scores


@lru_cache(maxsize=2)
def _scores_by_twice_the_rank(n: int) -> Floats:
    # Importing scipy.special for its ndtri would add a quarter to the time of a short command.
    score_ranks(n, scores := np.empty(2 * n + 2))
    return scores


def marginal(values: Floats) -> Floats:
    return mid_ranks(values) / len(values)


def halton(values: Floats) -> Floats:
    """The ranks of Deb and Sen (2019), as in Ng's equation (1)."""
    if values.shape[1] == 1:
        return marginal(values)
    return transport(normalised(values)[0], halton_grid(*values.shape))


def center_outward(values: Floats) -> Floats:
    """The ranks of Hallin, del Barrio, Cuesta-Albertos and Matrán (2021)."""
    points = values if values.shape[1] == 1 else standardised(values)
    return transport(points, ball_grid(*values.shape))


def radial(scores: Floats) -> Floats:
    """How far out each row lies: normal scores of the sum of its squared normal ``scores``.

    The map is recp's own.
    """
    squares = np.square(scores).sum(axis=1, keepdims=True)
    return normal_scores(squares.round(9))  # Rounding keeps mirrored rows tied.


def spherical(values: Floats) -> Floats:
    """`center_outward` in closed form: each row's own direction, with its radius ranked.

    It is the optimal transport of spherical data to the ball, and has none of a grid's noise.
    Its use on any data is recp's own.
    """
    if values.shape[1] == 1:
        return 2 * marginal(values) - (len(values) + 1) / len(values)
    points = np.clip(standardised(values), -1e100, 1e100)
    radii = np.sqrt(np.square(points).sum(axis=1, keepdims=True))
    ranks = marginal(np.log1p(radii).round(9))  # Mirrored rows stay tied.
    result: Floats = points * (ranks / np.where(radii > 0, radii, 1))
    return result


def halton_in_groups(values: Floats, rng: np.random.Generator) -> Floats:
    """`halton` within random groups of rows, which is linear in their number."""
    if values.shape[1] == 1:
        return marginal(values)
    ranks = np.empty(values.shape)
    for rows in np.array_split(
        rng.permutation(len(values)), pieces_needed(len(values), _GROUP_ROWS)
    ):
        ranks[rows] = halton(values[rows])
    return ranks


RANK_MAPS: dict[str, Callable[[Floats], Floats]] = {
    "halton": halton,
    "center-outward": center_outward,
    "marginal": marginal,
}
