"""`recp.rank_transform`."""

from functools import partial
from typing import Any

import numpy as np

from recp._base import checks, options
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Floats
from recp._input.series import as_series
from recp._ranks import sliding
from recp._ranks.maps import RANK_MAPS
from recp._ranks.scaling import standardised
from recp._ranks.views import ranking_bytes


def rank_transform(
    X: Any, *, ranks: str = "halton", epsilon: float | None = None, scale: bool = False
) -> Floats:
    """Multivariate ranks: the exact optimal assignment of the rows to a fixed grid.

    Equal rows share the mean of their grid points, so the ranks never depend on row order.

    Parameters
    ----------
    X
        One row per observation.
    ranks
        ``"halton"``: the Halton sequence in the unit cube (i/n for one column), with the
        columns as they are. ``"center-outward"``: a grid in the unit ball, with the columns
        centred by median and scaled by interquartile range. ``"marginal"``: each column's own
        ranks over n. ``"none"``: the values themselves.
    epsilon
        Give soft Halton ranks instead: the mean grid point of each row under the entropic plan
        for the cost ‖x − h‖². They tend to the exact ranks as this tends to 0.
    scale
        First centre each column by its median and divide it by its interquartile range.

    Returns
    -------
    numpy.ndarray
        The ranks, in the shape of ``X``.

    Examples
    --------
    >>> recp.rank_transform([10, 40, 20, 20])
    array([0.25 , 1.   , 0.625, 0.625])
    """
    values = as_series(X).values
    checks.choice("ranks", ranks, [name for name in options.RANKS if name != "auto"])
    if checks.flag("scale", scale):
        values = standardised(values)
    rank, needed = RANK_MAPS.get(ranks), ranking_bytes(ranks, *values.shape)
    if epsilon is not None:
        if ranks != "halton":
            raise ValueError(
                f"Soft ranks use the Halton grid. Leave out epsilon or ranks={ranks!r}."
            )
        rank = partial(sliding.soft_ranks, epsilon=checks.positive("epsilon", epsilon))
        needed = sliding.BYTES_PER_PAIR * len(values) ** 2
    if rank is not None:
        require_memory(
            needed,
            f"Transport of {len(values):,} rows",
            "Use ranks='marginal', or rank fewer rows at a time.",
        )
        with Job(n_jobs=1, progress=True) as job:
            job.progress.stage = "ranking"
            values = job.run(rank, values)
    return values[:, 0] if np.ndim(X) == 1 else values
