"""Seeded series with known changes."""

from collections.abc import Sequence

import numpy as np

from recp._base import checks
from recp._base.types import Floats, Ints

_SIZES = {"mean": 1.0, "scale": 2.0, "correlation": 0.8}
_NOISES = ("normal", "student", "cauchy", "ar1", "garch")
_WARM_UP_ROWS = 200  # For dependent noise to forget its start.


def make_changes(
    lengths: Sequence[int] = (200, 200, 200),
    *,
    n_columns: int = 1,
    kind: str = "mean",
    size: float | None = None,
    noise: str = "normal",
    seed: int | None = 0,
) -> tuple[Floats, Ints]:
    """A series in which every second segment is changed, and its change points.

    Parameters
    ----------
    lengths
        The rows in each segment. One length gives a series with no change.
    n_columns
        All columns change alike.
    kind
        ``"mean"`` adds ``size`` (by default 1), ``"scale"`` multiplies by it (2), and
        ``"correlation"`` makes it the correlation of every two columns (0.8).
    noise
        ``"normal"``, ``"student"`` (3 degrees of freedom), ``"cauchy"``, or, with variance 1,
        ``"ar1"`` (coefficient 0.5) and ``"garch"`` (GARCH(1, 1) with 0.1 and 0.85).

    Examples
    --------
    >>> X, truth = recp.datasets.make_changes([50, 80], n_columns=3, kind="scale")
    >>> X.shape, truth
    ((130, 3), array([50]))
    """
    if np.ndim(lengths) != 1 or not len(lengths):
        raise ValueError("lengths must list the rows in each segment, such as [200, 100].")
    lengths = [checks.whole("Each of lengths", length, 1) for length in lengths]
    d = checks.whole("n_columns", n_columns, 1)
    default = _SIZES[checks.choice("kind", kind, list(_SIZES))]
    size = default if size is None else checks.number("size", size)
    if kind == "correlation" and not (d > 1 and -1 / (d - 1) < size < 1):
        raise ValueError(
            "kind='correlation' needs n_columns of 2 or more, and a size between "
            "−1/(n_columns − 1) and 1."
        )
    rng = np.random.default_rng(checks.seed(seed))
    values = _noise(checks.choice("noise", noise, _NOISES), sum(lengths), d, rng)
    changed = np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)
    if kind == "mean":
        values[changed] += size
    elif kind == "scale":
        values[changed] *= size
    else:
        values[changed] @= np.linalg.cholesky(np.full((d, d), size) + (1 - size) * np.eye(d)).T
    return values, np.cumsum(lengths)[:-1]


def _noise(name: str, n: int, d: int, rng: np.random.Generator) -> Floats:
    if name == "normal":
        return rng.normal(size=(n, d))
    if name in ("student", "cauchy"):
        return rng.standard_t(3 if name == "student" else 1, (n, d))
    values, variance = rng.normal(size=(_WARM_UP_ROWS + n, d)), np.ones(d)
    for row in range(1, len(values)):
        if name == "ar1":
            values[row] = 0.5 * values[row - 1] + 0.75**0.5 * values[row]
        else:
            variance = 0.05 + 0.1 * values[row - 1] ** 2 + 0.85 * variance
            values[row] *= np.sqrt(variance)
    return values[_WARM_UP_ROWS:]
