"""What the rows around one say of its level and of its spread. Arrays are streams × rows."""

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels.medians import running_medians
from recp._kernels.smoothing import sums_around

_KEEPS = np.array([0.7, 0.9, 0.97, 0.9999])  # From a few rows to all.
NEAR = 21  # Rows. The median of their moves withstands a few outliers.


def medians(streams: Floats, width: int) -> Floats:
    out = np.empty(streams.shape)
    running_medians(np.ascontiguousarray(streams), np.empty(width), out)
    return out


def outliers_of(streams: Floats, least_moves: Floats) -> tuple[Floats, Floats]:
    """How far one or two rows lie beyond a limit around their neighbours, and that limit."""
    moves = np.abs(streams[:, 1:] - streams[:, :-1])
    usual = np.maximum(np.partition(moves, half := moves.shape[1] // 2)[:, half], least_moves)
    local = np.maximum(medians(moves, NEAR), usual[:, None])
    limits = (
        TUNING.outlier / 2 * (np.hstack([local[:, :1], local]) + np.hstack([local, local[:, -1:]]))
    )
    apart = streams - medians(streams, 5)
    return apart - apart.clip(-limits, limits), limits


def local_variances(innovations: Floats, known: np.ndarray | None = None) -> Floats:
    """The mean square of each row's ``known`` neighbours, over the reach that predicts it best."""
    squares = np.square(innovations) * (True if known is None else known)
    weights = np.ones((1, squares.shape[1])) if known is None else known * 1.0
    sums, counts = (
        np.empty((len(each), len(_KEEPS), each.shape[1])) for each in (squares, weights)
    )
    sums_around(squares, _KEEPS, sums), sums_around(weights, _KEEPS, counts)
    usual = squares.sum(axis=1) / (weights.sum(axis=1) + 1e-9) + 1e-300
    variances = (sums + usual[:, None, None] / 5) / (counts + 0.5)
    # Student's law with 8 degrees of freedom, so that no single row chooses the reach.
    losses = np.log(variances) / 2 + 4.5 * np.log1p(squares[:, None] / variances / 6)
    totals = (losses @ weights[:, :, None])[:, :, 0]
    shares = np.exp(totals.min(axis=1, keepdims=True) - totals)
    local: Floats = (shares[:, None] @ variances)[:, 0] / shares.sum(axis=1, keepdims=True)
    return local
