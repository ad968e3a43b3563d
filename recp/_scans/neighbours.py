"""What the rows around one say of its level and of its spread. Arrays are streams × rows."""

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels.medians import running_medians
from recp._kernels.smoothing import averaged_variances

_KEEPS = np.array([0.7, 0.9, 0.97, 0.9999])  # From a few rows to all.
#: With more cells at the median, a cell's size is only its level again.
MOST_TIED = 0.3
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
    weights = np.ones(innovations.shape) if known is None else np.ascontiguousarray(known, float)
    room, local = np.empty((4, innovations.shape[1])), np.zeros(innovations.shape)
    averaged_variances(np.ascontiguousarray(innovations), weights, _KEEPS, room, local)
    return local
