"""Wide tables with very many steps, such as a cohort's probes, which the model would be slow on."""

import numpy as np

from recp._background.noise import noise_scales, without_outliers
from recp._base.arrays import residuals
from recp._base.types import Floats, Ints
from recp._model.moves import MANY_SHIFTS
from recp._model.sample import autocorrelations

_WIDE = 8  # Columns. The model's time grows with their number times that of the changes.


def may_be_crowded(values: Floats) -> bool:
    """Whether they are wide, and nearly all columns move more by noise than by wandering."""
    if values.shape[1] <= _WIDE or len(values) < 10 * MANY_SHIFTS:
        return False
    moves = (np.diff(values, axis=0) / noise_scales(values)).clip(-4, 4)
    # Noise alone makes each move undo half of the last, and a walk none of it.
    undone = -(moves[1:] * moves[:-1]).sum(axis=0) / (np.square(moves).sum(axis=0) + 1e-300)
    return bool(np.quantile(undone, 0.1) > 0.2)


def is_crowded(values: Floats, bounds: Ints) -> bool:
    """Whether the cuts among the ``bounds`` are many, and no drift or memory explains them."""
    return len(bounds) - 2 > MANY_SHIFTS and _gain_over_chance(values, bounds) > 1


def _gain_over_chance(values: Floats, bounds: Ints) -> float:
    """The log-likelihood that steps in AR(1) noise gain over any spectrum, as a multiple.

    Twice a false cut's gain is χ² on d degrees of freedom, and Laurent and Massart's bound (2000,
    lemma 1) gives the largest of n. Principal components count a common factor once.
    """
    calm = without_outliers(values) / noise_scales(values)
    left, singular, _ = np.linalg.svd(calm - calm.mean(axis=0), full_matrices=False)
    components = left[:, singular > 1e-6 * singular[0]]
    rest = residuals(components, bounds)
    unexplained = rest.var(axis=0) * (1 - np.square(autocorrelations(rest.T, 1)[:, 0]))
    n, d = components.shape
    gain = n / 2 * (_log_innovation_variances(components) - np.log(unexplained + 1e-300)).sum()
    return float(gain / (len(bounds) - 2) / (d / 2 + np.sqrt(d * np.log(n)) + np.log(n)))


def _log_innovation_variances(columns: Floats) -> Floats:
    """By Kolmogorov's formula, from the mean power in each octave of the cosine transform."""
    n = len(columns)
    power = np.square(np.abs(np.fft.rfft(np.r_[columns, columns[::-1]], axis=0)[:n])) / (2 * n)
    firsts = 2 ** np.arange((n - 1).bit_length())
    widths = np.diff(firsts, append=n)
    logs: Floats = widths @ np.log(np.add.reduceat(power, firsts) / widths[:, None] + 1e-300)
    return logs / (n - 1)
