"""What the rows around one say of its level and of its spread. Arrays are streams × rows."""

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels.medians import running_medians
from recp._kernels.smoothing import averaged_variances

_KEEPS = np.array([0.7, 0.9, 0.97, 0.9999])  # From a few rows to all.
_MOST_TIED = 0.3  # Of the cells.
TIE = 0.02  # Of the mean deviation: less than a plot can show.
NEAR = 21  # Rows. The median of their moves withstands a few outliers.


def medians(streams: Floats, width: int) -> Floats:
    out = np.empty(streams.shape)
    running_medians(np.ascontiguousarray(streams), np.empty(width), out)
    return out


def is_mostly_tied(deviations: Floats) -> np.ndarray:
    """Whether so many of a stream's are next to 0 that a cell's size is only its level again."""
    sizes = np.abs(deviations)
    known = np.maximum((sizes >= 0).sum(axis=1, keepdims=True), 1)
    ties = sizes <= TIE * np.nansum(sizes, axis=1, keepdims=True) / known
    return np.asarray(ties.mean(axis=1) >= _MOST_TIED)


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
