"""Exact and soft Halton ranks of a window that slides, and soft ranks of one sample."""

from typing import NamedTuple

import numpy as np

from recp._base.arrays import rounded_up
from recp._base.runtime.notices import warn
from recp._base.types import Floats, Ints
from recp._kernels.window_ranks import rank_energy_trace, soft_energy_trace
from recp._ranks.grids import halton_grid
from recp._ranks.scaling import normalised

BYTES_PER_PAIR = 28  # The scores; the plan and a factor of its Hessian, each with its columns.

#: Of the plan's column sums, each of which should be 1.
_ROUGH_TOLERANCE, _TRACE_TOLERANCE, _SAMPLE_TOLERANCE = 1e-3, 1e-6, 1e-9
#: In units of the data's spread. Below the first, float64 cannot tell soft ranks from exact.
_LEAST_EPSILON, _MOST_EPSILON = 1e-9, 1e200


class Trace(NamedTuple):
    """A statistic at each position of two sliding windows."""

    values: Floats
    #: The mean of each under permutation.
    biases: Floats | float
    #: Positions at which Sinkhorn's iteration did not converge.
    failures: int = 0


def rank_energies(values: Floats, window: int) -> Trace:
    n, d = 2 * window, values.shape[1]
    kinds = np.unique(values + 0.0, axis=0, return_inverse=True)[1].ravel()
    scores, links, ranks, out = _room(values, n)
    work, shared = np.zeros((4, n)), np.empty((len(values), d + 1))
    points = _typical_magnitude_one(values)[0]
    rank_energy_trace(points, kinds, _grid(n, d), scores, links, work, shared, ranks, out)
    return Trace(out[:, 0], out[:, 1])


def soft_energies(values: Floats, window: int, epsilon: float, rough: bool) -> Trace:
    _, out, failures = _soft(
        values, 2 * window, epsilon, _ROUGH_TOLERANCE if rough else _TRACE_TOLERANCE
    )
    return Trace(out[:, 0], out[:, 1], failures)


def soft_ranks(values: Floats, epsilon: float) -> Floats:
    ranks, _, failed = _soft(values, len(values), epsilon, _SAMPLE_TOLERANCE)
    if failed:  # Extreme units can leave too few digits for the strict tolerance.
        ranks, _, failed = _soft(values, len(values), epsilon, _TRACE_TOLERANCE)
    if failed:
        warn_unconverged("", epsilon)
    return ranks + halton_grid(*values.shape).mean(axis=0)


def warn_unconverged(where: str, epsilon: float) -> None:
    warn(
        f"Sinkhorn's iteration did not converge{where} with epsilon={epsilon:g}, so those soft "
        "ranks are inexact. Raise epsilon, use scale=True, or mend the most extreme values."
    )


def _soft(values: Floats, n: int, epsilon: float, tolerance: float) -> tuple[Floats, Floats, int]:
    points, magnitude = _typical_magnitude_one(values)
    relative = min(max(epsilon / magnitude, _LEAST_EPSILON), _MOST_EPSILON)
    scores, links, ranks, out = _room(values, n)
    grid, work = _grid(n, values.shape[1]), np.zeros((11, n))
    work[0] = 1
    plan, (support, neighbours) = np.empty((n, n)), np.empty((2, n, n + 1), np.int32)
    state = (
        support,
        np.empty((n, n), np.float32),
        neighbours,
        links,
        work,
        np.zeros_like(grid),
        ranks,
        out,
    )
    failures = soft_energy_trace(points, grid, relative, tolerance, scores, plan, *state)
    return ranks[: len(grid)].T, out, failures


def _typical_magnitude_one(values: Floats) -> tuple[Floats, float]:
    """Centred, which changes no plan, and divided by the magnitude that is returned."""
    points, exponent = normalised(values)
    magnitudes = np.abs(points).max(axis=1)
    typical = max(float(np.median(magnitudes[magnitudes > 0])), 1e-200) if magnitudes.any() else 1.0
    return np.ascontiguousarray(points / typical), max(typical * 2.0 ** min(exponent, 1023), 1e-300)


def _grid(n: int, d: int) -> Floats:
    grid = halton_grid(n, d)
    return np.ascontiguousarray((grid - grid.mean(axis=0)).T)


def _room(values: Floats, n: int) -> tuple[Floats, Ints, Floats, Floats]:
    ranks = np.zeros((rounded_up(values.shape[1], 3), n))
    return np.empty((n, n)), np.full((4, n), -1), ranks, np.empty((len(values) - n + 1, 2))
