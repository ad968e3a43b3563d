"""`recp.effect`."""

import math
from collections.abc import Callable, Sequence
from numbers import Integral
from statistics import NormalDist
from typing import Any

import numpy as np

from recp._base import checks
from recp._base.fit import Intervention
from recp._base.options import SHAPES, Asked
from recp._base.runtime.job import Job
from recp._base.types import Floats
from recp._detectors.default.words import sentence
from recp._input.labels import disorder
from recp._input.series import Series, as_series
from recp._model.api import fit_intervention
from recp._results.effect import Effect

_Z = NormalDist().inv_cdf(0.975)


def effect(
    y: Any,
    at: Any,
    until: Any = None,
    covariates: Any = None,
    shape: str = "step",
    *,
    trend: str = "auto",
    period: float | Sequence[float] | str | None = "auto",
    missing: str = "error",
) -> Effect:
    """Estimate what changed at a known date, such as that of a new law.

    The effect is measured against `divisive`'s background and its other changes, and averaged over
    backgrounds. Nothing is paid for a search, so the date must not be chosen from the data. Its
    standard error holds how far the backgrounds disagree. It is causal only if nothing else
    happened then that the ``covariates`` do not share.

    Parameters
    ----------
    y
        One series.
    at
        The first row with the effect: a label of the index, or else a row from 0. A date that is
        no label stands for the first after it.
    until
        The first row without it again; by default it lasts.
    covariates
        Controls, as for `divisive`.
    shape
        ``"step"``, ``"slope"``, or ``"both"``.
    trend, period, missing
        As for `divisive`.

    Returns
    -------
    Effect
        With ``estimate``, ``standard_error`` and the 95% ``interval`` in the data's units, a
        ``p_value``, and ``relative``, a share of the level without the effect; also ``plot()`` and
        ``to_frame()``. Where the background is in logarithms or square roots, the effect grows
        with the level, and the estimate is for the level at ``at``.

    Examples
    --------
    >>> t = np.arange(200)
    >>> y = 50 + 0.1 * t - 5 * (t >= 120) + np.random.default_rng(0).normal(size=200)
    >>> found = recp.effect(y, at=120)
    >>> round(found.estimate), round(found.relative, 2), found.p_value < 0.001
    (-5, -0.09, True)
    """
    asked, shape = Asked.of(effect, locals()), checks.choice("shape", shape, SHAPES)
    series = as_series(y, "y", missing, covariates=covariates)
    if len(series.columns) > 1:
        raise ValueError(
            f"effect takes one series, and there are {len(series.columns)} columns besides any "
            "covariates. Choose one, or name the others as covariates."
        )
    if found := disorder(series):
        raise ValueError(f"The index of y runs {found[0]}. Sort it first with sort_index().")
    n, rows = len(series.values), series.kept_rows
    first = int(np.searchsorted(rows, _row(series, "at", at)))
    stop = n if until is None else int(np.searchsorted(rows, _row(series, "until", until)))
    if not 0 < first < n:
        raise ValueError(
            f"at={at!r} leaves no row {'before' if first < n else 'from'} it: the series runs "
            f"from {series.named(0)} to {series.named(n - 1)}. Give a date between those."
        )
    if stop - first < 1 + (shape == "both"):
        raise ValueError(f"until={until!r} leaves the effect too few rows. Give a later one.")
    with Job(1, progress=False) as job:
        background, measured = job.run(fit_intervention, series, asked, first, stop, shape)
    when = f"from {series.named(first)}" + (f" until {series.named(stop)}" if stop < n else "")
    words = when, sentence(background, asked, series.values)
    ends = int(rows[first]), int(rows[stop]) if stop < n else series.length
    return Effect(
        *_numbers(measured, shape), shape, ends, *_details(measured, shape, series), words
    )


def _row(series: Series, name: str, value: Any) -> int:
    """Among the caller's rows. A whole number is a label only if the index has it."""
    index = series.index
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if is_whole and (
        index is None or index.dtype.kind not in "iuf" or not index.min() <= value <= index.max()
    ):
        if not 0 <= value <= series.length:
            raise ValueError(
                f"{name}={value} is no row of the {series.length:,}. Count from 0, or give a date "
                f"as text, such as {name}='{value}'."
            )
        return int(value)
    if index is None:
        raise TypeError(f"y has no labels, so {name} must be a row from 0, not {value!r}.")
    try:
        return (
            int(index.slice_locs(start=value)[0])
            if index.dtype.kind in "iufM" or hasattr(index, "freq")
            else list(index).index(value)
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{name}={value!r} is no label of y, whose first is {series.named(0)}. Write it alike."
        ) from None


def _in_units(measured: Intervention) -> Callable[[float], float]:
    """From a move on the model's scale to one in the data's units, at the level without it."""

    def move(size: float) -> float:
        ends = measured.transform.backward(np.array([[measured.level], [measured.level + size]]))
        return float(ends[1, 0] - ends[0, 0])

    return move


def _estimated(measured: Intervention, weights: Floats) -> tuple[float, float, tuple[float, float]]:
    size = float(weights @ measured.sizes)
    error = math.sqrt(weights @ measured.covariance @ weights)
    low, middle, high = map(_in_units(measured), (size - _Z * error, size, size + _Z * error))
    return middle, (high - low) / (2 * _Z), (low, high)


def _numbers(
    measured: Intervention, shape: str
) -> tuple[float, float, tuple[float, float], float, float]:
    during = measured.design[:, measured.design.any(axis=0)]
    estimate, error, interval = _estimated(
        measured, during.mean(axis=1) if shape == "both" else np.ones(1)
    )
    square = float(measured.sizes @ np.linalg.solve(measured.covariance, measured.sizes))
    p_value = math.exp(-square / 2) if shape == "both" else math.erfc(math.sqrt(square / 2))
    level = float(measured.transform.backward(np.array([[measured.level]]))[0, 0])
    return estimate, error, interval, p_value, estimate / abs(level) if level else math.nan


def _details(
    measured: Intervention, shape: str, series: Series
) -> tuple[dict[str, tuple[float, float]], dict[str, Any], Floats]:
    names = ("step", "slope") * (shape == "both")
    terms = {
        name: _estimated(measured, own)[:2] for name, own in zip(names, np.eye(2), strict=False)
    }
    errors = np.sqrt(
        np.einsum("in,ij,jn->n", measured.design, measured.covariance, measured.design)
    )
    course = measured.course + np.outer([0, -_Z, _Z], errors)
    return (
        terms,
        vars(series),
        np.array([measured.transform.backward(each[:, None])[:, 0] for each in course]),
    )
