"""ecp's mean distances."""

from typing import Any

from recp._base import checks
from recp._base.types import Floats
from recp._detectors.agglomerative.ring import mean_distance
from recp._input.series import as_samples
from recp.ecp._jobs import job_for
from recp.ecp._rows import complete_series, without_advice_on_missing


def get_within(alpha: float, X: Any) -> float:
    """The mean distance, to the power ``alpha``, over all n² pairs of rows of ``X``.

    Examples
    --------
    >>> recp.ecp.get_within(1, [0, 4])
    2.0
    """
    values = complete_series(X).values
    return _mean_distance(values, values, checks.alpha(alpha))


def get_between(alpha: float, X: Any, Y: Any) -> float:
    """Twice the mean distance, to the power ``alpha``, from the rows of ``X`` to those of ``Y``.

    Examples
    --------
    >>> recp.ecp.get_between(1, [0, 4], [5])
    6.0
    """
    with without_advice_on_missing():
        rows, others = as_samples(X, Y, ("X", "Y"))
    return 2 * _mean_distance(rows, others, checks.alpha(alpha))


def _mean_distance(rows: Floats, others: Floats, alpha: float) -> float:
    with job_for(rows.size * len(others)) as job:
        return job.run(mean_distance, rows, others, alpha)
