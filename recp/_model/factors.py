"""What columns have in common. A break in one of them shows best beside that."""

import math
from dataclasses import replace

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._model.cosines import rows_of
from recp._model.scan import Scan
from recp._model.streams import Average, Streams

_MOST_FACTORS = 5  # Each costs every column a regressor.
_SAMPLE_ROWS = 1000  # Coefficients, spread over all: time against the error of a correlation.
_POWER_STEPS = 20


def with_factors(first: Average) -> Streams:
    """The columns, each regressed on the common factors; and then those factors themselves."""
    columns, d = first.streams, len(first.streams.responses)
    if d == 1:
        return columns
    scan = Scan.of(first)
    rest = thinned((scan.residuals / scan.scales[:, None]).T, _SAMPLE_ROWS).T
    rest = rest / np.sqrt(np.square(rest).sum(axis=1, keepdims=True) + 1e-300)
    (mixes, scores), n = (np.empty((0, d)), np.empty((0, rest.shape[1]))), rest.shape[1]
    while (count := len(mixes)) < min(_MOST_FACTORS, d - 1, n // 10):
        loadings = rest @ scores.T
        left = rest - loadings @ scores
        sizes = np.sqrt(np.square(left).sum(axis=1)).clip(1e-3)
        direction, square = _leading(left / sizes[:, None])
        # Marchenko and Pastur's edge, with some of Tracy and Widom's scatter about it.
        if square * (d - count) / d < (1 + math.sqrt(d / (n - count)) + 1.5 / math.sqrt(n)) ** 2:
            break
        mix, score = (
            direction / sizes - (direction / sizes) @ loadings @ mixes,
            direction / sizes @ left,
        )
        length = np.linalg.norm(score)
        mixes, scores = np.vstack([mixes, mix / length]), np.vstack([scores, score / length])
    if not len(mixes):
        return replace(columns, shares=shares_of(rest))
    mixes = mixes * np.sqrt((first.posteriors / first.variances).sum(axis=1))
    factors, count = mixes @ columns.responses, len(mixes)
    takes = np.vstack([columns.takes, np.tile(columns.takes.any(axis=0), (count, 1))])
    peaks = columns.peaks
    both = replace(
        columns,
        responses=np.vstack([columns.responses, factors]),
        floors=np.r_[columns.floors, np.square(mixes) @ columns.floors],
        takes=takes,
        peaks=peaks if peaks is None else np.vstack([peaks, [peaks.mean(axis=0)] * count]),
        shares=np.r_[shares_of(rest - rest @ scores.T @ scores), np.ones(count)],
    )
    is_column = np.arange(d + count) < d
    return both.with_covariates(rows_of(factors), np.tile(is_column[:, None], count))


def _leading(rows: Floats) -> tuple[Floats, float]:
    """The first principal axis and its eigenvalue, by the power method from the longest row."""
    score = rows[np.abs(rows @ rows.sum(axis=0)).argmax()]
    for _ in range(_POWER_STEPS):
        direction = rows @ score
        direction /= np.linalg.norm(direction) + 1e-300
        score = direction @ rows
    return direction, float(score @ score)


def shares_of(rows: Floats) -> Floats:
    """1 over the sum of each one's squared correlations, less what chance may give."""
    (d, n), unit = rows.shape, rows / np.sqrt(np.square(rows).sum(axis=1, keepdims=True) + 1e-300)
    if d <= n:
        squares = np.square(unit @ unit.T).sum(axis=1)
    else:
        squares = ((unit @ (unit.T @ unit)) * unit).sum(axis=1)
    shares: Floats = 1 / np.maximum(squares - (d - 1 + 2 * math.sqrt(2 * (d - 1))) / n, 1)
    return shares
