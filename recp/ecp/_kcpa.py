"""ecp's kcpa."""

from typing import Any

import numpy as np

from recp._base import checks
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Ints
from recp._detectors.dynamic.kcpa import BYTES_PER_CELL, kernel_cuts
from recp.ecp._rows import complete_series


def kcpa(X: Any, L: int, C: float) -> Ints:
    """Kernel change point analysis: the segments of least scatter, with a penalty for each.

    The kernel is exp(−d²/h), with h the median of the matrix of squared distances. D segments of
    n rows cost C·v·(D/n)(1 + log(n/D)), where v is the larger total variance of the first and the
    last twentieth of the rows. So a good ``C`` depends on the data's units.

    Parameters
    ----------
    L
        The most changes.

    Returns
    -------
    numpy.ndarray
        The 1-based first row of each segment, and n + 1.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], size=4)
    >>> recp.ecp.kcpa(X, L=5, C=200)
    array([  1, 101, 201])
    """
    values, most, constant = (
        complete_series(X).values,
        checks.whole("L", L, 0),
        checks.number("C", C),
    )
    n = len(values)
    if constant < 0:
        raise ValueError(f"C is the penalty for more segments, so it must not be negative: {C}.")
    if n < 2:
        raise ValueError("X has 1 row. If time runs across its columns, transpose it (X.T).")
    most = min(most, n - 1)
    require_memory(BYTES_PER_CELL * n * most, f"L={most} with {n:,} rows", "Lower L.")
    with Job(1, progress=True) as job:
        return np.r_[0, job.run(kernel_cuts, values, most, constant), n] + 1
