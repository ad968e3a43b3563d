"""ecp's mean distances."""

from typing import Any

from recp import _options
from recp._agglomerative.ring import mean_distance
from recp._runtime.job import Job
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


def _mean_distance(rows: Floats, others: Floats, alpha: float) -> float:
    with Job(1, progress=True) as job:
        return job.run(mean_distance, rows, others, alpha)
