"""The rank maps. Each takes n × d values to n points, whatever the order of the rows."""

from collections.abc import Callable

import numpy as np

from recp._ranks.assignment import transport
from recp._ranks.grids import ball_grid, halton_grid
from recp._ranks.scaling import normalised, standardised
from recp._types import Floats


def mid_ranks(values: Floats) -> Floats:
    """Each column's ranks from 1 to n, equal values sharing their mean."""
    columns = np.ascontiguousarray(values.T)
    n = columns.shape[1]
    order = np.argsort(columns, axis=1)
    ordered = np.take_along_axis(columns, order, axis=1)
    is_first = np.ones(columns.shape, bool)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(is_first)
    counts = np.diff(starts, append=columns.size)
    shared = np.repeat(starts % n + (counts + 1) / 2, counts).reshape(columns.shape)
    ranks = np.empty(columns.shape)
    np.put_along_axis(ranks, order, shared, axis=1)
    return ranks.T


def normal_scores(values: Floats) -> Floats:
    from scipy.special import ndtri

    scores: Floats = ndtri(mid_ranks(values) / (len(values) + 1))
    return scores


def marginal(values: Floats) -> Floats:
    return mid_ranks(values) / len(values)


def halton(values: Floats) -> Floats:
    if values.shape[1] == 1:
        return marginal(values)
    return transport(normalised(values)[0], halton_grid(*values.shape))


def center_outward(values: Floats) -> Floats:
    points = values if values.shape[1] == 1 else standardised(values)
    return transport(points, ball_grid(*values.shape))


def radial(values: Floats) -> Floats:
    """How far out each row lies: normal scores of its sum of squared normal scores."""
    squares = np.square(normal_scores(values)).sum(axis=1, keepdims=True)
    return normal_scores(squares.round(9))  # Rounding keeps mirrored rows tied.


RANK_MAPS: dict[str, Callable[[Floats], Floats]] = {
    "halton": halton,
    "center-outward": center_outward,
    "marginal": marginal,
    "radial": radial,
}
