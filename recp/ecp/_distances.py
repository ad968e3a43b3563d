"""ecp's mean distances."""

from typing import Any

import numpy as np

from recp import _options
from recp._kernels.ring import distance_sums
from recp._runtime.job import Job, row_blocks
from recp._series import as_samples, as_series
from recp._types import Floats


def get_within(alpha: float, X: Any) -> float:
    """The mean distance, to the power ``alpha``, over all n² pairs of rows of ``X``.

    Examples
    --------
    >>> recp.ecp.get_within(1, [0, 4])
    2.0
    """
    values = as_series(X).values
    return _mean_distance(values, values, _options.alpha(alpha))


def get_between(alpha: float, X: Any, Y: Any) -> float:
    """Twice the mean distance, to the power ``alpha``, from the rows of ``X`` to those of ``Y``.

    Examples
    --------
    >>> recp.ecp.get_between(1, [0, 4], [5])
    6.0
    """
    return 2 * _mean_distance(*as_samples(X, Y, ("X", "Y")), _options.alpha(alpha))


def safe_units(values: Floats, alpha: float) -> tuple[Floats, float]:
    """Values whose squares stay in range, and the factor back. Ordinary ones keep their digits."""
    exponent = int(np.frexp(np.ptp(values / 2, axis=0).max())[1])
    if abs(exponent) < 300:
        return values, 1.0
    if abs(exponent * alpha) > 990:
        raise ValueError("The distances between the rows are beyond 1e±300. Rescale the data.")
    return np.ldexp(values - values[0], -exponent), 2.0 ** (exponent * alpha)


def _mean_distance(rows: Floats, others: Floats, alpha: float) -> float:
    both, unit = safe_units(np.vstack([rows, others]), alpha)
    rows, others = np.split(both, [len(rows)])

    def total() -> float:
        found, part = 0.0, np.empty(1)
        for start, stop in row_blocks(len(rows)):
            distance_sums(rows[start:stop], others, np.array([0, len(others)]), alpha, part)
            found += float(part[0])
        return found

    with Job(1, progress=True) as job:
        return job.run(total) / (len(rows) * len(others)) * unit
